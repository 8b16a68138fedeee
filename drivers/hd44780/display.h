/*
 * A panel that shows frames. It has no thread and reads no clock: each call does its work on the
 * bus and returns, so the panel thread and the tests run the same code.
 *
 * The layers, from the top: a panel is the thread; a display turns frames into writes, with glyph
 * slots and self-repair; an lcd is a bus with a shadow of the RAM; a controller encodes the
 * instructions. A chip is one of the panel's one or two HD44780s.
 *
 * A display is open or closed. A closed one still takes frames, and shows the newest when it is
 * opened. A call that fails on the bus returns -1, closes the display and sets its error.
 */
#ifndef DRIVERS_HD44780_DISPLAY_H
#define DRIVERS_HD44780_DISPLAY_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/bus/bus.h"
#include "drivers/frame.h"
#include "drivers/settings.h"

struct display_status {
    bool read_back;               /* the panel has proved readable */
    bool unanswered;              /* it is wired to be read, but does not answer */
    bool disturbed;               /* it has answered, but keeps failing its checks */
    unsigned backlight_features;  /* as when it was last open */
    uint64_t writes;              /* instructions and data bytes */
    uint64_t repairs;             /* faults that a check found and corrected */
    uint64_t errors;              /* failed transfers */
    struct bus_counters bus;      /* over all the times it was open */
    int longer_repair_interval_s; /* 0 unless the bus is too slow for the configured one */
};

struct display;

/* Closed, with a blank frame. The settings must pass panel_settings_check(). NULL with errno. */
struct display *display_new(const struct panel_settings *settings);

/* Accepts NULL. The panel keeps its picture. */
void display_free(struct display *display);

/* Opens the bus, initialises the controller from whatever state it is in, and draws the frame. */
int display_open(struct display *display);

/* Those that it was made with. */
const struct panel_settings *display_settings(const struct display *display);

/* Borrowed; NULL while closed. */
struct bus *display_bus(const struct display *display);

/* Sends what differs from the last frame. A frame of another size is cut or padded with blanks. */
int display_draw(struct display *display, const struct frame *frame);

/*
 * An adapter that stores its backlight in an EEPROM is sent some changes late, for which the
 * display must be told the time before each call that draws. Call display_update_backlight() at
 * display_backlight_due_us(), which is NEVER while no change is waiting.
 */
void display_set_time(struct display *display, uint64_t now_us);
uint64_t display_backlight_due_us(const struct display *display);
int display_update_backlight(struct display *display);

/* The callback is called, from within any call that uses the bus, when keys change. */
void display_set_key_callback(struct display *display, struct key_callback callback);

/* The keys held, as in drivers/bus/bus.h; none while closed or without a keypad. A failure leaves
 * *held as it was. */
int display_scan_keys(struct display *display, uint64_t *held);

/*
 * Self-repair. Call display_repair() when display_repair_period_us() has passed since the opening
 * or the last step, where 0 means never, and again for as long as display_repairing(). Each call is
 * short, and frames may be drawn between any two.
 */
int display_repair(struct display *display);
bool display_repairing(const struct display *display);
uint64_t display_repair_period_us(const struct display *display);

/* What the glass shows: the emulator's on the virtual bus, else what the panel was sent. */
void display_glass(const struct display *display, struct glass *glass);

void display_status(const struct display *display, struct display_status *status);

/* Why the display last failed, and the remedy. Valid until the next call that uses the bus. */
const char *display_error(const struct display *display);

/* Whether it failed because another program has the device. */
bool display_in_use(const struct display *display);

/* Empty unless the dimmer or backlight chip has failed, which leaves the display open. Borrowed. */
const char *display_backlight_error(const struct display *display);

#endif
