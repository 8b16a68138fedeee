#include "drivers/hd44780/lcd.h"

#include <assert.h>

#include "common/macros.h"
#include "drivers/instruction.h"

void shadow_invalidate(struct shadow *shadow)
{
    for (int i = 0; i < MAX_CHIPS; i++) {
        for (int index = 0; index < RAM_SIZE; index++)
            shadow->chips[i].ram[index] = UNKNOWN;
        shadow->chips[i].counter = UNKNOWN;
    }
}

static void apply_to_chip(struct chip_shadow *chip, const struct geometry *geometry,
                          const struct bus_write *write)
{
    if (write->one_pulse || write->extended) {
        chip->counter = UNKNOWN;
    } else if (write->reg == BUS_DATA) {
        assert(chip->counter != UNKNOWN);
        chip->data_register = chip->ram[chip->counter] = write->value;
        chip->written[chip->counter] = true;
        chip->counter = geometry_next(geometry, chip->counter);
    } else if (write->value >= SET_CGRAM_ADDRESS) {
        chip->counter = geometry_addressed_index(geometry, write->value);
        chip->data_register = chip->ram[chip->counter];
    } else if (write->value == RETURN_HOME) {
        chip->counter = 0;
    } else if (write->value == CLEAR_DISPLAY) {
        for (int index = 0; index < DDRAM_SIZE; index++)
            chip->ram[index] = BLANK;
        chip->counter = 0;
    }
}

void shadow_apply(struct shadow *shadow, const struct geometry *geometry,
                  const struct bus_write *write)
{
    for (int i = 0; i < MAX_CHIPS; i++)
        if (write->chips >> i & 1)
            apply_to_chip(&shadow->chips[i], geometry, write);
    shadow->reg = write->reg;
}

int lcd_send(struct lcd *lcd, const struct write_list *list)
{
    if (list->count == 0)
        return 0;
    if (lcd->bus->ops->write(lcd->bus, list->writes, list->count) < 0)
        return -1;
    for (size_t i = 0; i < list->count; i++)
        shadow_apply(&lcd->shadow, &lcd->controller.geometry, &list->writes[i]);
    lcd->writes += list->count;
    return 0;
}

int lcd_start(struct lcd *lcd)
{
    struct write_list list;

    list.count = 0;
    lcd->bus->reads_verified = false;
    shadow_invalidate(&lcd->shadow);
    if (!lcd->bus->whole_bytes)
        controller_resync(&lcd->controller, &list, lcd->bus->eight_bit, false);
    controller_set_function(&lcd->controller, &list, lcd->bus->eight_bit);
    controller_select_rom(&lcd->controller, &list, lcd->bus->eight_bit);
    controller_set_modes(&lcd->controller, &list);
    controller_home(&lcd->controller, &list);
    list.writes[list.count - 1].settle_us += lcd->controller.power_us;
    return lcd_send(lcd, &list);
}

int lcd_restore_modes(struct lcd *lcd, bool resync)
{
    struct write_list list;

    list.count = 0;
    if (resync && !lcd->bus->whole_bytes)
        controller_resync(&lcd->controller, &list, lcd->bus->eight_bit, true);
    if (!lcd->bus->one_function_set)
        controller_set_function(&lcd->controller, &list, lcd->bus->eight_bit);
    controller_set_modes(&lcd->controller, &list);
    controller_set_display_on(&lcd->controller, &list, lcd->on);
    controller_home(&lcd->controller, &list); /* last, or its long wait would split the transfer */
    return lcd_send(lcd, &list);
}

int lcd_set_display_on(struct lcd *lcd, bool on)
{
    struct write_list list;

    list.count = 0;
    lcd->on = on;
    controller_set_display_on(&lcd->controller, &list, on);
    return lcd_send(lcd, &list);
}

