#include "clients/ctl/teletype.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "clients/common/cli.h"
#include "common/ansi.h"
#include "common/cells.h"
#include "common/lenient.h"
#include "common/macros.h"
#include "common/utf8.h"

enum { TAB_WIDTH = 4, DEL = 0x7f };

/* One grapheme, less any marks that do not fit. Empty shows as a blank. */
struct teletype_cell {
    char bytes[16];
};

struct teletype {
    int columns, rows;
    const char *title;
    unsigned flags;
    struct teletype_cell *cells;
    char *row_text;

    int col0, row0;
    int line_row0;              /* where the line that the cursor is in began */
    bool line_ended;            /* a line feed is pending */
    bool returned;              /* a carriage return is pending */
    struct teletype_cell *last; /* written last, for marks to join; NULL if off the panel */
    struct segmenter segmenter;

    enum ansi_state escape;
    char partial[UTF8_MAX_LENGTH]; /* an incomplete UTF-8 character */
    size_t partial_length;
    bool line_has_utf8;
};

struct teletype *teletype_new(int columns, int rows, const char *title, unsigned flags)
{
    struct teletype *tty = check_alloc(calloc(1, sizeof *tty));

    tty->title = rows > 1 ? title : NULL;
    tty->columns = columns;
    tty->rows = tty->title ? rows - 1 : rows;
    tty->flags = flags;
    tty->cells = check_alloc(calloc((size_t)columns * (size_t)rows, sizeof(struct teletype_cell)));
    tty->row_text = check_alloc(calloc((size_t)columns, sizeof(struct teletype_cell)));
    return tty;
}

void teletype_free(struct teletype *tty)
{
    if (!tty)
        return;
    free(tty->cells);
    free(tty->row_text);
    free(tty);
}

bool teletype_is_full(const struct teletype *tty)
{
    int next_text_row0 = tty->line_ended ? tty->row0 + 1 : tty->row0;

    return !(tty->flags & TELETYPE_SCROLL) && next_text_row0 >= tty->rows;
}

static struct teletype_cell *row_at(const struct teletype *tty, int row0)
{
    return tty->cells + (size_t)row0 * (size_t)tty->columns;
}

static size_t size_of_rows(const struct teletype *tty, int rows)
{
    return (size_t)rows * (size_t)tty->columns * sizeof(struct teletype_cell);
}

/* Blanks `row0` and the rows below it, and goes there. */
static void restart_at(struct teletype *tty, int row0)
{
    memset(row_at(tty, row0), 0, size_of_rows(tty, tty->rows - row0));
    tty->col0 = 0;
    tty->row0 = row0;
}

static void next_row(struct teletype *tty)
{
    if (tty->row0 + 1 == tty->rows && tty->flags & TELETYPE_SCROLL) {
        memmove(tty->cells, row_at(tty, 1), size_of_rows(tty, tty->rows - 1));
        tty->row0--;
        tty->line_row0 = MAX(tty->line_row0 - 1, 0);
    }
    restart_at(tty, MIN(tty->row0 + 1, tty->rows));
}

/* Carries out a pending line feed or carriage return. */
static void apply_pending(struct teletype *tty)
{
    if (tty->line_ended) {
        next_row(tty);
        tty->line_row0 = tty->row0;
    } else if (tty->returned) {
        restart_at(tty, tty->line_row0);
    }
    tty->line_ended = tty->returned = false;
}

/* Blanks and returns the cell under the cursor, and moves on. NULL if it is off the panel. */
static struct teletype_cell *advance(struct teletype *tty)
{
    apply_pending(tty);
    if (tty->col0 == tty->columns && tty->flags & TELETYPE_WRAP)
        next_row(tty);
    if (tty->col0 == tty->columns || tty->row0 == tty->rows)
        return NULL;

    struct teletype_cell *cell = row_at(tty, tty->row0) + tty->col0++;
    *cell = (struct teletype_cell){ "" };
    return cell;
}

static void append(struct teletype *tty, const char *bytes, size_t length)
{
    if (tty->last && strlen(tty->last->bytes) + length < sizeof tty->last->bytes)
        strncat(tty->last->bytes, bytes, length);
}

