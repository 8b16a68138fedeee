/* The step of --setup that gets text on the glass: the wiring, the backlight and the contrast. */
#include "daemon/setup/dialogue.h"

#include <string.h>

#include "common/macros.h"
#include "drivers/bus/pins.h"
#include "drivers/hd44780/controller.h"
#include "drivers/panel/diagnosis.h"

static bool is_wiring_given(const struct dialogue *dialogue)
{
    return answers_given(&dialogue->answers, "panel.wiring") ||
           answers_given(&dialogue->answers, "panel.pins");
}

/* Enter must be the safe answer: at 5 V, the booster that 3.3 V needs would harm the glass. */
static bool ask_supply(struct dialogue *dialogue)
{
    static const char *const supplies[] = { "5", "3.3" };

    puts("\n  1. 5 V\n  2. 3.3 V: choose this only if you are sure, or the glass can be harmed");

    const int chosen = prompt_choose(&dialogue->prompt, "Which supply does the module have?",
                                     ARRAY_SIZE(supplies), 0);

    if (chosen >= 0)
        answers_set(&dialogue->answers, "panel.supply", supplies[chosen]);
    return chosen >= 0;
}

/* The old file may have a size or a keypad that this board cannot have. */
static void drop_what_does_not_fit(struct dialogue *dialogue)
{
    if (!dialogue_is_valid(dialogue))
        answers_set(&dialogue->answers, "panel.keypad", NULL);
    if (!dialogue_is_valid(dialogue))
        answers_set(&dialogue->answers, "panel.size", NULL);
}

static void set_wiring(struct dialogue *dialogue, const struct wiring *wiring)
{
    answers_set(&dialogue->answers, "panel.wiring", wiring->name);
    answers_set(&dialogue->answers, "panel.pins", NULL);
    answers_set(&dialogue->answers, "panel.expander", NULL);
}

/* For a board that has no name. */
static void set_pins(struct dialogue *dialogue, const char *pins, const struct bus_settings *bus)
{
    struct config config = { .panel.bus = *bus };

    answers_set(&dialogue->answers, "panel.wiring", NULL);
    answers_set(&dialogue->answers, "panel.pins", pins);
    if (bus_type_takes(bus->type, "expander"))
        answers_copy(&dialogue->answers, "panel.expander", &config);
}

static void use_board(struct dialogue *dialogue, const struct wiring *wiring)
{
    set_wiring(dialogue, wiring);
    answers_set(&dialogue->answers, "panel.controller", NULL);
    answers_set(&dialogue->answers, "panel.contrast", NULL);
    answers_set(&dialogue->answers, "panel.supply", NULL);
    if (wiring->keys || wiring->expander == EXPANDER_MCP23017) /* it comes with keys */
        answers_set(&dialogue->answers, "panel.keypad", "yes");
    if (wiring->columns)
        answers_set(&dialogue->answers, "panel.size", NULL);
}

static bool ask_pins(struct dialogue *dialogue)
{
    const struct wiring *example = dialogue->device.type->wirings;
    char pins[PROMPT_ANSWER_SIZE];

    puts("Name the pin of each signal. Add backlight=PIN if one switches the light.");
    while (prompt_text(&dialogue->prompt, "Pins", example->pins, pins)) {
        set_pins(dialogue, pins, &dialogue->device);
        drop_what_does_not_fit(dialogue);
        if (dialogue_load(dialogue))
            return true;
    }
    return false;
}

/* Stores the choice in *wiring, where it finds the default; NULL stands for pins of one's own. */
static bool ask_wiring(struct dialogue *dialogue, const struct wiring **wiring)
{
    const struct bus_type *type = dialogue->device.type;
    const bool own_pins = bus_type_takes(type, "pins");
    int count = 0;

    putchar('\n');
    for (; type->wirings[count].name; count++)
        printf("%3d. %-19s %s\n", count + 1, type->wirings[count].name, type->wirings[count].about);
    if (own_pins)
        printf("%3d. other pins, which you type\n", count + 1);

    const int chosen = prompt_choose(&dialogue->prompt, "Which board or cable is it?",
                                     count + own_pins, (int)(*wiring - type->wirings));

    if (chosen < 0)
        return false;
    *wiring = chosen < count ? &type->wirings[chosen] : NULL;
    if (*wiring)
        use_board(dialogue, *wiring);
    return *wiring || ask_pins(dialogue);
}

