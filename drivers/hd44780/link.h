/*
 * The controllers at the far end of a bus, and the shadow that follows all that is said to them.
 * Calls return 0, or -1 with the bus's error set.
 */
#ifndef DRIVERS_HD44780_LINK_H
#define DRIVERS_HD44780_LINK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "drivers/bus/bus.h"
#include "drivers/hd44780/controller.h"
#include "drivers/hd44780/shadow.h"

struct link {
    struct bus *bus; /* borrowed */
    struct controller controller;
    struct shadow shadow;
    bool on; /* the display is meant to be */
    uint64_t writes;
};

/* What a check found. */
enum verdict {
    VERDICT_FAILED = -1, /* nothing, because the bus failed; its error is set */
    VERDICT_SOUND,
    VERDICT_BROKEN,
};

int link_send(struct link *link, const struct script *script);

/* Initialises the controllers from any state, without blanking them. The shadow is then unknown. */
int link_start(struct link *link);

/* Gets in step and says all modes again, none of which shows on a healthy panel. */
int link_restate(struct link *link);

int link_switch(struct link *link, bool on);

int link_seek(struct link *link, struct location to);

/* Reads `count` bytes of RAM from `from` on. With R/W tied low, this would write over them. */
int link_read(struct link *link, struct location from, uint8_t *bytes, size_t count);

/*
 * Whether a controller's address counter, which must be known and in DDRAM, reads back right. That
 * harms no picture, even if R/W is tied low.
 */
enum verdict link_check_counter(struct link *link, int chip);

#endif
