/*
 * Matrix Orbital's command set, which Adafruit's backpack also speaks. The layer above addresses
 * the cells as one line in reading order, which is how the cursor moves with line wrap on. It takes
 * a 40x4 for two controllers, which here share the cursor and have half of the glyphs each.
 *
 * A Matrix Orbital keeps its settings in RAM and needs them again after a loss of power. The
 * Adafruit writes them to its EEPROM: "scroll off" every time, the others when they change. LCDd
 * drives both alike, so a module is taken to store its settings unless it proves otherwise.
 */
#include "drivers/bus/serial.h"

#include "common/clock.h"
#include "common/color.h"

enum {
    COMMAND = 0xFE,
    READ_MODEL = 0x37,
    LIGHT_ON = 0x42,
    WRAP_ON = 0x43,
    LIGHT_OFF = 0x46,
    GO_TO = 0x47,
    GO_HOME = 0x48,
    UNDERLINE_OFF = 0x4B,
    DEFINE_GLYPH = 0x4E,
    SET_CONTRAST = 0x50,
    SCROLL_OFF = 0x52,
    BLOCK_OFF = 0x54,
    CLEAR = 0x58,
    SET_BRIGHTNESS = 0x99,
    ADAFRUIT_SET_COLOR = 0xD0,
    ADAFRUIT_SET_SIZE = 0xD1,
};

enum { REPLY_TIMEOUT_NS = 60 * NS_PER_MS };

static void put_glyphs(struct serial_bus *serial)
{
    for (int slot = 0; slot < SLOTS; slot++) {
        uint8_t command[3 + CELL_HEIGHT] = { COMMAND, DEFINE_GLYPH, (uint8_t)slot };

        if (!(serial->changed_glyphs >> slot & 1))
            continue;
        memcpy(command + 3, serial->cgram + (size_t)slot * CELL_HEIGHT, CELL_HEIGHT);
        serial_port_put(&serial->port, command, sizeof command);
    }
    serial->changed_glyphs = 0;
}

static void put_modes(struct serial_bus *serial)
{
    struct serial_port *port = &serial->port;

    SERIAL_PUT(port, COMMAND, WRAP_ON, COMMAND, UNDERLINE_OFF, COMMAND, BLOCK_OFF);
    if (!serial->bus.backlight.stored)
        SERIAL_PUT(port, COMMAND, SCROLL_OFF);
    serial->model_query_due = serial->bus.backlight.stored != 0;
}

static void put_instruction(struct serial_bus *serial, const struct bus_write *write, int *address)
{
    const int instruction = write->value == RETURN_HOME ? SET_DDRAM_ADDRESS : write->value;

    if (instruction >= SET_CGRAM_ADDRESS) {
        *address = instruction;
        serial->cursor = -1;
    } else if (instruction >= FUNCTION_SET) {
        put_modes(serial);
    } else if (instruction == CLEAR_DISPLAY) {
        SERIAL_PUT(&serial->port, COMMAND, CLEAR);
        serial_port_pause(&serial->port, (uint64_t)write->settle_us * NS_PER_US);
        *address = SET_DDRAM_ADDRESS;
        serial->cursor = 0;
    }
}

static void put_cell(struct serial_bus *serial, int cell, int code)
{
    struct serial_port *port = &serial->port;
    const int columns = serial->columns;

    put_glyphs(serial);
    if (cell != serial->cursor && cell == 0)
        SERIAL_PUT(port, COMMAND, GO_HOME);
    else if (cell != serial->cursor)
        SERIAL_PUT(port, COMMAND, GO_TO, (uint8_t)(cell % columns + 1),
                   (uint8_t)(cell / columns + 1));
    SERIAL_PUT(port, (uint8_t)code);
    serial->cursor = cell + 1;
}