static void put_code_point(struct teletype *tty, int32_t ch)
{
    struct segment segments[SEGMENTS_MAX];
    char bytes[UTF8_MAX_LENGTH];
    int count = segmenter_add(&tty->segmenter, ch, segments);

    for (int i = 0; i < count; i++) {
        if (segments[i].starts_cell)
            tty->last = advance(tty);
        append(tty, bytes, utf8_encode(segments[i].ch, bytes));
    }
}

/* Bytes that turn out not to be UTF-8 get a cell each; the daemon knows what encoding they are. */
static void flush_partial(struct teletype *tty)
{
    for (size_t i = 0; i < tty->partial_length; i++) {
        tty->segmenter = (struct segmenter){ 0 };
        tty->last = advance(tty);
        append(tty, &tty->partial[i], 1);
    }
    tty->partial_length = 0;
}

void teletype_end_text(struct teletype *tty)
{
    /*
     * Drops what is left of a UTF-8 character that was cut in two. The daemon tells that from
     * Latin-1 by the character before it, which wrapping may have put on another row.
     */
    char ending[1 + UTF8_MAX_LENGTH] = { (char)MIN(tty->segmenter.previous, DEL) };

    memcpy(ending + 1, tty->partial, tty->partial_length);
    if (tty->line_has_utf8 || lenient_begin(ending, 1 + tty->partial_length).is_utf8)
        tty->partial_length = 0;
    flush_partial(tty);
    tty->line_has_utf8 = false;
}

static void put_high_byte(struct teletype *tty, char byte)
{
    int32_t ch;

    if (((uint8_t)byte & 0xc0) != 0x80)
        flush_partial(tty);
    tty->partial[tty->partial_length++] = byte;
    if (utf8_decode(tty->partial, tty->partial_length, &ch)) {
        if (utf8proc_category(ch) != UTF8PROC_CATEGORY_CC)
            put_code_point(tty, ch);
        tty->partial_length = 0;
        tty->line_has_utf8 = true;
    } else if (tty->partial_length == UTF8_MAX_LENGTH ||
               !utf8proc_utf8class[(uint8_t)*tty->partial]) {
        flush_partial(tty);
    }
}

static void put_control(struct teletype *tty, char control)
{
    tty->segmenter = (struct segmenter){ 0 };
    switch (control) {
    case '\n':
        tty->returned = false;
        apply_pending(tty);
        tty->line_ended = true;
        break;
    case '\r':
        tty->returned = true;
        break;
    case '\t':
        while (advance(tty) && tty->col0 % TAB_WIDTH && tty->col0 < tty->columns)
            continue;
        break;
    case '\b':
        tty->col0 = MAX(tty->col0 - 1, 0);
        break;
    case '\f':
        restart_at(tty, 0);
        tty->line_row0 = 0;
        tty->line_ended = false;
        break;
    default:
        break;
    }
}

static void put_byte(struct teletype *tty, char byte)
{
    uint8_t code = (uint8_t)byte;

    if (byte == '\n' || byte == '\r')
        teletype_end_text(tty);
    else if (code <= DEL)
        flush_partial(tty);
    if (ansi_consume(&tty->escape, byte))
        return;
    if (code > DEL)
        put_high_byte(tty, byte);
    else if (code < ' ' || code == DEL)
        put_control(tty, byte);
    else
        put_code_point(tty, code);
}

void teletype_write(struct teletype *tty, const char *bytes, size_t length)
{
    for (size_t i = 0; i < length && !teletype_is_full(tty); i++)
        put_byte(tty, bytes[i]);
}

const char *teletype_row(struct teletype *tty, int row0)
{
    const struct teletype_cell *cells = row_at(tty, row0);
    char *end = tty->row_text;

    for (int col0 = 0; col0 < tty->columns; col0++)
        end = stpcpy(end, *cells[col0].bytes ? cells[col0].bytes : " ");
    while (end > tty->row_text && end[-1] == ' ')
        *--end = '\0';
    return tty->row_text;
}

void teletype_draw(struct teletype *tty, struct canvas *canvas)
{
    int top = 0;

    if (tty->title) {
        canvas_title(canvas, tty->title);
        top++;
    }
    for (int row0 = 0; row0 < tty->rows; row0++)
        canvas_text(canvas, 0, top + row0, teletype_row(tty, row0));
}
