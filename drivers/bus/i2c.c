/* The I2C bus's description: its checks and its named boards. */
#include "drivers/bus/i2c.h"

#include "common/macros.h"
#include "drivers/bus/pins.h"

static const char *check_settings(const struct bus_settings *settings, struct driver_error *error)
{
    const struct pin_map *map = &settings->map;
    const bool wide = settings->expander == EXPANDER_MCP23017;

    if (settings->wiring && settings->read_back == READ_BACK_YES) {
        error_set(error,
                  "a module with an I2C port of its own is never read, since that can hang it");
        return "panel.read_back";
    }
    if (settings->wiring)
        return settings->keypad ? bus_refuse_keypad(error) : NULL;
    if (pin_map_check(settings, error) < 0 ||
        pin_map_check_within(map, SIGNALS_ALL, wide ? 0xFFFF : 0xFF,
                             wide ? "an MCP23017 has bits 0 to 7 (A) and 8 to 15 (B)"
                                  : "this expander has bits 0 to 7",
                             error) < 0)
        return "panel.pins";
    if (settings->keypad && !wide)
        return bus_refuse_keypad(error);
    if (settings->keypad && pin_map_check_within(map, SIGNALS_ALL, ~(uint32_t)PLATE_BUTTON_PINS,
                                                 "the keypad has bits 0 to 4", error) < 0)
        return "panel.pins";
    return NULL;
}

static bool is_backpack_address(int address)
{
    return (address & ~7) == 0x20 || (address & ~7) == 0x38;
}

/*
 * i2cdetect shows addresses in hexadecimal, but without the 0x. Datasheets and sellers often give
 * them doubled, with the bit for reading or writing at the end.
 */
static const char *check_address(const struct bus_settings *settings, struct driver_error *error)
{
    const int address = settings->address;
    const int as_hex = address / 10 * 16 + address % 10;

    if (!address || is_backpack_address(address))
        return NULL;
    if (is_backpack_address(as_hex))
        error_set(error, "%d is 0x%02x, where no backpack answers; did you mean 0x%02x?", address,
                  address, as_hex);
    else if (is_backpack_address(address / 2))
        error_set(error, "no backpack answers at 0x%02x; is that the 8-bit form of 0x%02x?",
                  address, address / 2);
    else
        return NULL;
    return "panel.address";
}

#define AIP31068_16X2 .address = 0x3E, .controller = CONTROLLER_AIP31068, .columns = 16, .rows = 2
#define NEWHAVEN_SEQUENTIAL                                                     \
    .address = 0x3C, .controller = CONTROLLER_US2066, .columns = 16, .rows = 2, \
    .sequential_segments = true
#define LED(...)                          \
    .details = &(const struct led_wiring) \
    {                                     \
        __VA_ARGS__                       \
    }

