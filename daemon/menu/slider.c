/* The slider: a number on a bar, which takes effect at each step and needs no confirming. */
#include <stdio.h>
#include <stdlib.h>

#include "common/macros.h"
#include "daemon/menu/draw.h"
#include "daemon/menu/editor.h"
#include "daemon/menu/item.h"
#include "daemon/model/client.h"

static const struct item_option options[] = {
    ITEM_OPTION("-value", NUMBER, as.slider.range.value),
    ITEM_OPTION("-minvalue", NUMBER, as.slider.range.min),
    ITEM_OPTION("-maxvalue", NUMBER, as.slider.range.max),
    ITEM_OPTION("-stepsize", NUMBER, as.slider.step),
    ITEM_OPTION("-mintext", STRING, as.slider.min_text),
    ITEM_OPTION("-maxtext", STRING, as.slider.max_text),
    ITEM_OPTION("-decimals", DECIMALS, as.slider.decimals),
    ITEM_OPTION("-value_text", STRING, as.slider.value_text),
    { 0 },
};

static void set_clamped(struct item_range *range, int64_t value)
{
    range->value = (int)CLAMP(value, range->min, range->max);
}

static void apply_limits(struct menu_item *item)
{
    set_clamped(&item->as.slider.range, item->as.slider.range.value);
}

static bool has_value_text(const struct slider *slider)
{
    return slider->value_text && *slider->value_text;
}

static const char *format_value(const struct menu_item *item, char buffer[SYMBOLS_TEXT_SIZE])
{
    const struct slider *slider = &item->as.slider;
    int value = slider->range.value;
    long long divisor = 1;

    if (has_value_text(slider))
        return slider->value_text;
    for (int i = 0; i < slider->decimals; i++)
        divisor *= 10;
    if (divisor == 1)
        (void)snprintf(buffer, SYMBOLS_TEXT_SIZE, "%d", value);
    else
        (void)snprintf(buffer, SYMBOLS_TEXT_SIZE, "%s%lld.%0*lld", value < 0 ? "-" : "",
                       llabs(value) / divisor, MIN(slider->decimals, SLIDER_MAX_DECIMALS),
                       llabs(value) % divisor);
    return buffer;
}

/* Without a key for the other direction, the value wraps around at its limit. */
static void slide(struct menu_item *item, int direction, bool has_opposite_key)
{
    struct item_range *range = &item->as.slider.range;
    int limit = direction > 0 ? range->max : range->min;
    int opposite_limit = direction > 0 ? range->min : range->max;

    budget_free_string(&item->owner->budget, item->as.slider.value_text);
    item->as.slider.value_text = NULL;
    if (!has_opposite_key && range->value == limit)
        set_clamped(range, opposite_limit);
    else
        set_clamped(range, range->value + (int64_t)direction * item->as.slider.step);
    item_send_number(item, direction > 0 ? "plus" : "minus", range->value);
}

static enum outcome press(struct menu_item *item, struct edit_buffer *edit,
                          const struct keypress *key)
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

static void draw_bar(struct painter *painter, int col0, int row0, int cells,
                     struct item_range range)
{
    int64_t span = (int64_t)range.max - range.min;

    if (span > 0)
        painter_hbar(painter, col0, row0,
                     (int)(((int64_t)range.value - range.min) * cells * CELL_WIDTH / span), cells);
}

/*
 * Draws the value after a blank at the end of the top row, where it covers a long label. Returns
 * the columns that it takes. A value that does not fit is left out, since a part would mislead.
 */
static int draw_value(struct painter *painter, const struct menu_item *item)
{
    char buffer[SYMBOLS_TEXT_SIZE];
    struct label value = label_of(item, format_value(item, buffer));
    int heartbeat_columns = 1;
    int col0 = painter->frame->columns - heartbeat_columns - value.length;

    if (col0 < 0)
        return 0;
    painter_print(painter, col0 - 1, 0, " ");
    label_draw_all(painter, col0, 0, &value);
    painter_print(painter, col0 + value.length, 0, " ");
    return 1 + value.length + heartbeat_columns;
}

static void draw(struct painter *painter, const struct menu_item *item,
                 const struct edit_buffer *edit)
{
    const struct slider *slider = &item->as.slider;
    struct label low = label_of(item, slider->min_text);
    struct label high = label_of(item, slider->max_text);
    int columns = painter->frame->columns;
    int row0 = painter->frame->rows / 2;

    (void)edit;
    if (slider->decimals != SLIDER_NO_NUMBER || has_value_text(slider)) {
        int value_columns = draw_value(painter, item);

        /* On a panel of one row, the bar gets what the value leaves, and there are no labels. */
        if (painter->frame->rows == 1) {
            draw_bar(painter, 0, 0, columns - value_columns, slider->range);
            return;
        }
    }
    if (painter->frame->rows > 2)
        draw_bar(painter, 1, row0++, columns - 2, slider->range);
    else
        draw_bar(painter, low.length, row0, columns - low.length - high.length, slider->range);
    label_draw_all(painter, 0, row0, &low);
    label_draw_all(painter, MAX(columns - high.length, 0), row0, &high);
}

const struct item_type slider_type = {
    .name = "slider",
    .options = options,
    .defaults.slider = { .range = { .value = 25, .max = 100 },
                         .step = 1,
                         .decimals = SLIDER_NO_NUMBER },
    .row = ROW_VALUE_START,
    .apply_limits = apply_limits,
    .format_value = format_value,
    .editor = &(const struct editor){ .press = press, .draw = draw },
};
