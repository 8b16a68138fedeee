/*
 * For unit tests of the buses: the fake devices linked into the test itself, in virtual time. This
 * replaces deadline.c, so nothing sleeps, and no slow system call can hide a missing wait.
 */
#ifndef TESTS_FAKE_FIXTURE_H
#define TESTS_FAKE_FIXTURE_H

#include "drivers/bus/bus.h"
#include "tests/fake/board.h"

enum { SHORT_US = 65, LONG_US = 2200 };

struct fixture {
    struct board *board;
    struct knobs *knobs;
    struct panel_settings settings; /* may be changed before fixture_open() */
    struct bus *bus;
    struct driver_error error;
};

/* A 20x4 with a slow oscillator, or a 40x4 if there is an e2. `pins` may be a wiring's name. */
struct fixture fixture_new(enum board_bus bus, enum expander_kind expander, const char *pins);

/* Closes the bus, and fails the test if the timing was ever violated. */
void fixture_free(struct fixture *fixture);

/* Closes the bus and opens it anew. */
void fixture_open(struct fixture *fixture);

/* The same, when it must fail; returns the error. */
const char *fixture_refusal(struct fixture *fixture);

/* Initialises the controllers, from any state. */
void fixture_initialise(struct fixture *fixture);

/* Sets a DDRAM address and writes the text in one call, whose result it returns. */
int fixture_print(struct fixture *fixture, uint8_t chips, uint8_t address, const char *text);

/* Fails the test unless the row begins with `text`. */
void fixture_expect(const struct fixture *fixture, int row0, const char *text);

/* Opens, initialises, prints all 80 cells of each controller, and checks them. */
void fixture_fill(struct fixture *fixture);

#endif
