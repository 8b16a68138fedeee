#include "drivers/backlight.h"

#include "common/clock.h"
#include "common/color.h"
#include "common/macros.h"

enum { ALL_FEATURES = BACKLIGHT_SWITCH | BACKLIGHT_DIM | BACKLIGHT_COLOR | BACKLIGHT_CONTRAST };
enum { FULL = 100 };

#define BUDGET_REFILL_US SECONDS(3600)

/*
 * How long a stored change must have been wanted before it is sent, by how much of the budget is
 * left. Blinking can spend only the first quarter and rotating screens only the first half, which
 * leaves the rest for changes that last. The final one is kept for lighting the panel again.
 */
static const struct {
    unsigned left, steady_s;
} holds[] = {
    { BACKLIGHT_WEAR_BURST * 3 / 4 + 1, 0 },
    { BACKLIGHT_WEAR_BURST / 2 + 1, 2 },
    { 2, 20 },
};

void backlight_init(struct backlight_control *control, const struct panel_settings *settings)
{
    *control = (struct backlight_control){
        .configured = { settings->brightness > 0, settings->brightness, settings->color,
                        settings->contrast },
        .off_level = settings->off_brightness,
        .due_us = NEVER,
    };
    control->wanted = control->configured;
    for (int i = 0; i < BACKLIGHT_POSITIONS; i++)
        control->channels[i] = (struct backlight_channel){ .sent = control->configured,
                                                           .shown_color = settings->color };
}

void backlight_attach(struct backlight_control *control, enum backlight_position position,
                      struct backlight_driver driver)
{
    control->channels[position].driver = driver;
    control->channels[position].unknown = ALL_FEATURES | BACKLIGHT_SET_UP;
}

void backlight_refresh(struct backlight_control *control)
{
    for (int i = 0; i < BACKLIGHT_POSITIONS; i++) {
        struct backlight_channel *channel = &control->channels[i];

        channel->unknown |= (ALL_FEATURES | BACKLIGHT_SET_UP) & ~channel->driver.stored;
    }
}

static unsigned differences(const struct backlight_output *a, const struct backlight_output *b)
{
    return (a->on != b->on ? BACKLIGHT_SWITCH : 0U) | (a->level != b->level ? BACKLIGHT_DIM : 0U) |
           (a->color != b->color ? BACKLIGHT_COLOR : 0U) |
           (a->contrast != b->contrast ? BACKLIGHT_CONTRAST : 0U);
}

static struct backlight_output output_for(const struct backlight_control *control, int position)
{
    struct backlight_output output = control->wanted;

    for (int later = position + 1; later < BACKLIGHT_POSITIONS; later++)
        if (control->channels[later].driver.features & BACKLIGHT_DIM)
            output.level = FULL;
    if (!output.on && !(control->channels[position].driver.features & BACKLIGHT_SWITCH))
        output.level = 0;
    return output;
}

static int or_configured(int value, int configured)
{
    return value == AS_CONFIGURED ? configured : value;
}

void backlight_request(struct backlight_control *control, const struct frame *frame)
{
    const struct backlight_control before = *control;
    const int on_level = or_configured(frame->backlight.level, control->configured.level);
    const int level = frame->backlight.on ? on_level : MIN(control->off_level, on_level);

    /* While it is off it keeps its level, so that switching changes nothing else. */
    control->wanted = (struct backlight_output){
        .on = level > 0,
        .level = level > 0 ? level : on_level,
        .color = or_configured(frame->backlight.color, control->configured.color),
        .contrast = or_configured(frame->contrast, control->configured.contrast),
    };
    control->dark = !frame->backlight.on || !level || !control->wanted.color;
    for (int i = 0; i < BACKLIGHT_POSITIONS; i++) {
        const struct backlight_output old = output_for(&before, i), new = output_for(control, i);

        if (differences(&old, &new) & control->channels[i].driver.stored)
            control->steady_since_us = control->now_us;
    }
}

