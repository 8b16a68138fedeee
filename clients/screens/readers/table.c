#include "clients/screens/readers/table.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/readers/aligned.h"
#include "clients/screens/values/path.h"
#include "clients/screens/values/text.h"
#include "common/macros.h"

/* So many lines are looked at to tell the separator. */
enum { SAMPLE_LINES = 16 };

struct table {
    struct tree *tree;
    char separator; /* a blank stands for any run of blanks */
    const char *names[COLUMNS_MAX];
    int count;
    bool is_aligned;
    int starts[COLUMNS_MAX]; /* of each column, if it is */
};

/* A cell's text, without CSV's quotes. */
struct cell_text {
    char bytes[TEXT_LENGTH_MAX];
    size_t length;
    bool has_further_cells; /* it is the rest of its line, and that has a separator */
};

static const char *line_end(const char *line)
{
    return line + strcspn(line, "\r\n");
}

/* Passes lines that have no content: blank ones, a spreadsheet's empty rows, and rules. */
static const char *skip_empty_lines(const char *line, char separator)
{
    const char fillers[] = { ' ', '\t', separator, '\0' };

    while (*line) {
        const char *end = line_end(line);
        bool is_rule =
            line + strspn(line, " -=+|") == end && memmem(line, (size_t)(end - line), "---", 3);

        if (!is_rule && line + strspn(line, fillers) < end)
            break;
        line = *end ? end + 1 : end;
    }
    return line;
}

static int count_outside_quotes(const char *line, char mark)
{
    bool is_quoted = false;
    int count = 0;

    for (const char *end = line_end(line); line < end; line++) {
        is_quoted = is_quoted != (*line == '"');
        count += *line == mark && !is_quoted;
    }
    return count;
}

/* The first line must have it `least` times, and most of the next lines at least once. */
static bool is_separator(const char *line, char mark, int least)
{
    int votes = 0;

    if (count_outside_quotes(line, mark) < least)
        return false;
    for (int i = 0; i < SAMPLE_LINES && *line; i++) {
        votes += count_outside_quotes(line, mark) ? 1 : -1;
        line = skip_empty_lines(line_end(line), ' ');
    }
    return votes >= 0;
}

/* A semicolon comes before a comma, since it is used where commas are decimal. */
static char find_separator(const char *text, int column_count)
{
    for (const char *mark = "\t;,"; *mark && column_count != 1; mark++)
        if (is_separator(text, *mark, MAX(column_count - 1, 1)))
            return *mark;
    return ' ';
}

static void append(struct cell_text *cell, const char *start, const char *end)
{
    size_t length = MIN((size_t)(end - start), sizeof cell->bytes - cell->length);

    memcpy(cell->bytes + cell->length, start, length);
    cell->length += length;
}

/* Two quotes stand for one, and a line end is part of the cell. NULL if it is not quoted so. */
static const char *read_quoted(const char *at, char separator, struct cell_text *cell)
{
    const char *quote;

    if (*at != '"')
        return NULL;
    for (at++; (quote = strchr(at, '"')) && quote[1] == '"'; at = quote + 2)
        append(cell, at, quote + 1);
    if (!quote)
        return NULL;
    append(cell, at, quote);
    at = quote + 1 + strspn(quote + 1, " ");
    return *at == separator || strchr("\r\n", *at) ? at : NULL;
}

/* Leaves the cursor on what ends the cell. */
static void read_cell(const char **cursor, char separator, bool takes_rest, struct cell_text *cell)
{
    const char stops[] = { '\r', '\n', separator, separator == ' ' ? '\t' : '\0', '\0' };
    const char *start = *cursor + strspn(*cursor, separator == '\t' ? " " : " \t");

    cell->length = 0;
    cell->has_further_cells = false;
    *cursor = separator == ' ' ? NULL : read_quoted(start, separator, cell);
    if (*cursor)
        return;
    *cursor = takes_rest ? line_end(start) : start + strcspn(start, stops);

    const char *end = *cursor;
    while (end > start && end[-1] == separator)
        end--;
    cell->length = 0;
    cell->has_further_cells = memchr(start, separator, (size_t)(end - start));
    append(cell, start, end);
}

