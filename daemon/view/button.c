#include "daemon/view/button.h"

#include <string.h>

#include "common/macros.h"
#include "daemon/config/config.h"

const char *button_key(const struct menu_config *menu, const char *button)
{
    const struct {
        const char *name, *key;
    } buttons[] = {
        { "Escape", menu->menu_key }, { "Enter", menu->enter_key }, { "Up", menu->up_key },
        { "Down", menu->down_key },   { "Left", menu->left_key },   { "Right", menu->right_key },
    };

    for (size_t i = 0; i < ARRAY_SIZE(buttons); i++)
        if (strcmp(buttons[i].name, button) == 0)
            return *buttons[i].key ? buttons[i].key : buttons[i].name;
    return NULL;
}
