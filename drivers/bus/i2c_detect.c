/*
 * No expander has an identity register, and any byte written to an unknown chip may switch a relay.
 * So an address is only read, or, where a read can hang a module, sent its address and no data.
 * That shows that something is there, and at best hints at what.
 */
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/clock.h"
#include "drivers/bus/detect.h"
#include "drivers/bus/gpio_chip.h"
#include "drivers/bus/i2c.h"
#include "drivers/sysfs.h"

enum { I2C_NUMBERS = 256, EXPANDER_ADDRESSES = 16 };
enum { LAST_MCP_ADDRESS = 0x27, MCP23008_REGISTERS = 11 };
enum { FIRST_WRITE_ONLY = 0x3C, LAST_WRITE_ONLY = 0x3E };

enum presence { ABSENT, ANSWERS, HELD_BY_KERNEL, NOT_PROBED, PRESENCES };

/* The expanders have 0x20 to 0x27, and their A variants 0x38 to 0x3f. */
static int address_at(unsigned index)
{
    return (int)((index < 8 ? 0x20 : 0x38) + index % 8);
}

static enum presence probe_without_reading(struct i2c_client *client, int address)
{
    struct i2c_smbus_ioctl_data quick = { .read_write = I2C_SMBUS_WRITE, .size = I2C_SMBUS_QUICK };

    if (i2c_client_select(client, address) < 0)
        return HELD_BY_KERNEL;
    if (!(client->functions & I2C_FUNC_SMBUS_QUICK))
        return NOT_PROBED;
    return ioctl(client->fd, I2C_SMBUS, &quick) < 0 ? ABSENT : ANSWERS;
}

static enum presence probe(struct i2c_client *client, int address)
{
    char holder[I2C_HOLDER_SIZE];

