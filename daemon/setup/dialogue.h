/* The state that the steps of --setup share. A step that returns false has said why. */
#ifndef DAEMON_SETUP_DIALOGUE_H
#define DAEMON_SETUP_DIALOGUE_H

#include "daemon/setup/answers.h"
#include "daemon/setup/prompt.h"
#include "daemon/setup/units.h"
#include "drivers/bus/pins.h"
#include "drivers/panel/test_pages.h"

struct dialogue {
    struct prompt prompt;
    struct answers answers;
    struct units units;
    struct config given;  /* the values of the keys that -o gives */
    struct config config; /* as last loaded from the answers */

    struct bus_settings device; /* the chosen one, as far as it is known */
    bool wiring_known;          /* the answers have one that can be tried without asking */
    bool identified;            /* the device is very likely what its finding says */
    bool switched_i2c_on;       /* which is not undone */
    bool asked_oled, oled;
    struct display *display; /* open while a page is shown; else NULL */
};

/* The steps, in their order. */

/* Lists what there is, and sets the keys that name the user's choice. Writes to no device. */
bool dialogue_choose_device(struct dialogue *dialogue);

/* Offers the wirings that fit in turn, until the user sees text. */
bool dialogue_find_wiring(struct dialogue *dialogue);

bool dialogue_ask_size(struct dialogue *dialogue);
bool dialogue_ask_rom(struct dialogue *dialogue);

/* Shows a greeting, which stays on the panel when that is closed. */
void dialogue_greet(struct dialogue *dialogue);

/* What the steps use. */

/* On a Raspberry Pi whose I2C is off. False if the dialogue cannot go on. */
bool dialogue_offer_pi_i2c(struct dialogue *dialogue, bool wanted_by_default);

/* These two ask only where the answer matters. `wiring` may be NULL. False if cancelled. */
bool dialogue_ask_supply(struct dialogue *dialogue, const struct wiring *wiring);
bool dialogue_ask_oled(struct dialogue *dialogue);

/* Whether the user sees the page that is shown, if need be after setting the contrast. */
bool dialogue_ask_visible(struct dialogue *dialogue);

/* Says how to type a pin map. */
void dialogue_explain_pins(const struct dialogue *dialogue);

/* Reads a map, and converts header positions to BCM numbers. False if the user gives none. */
bool dialogue_ask_pins(struct dialogue *dialogue, char pins[PIN_MAP_TEXT_SIZE]);

/* Lists the loaded GPIO or parallel-port pins, and tells whether they may be driven. */
bool dialogue_confirm_pins(struct dialogue *dialogue);

/* Loads the answers into dialogue->config, and prints the error if they cannot work. */
bool dialogue_load(struct dialogue *dialogue);

/* The same, but silent. */
bool dialogue_is_valid(struct dialogue *dialogue);

/* Loads the answers and draws a page. The panel is opened anew if its settings have changed. */
bool dialogue_show(struct dialogue *dialogue, test_page_painter *paint);

/* Prints the page that is shown, above a question about it. */
bool dialogue_confirm_page(struct dialogue *dialogue, const char *question);

void dialogue_close_panel(struct dialogue *dialogue);

/* Whether --yes may write to a device that the user has had no chance to confirm. */
bool dialogue_may_assume_address(const struct dialogue *dialogue, const struct bus_settings *bus);

#endif
