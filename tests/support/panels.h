/* Virtual panels of every shape, and frames and glass as text. */
#ifndef TESTS_SUPPORT_PANELS_H
#define TESTS_SUPPORT_PANELS_H

#include <stdint.h>

#include "drivers/bus/virtual.h"
#include "drivers/hd44780/display.h"

enum { PANEL_SHAPES = 17, GLASS_TEXT_SIZE = 1024 };

/* Each size, controller and bus width in turn; the first is the 20x4. */
struct panel_settings panels_shape(int index);

struct display *panels_open(const struct panel_settings *settings);

/* Makes the virtual bus like I2C at 100 kHz: in its costs, and in that no nibble comes too soon. */
void panels_simulate_i2c(struct display *display);

/* How many trials a property test makes of each kind: $LCDMUX_ROUNDS, or a quick dozen. */
unsigned property_test_rounds(void);

struct emulator *panels_emulator(const struct display *display);

/* `text` is UTF-8, with a line feed between rows. */
struct frame panels_frame(const struct panel_settings *settings, const char *text);

/* Every cell a random letter, of which some need a glyph. */
struct frame panels_random_frame(const struct panel_settings *settings, uint64_t *seed);

/* Draws the frame, and returns how many writes that took. */
unsigned panels_draw(struct display *display, const struct frame *frame);

/* Whether the emulator shows the frame's characters, and the dots of its bitmaps. */
bool panels_is_showing(const struct display *display, const struct frame *frame);

/* As panels_frame() takes it, without blanks at the end of rows or of the whole. */
const char *panels_text(const struct glass *glass, char text[GLASS_TEXT_SIZE]);

#endif
