#include "tests/fake/fixture.h"

#include <check.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/macros.h"
#include "drivers/bus/bus.h"
#include "drivers/bus/deadline.h"
#include "drivers/bus/pins.h"
#include "tests/fake/device.h"

enum { CELLS = 80, QUICK_CALL_NS = 25 };

static uint64_t virtual_ns = NS_PER_S;

uint64_t deadline_now_ns(void)
{
    return virtual_ns;
}

uint64_t deadline_wait(uint64_t deadline_ns)
{
    virtual_ns = MAX(virtual_ns, deadline_ns);
    return virtual_ns;
}

struct fixture fixture_new(enum board_bus bus, enum expander_kind expander, const char *pins)
{
    static const char *const devices[] = { "/dev/i2c-1", "/dev/gpiochip0", "/dev/parport0" };
    static const struct bus_type *const types[] = { &bus_type_i2c, &bus_type_gpio,
                                                    &bus_type_parport };
    const struct wiring *wiring = wiring_find(pins);
    struct emulator_module module = { .columns = strstr(pins, "e2=") ? 40 : 20,
                                      .rows = 4,
                                      .oscillator_khz = 190 };
    struct fixture fixture = { .settings.brightness = 100,
                               .settings.color = 0xFFFFFF,
                               .settings.bus = {
                                   .type = types[bus], .expander = expander, .address = 0x27 } };
    char folder[64];

    /* A board is some thirty files and folders, and the tests build over a hundred. */
    snprintf(folder, sizeof folder, "%s/lcdmux-fake-XXXXXX",
             access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(folder));
    fixture.board = board_new(folder, bus, wiring ? wiring->pins : pins, &module);
    fixture.knobs = &fixture.board->knobs;
    fixture.knobs->expander = expander;
    fixture.knobs->call_ns = QUICK_CALL_NS;
    board_power_cycle(fixture.board);
    files_divert(fixture.board);
    fixture.settings.bus.map = fixture.board->map;
    snprintf(fixture.settings.bus.device, DEVICE_NAME_SIZE, "%s", devices[bus]);
    return fixture;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position)
{
    (void)status, (void)kind, (void)position;
    return remove(path);
}

void fixture_free(struct fixture *fixture)
{
    struct board *board = fixture->board;

    bus_close(fixture->bus);
    files_divert(NULL);
    nftw(board->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    for (enum emulator_violation violation = 0; violation < VIOLATION_KINDS; violation++)
        ck_assert_msg(board->emulator.violations[violation] == 0, "%u violations: %s",
                      board->emulator.violations[violation], emulator_violation_name(violation));
    ck_assert_int_eq(board->knobs.unusual_chains, 0);
    munmap(board, sizeof *board);
}

static bool reopen(struct fixture *fixture)
{
    bus_close(fixture->bus);
    fixture->bus = bus_open(&fixture->settings, SHORT_US, true, &fixture->error);
    return fixture->bus;
}

void fixture_open(struct fixture *fixture)
{
    ck_assert_msg(reopen(fixture), "%s", fixture->error.text);
}

const char *fixture_refusal(struct fixture *fixture)
{
    ck_assert(!reopen(fixture));
    return fixture->error.text;
}

static uint8_t all_chips(const struct fixture *fixture)
{
    return fixture->board->map.pins[SIGNAL_E2].wired ? 3 : 1;
}

void fixture_initialise(struct fixture *fixture)
{
    struct bus *bus = fixture->bus;
    uint8_t chips = all_chips(fixture);
    uint8_t width = bus->eight_bit ? 0x30 : 0x20;
    const struct bus_write writes[] = {
        { 0x30, chips, BUS_INSTRUCTION, true, .settle_us = 4100 },
        { 0x30, chips, BUS_INSTRUCTION, true, .settle_us = 100 },
        { 0x30, chips, BUS_INSTRUCTION, true, .settle_us = 100 },
        { width, chips, BUS_INSTRUCTION, true, .settle_us = 100 },
        { width | 0x08, chips, BUS_INSTRUCTION, false, .settle_us = SHORT_US },
        { 0x01, chips, BUS_INSTRUCTION, false, .settle_us = LONG_US },
        { 0x0C, chips, BUS_INSTRUCTION, false, .settle_us = SHORT_US },
    };

    ck_assert_int_eq(bus->ops->write(bus, writes, ARRAY_SIZE(writes)), 0);
}

int fixture_print(struct fixture *fixture, uint8_t chips, uint8_t address, const char *text)
{
    struct bus_write writes[1 + CELLS] = {
        { 0x80 | address, chips, BUS_INSTRUCTION, false, .settle_us = SHORT_US },
    };
    size_t count = 1;

    while (*text)
        writes[count++] =
            (struct bus_write){ (uint8_t)*text++, chips, BUS_DATA, false, .settle_us = SHORT_US };
    return fixture->bus->ops->write(fixture->bus, writes, count);
}

void fixture_expect(const struct fixture *fixture, int row0, const char *text)
{
    char seen[CELLS] = "";

    for (int column = 0; text[column]; column++)
        seen[column] = (char)emulator_cell(&fixture->board->emulator, column, row0).code;
    ck_assert_str_eq(seen, text);
}

void fixture_fill(struct fixture *fixture)
{
    char text[2][CELLS + 1] = { "" };

    fixture_open(fixture);
    fixture_initialise(fixture);
    for (unsigned chip = 0; all_chips(fixture) >> chip; chip++) {
        for (unsigned i = 0; i < CELLS; i++)
            text[chip][i] = (char)(0x20 + 11 * (i + chip) % 0xE0);
        ck_assert_int_eq(fixture_print(fixture, (uint8_t)(1U << chip), 0, text[chip]), 0);
    }
    for (unsigned chip = 0; all_chips(fixture) >> chip; chip++) {
        const struct emulator_chip *filled = &fixture->board->emulator.chips[chip];

        ck_assert(filled->display_on);
        ck_assert_mem_eq(filled->ddram, text[chip], CELLS / 2);
        ck_assert_mem_eq(filled->ddram + 0x40, text[chip] + CELLS / 2, CELLS / 2);
    }
}
