#include "daemon/menu/options_menu.h"

#include "daemon/menu/item.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"

static struct item *add(struct item *menu, const char *id, const struct item_type *type,
                        const char *text)
{
    struct item *item = menu ? item_new(menu->owner, id, type, text) : NULL;

    if (item)
        item_append(menu, item);
    return item;
}

int options_menu_init(struct options_menu *options, struct item *root)
{
    struct item *menu = add(root, "options", &menu_type, "Options");

    options->heartbeat = add(menu, "heartbeat", &checkbox_type, "Heartbeat");
    options->backlight = add(menu, "backlight", &checkbox_type, "Backlight");
    options->title_speed = add(menu, "titlespeed", &slider_type, "TitleSpeed");
    if (!options->heartbeat || !options->backlight || !options->title_speed)
        return -1;

    struct slider *speed = &options->title_speed->as.slider;

    options->heartbeat->as.checkbox.allow_gray = true;
    options->backlight->as.checkbox.allow_gray = true;
    speed->range.max = 10;
    speed->min_text = budget_strdup(&root->owner->budget, "0");
    speed->max_text = budget_strdup(&root->owner->budget, "10");
    return speed->min_text && speed->max_text ? 0 : -1;
}

void options_menu_load(const struct options_menu *options, const struct preferences *preferences)
{
    static const enum check checks[] = {
        [TRISTATE_OFF] = CHECK_OFF,
        [TRISTATE_ON] = CHECK_ON,
        [TRISTATE_OPEN] = CHECK_GRAY,
    };

    options->heartbeat->as.checkbox.value = checks[preferences->heartbeat];
    options->backlight->as.checkbox.value = checks[preferences->backlight];
    options->title_speed->as.slider.range.value = preferences->title_speed;
}

void options_menu_apply(const struct options_menu *options, struct preferences *preferences)
{
    static const enum tristate states[] = {
        [CHECK_OFF] = TRISTATE_OFF,
        [CHECK_ON] = TRISTATE_ON,
        [CHECK_GRAY] = TRISTATE_OPEN,
    };

    preferences->heartbeat = states[options->heartbeat->as.checkbox.value];
    preferences->backlight = states[options->backlight->as.checkbox.value];
    preferences->title_speed = options->title_speed->as.slider.range.value;
}
