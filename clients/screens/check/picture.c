#include "clients/screens/check/picture.h"

#include "common/cells.h"
#include "common/macros.h"
#include "common/utf8.h"
#include "drivers/font/artwork.h"

struct picture {
    const struct panel_shape *panel;
    char cells[FRAME_MAX_ROWS][FRAME_MAX_COLUMNS][32];
};

static void put_text(struct picture *picture, int col0, int row0, int width, const char *text)
{
    for (int end = MIN(col0 + width, picture->panel->columns); *text && col0 < end; col0++) {
        size_t length = cells_fit(text, 1);

        /* A voiced kana takes two cells here, as it takes two columns of a terminal. */
        if (!length && col0 + 1 < end) {
            length = cells_fit(text, 2);
            *picture->cells[row0][col0++] = '\0';
        }
        snprintf(picture->cells[row0][col0], sizeof **picture->cells, "%.*s", (int)length, text);
        text += length;
    }
}

static void put_cell(struct picture *picture, int col0, int row0, struct cell cell)
{
    char text[UTF8_MAX_LENGTH + 1] = "";

    utf8_encode((int32_t)cell.ch, text);
    put_text(picture, col0, row0, 1, text);
}

static void put_bar(struct picture *picture, const struct shape *shape)
{
    int pixels = (int)(shape->fraction * shape->width * CELL_WIDTH + 0.5);

    for (int i = 0; i < shape->width; i++, pixels -= CELL_WIDTH)
        put_cell(picture, shape->col0 + i, shape->row0,
                 pixels > 0 ? artwork_hbar(MIN(pixels, CELL_WIDTH)) : cell_of_char('.'));
}

static void put_digit(struct picture *picture, const struct shape *shape)
{
    int width = shape->digit == BIG_COLON ? BIG_COLON_WIDTH : BIG_DIGIT_WIDTH;
    int height = picture->panel->rows / 2 * 2;

    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            put_cell(picture, shape->col0 + x, y, artwork_big_digit(shape->digit, height, x, y));
}

static void put_shape(void *picture, const struct shape *shape)
{
    if (shape->type == SHAPE_BAR)
        put_bar(picture, shape);
    else if (shape->type == SHAPE_DIGIT)
        put_digit(picture, shape);
    else if (shape->type == SHAPE_COLUMN)
        put_cell(picture, shape->col0, shape->row0,
                 artwork_vbar(MAX((int)(shape->fraction * CELL_HEIGHT + 0.5), 1)));
    else
        put_text(picture, shape->col0, shape->row0, shape->width ? shape->width : FRAME_MAX_COLUMNS,
                 shape->text);
}

static void print_border(FILE *out, int columns)
{
    fprintf(out, "+%.*s+\n", columns, "----------------------------------------");
}

void picture_print(FILE *out, const struct scope *scope, const struct screen_def *screen,
                   const struct panel_shape *panel, int page0)
{
    struct picture picture = { .panel = panel };

    for (int row0 = 0; row0 < panel->rows; row0++)
        for (int col0 = 0; col0 < panel->columns; col0++)
            *picture.cells[row0][col0] = ' ';
    layout_page(scope, screen, panel, page0, put_shape, &picture);

    print_border(out, panel->columns);
    for (int row0 = 0; row0 < panel->rows; row0++) {
        putc('|', out);
        for (int col0 = 0; col0 < panel->columns; col0++)
            fputs(picture.cells[row0][col0], out);
        fputs("|\n", out);
    }
    print_border(out, panel->columns);
}
