/* The step of --setup that gets text on the glass: the wiring, with its backlight pin. */
#include "daemon/setup/dialogue.h"

#include <string.h>

#include "drivers/bus/detect.h"
#include "drivers/panel/diagnosis.h"

static bool is_wiring_given(const struct dialogue *dialogue)
{
    return answers_given(&dialogue->answers, "panel.wiring") ||
           answers_given(&dialogue->answers, "panel.pins");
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

static bool use_typed_pins(struct dialogue *dialogue)
{
    char pins[PIN_MAP_TEXT_SIZE];

    dialogue_explain_pins(dialogue);
    while (dialogue_ask_pins(dialogue, pins)) {
        set_pins(dialogue, pins, &dialogue->device);
        drop_what_does_not_fit(dialogue);
        if (dialogue_load(dialogue))
            return true;
    }
    return false;
}

/*
 * Stores the choice in *wiring, where it finds the default. As a choice, NULL stands for typed
 * pins; as the default, for giving up. False if the user gives up.
 */
static bool ask_wiring(struct dialogue *dialogue, const struct wiring **wiring)
{
    const struct bus_type *type = dialogue->device.type;
    const bool takes_pins = bus_type_takes(type, "pins");
    int named = 0;

    putchar('\n');
    for (; type->wirings[named].name; named++)
        printf("%3d. %-19s %s\n", named + 1, type->wirings[named].name, type->wirings[named].about);

    const int give_up = takes_pins ? named + 1 : named;

    if (takes_pins)
        printf("%3d. other pins, which you type\n", named + 1);
    printf("%3d. I do not know; stop here\n", give_up + 1);

    const int chosen =
        prompt_choose(&dialogue->prompt, "Which board, cable or wiring is it?", give_up + 1,
                      *wiring ? (int)(*wiring - type->wirings) : give_up);

    if (chosen < 0 || chosen == give_up)
        return false;
    if (chosen == named) {
        *wiring = NULL;
        return use_typed_pins(dialogue);
    }
    *wiring = &type->wirings[chosen];
    use_board(dialogue, *wiring);
    return true;
}

/* The next wiring after `last` (NULL: the first) that fits the device; NULL if there is none. */
static const struct wiring *next_wiring(const struct bus_settings *bus, const struct wiring *last)
{
    const bool has_pins = bus_type_takes(bus->type, "pins") && !bus->wiring;
    const struct wiring *wiring = wiring_next(bus, last);

    while (wiring && (wiring->pins != NULL) != has_pins)
        wiring = wiring_next(bus, wiring);
    return wiring;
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
        if (bus.map.pins[signal].wired)
            bus.map.pins[signal].active_low = !bus.map.pins[signal].active_low;
    pin_map_format(&bus.map, pins);
    set_pins(dialogue, pins, &bus);
    for (const struct wiring *wiring = next_wiring(&bus, NULL); wiring;
         wiring = next_wiring(&bus, wiring)) {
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

    if (!dialogue->config.panel.bus.map.pins[SIGNAL_BACKLIGHT].wired || is_wiring_given(dialogue) ||
        dialogue->config.panel.controller == CONTROLLER_WS0010)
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

enum trial_result { TRIAL_SEEN, TRIAL_TRY_ANOTHER, TRIAL_STOP };

/* For answers with which the panel has opened and is showing the first page. */
static enum trial_result judge_panel(struct dialogue *dialogue)
{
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
    if (dialogue_ask_visible(dialogue)) {
        if (readable && !proved) /* its R/W is tied to ground */
            answers_set(&dialogue->answers, "panel.read_back", "no");
        return TRIAL_SEEN;
    }
    if (proved && !dialogue->prompt.cancelled)
        puts("The panel holds the text, so only the contrast or the supply can be at fault.\n"
             "A 5 V panel stays blank on 3.3 V.");
    return proved || dialogue->prompt.cancelled ? TRIAL_STOP : TRIAL_TRY_ANOTHER;
}

/* Every wiring reaches the device for the first time here. */
static enum trial_result try_wiring(struct dialogue *dialogue, const struct wiring *wiring)
{
    if (!dialogue_ask_supply(dialogue, wiring))
        return TRIAL_STOP;
    drop_what_does_not_fit(dialogue);
    dialogue_close_panel(dialogue); /* the user may have mended a wire since the last trial */
    if (!dialogue_load(dialogue))
        return TRIAL_TRY_ANOTHER;
    if (bus_type_has_bare_pins(dialogue->config.panel.bus.type) && !dialogue_confirm_pins(dialogue))
        return dialogue->prompt.cancelled || is_wiring_given(dialogue) ? TRIAL_STOP
                                                                       : TRIAL_TRY_ANOTHER;
    if (!dialogue_ask_oled(dialogue))
        return TRIAL_STOP;
    if (dialogue_show(dialogue, test_page_hello))
        return judge_panel(dialogue);
    return dialogue->display && display_in_use(dialogue->display) ? TRIAL_STOP : TRIAL_TRY_ANOTHER;
}

/* Enter walks through the wirings that fit, from `proposed` on. For bare pins, it proposes none. */
static enum trial_result offer_wirings(struct dialogue *dialogue, const struct wiring *proposed)
{
    const bool bare_pins = bus_type_has_bare_pins(dialogue->device.type);
    enum trial_result result = TRIAL_TRY_ANOTHER;

    while (result == TRIAL_TRY_ANOTHER && (proposed || bare_pins)) {
        const struct wiring *wiring = bare_pins ? NULL : proposed;

        if (!ask_wiring(dialogue, &wiring))
            return TRIAL_STOP;
        result = try_wiring(dialogue, wiring);
        proposed = next_wiring(&dialogue->device, wiring);
    }
    return result;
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
    const bool bare_pins = bus_type_has_bare_pins(device->type);
    const bool fixed = is_wiring_given(dialogue) ||
                       (!bare_pins && answers_given(&dialogue->answers, "panel.controller"));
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
               bare_pins ? "NAME" : wiring->name);
    }
    if (result == TRIAL_TRY_ANOTHER && !fixed && !dialogue->prompt.assume_defaults)
        result = offer_wirings(dialogue, wiring);
    if (result == TRIAL_TRY_ANOTHER && !dialogue->prompt.assume_defaults)
        puts("\nThe panel does not work yet. Check its supply and each wire, then try again.");
    return result == TRIAL_SEEN;
}