static void add_column(struct table *table, const char *name, size_t length)
{
    struct arena *arena = &table->tree->arena;
    const char *trimmed = text_clean(arena, name, length);

    if (table->count == COLUMNS_MAX)
        tree_fail(table->tree, "the table has more than 256 columns");
    else
        table->names[table->count++] = path_name(arena, trimmed, strlen(trimmed));
}

/* Returns what follows the heading. */
static const char *read_heading(struct table *table, const char *text)
{
    struct heading heading;
    struct cell_text cell;

    if (table->separator == ' ') {
        table->is_aligned = aligned_read_heading(text, &heading);
        for (int i = 0; i < heading.count; i++) {
            add_column(table, heading.columns[i].name, heading.columns[i].length);
            table->starts[i] = heading.columns[i].start;
        }
        return line_end(text);
    }
    for (;; text++) {
        read_cell(&text, table->separator, false, &cell);
        add_column(table, cell.bytes, cell.length);
        if (*text != table->separator || table->tree->error)
            return text;
    }
}

static void read_aligned_cell(const struct table *table, int index, const char **cursor,
                              struct cell_text *cell)
{
    int width = table->starts[index + 1] - table->starts[index];
    const char *start = *cursor;
    const char *continuation = index ? NULL : aligned_find_continuation(start, width);

    *cursor = aligned_skip(continuation ? continuation : start, width);
    cell->length = 0;
    append(cell, start, continuation ? line_end(start) : *cursor);
}

static struct value *add_cell(const struct table *table, const struct cell_text *cell)
{
    struct value *value = tree_add_reading(table->tree, cell->bytes, cell->length);

    /* The cells 21 and 5 are not the number 21,5. */
    if (table->separator == ',' && cell->has_further_cells && !isnan(value->number)) {
        value->kind = VALUE_TEXT;
        value->number = NAN;
    }
    return value;
}

static struct value *read_record(const struct table *table, const char **cursor)
{
    struct builder record = { .tree = table->tree, .kind = VALUE_RECORD };
    struct cell_text cell = { .length = 0 };

    for (int i = 0; i < table->count; i++) {
        bool is_last = i == table->count - 1;

        if (table->is_aligned && !is_last) {
            read_aligned_cell(table, i, cursor, &cell);
        } else {
            read_cell(cursor, table->separator, is_last, &cell);
            *cursor += **cursor == table->separator;
        }
        builder_add_member(&record, table->names[i], add_cell(table, &cell));
    }
    *cursor = line_end(*cursor);
    return builder_finish(&record);
}

/* systemctl ends its tables with a blank line and some sentences, which are no records. */
static size_t length_without_footer(const char *text)
{
    const char *blank_line = strstr(text, "\n\n");
    size_t length = strlen(text);
    size_t last = length;

    while (last && isspace((unsigned char)text[last - 1]))
        last--;

    bool is_footer = blank_line && blank_line < text + last && blank_line > line_end(text) &&
                     text[last - 1] == '.';
    return is_footer ? (size_t)(blank_line - text) : length;
}

static void read_records(struct table *table, const char *text, struct builder *list)
{
    if (!table->count && *text)
        text = read_heading(table, text);
    for (text = skip_empty_lines(text, table->separator); *text && !table->tree->error;
         text = skip_empty_lines(text, table->separator))
        builder_add_item(list, read_record(table, &text));
}

struct value *table_read(struct tree *tree, const char *text, const char *const *columns)
{
    struct table table = { .tree = tree };
    struct builder list = { .tree = tree, .kind = VALUE_LIST };

    for (const char *const *name = columns; *name; name++)
        add_column(&table, *name, strlen(*name));

    /* Excel names its separator in a line before the table. */
    if (strncmp(text, "sep=", 4) == 0 && line_end(text) == text + 5) {
        table.separator = text[4];
        text += 5;
    }
    text = skip_empty_lines(text, ' ');
    if (!table.separator)
        table.separator = find_separator(text, table.count);
    text = skip_empty_lines(text, table.separator);

    bool may_have_footer = table.separator == ' ' && !table.count;
    char *body =
        check_alloc(strndup(text, may_have_footer ? length_without_footer(text) : strlen(text)));
    read_records(&table, body, &list);
    free(body);

    /* One line, as from a stream, needs no index. In a log the first line would be the oldest. */
    struct value *records = builder_finish(&list);
    records->opens_first = records->count == 1;
    return records;
}
