#include "daemon/menu/options_menu.h"

#include <stdio.h>

#include "common/clock.h"
#include "daemon/menu/item.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"
#include "drivers/backlight.h"

static struct menu_item *add(struct menu_item *menu, const char *id, const struct item_type *type,
                             const char *text)
{
    struct menu_item *item = menu ? item_new(menu->owner, id, type, text) : NULL;

    if (item)
        item_append(menu, item);
    return item;
}

static struct menu_item *add_checkbox(struct menu_item *menu, const char *id, const char *text)
{
    struct menu_item *item = add(menu, id, &checkbox_type, text);

    if (item)
        item->as.checkbox.allow_gray = true;
    return item;
}

static char *number_label(struct budget *budget, int number)
{
    char text[sizeof "-2147483648"];

    snprintf(text, sizeof text, "%d", number);
    return budget_strdup(budget, text);
}

static struct menu_item *add_slider(struct menu_item *menu, const char *id, const char *text,
                                    int min, int max, int step)
{
    struct menu_item *item = add(menu, id, &slider_type, text);

    if (!item)
        return NULL;
    item->as.slider = (struct slider){
        .range = { .min = min, .max = max },
        .step = step,
        .decimals = SLIDER_NO_NUMBER,
        .min_text = number_label(&item->owner->budget, min),
        .max_text = number_label(&item->owner->budget, max),
    };
    return item->as.slider.min_text && item->as.slider.max_text ? item : NULL;
}

int options_menu_init(struct options_menu *options, struct menu_item *root)
{
    struct menu_item *menu = add(root, "options", &menu_type, "Options");

    options->heartbeat = add_checkbox(menu, "heartbeat", "Heartbeat");
    options->backlight = add_checkbox(menu, "backlight", "Backlight");
    options->title_speed = add_slider(menu, "titlespeed", "TitleSpeed", 0, 10, 1);
    /* It stops short of 0, where the menu could no longer be read. */
    options->brightness = add_slider(menu, "brightness", "Brightness", 5, 100, 5);
    options->contrast = add_slider(menu, "contrast", "Contrast", 0, 100, 2);

    bool complete = options->heartbeat && options->backlight && options->title_speed &&
                    options->brightness && options->contrast;
    return complete ? 0 : -1;
}

/* `light on` and `light off` show in the checkbox too. */
static enum tristate backlight_state(const struct model *model)
{
    enum tristate mode = light_in_force(model).mode;

    return mode != TRISTATE_OPEN ? mode : model->preferences.backlight;
}

void options_menu_load(const struct options_menu *options, const struct model *model,
                       unsigned backlight_features)
{
    const struct preferences *preferences = &model->preferences;
    static const enum checkbox_state checks[] = {
        [TRISTATE_OFF] = CHECK_OFF,
        [TRISTATE_ON] = CHECK_ON,
        [TRISTATE_OPEN] = CHECK_GRAY,
    };

    options->heartbeat->as.checkbox.value = checks[preferences->heartbeat];
    options->backlight->as.checkbox.value = checks[backlight_state(model)];
    options->title_speed->as.slider.range.value = preferences->title_speed;
    options->brightness->as.slider.range.value = light_in_force(model).brightness;
    options->brightness->hidden = !(backlight_features & BACKLIGHT_DIM);
    options->contrast->as.slider.range.value = preferences->contrast;
    options->contrast->hidden = !(backlight_features & BACKLIGHT_CONTRAST);
}

void options_menu_apply(const struct options_menu *options, struct model *model)
{
    struct preferences *preferences = &model->preferences;
    static const enum tristate states[] = {
        [CHECK_OFF] = TRISTATE_OFF,
        [CHECK_ON] = TRISTATE_ON,
        [CHECK_GRAY] = TRISTATE_OPEN,
    };
    enum tristate backlight = states[options->backlight->as.checkbox.value];
    int brightness = options->brightness->as.slider.range.value;
    struct light_change change = NO_LIGHT_CHANGE;

    preferences->heartbeat = states[options->heartbeat->as.checkbox.value];
    preferences->title_speed = options->title_speed->as.slider.range.value;
    preferences->contrast = options->contrast->as.slider.range.value;
    if (backlight != backlight_state(model)) {
        preferences->backlight = backlight;
        change.mode = TRISTATE_OPEN;
    }
    if (brightness != light_in_force(model).brightness)
        change.brightness = brightness;
    light_set(model, change);
}
