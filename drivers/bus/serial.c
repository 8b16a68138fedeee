#include "drivers/bus/serial.h"

#include "common/clock.h"
#include "common/macros.h"

enum { REPAIR_PERCENT = 2 };

/* An Arduino restarts when its port is opened, and hears nothing for about 1.5 s. */
enum { RESTART_MS = 2000 };

/* Keys that come unasked wait in the kernel, so none is lost between two scans. */
enum { KEY_PERIOD_US = 50000 };

/* An EZIO tells only the present state, and one poll takes 88 ms. A press lasts a little longer. */
enum { POLL_PERIOD_US = 110000, POLL_PERIOD_IN_UPDATE_US = 150000, POLL_MIN_PERIOD_US = 100000 };

/* How many times as long as an ordinary write Clear takes. */
enum { CLEAR_SETTLE_FACTOR = 34 };

static uint64_t matrix_key(unsigned input0, unsigned row0)
{
    return UINT64_C(1) << ((row0 + 1) * BUS_KEY_INPUTS + input0);
}

static void hold_keys(struct serial_bus *serial, uint64_t held)
{
    const struct key_callback *callback = &serial->bus.key_callback;

    serial->keys_held = held;
    if (callback->changed)
        callback->changed(callback->context, held);
}

/* For adapters that never report a release. */
static void tap_key(struct serial_bus *serial, uint64_t key)
{
    hold_keys(serial, key);
    hold_keys(serial, 0);
}

/* FD, then a byte with the model in its high nibble and a 0 bit for each key that is held. */
static void decode_ezio_key(struct serial_bus *serial, uint8_t byte)
{
    /* The bits of Enter, Up, Down and Escape, which LCDd has as rows 1 to 4 of input 4. */
    static const uint8_t ezio_100[] = { 4, 2, 8, 1 }, ezio_300[] = { 4, 1, 2, 8 };
    const int model = byte >> 4;
    const uint8_t *bits = model == 0x4 ? ezio_100 : ezio_300;
    uint64_t held = 0;

    if (serial->last_input != 0xFD || (model != 0x4 && model != 0xB))
        return;
    for (unsigned row0 = 0; row0 < 4; row0++)
        if (!(byte & bits[row0]))
            held |= matrix_key(3, row0);
    hold_keys(serial, held);
}

/* FE, then a byte with the input's number in its high nibble and the row's bit in its low one. */
static void decode_los_panel_key(struct serial_bus *serial, uint8_t byte)
{
    if (serial->last_input == 0xFE && byte >> 4 < BUS_KEY_INPUTS && byte & 0x0F)
        tap_key(serial, matrix_key(byte >> 4, (unsigned)__builtin_ctz(byte)));
}

static void decode_letter_key(struct serial_bus *serial, uint8_t byte)
{
    if (byte >= 'A' && byte <= BUS_LAST_KEY_LETTER)
        tap_key(serial, UINT64_C(1) << BUS_KEY_OF_LETTER(byte));
}

static void receive(struct bus *bus, uint8_t byte)
{
    struct serial_bus *serial = (struct serial_bus *)bus;

    if (serial->keypad)
        serial->adapter->decode_key(serial, byte);
    serial->last_input = byte;
    serial->input_count++;
}

static void put_command(struct serial_bus *serial, const struct serial_command *command)
{
    serial_port_put(&serial->port, command->bytes, command->length);
}

static void put_instruction(struct serial_bus *serial, uint8_t instruction)
{
    const uint64_t pause_ns = (uint64_t)serial->adapter->pause_ms * NS_PER_MS;

    if (!pause_ns) {
        SERIAL_PUT(&serial->port, serial->adapter->prefix, instruction);
        return;
    }
    SERIAL_PUT(&serial->port, serial->adapter->prefix);
    serial_port_pause(&serial->port, pause_ns);
    SERIAL_PUT(&serial->port, instruction);
    serial_port_pause(&serial->port, pause_ns);
}

