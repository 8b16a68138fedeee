/* The questions of --setup that depend on the controller: its supply, OLED or not, and contrast. */
#include "daemon/setup/dialogue.h"

#include <string.h>

#include "common/macros.h"
#include "drivers/hd44780/controller.h"

static bool must_ask_supply(const struct dialogue *dialogue, const struct wiring *wiring)
{
    enum controller_kind controller = dialogue->given.panel.controller;

    if (wiring && !answers_given(&dialogue->answers, "panel.controller"))
        controller = wiring->controller;
    return controller_needs_supply(controller) && !dialogue->prompt.assume_defaults &&
           !answers_given(&dialogue->answers, "panel.supply");
}

/* Enter must be the safe answer: at 5 V, the booster that 3.3 V needs would harm the glass. */
bool dialogue_ask_supply(struct dialogue *dialogue, const struct wiring *wiring)
{
    static const char *const supplies[] = { "5", "3.3" };

    if (!must_ask_supply(dialogue, wiring))
        return true;
    puts("\n  1. 5 V\n  2. 3.3 V: choose this only if you are sure, or the glass can be harmed");

    const int chosen = prompt_choose(&dialogue->prompt, "Which supply does the module have?",
                                     ARRAY_SIZE(supplies), 0);

    if (chosen >= 0)
        answers_set(&dialogue->answers, "panel.supply", supplies[chosen]);
    return chosen >= 0;
}

static bool is_oled(const struct dialogue *dialogue)
{
    return dialogue->config.panel.controller == CONTROLLER_WS0010;
}

/* Asked before the first write, since an HD44780's start-up can garble an OLED or power it off. */
bool dialogue_ask_oled(struct dialogue *dialogue)
{
    const struct panel_settings *panel = &dialogue->config.panel;
    const bool has_pin_map = panel->bus.map.pins[SIGNAL_E].wired;
    const bool may_be_oled = panel->controller == CONTROLLER_HD44780 || is_oled(dialogue);

    if (!has_pin_map || !may_be_oled || answers_given(&dialogue->answers, "panel.controller"))
        return true;
    if (!dialogue->asked_oled && !dialogue->prompt.assume_defaults) {
        dialogue->oled = prompt_yes_or_no(
            &dialogue->prompt, "\nIs it an OLED, with glowing letters on black and no backlight?",
            is_oled(dialogue));
        dialogue->asked_oled = true;
    }
    if (dialogue->asked_oled)
        answers_set(&dialogue->answers, "panel.controller", dialogue->oled ? "ws0010" : NULL);
    return !dialogue->prompt.cancelled;
}

static bool ask_contrast(struct dialogue *dialogue)
{
    static const char *const levels[] = { "70", "35", "90", "15" };
    char level[PROMPT_ANSWER_SIZE];

    printf("The contrast is %d. Too little shows nothing, and too much shows blocks.\n",
           dialogue->config.panel.contrast);
    for (size_t i = 0;; i++) {
        const char *proposed = i < ARRAY_SIZE(levels) ? levels[i] : "none";

        if (!prompt_text(&dialogue->prompt, "Contrast to try, from 0 to 100, or none", proposed,
                         level) ||
            strcmp(level, "none") == 0)
            return false;
        answers_set(&dialogue->answers, "panel.contrast", level);
        if (dialogue_show(dialogue, test_page_hello) &&
            dialogue_confirm_page(dialogue, "Does it show this now?"))
            return true;
    }
}

bool dialogue_ask_visible(struct dialogue *dialogue)
{
    struct display_status status;

    if (dialogue_confirm_page(dialogue, "Does the panel show this at the top left?"))
        return true;
    if (dialogue->prompt.cancelled || is_oled(dialogue)) /* which has no contrast to set */
        return false;
    display_status(dialogue->display, &status);
    if (status.backlight_features & BACKLIGHT_CONTRAST &&
        !answers_given(&dialogue->answers, "panel.contrast"))
        return ask_contrast(dialogue);
    puts("Turn the contrast trimmer slowly from end to end. On a backpack it is the\n"
         "small blue part with a screw. At one end the panel is blank, and at the other\n"
         "it shows blocks.");
    return prompt_confirm(&dialogue->prompt, "Does it show the text now?");
}