static void put_write(struct serial_bus *serial, const struct bus_write *write, int chip)
{
    const int slots = SLOTS / serial->chips;
    const int first_cell = chip * serial->columns * serial->rows / serial->chips;
    int *address = &serial->addresses[chip];

    if (write->reg == BUS_INSTRUCTION) {
        put_instruction(serial, write, address);
    } else if (*address >= SET_DDRAM_ADDRESS) {
        const int code = write->value < slots ? chip * slots + write->value : write->value;

        put_cell(serial, first_cell + *address - SET_DDRAM_ADDRESS, code);
        (*address)++;
    } else {
        const int row = *address - SET_CGRAM_ADDRESS;

        if (row < slots * CELL_HEIGHT) {
            serial->cgram[chip * slots * CELL_HEIGHT + row] = write->value;
            serial->changed_glyphs |= 1U << (chip * slots + row / CELL_HEIGHT);
        }
        *address = SET_CGRAM_ADDRESS + (row + 1) % CGRAM_SIZE;
    }
}

static int set_light(void *context, struct backlight_output *output, unsigned changed)
{
    struct serial_bus *serial = context;
    struct serial_port *port = &serial->port;
    const int color = output->color;

    /* Sent with the first stored change, these count towards the bound on wear. */
    if (changed & serial->bus.backlight.stored && !serial->scroll_is_off) {
        SERIAL_PUT(port, COMMAND, SCROLL_OFF);
        if (serial->adapter->adafruit)
            SERIAL_PUT(port, COMMAND, ADAFRUIT_SET_SIZE, (uint8_t)serial->columns,
                       (uint8_t)serial->rows);
        serial->scroll_is_off = true;
    }
    if (changed & BACKLIGHT_CONTRAST)
        SERIAL_PUT(port, COMMAND, SET_CONTRAST, backlight_percent_to_byte(output->contrast));
    if (changed & BACKLIGHT_COLOR)
        SERIAL_PUT(port, COMMAND, ADAFRUIT_SET_COLOR, (uint8_t)(color >> 16), (uint8_t)(color >> 8),
                   (uint8_t)color);
    if (changed & BACKLIGHT_DIM)
        SERIAL_PUT(port, COMMAND, SET_BRIGHTNESS, backlight_percent_to_byte(output->level));
    /* On the Adafruit, a new level or colour also switches the light on. */
    if (!output->on)
        SERIAL_PUT(port, COMMAND, LIGHT_OFF);
    else if (changed & BACKLIGHT_SWITCH)
        SERIAL_PUT(port, COMMAND, LIGHT_ON, 0); /* minutes; 0 is for ever */
    return serial_port_flush(port);
}

/* The model's code, or -1 unless exactly one byte comes back. Some codes are those of keys. */
static int read_model(struct serial_bus *serial)
{
    const bool keypad = serial->keypad;

    serial->keypad = false;
    serial->input_count = 0;
    SERIAL_PUT(&serial->port, COMMAND, READ_MODEL);
    serial_port_flush(&serial->port);
    serial_port_listen(&serial->port, REPLY_TIMEOUT_NS);
    serial->keypad = keypad;
    return serial->input_count == 1 ? serial->last_input : -1;
}

/* The Adafruit never replies. Asking twice keeps its banner, or a key, from passing for a reply. */
static bool tells_model(struct serial_bus *serial)
{
    const int first = serial->adapter->adafruit ? -1 : read_model(serial);

    if (first < 0)
        return false;
    if (read_model(serial) == first)
        return true;
    if (serial->keypad)
        serial->adapter->decode_key(serial, (uint8_t)first);
    return false;
}

/* A module that was silent when the port was opened, and answers now, had no power then. */
static bool lost_power(struct serial_bus *serial)
{
    const bool due = serial->model_query_due;

    serial->model_query_due = false;
    return due && tells_model(serial);
}

static void start(struct serial_bus *serial)
{
    struct bus *bus = &serial->bus;
    const unsigned features = serial->adapter->features;
    const unsigned settings = features & ~(unsigned)BACKLIGHT_SWITCH;

    bus->costs.address_ns = 3 * serial->port.byte_ns;
    /*
     * The planner would clear one controller of a 40x4, but this Clear blanks the whole panel. A
     * cost of one second keeps the planner from ever choosing it there.
     */
    bus->costs.clear_ns = serial->chips == 1 ? serial->port.byte_ns : NS_PER_S;
    bus->costs.whole_glyphs = true;
    bus->backlight = (struct backlight_driver){
        .features = features,
        .stored = settings && !tells_model(serial) ? settings : 0,
        .context = serial,
        .set = set_light,
    };
}

const struct serial_protocol matrix_orbital_protocol = { start, put_write, put_glyphs, lost_power };
