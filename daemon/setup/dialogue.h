/* The state that the steps of --setup share. A step that returns false has said why. */
#ifndef DAEMON_SETUP_DIALOGUE_H
#define DAEMON_SETUP_DIALOGUE_H

#include "daemon/setup/answers.h"
#include "daemon/setup/prompt.h"
#include "daemon/setup/units.h"
#include "drivers/hd44780/display.h"

struct dialogue {
    struct prompt prompt;
    struct answers answers;
    struct units units;
    struct config given;  /* the values of the keys that -o gives */
    struct config config; /* as last loaded from the answers */

    struct bus_settings device; /* the chosen one, as far as it is known */
    bool wiring_known;          /* the answers have one that can be tried without asking */
    bool identified;            /* the device is very likely what its finding says */
    struct display *display;    /* open while a page is shown; else NULL */
};

/* Lists what there is, and sets the keys that name the user's choice. Writes to no device. */
bool dialogue_choose_device(struct dialogue *dialogue);

/* Settles the wiring, the backlight's polarity, the size and the ROM by trying them. */
bool dialogue_try_panel(struct dialogue *dialogue);

/* Leaves a greeting on the panel, and closes it. */
void dialogue_greet(struct dialogue *dialogue);

void dialogue_close_panel(struct dialogue *dialogue);

/* Whether --yes may write to a device that the user has had no chance to confirm. */
bool dialogue_may_assume_address(const struct dialogue *dialogue, const struct bus_settings *bus);

#endif
