#include "daemon/render/phase.h"

#include <ctype.h>
#include <string.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/model/model.h"
#include "daemon/render/scroller.h"

/* A widget that is set again within this time carries on. */
#define REMEMBERED_US SECONDS(10)

/* One step of a multiplicative hash. */
static uint32_t mix(uint32_t hash, uint32_t value)
{
    return (hash ^ value) * 16777619U;
}

/*
 * Leaves out all that changes with a figure: digits, signs, padding, and the prefix of a unit that
 * follows a number, as in "900 B" and "1.2 KiB". 0 if nothing is left.
 */
static uint32_t hash_letters(const struct text *text)
{
    bool after_number = false;
    uint32_t hash = 0;

    for (int i = 0; i < text->length; i++) {
        uint32_t ch = text_at(text, i) % CHAR_RAW;
        bool is_ascii = ch && ch < 0x80;
        bool is_unit_prefix = is_ascii && after_number && strchr("kKMGTi", (int)ch);

        if (is_ascii && !isalpha((int)ch)) {
            after_number = isdigit((int)ch) || (after_number && ch == ' ');
        } else if (!is_unit_prefix) {
            hash = mix(hash, ch);
            after_number = false;
        }
    }
    return hash;
}

/* The client and the widget's id are left out: a script may reconnect, or use a new id each time.
 */
static uint32_t key_of(const struct screen *screen, const struct widget *widget)
{
    uint32_t key = mix(widget->letters_hash, widget->type);

    key = mix(mix(key, (uint32_t)widget->layout.col0), (uint32_t)widget->layout.row0);
    for (const char *c = screen->id; *c; c++)
        key = mix(key, (unsigned char)*c);
    return key;
}

/* The entry with this key, else the oldest. */
static struct recent_animation *find_entry(struct model *model, uint32_t key)
{
    struct recent_animation *oldest = model->recent_animations;

    for (size_t i = 0; i < ARRAY_SIZE(model->recent_animations); i++) {
        struct recent_animation *entry = &model->recent_animations[i];

        if (entry->key == key)
            return entry;
        if (entry->kept_until_us < oldest->kept_until_us)
            oldest = entry;
    }
    return oldest;
}

/* `is_new` if the widget has just been set for the first time. */
static void update_first_tick(const struct screen *screen, struct widget *widget, bool is_new)
{
    struct model *model = screen->owner->model;
    int64_t tick_us = (int64_t)model->tick_us;
    int64_t tick_0_at_us = (int64_t)(model->now_us - screen_clock_us(screen));
    uint32_t old_hash = widget->letters_hash;

    widget->letters_hash = hash_letters(&widget->text);

    uint32_t key = key_of(screen, widget);
    struct recent_animation *entry = find_entry(model, key);
    bool is_different = is_new || widget->letters_hash != old_hash;
    bool was_set_recently = entry->key == key && model->now_us < entry->kept_until_us;

    /* The old text had no letters if it was blank, or if the widget is new. */
    if (is_different && !old_hash && was_set_recently) {
        widget->first_tick = (entry->began_at_us - tick_0_at_us) / tick_us;
    } else {
        int64_t rest_us =
            widget->text.length ? (int64_t)MILLISECONDS(model->config->server.scroll_rest_ms) : 0;

        if (is_different)
            widget->first_tick = (int64_t)screen_tick(screen) + (rest_us + tick_us - 1) / tick_us;
        entry->began_at_us = tick_0_at_us + widget->first_tick * tick_us;
    }
    entry->key = key;
    entry->kept_until_us = model->now_us + REMEMBERED_US;
}

int phase_set_widget(struct screen *screen, struct widget *widget,
                     const struct widget_layout *layout, const uint32_t *chars, size_t length)
{
    bool is_new = !widget->is_set;
    bool is_scroller = widget->type == WIDGET_SCROLLER;

    if (is_scroller && widget->text.length != (int)length)
        widget->first_tick = scroller_cycle_start(widget, screen_tick(screen));
    if (widget_set(screen, widget, layout, chars, length) < 0)
        return -1;
    if (is_scroller || widget->type == WIDGET_TITLE || widget->type == WIDGET_FRAME)
        update_first_tick(screen, widget, is_new);
    return 0;
}
