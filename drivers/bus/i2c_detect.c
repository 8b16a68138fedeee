/*
 * No expander has an identity register, and any byte written to an unknown chip may switch a relay.
 * So an address is only read, which shows that something is there and at best hints at what.
 */
#include <string.h>
#include <unistd.h>

#include "drivers/bus/deadline.h"
#include "drivers/bus/detect.h"
#include "drivers/bus/i2c_client.h"

enum { I2C_NUMBERS = 256, EXPANDER_ADDRESSES = 16 };
enum { LAST_MCP_ADDRESS = 0x27, MCP23008_REGISTERS = 11 };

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
    i2c_client_queue_read(client, I2C_NO_REGISTER, &byte);
    return i2c_client_flush(client) < 0 ? ABSENT : ANSWERS;
}

/* After a reset, an MCP230xx steps through its registers as it is read; the others repeat one. */
static enum expander_kind likely_expander(struct i2c_client *client, int address)
{
    uint8_t bytes[2 * MCP23008_REGISTERS];

    if (address > LAST_MCP_ADDRESS || i2c_client_select(client, address) < 0)
        return EXPANDER_PCF8574;
    for (size_t i = 0; i < sizeof bytes; i++)
        i2c_client_queue_read(client, I2C_NO_REGISTER, &bytes[i]);
    if (i2c_client_flush(client) < 0 || memcmp(bytes, bytes + 1, sizeof bytes - 1) == 0)
        return EXPANDER_PCF8574;
    return memcmp(bytes, bytes + MCP23008_REGISTERS, MCP23008_REGISTERS) == 0 ? EXPANDER_MCP23008
                                                                              : EXPANDER_MCP23017;
}

static void add_answer(struct detection *detection, struct i2c_client *client, int address)
{
    const enum expander_kind expander = likely_expander(client, address);
    const bool usual = address == 0x27 || address == 0x3F;

    detection_add(detection,
                  (struct finding){ usual ? LIKELIHOOD_HIGHEST : LIKELIHOOD_HIGH, .nested = true,
                                    .settings = { .address = address, .expander = expander } },
                  client->device, "0x%02x answers: %s", (unsigned)address,
                  expander == EXPANDER_MCP23008   ? "perhaps an MCP23008"
                  : expander == EXPANDER_MCP23017 ? "perhaps an MCP23017"
                  : usual                         ? "where the common backpack is shipped"
                                                  : "a backpack, or some other chip");
}

static void scan_addresses(struct detection *detection, struct i2c_client *client)
{
    const struct finding remark = { .nested = true };
    enum presence found[EXPANDER_ADDRESSES];
    unsigned counts[HELD + 1] = { 0 };

    for (unsigned i = 0; i < EXPANDER_ADDRESSES; i++) {
        found[i] = probe(client, address_at(i));
        counts[found[i]]++;
    }
    if (counts[ANSWERS] == EXPANDER_ADDRESSES) {
        detection_add(detection, remark, NULL, "every address answers: SDA may be stuck low");
        return;
    }
    if (counts[ABSENT] == EXPANDER_ADDRESSES)
        detection_add(detection, remark, NULL, "nothing answers at 0x20-0x27 or 0x38-0x3f");
    for (unsigned i = 0; i < EXPANDER_ADDRESSES; i++) {
        if (found[i] == HELD)
            detection_add(detection, remark, NULL, "0x%02x is held by a kernel driver",
                          (unsigned)address_at(i));
        if (found[i] == ANSWERS)
            add_answer(detection, client, address_at(i));
    }
}

static void add_adapter(struct detection *detection, const struct i2c_client *client,
                        unsigned number)
{
    char name[64];
    char clock[32] = "";

    snprintf(name, sizeof name, "/sys/bus/i2c/devices/i2c-%u/name", number);

    FILE *file = fopen(name, "re");

    if (!file || !fgets(name, sizeof name, file))
        *name = '\0';
    if (file)
        fclose(file);
    if (client->clock_known)
        snprintf(clock, sizeof clock, ", %u kHz", (unsigned)(NS_PER_MS / client->clock_ns));
    detection_add(detection, (struct finding){ 0 }, NULL, "%s%s%.*s%s%s", client->device,
                  *name ? ", " : "", (int)strcspn(name, "\n"), name, clock,
                  client->functions & I2C_FUNC_I2C ? "" : ", SMBus only");
}

void i2c_detect(struct detection *detection)
{
    const size_t count_before = detection->count;

    for (unsigned number = 0; number < I2C_NUMBERS; number++) {
        char path[32];
        struct i2c_client client;
        struct bus_counters counters = { 0 };
        struct driver_error error;

        snprintf(path, sizeof path, "/dev/i2c-%u", number);
        if (access(path, F_OK) < 0)
            continue;
        if (i2c_client_open(&client, path, &counters, &error) < 0) {
            detection_add_remark(detection, error.text);
            continue;
        }
        add_adapter(detection, &client, number);
        scan_addresses(detection, &client);
        i2c_client_close(&client);
    }
    if (detection->count == count_before)
        detection_add_remark(
            detection, "none; enable I2C (on a Pi, dtparam=i2c_arm=on) and 'modprobe i2c-dev'");
}
