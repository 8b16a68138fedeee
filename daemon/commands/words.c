#include "daemon/commands/words.h"

#include <string.h>

#include "common/macros.h"

bool words_tristate(const char *word, enum tristate *state)
{
    static const char *const names[] = {
        [TRISTATE_OPEN] = "open",
        [TRISTATE_ON] = "on",
        [TRISTATE_OFF] = "off",
    };

    for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
        if (strcmp(word, names[i]) == 0) {
            *state = (enum tristate)i;
            return true;
        }
    }
    return false;
}

static void toggle(struct backlight *wish)
{
    if (wish->steady != TRISTATE_OPEN && !wish->blink && !wish->flash)
        wish->steady = wish->steady == TRISTATE_ON ? TRISTATE_OFF : TRISTATE_ON;
}

bool words_backlight(const char *word, struct backlight *wish)
{
    if (words_tristate(word, &wish->steady))
        wish->blink = wish->flash = false;
    else if (strcmp(word, "blink") == 0)
        wish->blink = true;
    else if (strcmp(word, "flash") == 0)
        wish->flash = true;
    else if (strcmp(word, "toggle") == 0)
        toggle(wish);
    else
        return false;
    return true;
}
