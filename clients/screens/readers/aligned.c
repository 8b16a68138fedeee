/*
 * The positions that are blank in every line divide the table into strips. A strip under a name is
 * a column. One under no name, such as the "ago" of "2 hours ago", joins the nearer column.
 */
#include "clients/screens/readers/aligned.h"

#include <ctype.h>
#include <string.h>

#include "clients/screens/values/text.h"
#include "common/macros.h"
#include "common/utf8.h"

/* Whatever stands further to the right belongs to the last column. */
enum { WIDTH_MAX = 2048 };

/* Positions from `start` up to `end`, which is not included. */
struct strip {
    int start, end;
};

static bool is_line_end(char c)
{
    return !c || c == '\r' || c == '\n';
}

static const char *next_line(const char *line)
{
    line += strcspn(line, "\r\n");
    return line + strspn(line, "\r\n");
}

const char *aligned_skip(const char *at, int count)
{
    int32_t ch;

    for (; count > 0 && !is_line_end(*at); count--) {
        size_t length = (unsigned char)*at < 0x80 ? 1 : utf8_decode(at, strnlen(at, 4), &ch);

        at += MAX(length, 1);
    }
    return at;
}

/* As in docker's "CPU %" and "USAGE / LIMIT", and in df's last name, "Mounted on". */
static bool continues_name(const struct heading *heading, const char *word, size_t length)
{
    const struct column *before = &heading->columns[heading->count - 1];
    bool is_last = is_line_end(word[length + strspn(word + length, " ")]);

    if (word != before->name + before->length + 1)
        return false;
    if (text_is_one_of(word, length, "% / I/O") || strncmp(word - 3, " / ", 3) == 0)
        return true;
    return is_last && islower((unsigned char)*word) && isupper((unsigned char)*before->name);
}

/* Makes a column of each word. */
static void read_words(const char *line, struct heading *heading)
{
    int position = 0;

    heading->count = 0;
    for (const char *at = line; !is_line_end(*at); at = aligned_skip(at, 1), position++) {
        size_t length = strcspn(at, " \r\n");

        if (!length || (at > line && at[-1] != ' ') || position >= WIDTH_MAX)
            continue;
        if (heading->count > 1 && continues_name(heading, at, length))
            heading->columns[heading->count - 1].length += 1 + length;
        else if (heading->count < COLUMNS_MAX)
            heading->columns[heading->count++] = (struct column){ at, length, position };
    }
}

const char *aligned_find_continuation(const char *line, int second_start)
{
    size_t length = strcspn(line, " \r\n");

    if (!is_line_end(line[length]) || length < (size_t)second_start)
        return NULL;

    const char *next = next_line(line);
    return strspn(next, " ") >= (size_t)second_start ? next : NULL;
}

static void mark_used(const char *text, const struct heading *heading, bool used[WIDTH_MAX + 1])
{
    for (const char *line = text; *line; line = next_line(line)) {
        const char *at = line;

        if (heading->count > 1 && aligned_find_continuation(line, heading->columns[1].start))
            continue;
        for (int i = 0; i < WIDTH_MAX && !is_line_end(*at); i++, at = aligned_skip(at, 1))
            used[i] = used[i] || *at != ' ';
    }
}

/* The first strip from `position` on; it is empty if there is none. */
static struct strip next_strip(const bool used[WIDTH_MAX + 1], int position)
{
    struct strip strip = { position, position };

    while (strip.start < WIDTH_MAX && !used[strip.start])
        strip.start++;
    for (strip.end = strip.start; used[strip.end];)
        strip.end++;
    return strip;
}

static int count_words(const char *line, struct strip strip)
{
    const char *start = aligned_skip(line, strip.start);
    const char *end = aligned_skip(start, strip.end - strip.start);
    int count = 0;

    for (const char *at = start; at < end; at++)
        count += *at != ' ' && (at == start || at[-1] == ' ');
    return count;
}

/*
 * Several words above one strip are one name, as "CONTAINER ID" is. They are not if they stand
 * apart, or if every line has a word for each: then some cell has overrun its column.
 */
static bool is_one_name(const char *text, const struct column *words, int count, struct strip strip)
{
    for (int i = 1; i < count; i++)
        if (words[i].name != words[i - 1].name + words[i - 1].length + 1)
            return false;
    bool some_line_matches = false;
    for (const char *line = next_line(text); *line; line = next_line(line)) {
        int word_count = count_words(line, strip);

        if (word_count < count)
            return true;
        some_line_matches = some_line_matches || word_count == count;
    }
    return count == 2 && !some_line_matches; /* as "CREATED AT" above a date, a time and a zone */
}

/* The start of the widest run of unused positions between two; of equals, the last. */
static int find_widest_gap(const bool used[WIDTH_MAX + 1], int from, int to)
{
    struct strip widest = { from, from };

    while (from < to) {
        struct strip strip = next_strip(used, from);

        if (strip.start - from >= widest.end - widest.start)
            widest = (struct strip){ from, strip.start };
        from = strip.end;
    }
    return widest.start;
}

bool aligned_read_heading(const char *text, struct heading *heading)
{
    bool used[WIDTH_MAX + 1] = { false };
    struct heading aligned = { .count = 0 };
    int word = 0;
    int previous_end = 0;

    read_words(text, heading);
    mark_used(text, heading, used);

    /* The first column of `free` has no name. */
    struct strip strip = next_strip(used, 0);
    if (heading->count && heading->count < COLUMNS_MAX && strip.end < heading->columns->start) {
        aligned.columns[aligned.count++] = (struct column){ text, 0, 0 };
        previous_end = strip.end;
    }
    for (; word < heading->count; strip = next_strip(used, strip.end)) {
        const struct column *first = &heading->columns[word];
        int count = 0;

        for (; word < heading->count && heading->columns[word].start < strip.end; word++)
            count++;
        if (!count)
            continue;
        if (count > 1 && !is_one_name(text, first, count, strip))
            return false;

        const struct column *last = first + count - 1;
        int start = aligned.count ? find_widest_gap(used, previous_end, strip.start) : 0;
        aligned.columns[aligned.count++] =
            (struct column){ first->name, (size_t)(last->name - first->name) + last->length,
                             start };
        previous_end = strip.end;
    }

    /* Words with single blanks between them are laid out only if most have a strip to themselves.
     */
    bool is_padded = memmem(text, strcspn(text, "\r\n"), "  ", 2);
    bool has_most = 3 * aligned.count > 2 * heading->count && strstr(text, "  ");
    if (aligned.count < heading->count && !is_padded && !has_most)
        return false;
    *heading = aligned;
    return true;
}