/* A PCF8574 can only pull a line low, so it cannot fight the panel whatever the pin map. */
static const struct wiring wirings[] = {
    { "common", "YwRobot, DFRobot, SainSmart, Funduino and most unmarked backpacks",
      "rs=0 rw=1 e=2 backlight=3 d4=4 d5=5 d6=6 d7=7", EXPANDER_PCF8574, .safe_to_guess = true },
    { "lcm1602", "Robot Arduino LCM1602", "rs=0 rw=1 e=2 backlight=!3 d4=4 d5=5 d6=6 d7=7",
      EXPANDER_PCF8574, .safe_to_guess = true },
    { "mjkdz", "mjkdz, GY-I2CLCD", "rs=6 rw=5 e=4 backlight=!7 d4=0 d5=1 d6=2 d7=3",
      EXPANDER_PCF8574, 0x20, .safe_to_guess = true },
    { "lcdproc", "LCDd's default, ElectroFun LCDXIO",
      "rs=4 rw=5 e=6 backlight=!7 d4=0 d5=1 d6=2 d7=3", EXPANDER_PCF8574, 0x20,
      .safe_to_guess = true },
    { "lcdproc-pca9554", "LCDd's default on a PCA9554",
      "rs=4 rw=5 e=6 backlight=!7 d4=0 d5=1 d6=2 d7=3", EXPANDER_PCA9554, .address = 0x20 },
    { "adafruit", "Adafruit 292 I2C/SPI backpack", "rs=1 e=2 backlight=7 d4=3 d5=4 d6=5 d7=6",
      EXPANDER_MCP23008, .address = 0x20 },
    { "widehk", "WIDE.HK", "rs=4 rw=5 e=7 backlight=6 d4=0 d5=1 d6=2 d7=3", EXPANDER_MCP23008,
      .address = 0x20 },
    { "jeelabs", "JeeLabs LCD Plug", "rs=4 e=6 backlight=7 d4=0 d5=1 d6=2 d7=3", EXPANDER_MCP23008,
      .address = 0x20 },
    { "elecfreaks", "Elecfreaks", "rs=7 e=6 backlight=1 d4=5 d5=4 d6=3 d7=2", EXPANDER_MCP23008,
      .address = 0x20 },
    { "piplate", "Adafruit RGB Pi plate",
      "rs=15 rw=14 e=13 backlight=!6 backlight2=!7 backlight3=!8 d4=12 d5=11 d6=10 d7=9",
      EXPANDER_MCP23017, .address = 0x20 },

    { "aip31068", "any module with an AiP31068 or RW1063 controller", AIP31068_16X2 },
    { "st7032", "AQM0802, AQM1602, ERC1602-4, Newhaven C0216CiZ, Midas MCCOG", .address = 0x3E,
      .controller = CONTROLLER_ST7032, .columns = 16, .rows = 2 },
    { "us2066", "most Newhaven character OLEDs, SO1602A, SO2002A", .address = 0x3C,
      .controller = CONTROLLER_US2066 },
    { "nhd-0216aw", "Newhaven NHD-0216AW OLED", NEWHAVEN_SEQUENTIAL },
    { "nhd-0216mw", "Newhaven NHD-0216MW OLED", NEWHAVEN_SEQUENTIAL },
    { "grove", "Seeed Grove 16x2 LCD, one colour", AIP31068_16X2 },
    { "grove-rgb", "Seeed Grove LCD RGB Backlight, up to v4", AIP31068_16X2,
      LED(LED_PCA9633, 0x62, .registers = { 0x04, 0x03, 0x02 }) },
    { "grove-rgb-v5", "Seeed Grove LCD RGB Backlight v5", AIP31068_16X2,
      LED(LED_SGM31323, 0x30, .registers = { 0x06, 0x07, 0x08 }) },
    { "waveshare", "Waveshare LCD1602 I2C Module", AIP31068_16X2,
      LED(LED_SN3193, 0x6B, .registers = { 0x04 }, .current = SN3193_42_MA) },
    { "waveshare-rgb", "Waveshare LCD1602 RGB Module", AIP31068_16X2,
      LED(LED_PCA9633, 0x60, .registers = { 0x04, 0x03, 0x02 }) },
    { "dfrobot", "DFRobot Gravity I2C LCD1602 v1.0, one colour", AIP31068_16X2,
      LED(LED_PCA9633, 0x60, .registers = { 0x02 }) },
    { "dfrobot-rgb", "DFRobot Gravity I2C LCD1602 RGB v1.0", AIP31068_16X2,
      LED(LED_PCA9633, 0x60, .registers = { 0x04, 0x03, 0x02 }) },
    { "dfrobot-rgb-v1.1", "DFRobot Gravity I2C LCD1602 RGB v1.1", AIP31068_16X2,
      LED(LED_SN3193, 0x6B, .registers = { 0x06, 0x05, 0x04 }, .current = SN3193_10_MA) },
    { "dfrobot-rgb-v2", "DFRobot Gravity I2C LCD1602 RGB v2.0", AIP31068_16X2,
      LED(LED_PLAIN, 0x2D, .registers = { 0x01, 0x02, 0x03 }) },
    { 0 },
};

static int i2c_open(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us,
                    bool lit)
{
    return settings->bus.wiring ? i2c_module_open(bus, settings, settle_us)
                                : i2c_backpack_open(bus, settings, settle_us, lit);
}

const struct bus_type bus_type_i2c = {
    .name = "i2c",
    .keys = "device address expander pins read_back i2c_clock i2c_max_length keypad",
    .check = check_settings,
    .warn = check_address,
    .wirings = wirings,
    .device_class = DEVICE_CLASS_I2C,
    .device_noun = "an I2C adapter",
    .device_prefix = "/dev/i2c-",
    .default_device = "/dev/i2c-1",
    .numbered_devices = true,
    .detect_heading = "I2C buses",
    .detect = i2c_detect,
    .size = MAX(sizeof(struct i2c_backpack), sizeof(struct i2c_module)),
    .open = i2c_open,
};
