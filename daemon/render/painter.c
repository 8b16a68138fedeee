#include "daemon/render/painter.h"

#include "common/clock.h"
#include "common/macros.h"
#include "drivers/font/artwork.h"

enum { PATTERN_TICKS = 16, CURSOR_PATTERN = 0xCCCC };

/* A title is "## text ###": two blocks and a gap on either side, at the least. */
enum { TITLE_BLOCKS = 2, TITLE_MARGIN = TITLE_BLOCKS + 1, TITLE_MIN_WIDTH = 8 };
enum { TITLE_TOP_SPEED = 10 };

static bool has_row(const struct painter *painter, int row0)
{
    return row0 >= 0 && row0 < painter->frame->rows;
}

static void wake_at(struct painter *painter, uint64_t tick)
{
    painter->next_tick = MIN(painter->next_tick, tick);
}

void painter_put(struct painter *painter, int col0, int row0, struct cell cell)
{
    if (has_row(painter, row0) && col0 >= 0 && col0 < painter->frame->columns)
        painter->frame->cells[row0][col0] = cell;
}

void painter_print(struct painter *painter, int col0, int row0, const char *ascii)
{
    for (; *ascii; ascii++)
        painter_put(painter, col0++, row0, cell_of_char((unsigned char)*ascii));
}

void painter_write(struct painter *painter, int col0, int row0, const uint32_t *chars,
                   size_t length)
{
    for (size_t i = 0; i < length && col0 < painter->frame->columns; i++)
        painter_put(painter, col0++, row0, glyphs_cell(painter->glyphs, chars[i]));
}

static void note_upcoming(struct painter *painter, const struct text *text)
{
    if (!text->wide || text == painter->noted)
        return;
    painter->noted = text;
    for (int i = 0; i < text->length; i++)
        letter_set_add(&painter->frame->upcoming, text_at(text, i));
}

void painter_text(struct painter *painter, int col0, int row0, const struct text *text, int first,
                  int count)
{
    count = MIN(count, text->length - first);
    if (count < text->length)
        note_upcoming(painter, text);
    if (!has_row(painter, row0))
        return;
    count = MIN(count, painter->frame->columns - col0);
    for (int i = MAX(0, -col0); i < count; i++)
        painter->frame->cells[row0][col0 + i] =
            glyphs_cell(painter->glyphs, text_at(text, first + i));
}

void painter_hbar(struct painter *painter, int col0, int row0, int pixels, int cells)
{
    cells = MIN(cells, painter->frame->columns - col0);
    for (int i = 0; i < cells && pixels > 0; i++, pixels -= CELL_WIDTH)
        painter_put(painter, col0 + i, row0, artwork_hbar(MIN(pixels, CELL_WIDTH)));
}

static struct motion title_motion(int length, int room, int title_speed)
{
    return (struct motion){
        .positions = length - room + 1,
        .sweep_steps = length,
        .speed = title_speed ? MAX(1, TITLE_TOP_SPEED - title_speed) : 0,
    };
}

void painter_title(struct painter *painter, int col0, int row0, int width, const struct text *text,
                   int64_t first_tick)
{
    int room = width - 2 * TITLE_MARGIN;
    int shown = MIN(text->length, room);

    if (width < TITLE_MIN_WIDTH)
        return;
    for (int i = 0; i < width; i++)
        if (i < TITLE_BLOCKS || i > TITLE_MARGIN + shown)
            painter_put(painter, col0 + i, row0, cell_of_char(CHAR_BLOCK));

    struct motion motion = title_motion(text->length, room, painter->title_speed);
    painter_text(painter, col0 + TITLE_MARGIN, row0, text,
                 painter_position(painter, motion, first_tick), shown);
}

void painter_cursor(struct painter *painter, int col0, int row0, enum cursor cursor)
{
    if (cursor != CURSOR_OFF && painter_blink(painter, CURSOR_PATTERN))
        painter_put(painter, col0, row0, cell_of_char(cursor == CURSOR_UNDER ? '_' : CHAR_BLOCK));
}

static bool pattern_bit(uint16_t pattern, uint64_t tick)
{
    return (pattern >> (tick % PATTERN_TICKS)) & 1;
}

bool painter_blink(struct painter *painter, uint16_t pattern)
{
    bool now = pattern_bit(pattern, painter->tick);

    for (uint64_t tick = painter->tick + 1; tick < painter->tick + PATTERN_TICKS; tick++)
        if (pattern_bit(pattern, tick) != now)
            wake_at(painter, tick);
    return now;
}

int painter_position(struct painter *painter, struct motion motion, int64_t first_tick)
{
    uint64_t age = (uint64_t)MAX((int64_t)painter->tick - first_tick, 0);
    uint64_t moves_at = motion_next(motion, age);

    if (moves_at != NEVER)
        wake_at(painter, (uint64_t)(first_tick + (int64_t)moves_at));
    return motion_at(motion, age);
}