    if (i2c_client_find_holder(client, address, holder))
        return ANSWERS;
    if (i2c_client_select(client, address) < 0)
        return HELD_BY_KERNEL;
    /* An RW1063, which cannot be read either, may be at 0x3f. */
    if ((address >= FIRST_WRITE_ONLY && address <= LAST_WRITE_ONLY) ||
        (address == COMMON_ADDRESS_A && client->functions & I2C_FUNC_SMBUS_QUICK))
        return probe_without_reading(client, address);
    return i2c_client_answers_read(client, address) ? ANSWERS : ABSENT;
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

/* The controllers cannot be told apart, but a backlight chip beside one tells the board. */
static const char *identify_module(struct i2c_client *client, struct finding *finding)
{
    const struct wiring *plain = wiring_of_controller(&bus_type_i2c, CONTROLLER_AIP31068);

    if (finding->settings.address != plain->address) {
        finding->settings.wiring = wiring_of_controller(&bus_type_i2c, CONTROLLER_US2066);
        finding->likelihood = LIKELIHOOD_REMOTE;
        return "a character OLED, or more often a graphic one, which lcdmux cannot drive";
    }
    /* On a PC's SMBus, a write to 0x30 can lock the EEPROM of a memory module. */
    for (const struct wiring *board = plain; board->name && client->functions & I2C_FUNC_I2C;
         board++) {
        const struct led_wiring *led = board->details;

        if (led && probe_without_reading(client, led->address) == ANSWERS) {
            finding->settings.wiring = board;
            if (led->kind == LED_SN3193) /* their LEDs take different currents */
                return "a Waveshare LCD1602 I2C Module, or a DFRobot RGB v1.1, which needs "
                       "wiring = dfrobot-rgb-v1.1";
            finding->likelihood = LIKELIHOOD_HIGHEST;
            return board->about;
        }
    }
    finding->settings.wiring = plain;
    return "probably a Grove LCD or another module with an AiP31068 or ST7032";
}

/* Fills in what the finding's address suggests, and returns that in words. */
static const char *identify(struct i2c_client *client, struct finding *finding)
{
    const int address = finding->settings.address;

    if (i2c_client_is_monitor(client, address)) {
        finding->likelihood = LIKELIHOOD_NONE;
        return "a monitor, not a panel";
    }
    if (address >= FIRST_WRITE_ONLY && address <= LAST_WRITE_ONLY)
        return identify_module(client, finding);
    if (!finding->in_use) /* or the reads would move its register pointer */
        finding->settings.expander = likely_expander(client, address);
    if (address == COMMON_ADDRESS || address == COMMON_ADDRESS_A)
        finding->likelihood = LIKELIHOOD_HIGHEST;
    if (finding->settings.expander == EXPANDER_MCP23008)
        return "perhaps an MCP23008, as on Adafruit's backpack";
    if (finding->settings.expander == EXPANDER_MCP23017)
        return "perhaps an MCP23017, as on Adafruit's RGB Pi plate";
    return finding->likelihood == LIKELIHOOD_HIGHEST ? "probably the common I2C backpack"
                                                     : "a backpack, or some other chip";
}

static void add_answer(struct detection *detection, struct i2c_client *client, int address)
{
    char holder[I2C_HOLDER_SIZE] = "";
    struct finding finding = {
        .likelihood = LIKELIHOOD_HIGH,
        .nested = true,
        .in_use = i2c_client_find_holder(client, address, holder),
        .settings.address = address,
    };
    const char *what = identify(client, &finding);

    detection_add(detection, finding, client->device, "0x%02x answers: %s%s%s", (unsigned)address,
                  what, finding.in_use ? "; in use by " : "", holder);
}

/* `for_wires` is false for a bus that a panel is seldom wired to, such as a Pi's for its camera. */
static void scan_addresses(struct detection *detection, struct i2c_client *client, bool for_wires)
{
    const struct finding remark = { .nested = true };
    enum presence found[EXPANDER_ADDRESSES];
    unsigned counts[PRESENCES] = { 0 };

    for (unsigned i = 0; i < EXPANDER_ADDRESSES; i++) {
        found[i] = probe(client, address_at(i));
        counts[found[i]]++;
    }
    if (counts[ANSWERS] + counts[NOT_PROBED] == EXPANDER_ADDRESSES) {
        detection_add(detection, remark, NULL, "every address answers: SDA may be stuck low");
        return;
    }
    if (counts[ABSENT] + counts[NOT_PROBED] == EXPANDER_ADDRESSES)
        detection_add(detection, remark, NULL, "nothing answers at 0x20-0x27 or 0x38-0x3f%s",
                      for_wires ? "; check the panel's power, SDA and SCL" : "");
    for (unsigned i = 0; i < EXPANDER_ADDRESSES; i++) {
        if (found[i] == HELD_BY_KERNEL)
            detection_add(detection, remark, NULL, "0x%02x is held by a kernel driver",
                          (unsigned)address_at(i));
        if (found[i] == ANSWERS)
            add_answer(detection, client, address_at(i));
    }
    if (counts[NOT_PROBED])
        detection_add(detection, remark, NULL,
                      "0x3c-0x3e cannot be probed safely on this adapter; a Grove, Waveshare, "
                      "DFRobot or OLED module may be there");
}

static void scan_adapter(struct detection *detection, struct i2c_client *client, bool on_pi)
{
    const bool display_bus = i2c_client_on_display_bus(client);
    char name[64];
    char clock[32] = "";

    sysfs_read(name, sizeof name, "%s/name", client->sysfs);
    if (client->clock_known)
        snprintf(clock, sizeof clock, ", %u kHz", (unsigned)(NS_PER_MS / client->clock_ns));
    detection_add(detection, (struct finding){ 0 }, NULL, "%s%s%s%s%s%s", client->device,
                  *name ? ", " : "", name, clock,
                  client->functions & I2C_FUNC_I2C ? "" : ", SMBus only",
                  display_bus ? ": belongs to a video output, and is left alone" : "");
    if (!display_bus)
        scan_addresses(detection, client, !on_pi || strcmp(client->device, PI_HEADER_I2C) == 0);
}

static bool is_raspberry_pi(void)
{
    struct gpio_chip header = { 0 };
    struct driver_error error;

    return gpio_chip_find(&header, "", &error) == 0;
}

void i2c_detect(struct detection *detection)
{
    const bool on_pi = is_raspberry_pi();
    bool any = false;

    /* The buses of HDMI and the camera can be there while the header's is off. */
    detection->pi_i2c_off = on_pi && access(PI_HEADER_I2C, F_OK) < 0;
    if (detection->pi_i2c_off)
        detection_add_remark(
            detection,
            "the header's bus is off; 'sudo raspi-config nonint do_i2c 0' switches it on");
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
            any = true;
            continue;
        }
        if (!i2c_client_on_display_bus(&client))
            any = true;
        scan_adapter(detection, &client, on_pi);
        i2c_client_close(&client);
    }
    if (!any && !detection->pi_i2c_off)
        detection_add_remark(detection,
                             "none for a panel; on a Raspberry Pi run 'sudo raspi-config "
                             "nonint do_i2c 0', elsewhere 'sudo modprobe i2c-dev'");
}
