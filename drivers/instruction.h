/* The controller's RAM and instructions, which the buses of adapters must know too. */
#ifndef DRIVERS_INSTRUCTION_H
#define DRIVERS_INSTRUCTION_H

enum { MAX_CHIPS = 2 }; /* the controllers of one panel */
enum { DDRAM_SIZE = 80, CGRAM_SIZE = 64, SLOTS = 8 };

/* Each instruction is followed by the flags that can be added to it. */
enum {
    CLEAR_DISPLAY = 0x01,

    RETURN_HOME = 0x02,

    ENTRY_MODE = 0x04,
    ENTRY_COUNT_UP = 0x02,

    DISPLAY_CONTROL = 0x08,
    DISPLAY_ON = 0x04,

    MOVE_CURSOR_RIGHT = 0x14,

    FUNCTION_SET = 0x20,
    FUNCTION_EIGHT_BIT = 0x10,
    FUNCTION_TWO_LINES = 0x08,
    FUNCTION_KS0073_EXTENDED = 0x04,
    FUNCTION_US2066_EXTENDED = 0x02,
    FUNCTION_ST7032_EXTENDED = 0x01,

    SET_CGRAM_ADDRESS = 0x40,

    SET_DDRAM_ADDRESS = 0x80,

    KS0073_FOUR_LINES = 0x09, /* while extended */
    WS0010_TEXT_POWER_ON = 0x17,
};

/* An ST7032's extended table. */
enum {
    ST7032_BIAS_AND_FRAME_RATE = 0x14,
    ST7032_POWER = 0x50, /* with the top two bits of the contrast */
    ST7032_BOOSTER = 0x04,
    ST7032_FOLLOWER_ON = 0x6C,
    ST7032_CONTRAST_LOW = 0x70,
    ST7032_MAX_CONTRAST = 63,
};

/* A US2066's extended table, and from US2066_CONTRAST on its OLED table. */
enum {
    US2066_SCAN_UPRIGHT = 0x06,
    US2066_TWO_LINES = 0x08,
    US2066_FOUR_LINES = 0x09,
    US2066_REGULATOR = 0x71,
    US2066_ROM = 0x72,
    US2066_ROM_C = 0x08, /* laid out as 0D, with eight glyph slots */
    US2066_OLED_CLOSE = 0x78,
    US2066_OLED_OPEN = 0x79,

    US2066_CONTRAST = 0x81,
    US2066_CLOCK = 0xD5,
    US2066_PHASES = 0xD9,
    US2066_SEGMENT_PINS = 0xDA,
    US2066_SEGMENTS_ALTERNATE = 0x10,
    US2066_DESELECT_LEVEL = 0xDB,
    US2066_REFERENCE = 0xDC,
};

/* The code that Clear fills DDRAM with. */
enum { BLANK = 0x20 };

#endif
