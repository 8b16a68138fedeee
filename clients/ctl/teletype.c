#include "clients/ctl/teletype.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "clients/common/cli.h"
#include "common/ansi.h"
#include "common/kana.h"
#include "common/macros.h"

enum { TAB_WIDTH = 4, DEL = 0x7f, UTF8_MAX = 4 };

/* One grapheme, less any marks that do not fit. Empty shows as a blank. */
struct slot {
    char bytes[16];
};

struct teletype {
    int columns, rows;
    const char *title;
    unsigned flags;
    struct slot *slots;
    char *row_text;

    int col0, row0;
    int line_row0;     /* where the line that the cursor is in began */
    bool line_ended;   /* a line feed is owed */
    bool returned;     /* a carriage return is owed */
    struct slot *last; /* where a combining mark would go, or NULL */
    int32_t last_ch, break_state;

    enum ansi_state escape;
    char partial[UTF8_MAX]; /* the beginning of a character */
    size_t partial_length;
};

struct teletype *teletype_new(int columns, int rows, const char *title, unsigned flags)
{
    struct teletype *tty = check_alloc(calloc(1, sizeof *tty));

    tty->title = rows > 1 ? title : NULL;
    tty->columns = columns;
    tty->rows = tty->title ? rows - 1 : rows;
    tty->flags = flags;
    tty->slots = check_alloc(calloc((size_t)columns * (size_t)rows, sizeof(struct slot)));
    tty->row_text = check_alloc(calloc((size_t)columns, sizeof(struct slot)));
    return tty;
}

void teletype_free(struct teletype *tty)
{
    if (!tty)
        return;
    free(tty->slots);
    free(tty->row_text);
    free(tty);
}

bool teletype_is_full(const struct teletype *tty)
{
    return !(tty->flags & TELETYPE_SCROLL) && tty->row0 + tty->line_ended >= tty->rows;
}

static struct slot *row_at(const struct teletype *tty, int row0)
{
    return tty->slots + (size_t)row0 * (size_t)tty->columns;
}

static size_t size_of_rows(const struct teletype *tty, int rows)
{
    return (size_t)rows * (size_t)tty->columns * sizeof(struct slot);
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
        memmove(tty->slots, row_at(tty, 1), size_of_rows(tty, tty->rows - 1));
        tty->row0--;
        tty->line_row0 = MAX(tty->line_row0 - 1, 0);
    }
    restart_at(tty, MIN(tty->row0 + 1, tty->rows));
}

/* Makes the moves that are owed. */
static void settle(struct teletype *tty)
{
    if (tty->line_ended) {
        next_row(tty);
        tty->line_row0 = tty->row0;
    } else if (tty->returned) {
        restart_at(tty, tty->line_row0);
    }
    tty->line_ended = tty->returned = false;
}

/* The slot under the cursor, which moves on; NULL if that is off the panel. */
static struct slot *advance(struct teletype *tty)
{
    settle(tty);
    if (tty->col0 == tty->columns && tty->flags & TELETYPE_WRAP)
        next_row(tty);
    if (tty->col0 == tty->columns || tty->row0 == tty->rows)
        return NULL;

    struct slot *slot = row_at(tty, tty->row0) + tty->col0++;
    *slot = (struct slot){ "" };
    return slot;
}

static void put_char(struct teletype *tty, int32_t ch, const char *bytes, size_t length)
{
    if (!tty->last || utf8proc_grapheme_break_stateful(tty->last_ch, ch, &tty->break_state)) {
        utf8proc_category_t category = utf8proc_category(ch);
        if (category == UTF8PROC_CATEGORY_CC || category == UTF8PROC_CATEGORY_CF)
            return;
        tty->last = advance(tty);
        tty->break_state = 0;
    }
    tty->last_ch = ch;
    if (tty->last && strlen(tty->last->bytes) + length < sizeof tty->last->bytes)
        strncat(tty->last->bytes, bytes, length);
}

/* Bytes that turn out not to be UTF-8 get a cell each; the daemon knows what encoding they are. */
static void give_up_partial(struct teletype *tty)
{
    for (size_t i = 0; i < tty->partial_length; i++)
        put_char(tty, '?', &tty->partial[i], 1);
    tty->partial_length = 0;
}

static void put_code_point(struct teletype *tty, int32_t ch)
{
    int32_t mark = kana_split_voicing(&ch);
    char bytes[UTF8_MAX];

    if (ch)
        put_char(tty, ch, bytes, (size_t)utf8proc_encode_char(ch, (uint8_t *)bytes));
    if (mark) {
        tty->last = NULL; /* it joins nothing */
        put_char(tty, mark, bytes, (size_t)utf8proc_encode_char(mark, (uint8_t *)bytes));
    }
}

static void put_high_byte(struct teletype *tty, char byte)
{
    const uint8_t *partial = (const uint8_t *)tty->partial;
    int32_t ch;

    if (((uint8_t)byte & 0xc0) != 0x80)
        give_up_partial(tty);
    tty->partial[tty->partial_length++] = byte;
    if (utf8proc_iterate(partial, (utf8proc_ssize_t)tty->partial_length, &ch) > 0) {
        put_code_point(tty, ch);
        tty->partial_length = 0;
    } else if (tty->partial_length == UTF8_MAX || !utf8proc_utf8class[partial[0]]) {
        give_up_partial(tty);
    }
}

static void obey(struct teletype *tty, char control)
{
    tty->last = NULL;
    switch (control) {
    case '\n':
        tty->returned = false;
        settle(tty);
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

static void take_byte(struct teletype *tty, char byte)
{
    uint8_t code = (uint8_t)byte;

    if (code <= DEL)
        give_up_partial(tty);
    if (ansi_swallows(&tty->escape, byte))
        return;
    if (code > DEL)
        put_high_byte(tty, byte);
    else if (code < ' ' || code == DEL)
        obey(tty, byte);
    else
        put_char(tty, code, &byte, 1);
}

void teletype_write(struct teletype *tty, const char *bytes, size_t length)
{
    for (size_t i = 0; i < length && !teletype_is_full(tty); i++)
        take_byte(tty, bytes[i]);
}

const char *teletype_row(struct teletype *tty, int row0)
{
    const struct slot *slots = row_at(tty, row0);
    char *end = tty->row_text;

    for (int col0 = 0; col0 < tty->columns; col0++)
        end = stpcpy(end, *slots[col0].bytes ? slots[col0].bytes : " ");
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