/* The next wiring after `last` (NULL: the first) that fits the device; NULL if there is none. */
static const struct wiring *next_wiring(const struct bus_settings *bus, const struct wiring *last)
{
    const bool has_pins = bus_type_takes(bus->type, "pins") && !bus->wiring;

    for (const struct wiring *wiring = last; (wiring = wiring_next(bus, wiring));)
        if ((wiring->pins != NULL) == has_pins)
            return wiring;
    return NULL;
}

/* Reads the panel back with its wiring, and failing that with each that is safe to guess. */
static bool prove_wiring(struct dialogue *dialogue)
{
    const struct panel_settings *panel = &dialogue->config.panel;

    dialogue_close_panel(dialogue);
    if (diagnosis_panel_answers(panel, &panel->bus.map)) {
        puts("The panel answers, which proves its wiring.");
        return true;
    }

    const struct wiring *wiring =
        is_wiring_given(dialogue) ? NULL : diagnosis_next_answering_wiring(panel, NULL);

    if (!wiring) {
        puts("The panel does not answer reads, so its wiring cannot be proved.");
        return false;
    }
    printf("The panel answers with wiring = %s (%s).\n", wiring->name, wiring->about);
    set_wiring(dialogue, wiring);
    return true;
}

/* Prefers the name of a board that is wired the other way round. */
static bool invert_backlight(struct dialogue *dialogue)
{
    struct bus_settings bus = dialogue->config.panel.bus;
    char pins[PIN_MAP_TEXT_SIZE];

    for (int signal = SIGNAL_BACKLIGHT; signal <= SIGNAL_BACKLIGHT3; signal++)
        bus.map.pins[signal].active_low ^= bus.map.pins[signal].wired;
    pin_map_format(&bus.map, pins);
    set_pins(dialogue, pins, &bus);
    for (const struct wiring *wiring = NULL; (wiring = next_wiring(&bus, wiring));) {
        const struct pin_map map = wiring_map(wiring);
        char other[PIN_MAP_TEXT_SIZE];

        pin_map_format(&map, other);
        if (strcmp(pins, other) == 0)
            set_wiring(dialogue, wiring);
    }
    return dialogue_show(dialogue, test_page_hello);
}

static bool ask_backlight(struct dialogue *dialogue)
{
    struct prompt *prompt = &dialogue->prompt;

    if (!dialogue->config.panel.bus.map.pins[SIGNAL_BACKLIGHT].wired || is_wiring_given(dialogue))
        return true;
    putchar('\n');
    if (prompt_confirm(prompt, "Is the backlight on?"))
        return true;
    if (prompt->cancelled || !invert_backlight(dialogue))
        return false;
    if (prompt_confirm(prompt, "Its pin is now driven the other way round. Is it on?"))
        return true;
    if (prompt->cancelled)
        return false;
    puts("Then its polarity was not the cause. On a backpack, see that the jumper is fitted.");
    return invert_backlight(dialogue);
}

static bool ask_contrast(struct dialogue *dialogue)
{
    static const char *const levels[] = { "70", "35", "90", "15" };
    char level[PROMPT_ANSWER_SIZE];

    printf("The contrast is %d. Too little shows nothing, and too much shows blocks.\n",
           dialogue->config.panel.contrast);
    for (size_t i = 0; prompt_text(&dialogue->prompt, "Contrast to try, from 0 to 100, or none",
                                   i < ARRAY_SIZE(levels) ? levels[i] : "none", level) &&
                       strcmp(level, "none") != 0;
         i++) {
        answers_set(&dialogue->answers, "panel.contrast", level);
        if (dialogue_show(dialogue, test_page_hello) &&
            dialogue_confirm_page(dialogue, "Does it show this now?"))
            return true;
    }
    return false;
}

static bool ask_visible(struct dialogue *dialogue)
{
    struct display_status status;

    if (dialogue_confirm_page(dialogue, "Does the panel show this at the top left?"))
        return true;
    if (dialogue->prompt.cancelled)
        return false;
    display_status(dialogue->display, &status);
    if (status.backlight_features & BACKLIGHT_CONTRAST &&
        !answers_given(&dialogue->answers, "panel.contrast"))
        return ask_contrast(dialogue);
    puts("Turn the contrast trimmer slowly from end to end. On a backpack it is the small blue\n"
         "part with a screw. At one end the panel is blank, and at the other it shows blocks.");
    return prompt_confirm(&dialogue->prompt, "Does it show the text now?");
}

