/* The pictures by which a person judges a panel, in --selftest and --setup. */
#ifndef DRIVERS_PANEL_TEST_PAGES_H
#define DRIVERS_PANEL_TEST_PAGES_H

#include <stdio.h>

#include "drivers/hd44780/display.h"

#define TEST_PAGE_GREETING "lcdmux is ready"

/* The first so many of enum rom_kind can be told apart by test_page_rom(). */
enum { TEST_PAGE_ROMS = ROM_0D + 1 };

/* Draws on a blank frame of any size. */
typedef void test_page_painter(struct frame *frame);

test_page_painter test_page_hello; /* at the top left, so it shows whatever the real size */
test_page_painter test_page_ruler; /* numbers that end in their own column */
test_page_painter test_page_border;
test_page_painter test_page_all_dots;
test_page_painter test_page_backlight;
test_page_painter test_page_rom;
test_page_painter test_page_greeting;

struct frame test_page(const struct panel_settings *settings, test_page_painter *paint);

/* Prints what the display should show. */
void test_page_print(const struct display *display, FILE *out);

/* Prints a numbered list of what test_page_rom() looks like with each ROM. */
void test_page_print_roms(FILE *out);

/*
 * As display_open(), for a program that runs no self-repair. If the far end may restart when it is
 * opened, this waits for that, and sends everything again.
 */
int test_page_open_display(struct display *display);

#endif
