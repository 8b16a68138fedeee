/* One emulated controller: its registers and RAM, and the effect of each whole byte on them. */
#ifndef DRIVERS_EMULATOR_CHIP_H
#define DRIVERS_EMULATOR_CHIP_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/settings.h"

enum emulator_ram { EMULATOR_DDRAM, EMULATOR_CGRAM, EMULATOR_SEGRAM /* a KS0073's icons */ };

struct emulator_chip {
    enum controller_kind kind;
    uint8_t ddram[128]; /* by address; only 80 of them exist */
    uint8_t cgram[64];
    enum emulator_ram selected;
    uint8_t address;
    uint8_t data_register; /* what the next read returns */
    int shift;             /* cells that the display has moved left, 0 to 79 */

    bool eight_bit, two_lines, tall_font; /* Function Set */
    bool increment, shift_on_write;       /* Entry Mode */
    bool display_on, cursor_on, blink_on; /* Display Control */
    bool extended, four_lines;            /* KS0073, ST7032, US2066 */
    bool booster, follower;               /* ST7032: the glass is blank without the follower */
    bool oled_table;                      /* US2066 */
    uint8_t pending;        /* US2066: the instruction whose parameter comes next, or 0 */
    uint8_t contrast, rom;  /* ST7032, US2066 */
    uint8_t segment_pins;   /* US2066 */
    bool powered, graphics; /* WS0010 */
    int font_bank;          /* WS0010 */

    uint64_t busy_until_ns;
    uint8_t former_address;      /* what a status read shows until just after the busy flag falls */
    unsigned blankings;          /* by Clear, or by switching the display off */
    unsigned eight_bit_switches; /* from the 4-bit interface; they can garble an OLED */
};

void emulator_chip_reset(struct emulator_chip *chip, enum controller_kind kind);

/* Each of these three returns how long it takes at the nominal oscillator speed. */
uint32_t emulator_chip_execute(struct emulator_chip *chip, uint8_t instruction);
uint32_t emulator_chip_write(struct emulator_chip *chip, uint8_t byte);
uint32_t emulator_chip_finish_read(struct emulator_chip *chip);

void emulator_chip_shift_display(struct emulator_chip *chip, bool left);

/* Whether the address counter points at RAM that exists. */
bool emulator_chip_address_valid(const struct emulator_chip *chip);

/* The DDRAM address on show at `position` of `line`, or -1 if that line is not scanned. */
int emulator_chip_shown_at(const struct emulator_chip *chip, int line, int position);

#endif