/* Polls are left out of the bus time, so that it tells only what the picture costs. */
static void poll_keys(struct serial_bus *serial, uint64_t period_us)
{
    struct serial_port *port = &serial->port;
    const uint64_t idle_at_ns = monotonic_ns() + (uint64_t)port->queued * port->byte_ns;

    if (idle_at_ns < serial->polled_ns + period_us * NS_PER_US)
        return;
    serial_port_flush(port);

    const uint64_t bus_ns = serial->bus.counters.bus_ns;

    serial->polled_ns = monotonic_ns();
    put_instruction(serial, serial->adapter->key_poll);
    serial->bus.counters.bus_ns = bus_ns;
}

static bool is_command(const struct serial_command *command, uint8_t prefix, uint8_t instruction)
{
    return command->length == 2 && command->bytes[0] == prefix && command->bytes[1] == instruction;
}

static bool is_function_set(uint8_t instruction)
{
    return instruction >= FUNCTION_SET && instruction < SET_CGRAM_ADDRESS;
}

static void pass_instruction(struct serial_bus *serial, uint8_t instruction)
{
    const struct serial_adapter *adapter = serial->adapter;

    /* The EZIO takes Entry Mode for its poll, and the Pertelian takes Home for "light off". */
    if (instruction == adapter->key_poll)
        return;
    if (is_command(&adapter->light_off, adapter->prefix, instruction))
        instruction = SET_DDRAM_ADDRESS;
    if (is_function_set(instruction)) {
        instruction |= FUNCTION_TWO_LINES; /* as the adapter sets it, also on a panel of one row */
        if (adapter->double_function_set)
            put_instruction(serial, instruction);
    }
    put_instruction(serial, instruction);
}

static void pass_write(struct serial_bus *serial, const struct bus_write *write, int chip)
{
    const struct serial_adapter *adapter = serial->adapter;
    const uint64_t settle_ns = (uint64_t)write->settle_us * NS_PER_US;
    const uint8_t value = write->value;
    const bool is_set_up =
        write->extended || (write->reg == BUS_INSTRUCTION && is_function_set(value));

    (void)chip;
    if (is_set_up && adapter->sets_up_panel)
        return;
    if (write->reg == BUS_INSTRUCTION)
        pass_instruction(serial, value);
    else if (adapter->escape && value >= adapter->first_escaped && value <= adapter->last_escaped)
        SERIAL_PUT(&serial->port, adapter->escape, value);
    else
        SERIAL_PUT(&serial->port, value);
    /* The next byte's own time on the wire covers most settling. */
    if (settle_ns > serial->port.byte_ns)
        serial_port_pause(&serial->port, settle_ns);
}

static int switch_light(void *context, struct backlight_output *output, unsigned changed)
{
    struct serial_bus *serial = context;

    (void)changed;
    put_command(serial, output->on ? &serial->adapter->light_on : &serial->adapter->light_off);
    return serial_port_flush(&serial->port);
}

static void start_passing(struct serial_bus *serial)
{
    const struct serial_adapter *adapter = serial->adapter;
    struct bus *bus = &serial->bus;

    bus->one_function_set = true;
    bus->costs.address_ns = serial->port.byte_ns + 2 * adapter->pause_ms * NS_PER_MS;
    bus->costs.clear_ns = bus->costs.address_ns;
    if (adapter->light_on.length)
        bus->backlight = (struct backlight_driver){ .features = BACKLIGHT_SWITCH,
                                                    .context = serial,
                                                    .set = switch_light };
}

static const struct serial_protocol passing_protocol = { .start = start_passing,
                                                         .put = pass_write };

static int serial_write(struct bus *bus, const struct bus_write *writes, size_t count)
{
    struct serial_bus *serial = (struct serial_bus *)bus;
    const struct serial_protocol *protocol = serial->adapter->protocol;

    for (int chip = 0; chip < serial->chips; chip++) {
        for (size_t i = 0; i < count; i++) {
            if (serial->polled_ns)
                poll_keys(serial, POLL_PERIOD_IN_UPDATE_US);
            if (writes[i].chips >> chip & 1)
                protocol->put(serial, &writes[i], chip);
        }
    }
    if (protocol->finish)
        protocol->finish(serial);
    return serial_port_flush(&serial->port);
}

/* Most adapters do not tell that they have lost power, but a port tells that it has gone. */
static int serial_lost_power(struct bus *bus)
{
    struct serial_bus *serial = (struct serial_bus *)bus;
    const struct serial_protocol *protocol = serial->adapter->protocol;

    if (serial_port_listen(&serial->port, 0) < 0)
        return -1;
    return protocol->lost_power && protocol->lost_power(serial);
}

