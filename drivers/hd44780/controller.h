/* What differs between the controller types: their execution times and their initialisation. */
#ifndef DRIVERS_HD44780_CONTROLLER_H
#define DRIVERS_HD44780_CONTROLLER_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/bus/bus.h"
#include "drivers/hd44780/geometry.h"
#include "drivers/settings.h"

struct controller {
    const struct controller_type *type;
    struct geometry geometry;
    uint8_t font_bank;
    enum supply supply;
    bool sequential_segments;    /* as in struct wiring */
    int contrast;                /* 0-100, for controller_set_function(); the owner may change it */
    unsigned backlight_features; /* what it does itself, as enum backlight_feature */
    uint32_t delay_multiplier;
    uint32_t power_us; /* a further wait after the first controller_set_function() */
    uint32_t short_us; /* the wait after most writes */
    uint32_t long_us;  /* after Clear and Home */
};

/* A plan is at most three sweeps of a RAM, none of them much longer than the RAM itself. */
enum { WRITE_LIST_SIZE = MAX_CHIPS * 2 * RAM_SIZE };

/* Writes to be sent in one go. Only `count` needs initialising. */
struct write_list {
    size_t count;
    struct bus_write writes[WRITE_LIST_SIZE];
};

enum rom_kind controller_usual_rom(enum controller_kind kind);

/* Whether it must be told its supply voltage, because a wrong guess could harm the glass. */
bool controller_needs_supply(enum controller_kind kind);

struct controller controller_of(const struct panel_settings *settings);

/* Whether "backlight off" means switching the display off, as it does for an OLED. */
bool controller_is_emissive(const struct controller *controller);

/* The mask of all the panel's controllers, as in struct bus_write. */
unsigned controller_all_chips(const struct controller *controller);

/* The functions below append to `list`. `chips` is a mask of controllers. */
void controller_instruct(const struct controller *controller, struct write_list *list,
                         unsigned chips, unsigned instruction);

/* Writes a data byte at the current address. */
void controller_write(const struct controller *controller, struct write_list *list, unsigned chips,
                      int byte);

/* Writes a byte at `to`, setting the address first unless *counter is there. Advances *counter. */
void controller_store(const struct controller *controller, struct write_list *list, int *counter,
                      struct ram_location to, int byte);

/*
 * Sets the bus width and the nibble order from any state of the interface. With `flicker_free`, a
 * panel that was in sync does not flicker. controller_set_function() must follow.
 */
void controller_resync(const struct controller *controller, struct write_list *list, bool eight_bit,
                       bool flicker_free);

/* Sends Function Set, and the set-up that is in a controller's extended tables. */
void controller_set_function(const struct controller *controller, struct write_list *list,
                             bool eight_bit);

/* Only for the start: where the ROM can be selected, this switches the display off and clears it.
 */
void controller_select_rom(const struct controller *controller, struct write_list *list,
                           bool eight_bit);

/* Sets the remaining modes, but for display on or off. */
void controller_set_modes(const struct controller *controller, struct write_list *list);

/* Undoes a display shift. */
void controller_home(const struct controller *controller, struct write_list *list);

void controller_set_display_on(const struct controller *controller, struct write_list *list,
                               bool on);

#endif
