/*
 * The one or two controllers of a panel, reached through a bus. A shadow copy of their state is
 * updated from every write. Calls return 0, or -1 with the bus's error set.
 */
#ifndef DRIVERS_HD44780_LCD_H
#define DRIVERS_HD44780_LCD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "drivers/bus/bus.h"
#include "drivers/hd44780/controller.h"

struct chip_shadow {
    int16_t ram[RAM_SIZE];  /* a byte, or UNKNOWN */
    bool written[RAM_SIZE]; /* since self-repair last cleared these flags */
    int counter;            /* the address counter: a RAM index, or UNKNOWN */
    int data_register; /* the byte in the data register: what a read gets if its address is lost */
};

struct shadow {
    struct chip_shadow chips[MAX_CHIPS];
    enum bus_register reg; /* the level of RS after the last access */
};

/* Makes everything unknown. */
void shadow_invalidate(struct shadow *shadow);

void shadow_apply(struct shadow *shadow, const struct geometry *geometry,
                  const struct bus_write *write);

struct lcd {
    struct bus *bus; /* borrowed */
    struct controller controller;
    struct shadow shadow;
    bool on; /* the state that Display Control was last given */
    uint64_t writes;
};

/* What a check found. */
enum check_result {
    CHECK_BUS_ERROR = -1, /* no result; the bus's error is set */
    CHECK_PASSED,
    CHECK_FAILED,
};

int lcd_send(struct lcd *lcd, const struct write_list *list);

/* Initialises the controllers from any state. Only one whose ROM must be selected is blanked. */
int lcd_start(struct lcd *lcd);

/*
 * Sets all modes again, which changes nothing on a healthy panel. With `resync`, the interface is
 * first taken through its 8-bit mode. That corrects a lost nibble, but at times garbles an OLED.
 */
int lcd_restore_modes(struct lcd *lcd, bool resync);

int lcd_set_display_on(struct lcd *lcd, bool on);

/* What the controller itself does of the backlight and the contrast. Borrows `lcd`. */
struct backlight_driver lcd_backlight(struct lcd *lcd);

/* Reads `count` bytes of RAM from `from` on. With R/W tied low, this would write over them. */
int lcd_read(struct lcd *lcd, struct ram_location from, uint8_t *bytes, size_t count);

/*
 * Checks that a controller's address counter, which must be known and in DDRAM, reads back
 * correctly. This does not harm the picture, even if R/W is tied low.
 */
enum check_result lcd_check_counter(struct lcd *lcd, int chip);

/* The same, after setting the counter. */
enum check_result lcd_check_address(struct lcd *lcd, struct ram_location at);

/*
 * Reads the address to which the counter steps from the end of the first line. That tells the
 * number of lines: 0x27 is followed by 0x40 with two, and by 0x28 with one.
 */
int lcd_read_line_wrap(struct lcd *lcd, int chip, uint8_t *address);

#endif