static int serial_scan_keys(struct bus *bus, uint64_t *held)
{
    struct serial_bus *serial = (struct serial_bus *)bus;

    if (serial->adapter->key_poll)
        poll_keys(serial, POLL_MIN_PERIOD_US);

    const int result = serial_port_listen(&serial->port, 0);

    *held = serial->keys_held;
    return result;
}

static void serial_close(struct bus *bus)
{
    struct serial_bus *serial = (struct serial_bus *)bus;

    put_command(serial, &serial->adapter->goodbye);
    serial_port_flush(&serial->port);
    serial_port_close(&serial->port);
}

static int serial_open(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us,
                       bool lit)
{
    static const struct bus_ops plain = { .write = serial_write,
                                          .lost_power = serial_lost_power,
                                          .close = serial_close };
    static const struct bus_ops with_keys = { .write = serial_write,
                                              .lost_power = serial_lost_power,
                                              .scan_keys = serial_scan_keys,
                                              .close = serial_close };
    struct serial_bus *serial = (struct serial_bus *)bus;
    const struct serial_adapter *adapter = settings->bus.wiring->details;

    (void)lit; /* the backlight driver is given it before the first frame is complete */
    serial->adapter = adapter;
    serial->columns = settings->columns;
    serial->rows = settings->rows;
    serial->chips = panel_settings_chips(settings);
    serial->port =
        (struct serial_port){ .bus = bus, .receive = receive, .hang_up = adapter->hang_up };
    if (serial_port_open(&serial->port, &settings->bus) < 0)
        return -1;
    bus->ops = settings->bus.keypad ? &with_keys : &plain;
    bus->eight_bit = adapter->eight_bit;
    bus->whole_bytes = true;
    bus->key_period_us = adapter->key_poll ? POLL_PERIOD_US : KEY_PERIOD_US;
    bus->repair_percent = REPAIR_PERCENT;
    bus->repaint_after_open_us = (uint32_t)MILLISECONDS(RESTART_MS);
    bus->costs.byte_ns = MAX(serial->port.byte_ns, settle_us * NS_PER_US);
    serial_port_listen(&serial->port, (uint64_t)adapter->power_up_ms * NS_PER_MS);
    adapter->protocol->start(serial);
    if (!settings->bus.backlight_commands)
        bus->backlight.features &= BACKLIGHT_CONTRAST;
    serial->keypad = settings->bus.keypad; /* what came before was a banner or a reply */

    /* Clear also undoes a display shift and sets the entry mode, which not all adapters can. */
    const struct bus_write clear = { CLEAR_DISPLAY, .chips = 1,
                                     .settle_us = CLEAR_SETTLE_FACTOR * settle_us };

    if (serial_write(bus, &clear, 1) == 0)
        return 0;
    serial_port_close(&serial->port);
    return -1;
}

static bool serial_can_send(const struct bus_settings *settings, uint8_t code)
{
    const struct serial_adapter *adapter = settings->wiring->details;

    return code == 0 || (code != adapter->unsendable[0] && code != adapter->unsendable[1]);
}

static const char *check_settings(const struct bus_settings *settings, struct driver_error *error)
{
    if (!settings->wiring) {
        error_set(error, "a serial adapter has no pins; expected wiring with its name");
        return "panel.pins";
    }
    if (!*settings->device) {
        error_set(error, "which serial port? Expected a device such as /dev/ttyUSB0; lcdmuxd "
                         "--detect lists them");
        return "panel.device";
    }
    if (settings->keypad &&
        !((const struct serial_adapter *)settings->wiring->details)->decode_key) {
        error_set(error, "wiring = %s has no keys", settings->wiring->name);
        return "panel.keypad";
    }
    return serial_port_check_baud(settings, error);
}

/* clang-format off */
#define PASSING(...) .details = &(const struct serial_adapter){ &passing_protocol, __VA_ARGS__ }
#define ORBITAL(...) .reading_order = true, \
    .details = &(const struct serial_adapter){ &matrix_orbital_protocol, .prefix = 0xFE, \
                                               .unsendable = { 0xFE }, __VA_ARGS__ }