/* When the budget will have this many changes left. */
static uint64_t budget_has_at(const struct backlight_control *control, unsigned left)
{
    const uint64_t lead_us = (BACKLIGHT_WEAR_BURST - left) * BUDGET_REFILL_US;

    return control->budget_full_at_us > lead_us ? control->budget_full_at_us - lead_us : 0;
}

/* Charges a stored change to the budget if it may be sent now; else notes when it may. */
static bool spend_budget(struct backlight_control *control)
{
    uint64_t due_us = control->stored_dark && !control->dark ? budget_has_at(control, 1) : NEVER;

    for (size_t i = 0; i < ARRAY_SIZE(holds); i++) {
        const uint64_t steady_us = control->steady_since_us + SECONDS(holds[i].steady_s);

        due_us = MIN(due_us, MAX(budget_has_at(control, holds[i].left), steady_us));
    }
    if (control->now_us < due_us) {
        control->due_us = due_us;
        return false;
    }
    control->budget_full_at_us =
        MAX(control->budget_full_at_us, control->now_us) + BUDGET_REFILL_US;
    control->stored_dark = control->dark;
    return true;
}

static int update_channel(struct backlight_control *control, int position)
{
    struct backlight_channel *channel = &control->channels[position];
    const struct backlight_driver *driver = &channel->driver;
    struct backlight_output *sent = &channel->sent;
    struct backlight_output output = output_for(control, position);
    unsigned changed = (differences(&output, sent) | channel->unknown) & driver->features;

    if (changed & driver->stored && !spend_budget(control))
        changed &= ~driver->stored;
    if (!changed)
        return 0;
    changed |= channel->unknown & BACKLIGHT_SET_UP;
    channel->unknown &= ~changed;
    if (changed & BACKLIGHT_SWITCH)
        sent->on = output.on;
    if (changed & BACKLIGHT_DIM)
        sent->level = output.level;
    if (changed & BACKLIGHT_COLOR)
        sent->color = output.color;
    if (changed & BACKLIGHT_CONTRAST)
        sent->contrast = output.contrast;
    output = *sent;

    const int result = driver->set(driver->context, &output, changed);

    channel->shown_color = output.color;
    return result;
}

int backlight_update(struct backlight_control *control)
{
    control->due_us = NEVER;
    for (int i = 0; i < BACKLIGHT_POSITIONS; i++)
        if (update_channel(control, i) < 0)
            return -1;
    return 0;
}

unsigned backlight_features(const struct backlight_control *control)
{
    unsigned features = 0;

    for (int i = 0; i < BACKLIGHT_POSITIONS; i++)
        features |= control->channels[i].driver.features;
    return features;
}

struct backlight backlight_shown(const struct backlight_control *control)
{
    struct backlight shown = { control->wanted.on, FULL, COLOR_WHITE };

    for (int i = 0; i < BACKLIGHT_POSITIONS; i++) {
        const struct backlight_channel *channel = &control->channels[i];
        const unsigned features = channel->driver.features;
        const struct backlight_output wanted = output_for(control, i);
        /* Only a change that is held back leaves the hardware behind the request for long. */
        const unsigned held = control->due_us == NEVER ? 0 : channel->driver.stored;

        if (features & BACKLIGHT_DIM)
            shown.level = held & BACKLIGHT_DIM ? channel->sent.level : wanted.level;
        if (held & BACKLIGHT_DIM && !(features & BACKLIGHT_SWITCH))
            shown.on = shown.level > 0;

        const bool shows_sent_color = held & BACKLIGHT_COLOR || wanted.color == channel->sent.color;

        if (features & BACKLIGHT_COLOR)
            shown.color = shows_sent_color ? channel->shown_color : wanted.color;
    }
    if (!shown.on)
        shown.level = 0;
    return shown;
}

uint8_t backlight_percent_to_byte(int percent)
{
    return (uint8_t)(percent * UINT8_MAX / FULL);
}

uint8_t backlight_intensity(const struct backlight_output *output, unsigned channel)
{
    /* Rounded up, so that the lowest level still gives light. */
    return (uint8_t)((color_channel(output->color, channel) * output->level + FULL - 1) / FULL);
}
