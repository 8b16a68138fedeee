/* The slider: a number on a bar, which takes effect at each step and needs no confirming. */
#include <stdint.h>
#include <stdio.h>

#include "common/macros.h"
#include "daemon/menu/draw.h"
#include "daemon/menu/editor.h"
#include "daemon/menu/item.h"

static const struct item_option options[] = {
    ITEM_OPTION("-value", NUMBER, as.slider.range.value),
    ITEM_OPTION("-minvalue", NUMBER, as.slider.range.min),
    ITEM_OPTION("-maxvalue", NUMBER, as.slider.range.max),
    ITEM_OPTION("-stepsize", NUMBER, as.slider.step),
    ITEM_OPTION("-mintext", STRING, as.slider.min_text),
    ITEM_OPTION("-maxtext", STRING, as.slider.max_text),
    { 0 },
};

static void set_clamped(struct range *range, int64_t value)
{
    range->value = (int)CLAMP(value, range->min, range->max);
}

static void apply_limits(struct item *item)
{
    set_clamped(&item->as.slider.range, item->as.slider.range.value);
}

static const char *format_value(const struct item *item, char buffer[SYMBOLS_TEXT_SIZE])
{
    (void)snprintf(buffer, SYMBOLS_TEXT_SIZE, "%d", item->as.slider.range.value);
    return buffer;
}

/* Without a key for the other direction, the value wraps around at its limit. */
static void slide(struct item *item, int direction, bool has_opposite_key)
{
    struct range *range = &item->as.slider.range;

    if (!has_opposite_key && range->value == (direction > 0 ? range->max : range->min))
        set_clamped(range, direction > 0 ? range->min : range->max);
    else
        set_clamped(range, range->value + (int64_t)direction * item->as.slider.step);
    item_send_number(item, direction > 0 ? "plus" : "minus", range->value);
}

static enum outcome press(struct item *item, struct edit_buffer *edit, const struct keypress *key)
{
    const bool *has = key->configured;

    (void)edit;
    if (key->key == MENU_KEY_MENU)
        return OUTCOME_BACK;
    if (key->key == MENU_KEY_ENTER)
        return OUTCOME_FORWARD;
    if (key->key == MENU_KEY_UP || key->key == MENU_KEY_RIGHT)
        slide(item, +1, has[MENU_KEY_DOWN] || has[MENU_KEY_LEFT]);
    if (key->key == MENU_KEY_DOWN || key->key == MENU_KEY_LEFT)
        slide(item, -1, has[MENU_KEY_UP] || has[MENU_KEY_RIGHT]);
    return OUTCOME_STAY;
}

static void draw_bar(struct canvas *canvas, int col0, int row0, int cells, struct range range)
{
    int64_t span = (int64_t)range.max - range.min;

    if (span > 0)
        canvas_hbar(canvas, col0, row0,
                    (int)(((int64_t)range.value - range.min) * cells * CELL_WIDTH / span), cells);
}

static void draw(struct canvas *canvas, const struct item *item, const struct edit_buffer *edit)
{
    const struct slider *slider = &item->as.slider;
    struct label low = label_of(item, slider->min_text);
    struct label high = label_of(item, slider->max_text);
    int columns = canvas->frame->columns;
    int row0 = canvas->frame->rows / 2;

    (void)edit;
    if (canvas->frame->rows > 2)
        draw_bar(canvas, 1, row0++, columns - 2, slider->range);
    else
        draw_bar(canvas, low.length, row0, columns - low.length - high.length, slider->range);
    label_draw_all(canvas, 0, row0, &low);
    label_draw_all(canvas, MAX(columns - high.length, 0), row0, &high);
}

const struct item_type slider_type = {
    .name = "slider",
    .options = options,
    .defaults.slider = { .range = { .value = 25, .max = 100 }, .step = 1 },
    .row = ROW_VALUE_START,
    .apply_limits = apply_limits,
    .format_value = format_value,
    .editor = &(const struct editor){ .press = press, .draw = draw },
};