#define MATRIX_KEYS "4.1=Enter 4.2=Up 4.3=Down 4.4=Escape"
#define LETTER_KEYS "A=Left B=Right C=Up D=Down E=Enter F=Escape"

static const struct wiring wirings[] = {
    { "matrix-orbital", "Matrix Orbital LCD and LK modules", .baud = 19200, .keys = LETTER_KEYS,
      ORBITAL(.features = BACKLIGHT_SWITCH | BACKLIGHT_DIM | BACKLIGHT_CONTRAST,
              .decode_key = decode_letter_key) },
    { "matrix-orbital-old", "those whose firmware cannot dim", .baud = 19200, .keys = LETTER_KEYS,
      ORBITAL(.features = BACKLIGHT_SWITCH | BACKLIGHT_CONTRAST, .decode_key = decode_letter_key) },
    { "matrix-orbital-vfd", "Matrix Orbital VFD and VK modules", .baud = 19200, .keys = LETTER_KEYS,
      ORBITAL(.features = BACKLIGHT_SWITCH, .decode_key = decode_letter_key) },
    { "adafruit-usb", "Adafruit's USB + serial backpack", .baud = 9600, .contrast = 82,
      .size_advice = "This backpack takes a new size only at power-up: unplug it once.",
      ORBITAL(.features = BACKLIGHT_SWITCH | BACKLIGHT_DIM | BACKLIGHT_CONTRAST | BACKLIGHT_COLOR,
              .adafruit = true, .power_up_ms = 1300) },
    { "ezio", "EZIO-100 and -300, in firewall appliances", .columns = 16, .rows = 2, .baud = 2400, .keys = MATRIX_KEYS,
      PASSING(.prefix = 0xFE, .unsendable = { 0xFE }, .pause_ms = 40, .double_function_set = true,
              .key_poll = 0x06, .decode_key = decode_ezio_key) },
    { "lcdserializer", "LCD Serializer", .baud = 9600,
      PASSING(.prefix = 0xFE, .unsendable = { 0xFE }, .eight_bit = true, .hang_up = true) },
    { "arduino", "an Arduino whose sketch takes 0xFE and then an instruction", .baud = 9600,
      PASSING(.prefix = 0xFE, .unsendable = { 0xFE }, .sets_up_panel = true) },
    { "los-panel", "LCD on Serial", .baud = 9600, .keys = MATRIX_KEYS,
      PASSING(.prefix = 0xFE, .unsendable = { 0xFE, 0xFD }, .decode_key = decode_los_panel_key,
              .light_on = { 2, { 0xFD, 0xFF } }, .light_off = { 2, { 0xFD, 0x00 } }) },
    { "pertelian", "Pertelian X2040", .baud = 9600,
      PASSING(.prefix = 0xFE, .unsendable = { 0xFE }, .eight_bit = true,
              .light_on = { 2, { 0xFE, 0x03 } }, .light_off = { 2, { 0xFE, 0x02 } }) },
    { "picanlcd", "PIC-an-LCD", .baud = 9600,
      PASSING(.prefix = 0x11, .eight_bit = true, .escape = 0x12, .last_escaped = 0x1F) },
    { "vdr-lcd", "VDR LCD", .baud = 9600,
      PASSING(.prefix = 0xFE, .unsendable = { 0xFE }) },
    { "vdr-wakeup", "the VDR-Wakeup module", .baud = 9600,
      PASSING(.prefix = 0xC0, .escape = 0xC4, .first_escaped = 0xC0, .last_escaped = 0xCF,
              .light_on = { 1, { 0xC8 } }, .light_off = { 1, { 0xC9 } },
              .goodbye = { 1, { 0xCF } }) },
    { 0 },
};
/* clang-format on */

const struct bus_type bus_type_serial = {
    .name = "serial",
    .keys = "device baud keypad backlight_commands",
    .check = check_settings,
    .wirings = wirings,
    .device_class = DEVICE_CLASS_SERIAL,
    .device_noun = "a serial port",
    .device_prefix = "/dev/tty",
    .can_send = serial_can_send,
    .detect_heading = "Serial ports",
    .detect = serial_detect,
    .size = sizeof(struct serial_bus),
    .open = serial_open,
};