/* An OLED has one register for brightness and contrast, which gets their product. */
static int set_backlight(void *context, struct backlight_output *output, unsigned changed)
{
    struct lcd *lcd = context;
    struct controller *controller = &lcd->controller;
    const int level = controller->backlight_features & BACKLIGHT_DIM ? output->level : 100;
    const int contrast = output->contrast * level / 100;
    struct write_list list;

    list.count = 0;
    if (changed & (BACKLIGHT_DIM | BACKLIGHT_CONTRAST) && contrast != controller->contrast) {
        controller->contrast = contrast;
        controller_set_function(controller, &list, lcd->bus->eight_bit);
    }
    if (changed & BACKLIGHT_SWITCH && output->on != lcd->on) {
        lcd->on = output->on;
        controller_set_display_on(controller, &list, lcd->on);
    }
    return lcd_send(lcd, &list);
}

struct backlight_driver lcd_backlight(struct lcd *lcd)
{
    return (struct backlight_driver){ lcd->controller.backlight_features, 0, lcd, set_backlight };
}

/* Sets the address counter for a read, and with `step` moves it on by one. */
static int seek(struct lcd *lcd, struct ram_location to, bool step)
{
    const struct controller *controller = &lcd->controller;
    struct write_list list;

    list.count = 0;
    controller_instruct(controller, &list, 1U << to.chip,
                        geometry_set_address(&controller->geometry, to.index));
    if (step)
        controller_instruct(controller, &list, 1U << to.chip, MOVE_CURSOR_RIGHT);
    list.writes[list.count - 1].read_follows = true;
    return lcd_send(lcd, &list);
}

static int read_bytes(struct lcd *lcd, int chip, enum bus_register reg, uint8_t *bytes,
                      size_t count)
{
    lcd->shadow.chips[chip].counter = UNKNOWN; /* with R/W tied low, a read writes and moves it */
    lcd->shadow.reg = reg;
    return lcd->bus->ops->read(lcd->bus, (unsigned)chip, reg, bytes, count,
                               lcd->controller.short_us);
}

int lcd_read(struct lcd *lcd, struct ram_location from, uint8_t *bytes, size_t count)
{
    struct chip_shadow *shadow = &lcd->shadow.chips[from.chip];

    /* Even if the counter is there already: only setting it makes the controller fetch the byte. */
    if (seek(lcd, from, false) < 0)
        return -1;
    for (size_t i = 0; i < count; i++)
        from.index = geometry_next(&lcd->controller.geometry, from.index);
    shadow->data_register = from.index == UNKNOWN ? UNKNOWN : shadow->ram[from.index];
    return read_bytes(lcd, from.chip, BUS_DATA, bytes, count);
}

enum check_result lcd_check_counter(struct lcd *lcd, int chip)
{
    const int index = lcd->shadow.chips[chip].counter;
    uint8_t status;

    assert(index != UNKNOWN && index < DDRAM_SIZE);
    if (read_bytes(lcd, chip, BUS_INSTRUCTION, &status, 1) < 0)
        return CHECK_BUS_ERROR;

    const uint8_t instruction = geometry_set_address(&lcd->controller.geometry, index);

    return status == instruction - SET_DDRAM_ADDRESS ? CHECK_PASSED : CHECK_FAILED;
}

enum check_result lcd_check_address(struct lcd *lcd, struct ram_location at)
{
    return seek(lcd, at, false) < 0 ? CHECK_BUS_ERROR : lcd_check_counter(lcd, at.chip);
}

int lcd_read_line_wrap(struct lcd *lcd, int chip, uint8_t *address)
{
    const int line_length = DDRAM_SIZE / MAX(lcd->controller.geometry.lines, 2);

    if (seek(lcd, (struct ram_location){ chip, line_length - 1 }, true) < 0)
        return -1;
    lcd->shadow.chips[chip].data_register = UNKNOWN;
    return read_bytes(lcd, chip, BUS_INSTRUCTION, address, 1);
}