enum trial_result { TRIAL_SEEN, TRIAL_TRY_ANOTHER, TRIAL_STOP };

static enum trial_result try_wiring(struct dialogue *dialogue, const struct wiring *wiring)
{
    const enum controller_kind controller =
        wiring && !answers_given(&dialogue->answers, "panel.controller")
            ? wiring->controller
            : dialogue->given.panel.controller;

    if (controller_needs_supply(controller) && !answers_given(&dialogue->answers, "panel.supply") &&
        !dialogue->prompt.assume_defaults && !ask_supply(dialogue))
        return TRIAL_STOP;
    drop_what_does_not_fit(dialogue);
    dialogue_close_panel(dialogue); /* the user may have mended a wire since the last trial */
    if (!dialogue_show(dialogue, test_page_hello))
        return dialogue->display && display_in_use(dialogue->display) ? TRIAL_STOP
                                                                      : TRIAL_TRY_ANOTHER;

    const struct bus *bus = display_bus(dialogue->display);

    if (*bus->backlight_error.text) {
        prompt_print("%s", bus->backlight_error.text);
        return TRIAL_TRY_ANOTHER;
    }

    const bool readable = bus->readable;
    const bool proved = readable && prove_wiring(dialogue);

    if (!dialogue_show(dialogue, test_page_hello))
        return TRIAL_STOP;
    if (dialogue->prompt.assume_defaults)
        return TRIAL_SEEN;
    if (!ask_backlight(dialogue))
        return TRIAL_STOP;
    if (ask_visible(dialogue)) {
        if (readable && !proved) /* its R/W is tied to ground */
            answers_set(&dialogue->answers, "panel.read_back", "no");
        return TRIAL_SEEN;
    }
    if (proved && !dialogue->prompt.cancelled)
        puts("The panel holds the text, so only the contrast or the supply can be at fault.\n"
             "A 5 V panel stays blank on 3.3 V.");
    return proved || dialogue->prompt.cancelled ? TRIAL_STOP : TRIAL_TRY_ANOTHER;
}

/* A board's details, such as the current for its LEDs, could harm one that only resembles it. */
static bool needs_no_question(const struct dialogue *dialogue, const struct wiring *wiring)
{
    const bool found = wiring == dialogue->device.wiring;

    if (dialogue->identified)
        return wiring->safe_to_guess || found;
    return dialogue->prompt.assume_defaults &&
           (wiring->safe_to_guess || (found && !wiring->details));
}

bool dialogue_find_wiring(struct dialogue *dialogue)
{
    const struct bus_settings *device = &dialogue->device;
    const bool fixed =
        is_wiring_given(dialogue) || answers_given(&dialogue->answers, "panel.controller");
    const struct wiring *wiring = device->wiring ? device->wiring : next_wiring(device, NULL);
    const struct wiring *tried = NULL;
    enum trial_result result = TRIAL_TRY_ANOTHER;

    if (answers_given(&dialogue->answers, "panel.wiring"))
        tried = dialogue->given.panel.bus.wiring;
    if (answers_given(&dialogue->answers, "panel.pins"))
        set_pins(dialogue, NULL, device);
    else if (tried)
        use_board(dialogue, tried);

    if (fixed || dialogue->wiring_known || !wiring) {
        result = try_wiring(dialogue, tried);
    } else if (needs_no_question(dialogue, wiring)) {
        use_board(dialogue, wiring);
        result = try_wiring(dialogue, wiring);
        wiring = next_wiring(device, wiring);
    } else if (dialogue->prompt.assume_defaults) {
        printf("A wrong wiring could do harm, so with --yes it must be given: -o panel.wiring=%s\n",
               wiring->name);
    }
    while (result == TRIAL_TRY_ANOTHER && wiring && !fixed && !dialogue->prompt.assume_defaults) {
        if (!ask_wiring(dialogue, &wiring))
            return false;
        result = try_wiring(dialogue, wiring);
        wiring = next_wiring(device, wiring);
    }
    if (result == TRIAL_TRY_ANOTHER && !dialogue->prompt.assume_defaults)
        puts("\nThe panel does not work yet. Check its supply and each wire, then try again.");
    return result == TRIAL_SEEN;
}
