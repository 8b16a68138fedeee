#include "daemon/render/canvas.h"

#include "common/clock.h"
#include "common/macros.h"
#include "drivers/font/artwork.h"

enum { PATTERN_TICKS = 16, CURSOR_PATTERN = 0xCCCC };

/* A title is "## text ###": two blocks and a gap on either side, at the least. */
enum { TITLE_BLOCKS = 2, TITLE_MARGIN = TITLE_BLOCKS + 1, TITLE_MIN_WIDTH = 8 };
enum { TITLE_TOP_SPEED = 10 };

static bool has_row(const struct canvas *canvas, int row0)
{
    return row0 >= 0 && row0 < canvas->frame->rows;
}

static void wake_at(struct canvas *canvas, uint64_t tick)
{
    canvas->next_tick = MIN(canvas->next_tick, tick);
}

void canvas_put(struct canvas *canvas, int col0, int row0, struct cell cell)
{
    if (has_row(canvas, row0) && col0 >= 0 && col0 < canvas->frame->columns)
        canvas->frame->cells[row0][col0] = cell;
}

void canvas_print(struct canvas *canvas, int col0, int row0, const char *ascii)
{
    for (; *ascii; ascii++)
        canvas_put(canvas, col0++, row0, cell_of_char((unsigned char)*ascii));
}

void canvas_write(struct canvas *canvas, int col0, int row0, const uint32_t *chars, size_t length)
{
    for (size_t i = 0; i < length && col0 < canvas->frame->columns; i++)
        canvas_put(canvas, col0++, row0, glyphs_cell(canvas->glyphs, chars[i]));
}

static void note_upcoming(struct canvas *canvas, const struct text *text)
{
    if (!text->wide || text == canvas->noted)
        return;
    canvas->noted = text;
    for (int i = 0; i < text->length; i++)
        letter_set_add(&canvas->frame->upcoming, text_at(text, i));
}

void canvas_text(struct canvas *canvas, int col0, int row0, const struct text *text, int first,
                 int count)
{
    count = MIN(count, text->length - first);
    if (count < text->length)
        note_upcoming(canvas, text);
    if (!has_row(canvas, row0))
        return;
    count = MIN(count, canvas->frame->columns - col0);
    for (int i = MAX(0, -col0); i < count; i++)
        canvas->frame->cells[row0][col0 + i] =
            glyphs_cell(canvas->glyphs, text_at(text, first + i));
}

void canvas_hbar(struct canvas *canvas, int col0, int row0, int pixels, int cells)
{
    cells = MIN(cells, canvas->frame->columns - col0);
    for (int i = 0; i < cells && pixels > 0; i++, pixels -= CELL_WIDTH)
        canvas_put(canvas, col0 + i, row0, artwork_hbar(MIN(pixels, CELL_WIDTH)));
}

static struct motion title_motion(int length, int room, int title_speed)
{
    return (struct motion){
        .positions = length - room + 1,
        .sweep_steps = length,
        .speed = title_speed ? MAX(1, TITLE_TOP_SPEED - title_speed) : 0,
    };
}

void canvas_title(struct canvas *canvas, int col0, int row0, int width, const struct text *text,
                  int64_t first_tick)
{
    int room = width - 2 * TITLE_MARGIN;
    int shown = MIN(text->length, room);

    if (width < TITLE_MIN_WIDTH)
        return;
    for (int i = 0; i < width; i++)
        if (i < TITLE_BLOCKS || i > TITLE_MARGIN + shown)
            canvas_put(canvas, col0 + i, row0, cell_of_char(CHAR_BLOCK));

    struct motion motion = title_motion(text->length, room, canvas->title_speed);
    canvas_text(canvas, col0 + TITLE_MARGIN, row0, text,
                canvas_position(canvas, motion, first_tick), shown);
}

void canvas_cursor(struct canvas *canvas, int col0, int row0, enum cursor cursor)
{
    if (cursor != CURSOR_OFF && canvas_blink(canvas, CURSOR_PATTERN))
        canvas_put(canvas, col0, row0, cell_of_char(cursor == CURSOR_UNDER ? '_' : CHAR_BLOCK));
}

static bool pattern_bit(uint16_t pattern, uint64_t tick)
{
    return pattern >> tick % PATTERN_TICKS & 1;
}

bool canvas_blink(struct canvas *canvas, uint16_t pattern)
{
    bool now = pattern_bit(pattern, canvas->tick);

    for (uint64_t tick = canvas->tick + 1; tick < canvas->tick + PATTERN_TICKS; tick++)
        if (pattern_bit(pattern, tick) != now)
            wake_at(canvas, tick);
    return now;
}

int canvas_position(struct canvas *canvas, struct motion motion, int64_t first_tick)
{
    uint64_t age = (uint64_t)MAX((int64_t)canvas->tick - first_tick, 0);
    uint64_t moves_at = motion_next(motion, age);

    if (moves_at != NEVER)
        wake_at(canvas, (uint64_t)(first_tick + (int64_t)moves_at));
    return motion_at(motion, age);
}
