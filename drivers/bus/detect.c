/*
 * No expander has an identity register, and any byte written to an unknown chip may switch a relay.
 * So an address is only read, which shows that something is there and at best hints at what.
 */
#include "drivers/bus/detect.h"

#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/macros.h"
#include "drivers/bus/gpio_chip.h"
#include "drivers/bus/i2c_client.h"
#include "drivers/bus/parport.h"
#include "drivers/bus/wiring.h"

enum { I2C_NUMBERS = 256, EXPANDER_ADDRESSES = 16 };
enum { LAST_MCP_ADDRESS = 0x27, MCP23008_REGISTERS = 11 };

/* How likely a find is to be the panel. */
enum odds { ODDS_NONE, ODDS_CHIP, ODDS_PORT, ODDS_HEADER, ODDS_ANSWER, ODDS_USUAL_ANSWER };

struct guess {
    enum odds odds;
    enum bus_kind bus;
    char device[DEVICE_NAME_SIZE];
    int address;
    enum expander_kind expander;
};

struct survey {
    FILE *out;
    struct guess best;
};

static void consider(struct survey *survey, const char *device, struct guess guess)
{
    if (guess.odds <= survey->best.odds)
        return;
    survey->best = guess;
    snprintf(survey->best.device, sizeof survey->best.device, "%s", device);
}

enum presence { ABSENT, ANSWERS, HELD };

/* The expanders have 0x20 to 0x27, and their A variants 0x38 to 0x3f. */
static int address_at(unsigned index)
{
    return (int)((index < 8 ? 0x20 : 0x38) + index % 8);
}

static enum presence probe(struct i2c_client *client, int address)
{
    uint8_t byte;

    if (i2c_client_select(client, address) < 0)
        return HELD;
    i2c_client_get(client, I2C_NO_REGISTER, &byte);
    return i2c_client_flush(client) < 0 ? ABSENT : ANSWERS;
}

/* Read again and again, an MCP230xx fresh from reset walks its registers; the others repeat one. */
static enum expander_kind likely_expander(struct i2c_client *client, int address)
{
    uint8_t bytes[2 * MCP23008_REGISTERS];

    if (address > LAST_MCP_ADDRESS || i2c_client_select(client, address) < 0)
        return EXPANDER_PCF8574;
    for (size_t i = 0; i < sizeof bytes; i++)
        i2c_client_get(client, I2C_NO_REGISTER, &bytes[i]);
    if (i2c_client_flush(client) < 0 || memcmp(bytes, bytes + 1, sizeof bytes - 1) == 0)
        return EXPANDER_PCF8574;
    return memcmp(bytes, bytes + MCP23008_REGISTERS, MCP23008_REGISTERS) == 0 ? EXPANDER_MCP23008
                                                                              : EXPANDER_MCP23017;
}

static void survey_answer(struct survey *survey, struct i2c_client *client, int address)
{
    enum expander_kind expander = likely_expander(client, address);
    bool usual = address == 0x27 || address == 0x3F;

    fprintf(survey->out, ";     0x%02x answers: %s\n", (unsigned)address,
            expander == EXPANDER_MCP23008   ? "perhaps an MCP23008"
            : expander == EXPANDER_MCP23017 ? "perhaps an MCP23017"
            : usual                         ? "where the common backpack is shipped"
                                            : "a backpack, or some other chip");
    consider(survey, client->device,
             (struct guess){ usual ? ODDS_USUAL_ANSWER : ODDS_ANSWER, BUS_I2C, .address = address,
                             .expander = expander });
}

static void survey_addresses(struct survey *survey, struct i2c_client *client)
{
    enum presence found[EXPANDER_ADDRESSES];
    unsigned counts[HELD + 1] = { 0 };

    for (unsigned i = 0; i < EXPANDER_ADDRESSES; i++) {
        found[i] = probe(client, address_at(i));
        counts[found[i]]++;
    }
    if (counts[ANSWERS] == EXPANDER_ADDRESSES) {
        fputs(";     every address answers: SDA may be stuck low\n", survey->out);
        return;
    }
    if (counts[ABSENT] == EXPANDER_ADDRESSES)
        fputs(";     nothing answers at 0x20-0x27 or 0x38-0x3f\n", survey->out);
    for (unsigned i = 0; i < EXPANDER_ADDRESSES; i++) {
        int address = address_at(i);

        if (found[i] == HELD)
            fprintf(survey->out, ";     0x%02x is held by a kernel driver\n", (unsigned)address);
        if (found[i] == ANSWERS)
            survey_answer(survey, client, address);
    }
}

