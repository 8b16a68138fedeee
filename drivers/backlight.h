/*
 * The backlight and the contrast. A `backlight_driver` is one piece of hardware that sets some of
 * them: pins of the bus, commands of an adapter, a chip beside the controller, a file in /sys. A
 * panel's `backlight_control` divides what each frame asks for among its drivers, sends only
 * changes, and spares the EEPROM of adapters that store them.
 *
 * The bound on wear: at most BACKLIGHT_WEAR_BURST stored changes, plus one for each hour since the
 * panel was configured. Ten years come to 87,700, and such an EEPROM is rated for 100,000.
 */
#ifndef DRIVERS_BACKLIGHT_H
#define DRIVERS_BACKLIGHT_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/frame.h"
#include "drivers/settings.h"

enum { BACKLIGHT_WEAR_BURST = 32 };

enum backlight_feature {
    BACKLIGHT_SWITCH = 1 << 0,   /* `on`; a driver without it is given level 0 instead */
    BACKLIGHT_DIM = 1 << 1,      /* `level` */
    BACKLIGHT_COLOR = 1 << 2,    /* `color` */
    BACKLIGHT_CONTRAST = 1 << 3, /* `contrast` */
    BACKLIGHT_SET_UP = 1 << 4,   /* only in `changed`: the hardware may have lost its set-up */
};

struct backlight_output {
    bool on;
    int level, color, contrast; /* as in a frame, but never AS_CONFIGURED */
};

struct backlight_driver {
    unsigned features; /* 0 if there is no such hardware */
    unsigned stored;   /* the features whose changes are written to an EEPROM */
    void *context;
    /*
     * Sends the features in `changed`, and never a stored one that is not. May change output->color
     * to the colour that results. -1 with the bus's error set on failure.
     */
    int (*set)(void *context, struct backlight_output *output, unsigned changed);
};

/* If several can dim, the last does. */
enum backlight_position {
    BACKLIGHT_IN_CONTROLLER,
    BACKLIGHT_ON_BUS,
    BACKLIGHT_DIMMER,
    BACKLIGHT_POSITIONS
};

struct backlight_control {
    struct backlight_output configured, wanted;
    int off_level;
    bool dark; /* `wanted` is off, though off_level may keep it glowing */
    struct backlight_channel {
        struct backlight_driver driver;
        struct backlight_output sent;
        unsigned unknown; /* the features for which `sent` may be wrong */
        int shown_color;
    } channels[BACKLIGHT_POSITIONS];

    uint64_t now_us;
    uint64_t budget_full_at_us;
    uint64_t steady_since_us; /* when a stored feature was last asked to change */
    uint64_t due_us;          /* when a change that is being held back may be sent, or NEVER */
    bool stored_dark;
};

void backlight_init(struct backlight_control *control, const struct panel_settings *settings);

/* For hardware that has just been opened. The next update sets it up and sends it everything. */
void backlight_attach(struct backlight_control *control, enum backlight_position position,
                      struct backlight_driver driver);

/* For self-repair. The next update sets the hardware up and sends all that is not stored. */
void backlight_refresh(struct backlight_control *control);

/* Takes the frame's backlight and contrast, to be sent by the next update. */
void backlight_request(struct backlight_control *control, const struct frame *frame);

/* Sends what has changed and is not held back, going by `now_us`. -1 if a driver fails. */
int backlight_update(struct backlight_control *control);

/* Of all the drivers together. */
unsigned backlight_features(const struct backlight_control *control);

/* The light that the panel gives, or will give once it is open again. */
struct backlight backlight_shown(const struct backlight_control *control);

/* A level or contrast of 0-100 as 0-255, rounded down as LCDd does. */
uint8_t backlight_percent_to_byte(int percent);

/* A channel of output->color (enum color_channel), scaled by output->level to 0-255. */
uint8_t backlight_intensity(const struct backlight_output *output, unsigned channel);

#endif
