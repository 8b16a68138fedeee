/*
 * A panel on GPIO lines. Normally they are one request, so that any change is one system call. To
 * read, the data lines are a request of their own, since libgpiod 1.6 changes direction only for a
 * whole one.
 */
#include "drivers/bus/bitbang.h"
#include "drivers/bus/detect.h"
#include "drivers/bus/gpio_chip.h"

struct group {
    struct gpio_lines *lines;
    struct pin_map map; /* its pin numbers are indexes into the request */
    unsigned signals;   /* that it carries */
};

struct gpio_bus {
    struct bitbang_bus bitbang;
    struct gpio_chip chip;
    bool posted_writes;         /* a write may reach the pin later than its call returns */
    struct group control, data; /* `control` has the data too unless the bus is readable */
};

static int checked(struct gpio_bus *gpio, int result)
{
    gpio->bitbang.bus.counters.calls++;
    return result < 0 ? gpio_chip_error(&gpio->chip, &gpio->bitbang.bus.error) : 0;
}

static int set_group(struct gpio_bus *gpio, const struct group *group, unsigned signals)
{
    uint32_t unused;

    if (!((signals ^ gpio->bitbang.signals) & group->signals))
        return 0;
    if (checked(gpio, gpio_lines_set(group->lines, pin_map_encode(&group->map, signals))) < 0)
        return -1;
    return gpio->posted_writes ? checked(gpio, gpio_lines_get(group->lines, &unused)) : 0;
}

static int set_data_direction(struct gpio_bus *gpio, unsigned signals)
{
    return checked(gpio, gpio_lines_set_direction(gpio->data.lines, signals & SIGNALS_RW,
                                                  pin_map_encode(&gpio->data.map, signals)));
}

static int gpio_set_pins(struct bitbang_bus *bitbang, unsigned signals)
{
    struct gpio_bus *gpio = (struct gpio_bus *)bitbang;
    bool was_reading = bitbang->signals & SIGNALS_RW;
    bool reading = signals & SIGNALS_RW;

    /* The data lines become inputs before R/W rises, and outputs only after it has fallen. */
    if (!was_reading && reading && set_data_direction(gpio, signals) < 0)
        return -1;
    if (!was_reading && !reading && set_group(gpio, &gpio->data, signals) < 0)
        return -1;
    if (set_group(gpio, &gpio->control, signals) < 0)
        return -1;
    return was_reading && !reading ? set_data_direction(gpio, signals) : 0;
}

static int gpio_read_data(struct bitbang_bus *bitbang, uint8_t *data)
{
    struct gpio_bus *gpio = (struct gpio_bus *)bitbang;
    uint32_t levels;

    if (checked(gpio, gpio_lines_get(gpio->data.lines, &levels)) < 0)
        return -1;
    *data = (uint8_t)pin_map_decode(&gpio->data.map, levels);
    return 0;
}

static void gpio_close(struct bus *bus)
{
    struct gpio_bus *gpio = (struct gpio_bus *)bus;

    gpio_lines_close(gpio->data.lines);
    gpio_lines_close(gpio->control.lines);
}

/* Claims the pins of those signals in `wanted` that have one, with just `signals` active. */
static int claim(struct gpio_bus *gpio, struct group *group, const struct pin_map *map,
                 unsigned wanted, unsigned signals)
{
    struct gpio_request request = { 0 };

    group->signals = wanted & pin_map_wired(map);
    for (unsigned signal = 0; signal < SIGNAL_COUNT; signal++) {
        if (!(group->signals >> signal & 1))
            continue;
        group->map.pins[signal] = map->pins[signal];
        group->map.pins[signal].number = (unsigned)request.count;
        request.offsets[request.count++] = map->pins[signal].number;
    }
    request.levels = pin_map_encode(&group->map, signals);
    group->lines = gpio_chip_claim(&gpio->chip, &request, &gpio->bitbang.bus.error);
    return group->lines ? 0 : -1;
}

static int gpio_open(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us,
                     bool lit)
{
    static const struct bus_ops ops = {
        .write = bitbang_write,
        .read = bitbang_read,
        .close = gpio_close,
    };
    static const struct bitbang_ops pin_ops = { .set_pins = gpio_set_pins,
                                                .read_data = gpio_read_data };
    struct gpio_bus *gpio = (struct gpio_bus *)bus;
    const struct pin_map *map = &settings->bus.map;
    unsigned idle = signals_of_backlight(lit);

    /* A 5 V panel that is read would damage a 3.3 V board, so the user must ask for it. */
    bus->readable = map->pins[SIGNAL_RW].wired && settings->bus.read_back == READ_BACK_YES;
    bus->ops = &ops;

    unsigned separate = bus->readable ? SIGNALS_DATA : 0;

    gpio->chip.broker = bus->broker;
    if (gpio_chip_find(&gpio->chip, settings->bus.device, &bus->error) < 0 ||
        claim(gpio, &gpio->control, map, ~separate, idle) < 0 ||
        (separate && claim(gpio, &gpio->data, map, separate, idle) < 0)) {
        gpio_close(bus);
        return -1;
    }
    /*
     * A Pi 5's pins are behind PCIe. Writes that queue up while the link wakes can arrive 50 ns
     * apart, which shortens E; reading the lines waits until they have arrived.
     */
    gpio->posted_writes = strcmp(gpio->chip.label, "pinctrl-rp1") == 0;
    bitbang_init(&gpio->bitbang, &pin_ops, settings, settle_us, idle);
    return 0;
}

static const char *check_settings(const struct bus_settings *settings, struct driver_error *error)
{
    return pin_map_check(settings, error) < 0 ? "panel.pins" : NULL;
}

static void gpio_detect(struct detection *detection)
{
    for (unsigned number = 0; number < GPIO_CHIP_NUMBERS; number++) {
        struct gpio_chip chip = { 0 };
        struct driver_error error;
        const int found = gpio_chip_at(&chip, number, &error);

        if (found < 0)
            detection_add_remark(detection, error.text);
        if (found <= 0)
            continue;

        const bool header = gpio_chip_is_pi_header(&chip);

        detection_add(
            detection,
            (struct finding){ .likelihood = header ? LIKELIHOOD_MEDIUM : LIKELIHOOD_REMOTE },
            header ? chip.label : chip.path, "%s, %s, %u lines%s", chip.path, chip.label,
            chip.line_count, header ? ": the Raspberry Pi's header" : "");
    }
}

static const struct wiring wirings[] = {
    { "raspberrypi", "LCDd's wiring for the Raspberry Pi",
      .pins = "rs=7 e=8 d4=25 d5=24 d6=23 d7=18" },
    { "rplcd", "as in RPLCD's guide", .pins = "rs=22 rw=24 e=23 d4=9 d5=25 d6=11 d7=8" },
    { "adafruit-guide", "as in Adafruit's guide to a 16x2 on a Pi",
      .pins = "rs=22 e=17 d4=25 d5=24 d6=23 d7=18" },
    { "adafruit-charlcd", "as in the Pi example of Adafruit's CharLCD library",
      .pins = "rs=26 e=19 d4=25 d5=24 d6=22 d7=27" },
    { 0 },
};

const struct bus_type bus_type_gpio = {
    .name = "gpio",
    .keys = "device pins read_back",
    .check = check_settings,
    .wirings = wirings,
    .device_class = DEVICE_CLASS_GPIO,
    .device_noun = "a GPIO chip",
    .device_prefix = "/dev/gpiochip",
    .detect_heading = "GPIO chips",
    .detect = gpio_detect,
    .size = sizeof(struct gpio_bus),
    .open = gpio_open,
};