static void print_adapter(FILE *out, const struct i2c_client *client, unsigned number)
{
    char name[64];

    snprintf(name, sizeof name, "/sys/bus/i2c/devices/i2c-%u/name", number);

    FILE *file = fopen(name, "re");

    fprintf(out, ";   %s", client->device);
    if (file && fgets(name, sizeof name, file))
        fprintf(out, ", %.*s", (int)strcspn(name, "\n"), name);
    if (file)
        fclose(file);
    if (client->clock_known)
        fprintf(out, ", %u kHz", (unsigned)(NS_PER_MS / client->clock_ns));
    fputs(client->functions & I2C_FUNC_I2C ? "\n" : ", SMBus only\n", out);
}

static bool survey_i2c(struct survey *survey, unsigned number)
{
    char path[32];
    struct i2c_client client;
    struct bus_counters counters = { 0 };
    struct driver_error error;

    snprintf(path, sizeof path, "/dev/i2c-%u", number);
    if (access(path, F_OK) < 0)
        return false;
    if (i2c_client_open(&client, path, &counters, &error) < 0) {
        fprintf(survey->out, ";   %s\n", error.text);
        return true;
    }
    print_adapter(survey->out, &client, number);
    survey_addresses(survey, &client);
    i2c_client_close(&client);
    return true;
}

static bool survey_gpio(struct survey *survey, unsigned number)
{
    struct gpio_chip chip;
    struct driver_error error;
    int found = gpio_chip_at(&chip, number, &error);

    if (found < 0)
        fprintf(survey->out, ";   %s\n", error.text);
    if (found <= 0)
        return found < 0;

    bool header = gpio_chip_is_pi_header(&chip);

    fprintf(survey->out, ";   %s, %s, %u lines%s\n", chip.path, chip.label, chip.line_count,
            header ? ": the Raspberry Pi's header" : "");
    consider(survey, header ? chip.label : chip.path,
             (struct guess){ .odds = header ? ODDS_HEADER : ODDS_CHIP, .bus = BUS_GPIO });
    return true;
}

static bool survey_parport(struct survey *survey, unsigned number)
{
    char path[32];
    unsigned long address = parport_io_address(number);

    snprintf(path, sizeof path, "/dev/parport%u", number);

    bool present = access(path, F_OK) == 0;

    if (!present && !address)
        return false;
    fprintf(survey->out, ";   %s", path);
    if (address)
        fprintf(survey->out, ", I/O address %#lx", address);
    fputs(present ? "\n" : ": appears after 'modprobe ppdev'\n", survey->out);
    consider(survey, path, (struct guess){ .odds = ODDS_PORT, .bus = BUS_PARPORT });
    return true;
}

static const struct {
    const char *name, *heading;
    unsigned numbers;
    bool (*survey)(struct survey *survey, unsigned number); /* false if there is no such device */
    const char *if_none;
} buses[] = {
    [BUS_VIRTUAL] = { .name = "virtual" },
    [BUS_I2C] = { "i2c", "I2C buses", I2C_NUMBERS, survey_i2c,
                  "none; enable I2C (on a Pi, dtparam=i2c_arm=on) and 'modprobe i2c-dev'" },
    [BUS_GPIO] = { "gpio", "GPIO chips", GPIO_CHIP_NUMBERS, survey_gpio, "none" },
    [BUS_PARPORT] = { "parport", "Parallel ports", PARPORT_NUMBERS, survey_parport, "none" },
};

/* The first that fits is chosen, and the others are there to be uncommented. */
static void print_wirings(FILE *out, const struct guess *guess)
{
    const struct wiring *wiring;
    const struct wiring *chosen = wiring_default(guess->bus, guess->expander);

    for (size_t i = 0; (wiring = wiring_at(i)); i++) {
        if (wiring->bus != guess->bus)
            continue;

        const char *mark = wiring == chosen ? "" : "; ";

        fprintf(out, "%swiring = %-*s ; %s\n", mark, 17 - (int)strlen(mark), wiring->name,
                wiring->about);
    }
}

static void print_section(FILE *out, const struct guess *guess)
{
    fputs(guess->odds == ODDS_NONE ? "\n; No hardware was found, so this is a panel in software.\n"
                                   : "\n; Size and wiring cannot be detected: check them, then try "
                                     "'lcdmuxd --selftest'.\n",
          out);
    fprintf(out, "[panel]\nbus = %s\n", buses[guess->bus].name);
    if (*guess->device)
        fprintf(out, "device = %s\n", guess->device);
    if (guess->bus == BUS_I2C)
        fprintf(out, "address = 0x%02x\n", (unsigned)guess->address);
    fputs("size = 20x4\n", out);
    print_wirings(out, guess);
}

void detect_print(FILE *out)
{
    struct survey survey = { .out = out, .best.bus = BUS_VIRTUAL };

    for (size_t kind = BUS_I2C; kind < ARRAY_SIZE(buses); kind++) {
        bool found = false;

        fprintf(out, "; %s\n", buses[kind].heading);
        for (unsigned number = 0; number < buses[kind].numbers; number++)
            found |= buses[kind].survey(&survey, number);
        if (!found)
            fprintf(out, ";   %s\n", buses[kind].if_none);
    }
    print_section(out, &survey.best);
}
