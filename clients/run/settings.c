#include "clients/run/settings.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "clients/common/cli.h"
#include "drivers/bus/bus.h"
#include "drivers/bus/pins.h"
#include "protocol/address.h"
#include "protocol/number.h"

#define LETTERS "+ipawzshV"

enum { LOWEST_ADDRESS = 0x08, HIGHEST_ADDRESS = 0x77 };

static const struct cli_option options[] = {
    { 'i', "id", "NAME", "names the screen (default: the script's name)" },
    { 'p', "priority", "CLASS", "background, info (the default), foreground or alert" },
    { 'a', "address", "I2C", "where the panel answers; may be repeated (0x27, 0x3f)" },
    { 'w', "wiring", "NAME", "the backpack that the script drives (common)" },
    { 'z', "size", "SIZE", "the panel that the script drives (as the daemon's)" },
    CLI_COMMON_OPTIONS,
    { 0 },
};

static noreturn void help(void)
{
    puts("Usage: lcdmux-run [OPTION]... [--] COMMAND [ARGUMENT]...\n"
         "Run a program that drives an LCD on an I2C backpack, and show its picture as one\n"
         "screen of lcdmuxd. The program needs no change, and no hardware.\n\n"
         "Wirings (or give the pins of a PCF8574, as in \"rs=0 e=2 e2=1 d4=4 ...\"):");
    for (const struct wiring *wiring = bus_type_i2c.wirings; wiring->name; wiring++)
        if (wiring->pins)
            printf("  %-16s %s\n", wiring->name, wiring->about);
    cli_print_options(options, LETTERS);
    cli_exit(EXIT_SUCCESS);
}

static int parse_address(const char *text)
{
    int address;

    /* i2cdetect prints addresses in hexadecimal without the 0x, so 27 would be misread. */
    if (strncasecmp(text, "0x", 2) != 0 || !number_parse_c(text, &address) ||
        address < LOWEST_ADDRESS || address > HIGHEST_ADDRESS)
        cli_usage_error("--address takes 0x%02x to 0x%02x, with the 0x, not \"%s\"", LOWEST_ADDRESS,
                        HIGHEST_ADDRESS, text);
    return address;
}

static void load_pins(struct run_settings *settings)
{
    struct bus_settings bus = { .type = &bus_type_i2c, .expander = EXPANDER_PCF8574 };
    struct driver_error error;

    if (pin_map_parse(&bus.map, settings->wiring, &error) < 0 || bus.type->check(&bus, &error))
        cli_usage_error("--wiring: %s", error.text);
    settings->map = bus.map;
    settings->expander = bus.expander;
}

/* Returns the board's usual address, or 0. */
static int load_wiring(struct run_settings *settings)
{
    const struct wiring *wiring = wiring_find(settings->wiring);

    if (strchr(settings->wiring, '=')) {
        load_pins(settings);
        return 0;
    }
    if (!wiring)
        cli_usage_error("there is no wiring called \"%s\"", settings->wiring);
    if (wiring_bus(wiring) != &bus_type_i2c || !wiring->pins)
        cli_usage_error("cannot stand in for %s (%s), only for a backpack with an I2C expander",
                        wiring->name, wiring->about);
    settings->map = wiring_map(wiring);
    settings->expander = wiring->expander;
    return wiring->address;
}

/* Whether the program, with any version after its name, runs another that it is given. */
static bool is_interpreter(const char *name)
{
    static const char *const names[] = { "bash", "dash",   "env",    "java",    "lua",  "nice",
                                         "node", "nodejs", "perl",   "php",     "pypy", "python",
                                         "ruby", "sh",     "stdbuf", "timeout", "zsh" };
    const size_t length = strcspn(name, "0123456789");

    for (size_t i = 0; i < ARRAY_SIZE(names); i++)
        if (strlen(names[i]) == length && strncmp(names[i], name, length) == 0)
            return true;
    return false;
}

/* Python's -m, alone or after other letters. */
static bool names_module(const char *option)
{
    return option[0] == '-' && option[1] != '-' && option[strlen(option) - 1] == 'm';
}

/* The name of the script, or else of the program. */
static const char *script_name(char **command)
{
    const char *name = basename(command[0]);
    struct stat status;

    for (char **word = command + 1; *word && is_interpreter(name); word++)
        if (is_interpreter(*word) || names_module(word[-1]) ||
            (stat(*word, &status) == 0 && S_ISREG(status.st_mode)))
            name = basename(*word);
    return *name ? name : "script";
}

/* A longer one is cut, but not inside a character. */
static void set_id(struct run_settings *settings, const char *id)
{
    size_t length = strnlen(id, ID_MAX);

    while (length > 1 && (id[length] & 0xC0) == 0x80)
        length--;
    snprintf(settings->id, sizeof settings->id, "%.*s", (int)length, id);
}

static const char *checked_id(const char *id)
{
    if (!*id || strlen(id) > ID_MAX)
        cli_usage_error("--id takes a name of 1 to %d bytes", ID_MAX);
    return id;
}

/* The connection is made only once the command runs, which is too late for a usage error. */
static void check_server(const char *server)
{
    struct address address;
    const char *text = server ? server : getenv("LCDMUX_SERVER");
    const char *problem = NULL;

    if (server || (text && *text))
        problem = address_parse(&address, text, ADDRESS_DEFAULT_PORT);
    if (problem)
        cli_usage_error("bad address \"%s\": %s", text, problem);
}

void run_settings_parse(struct run_settings *settings, int argc, char **argv)
{
    const char *id = NULL;
    bool has_address = false;
    int letter;

    *settings = (struct run_settings){ .priority = "info", .wiring = "common" };
    while ((letter = cli_next_option(argc, argv, options, LETTERS)) != -1) {
        switch (letter) {
            /* clang-format off */
        case 'i': id = checked_id(optarg); break;
        case 'p': settings->priority = cli_priority(optarg); break;
        case 'a': settings->addresses[parse_address(optarg)] = true; has_address = true; break;
        case 'w': settings->wiring = optarg; break;
        case 'z': cli_size(optarg, &settings->columns, &settings->rows); break;
        case 's': settings->server = optarg; break;
        default: help();
            /* clang-format on */
        }
    }
    if (optind == argc)
        cli_usage_error("no command to run, as in: lcdmux-run python3 clock.py");
    settings->command = argv + optind;
    set_id(settings, id ? id : script_name(settings->command));
    check_server(settings->server);

    const int usual_address = load_wiring(settings);

    if (!has_address) {
        settings->addresses[0x27] = settings->addresses[0x3F] = true;
        if (usual_address)
            settings->addresses[usual_address] = true;
    }
    if (settings->columns * settings->rows > CELLS_PER_CONTROLLER &&
        !settings->map.pins[SIGNAL_E2].wired)
        cli_usage_error("a %dx%d has two controllers; give --wiring the pins, with e2 among them",
                        settings->columns, settings->rows);
}
