#include "drivers/frame.h"

#include <assert.h>
#include <string.h>

#include "common/color.h"

static_assert(sizeof(struct cell) == 3 * sizeof(uint32_t) + CELL_HEIGHT,
              "cells are compared as memory, so they must have no padding");

void frame_init(struct frame *frame, int columns, int rows)
{
    assert(columns <= FRAME_MAX_COLUMNS && rows <= FRAME_MAX_ROWS);
    frame->columns = columns;
    frame->rows = rows;
    frame->upcoming = (struct letter_set){ 0 };
    frame->backlight = (struct backlight){ true, AS_CONFIGURED, AS_CONFIGURED };
    frame->contrast = AS_CONFIGURED;
    for (int y = 0; y < FRAME_MAX_ROWS; y++)
        for (int x = 0; x < FRAME_MAX_COLUMNS; x++)
            frame->cells[y][x] = cell_of_char(' ');
}

static bool backlight_equal(const struct backlight *a, const struct backlight *b)
{
    return a->on == b->on && a->level == b->level && a->color == b->color;
}

bool frame_equal(const struct frame *a, const struct frame *b)
{
    if (a->columns != b->columns || a->rows != b->rows || a->contrast != b->contrast ||
        !backlight_equal(&a->backlight, &b->backlight))
        return false;
    for (int y = 0; y < a->rows; y++)
        if (memcmp(a->cells[y], b->cells[y], (size_t)a->columns * sizeof(struct cell)) != 0)
            return false;
    return memcmp(&a->upcoming, &b->upcoming, sizeof a->upcoming) == 0;
}

void glass_init(struct glass *glass, int columns, int rows)
{
    assert(columns <= FRAME_MAX_COLUMNS && rows <= FRAME_MAX_ROWS);
    glass->columns = columns;
    glass->rows = rows;
    glass->backlight = (struct backlight){ true, 100, COLOR_WHITE };
    for (int y = 0; y < FRAME_MAX_ROWS; y++)
        for (int x = 0; x < FRAME_MAX_COLUMNS; x++)
            glass->cells[y][x] = (struct glass_cell){ .ch = ' ' };
}

bool glass_equal(const struct glass *a, const struct glass *b)
{
    return a->columns == b->columns && a->rows == b->rows &&
           backlight_equal(&a->backlight, &b->backlight) &&
           memcmp(a->cells, b->cells, (size_t)a->rows * sizeof a->cells[0]) == 0;
}
