/*
 * The questions of --setup about pins. On GPIO and the parallel port a wrong map can raise the
 * panel's R/W and E, and the panel then drives the machine's outputs. So the user sees each pin
 * before any is claimed, and Enter does not confirm them.
 */
#include "daemon/setup/dialogue.h"

#include <string.h>
#include <strings.h>

#include "common/macros.h"
#include "drivers/bus/gpio_chip.h"
#include "drivers/bus/pins.h"

/* Where each GPIO line of a Raspberry Pi is on its header, by BCM number. */
static const unsigned header_positions[] = {
    27, 28, 3,  5,  7,  29, 31, 26, 24, 21, 19, 23, 32, 33,
    8,  10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13,
};

/* Either word, before the pins, marks them as header positions. The second is RPi.GPIO's. */
static const char *const header_marks[] = { "header", "board" };

static bool is_pi_header(const struct bus_settings *bus)
{
    struct gpio_chip chip = { 0 };
    struct driver_error error;

    return bus->type == &bus_type_gpio && gpio_chip_find(&chip, bus->device, &error) == 0 &&
           gpio_chip_is_pi_header(&chip);
}

/* The text after the mark; NULL if it begins with none. */
static const char *after_header_mark(const char *text)
{
    const size_t length = strcspn(text, " \t:");

    for (size_t i = 0; i < ARRAY_SIZE(header_marks); i++)
        if (strlen(header_marks[i]) == length && strncasecmp(text, header_marks[i], length) == 0)
            return text + length + strspn(text + length, " \t:");
    return NULL;
}

static bool convert_position(struct pin *pin)
{
    for (unsigned line = 0; line < ARRAY_SIZE(header_positions); line++) {
        if (header_positions[line] == pin->number) {
            pin->number = line;
            return true;
        }
    }
    printf("Header pin %u is no GPIO line: it is a supply or ground, or does not exist.\n",
           pin->number);
    return false;
}

/* Rewrites a map of header positions with BCM numbers. False, and said, if it has a mistake. */
static bool convert_positions(const char *positions, char pins[PIN_MAP_TEXT_SIZE])
{
    struct pin_map map;
    struct driver_error error;

    if (pin_map_parse(&map, positions, &error) < 0) {
        prompt_print("%s", error.text);
        return false;
    }
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++)
        if (map.pins[signal].wired && !convert_position(&map.pins[signal]))
            return false;
    pin_map_format(&map, pins);
    return true;
}

void dialogue_explain_pins(const struct dialogue *dialogue)
{
    printf("\nName the pin of each signal, as in: %s\n"
           "Add rw=PIN unless R/W is tied to ground, and backlight=PIN if it has one.\n",
           dialogue->device.type->wirings[0].pins);
    if (is_pi_header(&dialogue->device))
        puts("These are BCM numbers. For positions on the header, begin with the word header.");
}

bool dialogue_ask_pins(struct dialogue *dialogue, char pins[PIN_MAP_TEXT_SIZE])
{
    char typed[PROMPT_ANSWER_SIZE];

    while (prompt_text(&dialogue->prompt, "Pins", "none", typed) && strcmp(typed, "none") != 0) {
        const char *positions = after_header_mark(typed);

        if (!positions) {
            snprintf(pins, PIN_MAP_TEXT_SIZE, "%s", typed);
            return true;
        }
        if (!is_pi_header(&dialogue->device))
            puts("Header positions are known only for the header of a Raspberry Pi.");
        else if (convert_positions(positions, pins))
            return true;
    }
    return false;
}

static void print_pin(const struct bus_settings *bus, enum signal signal, bool pi_header)
{
    const unsigned number = bus->map.pins[signal].number;

    if (!bus->map.pins[signal].wired)
        return;
    printf("    %-11s", signal_name(signal));
    if (bus->type == &bus_type_parport)
        printf("pin %u of the DB25 connector\n", number);
    else if (!pi_header)
        printf("GPIO line %u\n", number);
    else if (number < ARRAY_SIZE(header_positions))
        printf("BCM %-2u   header pin %u\n", number, header_positions[number]);
    else
        printf("BCM %-2u   not on the header\n", number);
}

/* The control signals come first, as on the panel's connector. */
static void print_pins(const struct bus_settings *bus)
{
    const bool pi_header = is_pi_header(bus);

    for (enum signal signal = SIGNAL_D7 + 1; signal < SIGNAL_COUNT; signal++)
        print_pin(bus, signal, pi_header);
    for (enum signal signal = SIGNAL_D0; signal <= SIGNAL_D7; signal++)
        print_pin(bus, signal, pi_header);
}

static void print_warning(const struct bus_settings *bus)
{
    if (bus->type == &bus_type_parport)
        puts("The port's other outputs are held low. If the wires differ, the panel can\n"
             "put 5 V against the port's outputs, and damage them.");
    else
        puts("If the wires differ, the panel can put 5 V on these pins. That damages a\n"
             "3.3 V board such as a Raspberry Pi.");
    if (!bus->map.pins[SIGNAL_RW].wired)
        puts("The panel's R/W pin must be tied to ground.");
    else if (bus->type == &bus_type_gpio && bus->read_back == READ_BACK_YES)
        puts("So does read_back = yes, unless the panel runs on 3.3 V or has level shifters.");
}

bool dialogue_confirm_pins(struct dialogue *dialogue)
{
    const struct bus_settings *bus = &dialogue->config.panel.bus;
    char answer[PROMPT_ANSWER_SIZE];

    puts("\nThese pins are about to be driven. Compare each with your wires:\n");
    print_pins(bus);
    putchar('\n');
    print_warning(bus);
    if (dialogue->prompt.assume_defaults) /* then the user wrote them, in a flag or in the file */
        return true;
    while (prompt_text(&dialogue->prompt, "Type yes if every wire is as listed", "no", answer)) {
        if (strcasecmp(answer, "yes") == 0)
            return true;
        if (strcasecmp(answer, "no") == 0 || strcasecmp(answer, "n") == 0)
            return false;
        puts("Type yes in full, or no.");
    }
    return false;
}
