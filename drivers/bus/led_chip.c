/*
 * Self-repair sets the chip up again while it is lit. So no chip is reset, which would blink;
 * every register that matters is written instead.
 */
#include "drivers/bus/led_chip.h"

#include "drivers/bus/deadline.h"

enum { PCA9633_MODE1 = 0x00, PCA9633_MODE2 = 0x01, PCA9633_OUTPUTS = 0x08 };
enum { PCA9633_ALL_PWM = 0xAA, PCA9633_WAKE_NS = 500 * NS_PER_US };

enum { SGM31323_CHANNELS = 0x04, SGM31323_MAX_CURRENT = 0xBF };

enum {
    SN3193_POWER = 0x00,
    SN3193_MODE = 0x02,
    SN3193_CURRENT = 0x03,
    SN3193_FIRST_PWM = 0x04,
    SN3193_APPLY = 0x07,
    SN3193_CHANNELS = 0x1D,
};
enum { SN3193_ENABLED = 0x20 };

static unsigned channel_count(const struct led_wiring *wiring)
{
    return wiring->registers[COLOR_GREEN] ? COLOR_CHANNELS : 1;
}

static int set_up(struct led_chip *led)
{
    const struct led_wiring *wiring = led->wiring;
    struct i2c_client *client = &led->client;
    uint8_t channels = 0;

    if (wiring->kind == LED_PCA9633) {
        i2c_client_queue_write(client, PCA9633_MODE1, 0);
        if (i2c_client_flush(client) < 0)
            return -1;
        deadline_wait(deadline_now_ns() + PCA9633_WAKE_NS);
        i2c_client_queue_write(client, PCA9633_MODE2, 0);
        i2c_client_queue_write(client, PCA9633_OUTPUTS, PCA9633_ALL_PWM);
    } else if (wiring->kind == LED_SN3193) {
        for (unsigned i = 0; i < channel_count(wiring); i++)
            channels |= (uint8_t)(1U << (wiring->registers[i] - SN3193_FIRST_PWM));
        i2c_client_queue_write(client, SN3193_POWER, SN3193_ENABLED);
        i2c_client_queue_write(client, SN3193_MODE, 0);
        i2c_client_queue_write(client, SN3193_CURRENT, wiring->current);
        i2c_client_queue_write(client, SN3193_CHANNELS, channels);
    }
    return 0;
}

static int send_levels(struct led_chip *led, const struct backlight_output *output)
{
    const struct led_wiring *wiring = led->wiring;
    uint8_t lit_channels = 0; /* two bits each */

    for (unsigned i = 0; i < channel_count(wiring); i++) {
        unsigned value = backlight_intensity(output, i);

        lit_channels |= (uint8_t)((value > 0) << 2 * i);
        if (wiring->kind == LED_SGM31323)
            value = value * SGM31323_MAX_CURRENT / UINT8_MAX;
        i2c_client_queue_write(&led->client, wiring->registers[i], (uint8_t)value);
    }
    if (wiring->kind == LED_SGM31323) /* its current 0 is not dark */
        i2c_client_queue_write(&led->client, SGM31323_CHANNELS, lit_channels);
    if (wiring->kind == LED_SN3193)
        i2c_client_queue_write(&led->client, SN3193_APPLY, 0);
    return i2c_client_flush(&led->client);
}

/* A chip that fails does not take the text off the panel. Self-repair tries it again. */
static int set_backlight(void *context, struct backlight_output *output, unsigned changed)
{
    struct led_chip *led = context;
    struct driver_error *error = led->client.error;
    const bool is_set_up = !(changed & BACKLIGHT_SET_UP) && !*error->text;

    if (channel_count(led->wiring) == 1)
        output->color = COLOR_WHITE;
    if ((is_set_up || set_up(led) == 0) && send_levels(led, output) == 0)
        *error->text = '\0';
    else if (led->client.unanswered)
        error_set(error,
                  "no answer from the backlight chip at 0x%02x on %s; the board may be another "
                  "version, for which 'lcdmuxd --detect' names the wiring",
                  led->client.address, led->client.device);
    return 0;
}

int led_chip_open(struct led_chip *led, const struct led_wiring *wiring, const char *device,
                  struct bus *bus)
{
    const unsigned features = BACKLIGHT_DIM | (channel_count(wiring) > 1 ? BACKLIGHT_COLOR : 0U);

    if (i2c_client_open_for_bus(&led->client, device, bus) < 0)
        return -1;
    led->wiring = wiring;
    led->client.has_registers = true;
    led->client.combines = false; /* not all are documented to take a repeated START */
    bus->backlight = (struct backlight_driver){ features, 0, led, set_backlight };
    if (i2c_client_claim(&led->client, wiring->address) < 0)
        return -1;
    led->client.error = &bus->backlight_error;
    return 0;
}

void led_chip_close(struct led_chip *led)
{
    if (led->wiring)
        i2c_client_close(&led->client);
    led->wiring = NULL;
}
