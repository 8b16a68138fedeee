/*
 * The steps of --setup that use the panel. Each sets an answer, shows a page with the settings that
 * result, and prints the same page for the user to compare.
 */
#include "daemon/setup/dialogue.h"

#include <errno.h>
#include <string.h>

#include "common/macros.h"
#include "drivers/bus/pins.h"
#include "drivers/hd44780/controller.h"
#include "drivers/panel/diagnosis.h"
#include "drivers/panel/test_pages.h"

enum { RULER_COLUMNS = 20 };

void dialogue_close_panel(struct dialogue *dialogue)
{
    display_free(dialogue->display);
    dialogue->display = NULL;
}

static bool is_given(const struct dialogue *dialogue, const char *name)
{
    return answers_given(&dialogue->answers, name);
}

static bool is_wiring_given(const struct dialogue *dialogue)
{
    return is_given(dialogue, "panel.wiring") || is_given(dialogue, "panel.pins");
}

static bool is_valid(struct dialogue *dialogue)
{
    struct driver_error why;

    return answers_load(&dialogue->answers, &dialogue->config, &why);
}

static bool load(struct dialogue *dialogue)
{
    struct driver_error why;

    if (answers_load(&dialogue->answers, &dialogue->config, &why))
        return true;
    prompt_print("%s", why.text);
    return false;
}

static bool open_panel(struct dialogue *dialogue)
{
    const struct panel_settings *settings = &dialogue->config.panel;

    if (dialogue->prompt.assume_defaults &&
        !dialogue_may_assume_address(dialogue, &settings->bus)) {
        printf("With --yes, address 0x%02x must be given: -o panel.address=0x%02x\n",
               (unsigned)settings->bus.address, (unsigned)settings->bus.address);
        return false;
    }
    dialogue->display = display_new(settings);
    if (!dialogue->display) {
        puts(strerror(errno));
        return false;
    }
    while (display_open(dialogue->display) < 0) {
        prompt_print("%s", display_error(dialogue->display));
        if (!display_in_use(dialogue->display) ||
            !units_stop_lcdmux(&dialogue->units, &dialogue->prompt))
            return false;
    }
    return true;
}

/* The panel is opened anew only if its settings have changed. */
static bool show(struct dialogue *dialogue, test_page_painter *paint)
{
    const struct panel_settings before = dialogue->config.panel;

    if (!load(dialogue))
        return false;
    if (!dialogue->display || !display_bus(dialogue->display) ||
        !panel_settings_equal(&before, &dialogue->config.panel)) {
        dialogue_close_panel(dialogue);
        if (!open_panel(dialogue))
            return false;
    }

    const struct frame frame = test_page(&dialogue->config.panel, paint);

    if (display_draw(dialogue->display, &frame) == 0)
        return true;
    prompt_print("%s", display_error(dialogue->display));
    return false;
}

static bool confirm_page(struct dialogue *dialogue, const char *question)
{
    putchar('\n');
    test_page_print(dialogue->display, stdout);
    return prompt_confirm(&dialogue->prompt, question);
}

/* The wiring */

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
    if (!is_valid(dialogue))
        answers_set(&dialogue->answers, "panel.keypad", NULL);
    if (!is_valid(dialogue))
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
        if (load(dialogue))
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

    for (const struct wiring *wiring = last ? last + 1 : bus->type->wirings; wiring && wiring->name;
         wiring++)
        if (wiring_fits(wiring, bus) && (wiring->pins != NULL) == has_pins)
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
    for (const struct wiring *wiring = NULL;
         !is_wiring_given(dialogue) && (wiring = next_wiring(&panel->bus, wiring));) {
        const struct pin_map map = wiring_map(wiring);

        if (wiring->safe_to_guess && diagnosis_panel_answers(panel, &map)) {
            printf("The panel answers with wiring = %s (%s).\n", wiring->name, wiring->about);
            set_wiring(dialogue, wiring);
            return true;
        }
    }
    puts("The panel does not answer reads, so its wiring cannot be proved.");
    return false;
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
    return show(dialogue, test_page_hello);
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
        if (show(dialogue, test_page_hello) && confirm_page(dialogue, "Does it show this now?"))
            return true;
    }
    return false;
}

static bool ask_visible(struct dialogue *dialogue)
{
    struct display_status status;

    if (confirm_page(dialogue, "Does the panel show this at the top left?"))
        return true;
    if (dialogue->prompt.cancelled)
        return false;
    display_status(dialogue->display, &status);
    if (status.backlight_features & BACKLIGHT_CONTRAST && !is_given(dialogue, "panel.contrast"))
        return ask_contrast(dialogue);
    puts("Turn the contrast trimmer slowly from end to end. On a backpack it is the small blue\n"
         "part with a screw. At one end the panel is blank, and at the other it shows blocks.");
    return prompt_confirm(&dialogue->prompt, "Does it show the text now?");
}

enum outcome { OUTCOME_SEEN, OUTCOME_TRY_ANOTHER, OUTCOME_STOP };

static enum outcome try_wiring(struct dialogue *dialogue, const struct wiring *wiring)
{
    const enum controller_kind controller = wiring && !is_given(dialogue, "panel.controller")
                                                ? wiring->controller
                                                : dialogue->given.panel.controller;

    if (controller_needs_supply(controller) && !is_given(dialogue, "panel.supply") &&
        !dialogue->prompt.assume_defaults && !ask_supply(dialogue))
        return OUTCOME_STOP;
    drop_what_does_not_fit(dialogue);
    dialogue_close_panel(dialogue);
    if (!show(dialogue, test_page_hello))
        return dialogue->display && display_in_use(dialogue->display) ? OUTCOME_STOP
                                                                      : OUTCOME_TRY_ANOTHER;

    const struct bus *bus = display_bus(dialogue->display);

    if (*bus->backlight_error.text) {
        prompt_print("%s", bus->backlight_error.text);
        return OUTCOME_TRY_ANOTHER;
    }

    const bool readable = bus->readable;
    const bool proved = readable && prove_wiring(dialogue);

    if (!show(dialogue, test_page_hello))
        return OUTCOME_STOP;
    if (dialogue->prompt.assume_defaults)
        return OUTCOME_SEEN;
    if (!ask_backlight(dialogue))
        return OUTCOME_STOP;
    if (ask_visible(dialogue)) {
        if (readable && !proved) /* its R/W is tied to ground */
            answers_set(&dialogue->answers, "panel.read_back", "no");
        return OUTCOME_SEEN;
    }
    if (proved && !dialogue->prompt.cancelled)
        puts("The panel holds the text, so only the contrast or the supply can be at fault.\n"
             "A 5 V panel stays blank on 3.3 V.");
    return proved || dialogue->prompt.cancelled ? OUTCOME_STOP : OUTCOME_TRY_ANOTHER;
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

/* Offers the wirings that fit in turn, until the user sees text. */
static bool find_wiring(struct dialogue *dialogue)
{
    const struct bus_settings *device = &dialogue->device;
    const bool fixed = is_wiring_given(dialogue) || is_given(dialogue, "panel.controller");
    const struct wiring *wiring = device->wiring ? device->wiring : next_wiring(device, NULL);
    const struct wiring *tried = NULL;
    enum outcome outcome = OUTCOME_TRY_ANOTHER;

    if (is_given(dialogue, "panel.wiring"))
        tried = dialogue->given.panel.bus.wiring;
    if (is_given(dialogue, "panel.pins"))
        set_pins(dialogue, NULL, device);
    else if (tried)
        use_board(dialogue, tried);

    if (fixed || dialogue->wiring_known || !wiring) {
        outcome = try_wiring(dialogue, tried);
    } else if (needs_no_question(dialogue, wiring)) {
        use_board(dialogue, wiring);
        outcome = try_wiring(dialogue, wiring);
        wiring = next_wiring(device, wiring);
    } else if (dialogue->prompt.assume_defaults) {
        printf("A wrong wiring could do harm, so with --yes it must be given: -o panel.wiring=%s\n",
               wiring->name);
    }
    while (outcome == OUTCOME_TRY_ANOTHER && wiring && !fixed &&
           !dialogue->prompt.assume_defaults) {
        if (!ask_wiring(dialogue, &wiring))
            return false;
        outcome = try_wiring(dialogue, wiring);
        wiring = next_wiring(device, wiring);
    }
    if (outcome == OUTCOME_TRY_ANOTHER && !dialogue->prompt.assume_defaults)
        puts("\nThe panel does not work yet. Check its supply and each wire, then try again.");
    return outcome == OUTCOME_SEEN;
}

/* The size and the ROM */

/* Prints the ruler as it is cut by a smaller panel. */
static void print_ruler(const struct panel_settings *panel, int columns, int rows)
{
    const struct frame frame = test_page(panel, test_page_ruler);
    struct panel_settings smaller = *panel;

    smaller.columns = columns;
    smaller.rows = rows;

    struct display *display = display_new(&smaller);

    if (display) {
        display_draw(display, &frame);
        printf("On a %dx%d panel it looks like this:\n", columns, rows);
        test_page_print(display, stdout);
    }
    display_free(display);
}

/* Leaves the size as it was, unless that was the only one that the board can have. */
static bool show_ruler(struct dialogue *dialogue)
{
    const struct config before = dialogue->config;
    const struct panel_settings *panel = &dialogue->config.panel;

    dialogue_close_panel(dialogue);
    if (panel->columns <= RULER_COLUMNS) {
        answers_set(&dialogue->answers, "panel.size", "20x4");
        answers_set(&dialogue->answers, "panel.linear", NULL);
    }
    if (!is_valid(dialogue))
        answers_copy(&dialogue->answers, "panel.size", &before);
    if (!show(dialogue, test_page_ruler))
        return false;
    puts("\nThe panel shows a ruler. The top row ends with the number of columns; count the rows.");
    print_ruler(panel, panel->columns, panel->rows);
    if (panel->columns > 16 && panel->rows >= 2)
        print_ruler(panel, 16, 2);
    return true;
}

/* Sellers write 16x2 as 1602. */
static void set_size(struct dialogue *dialogue, const char *size)
{
    char spelt[16];

    if (strlen(size) == 4 && strspn(size, "0123456789") == 4 && size[2] == '0') {
        snprintf(spelt, sizeof spelt, "%dx%c", (size[0] - '0') * 10 + size[1] - '0', size[3]);
        size = spelt;
    }
    answers_set(&dialogue->answers, "panel.size", size);
}

static bool confirm_border(struct dialogue *dialogue)
{
    return show(dialogue, test_page_border) &&
           confirm_page(dialogue, "Does a border run all round the glass?");
}

/* Software cannot tell the two kinds of 16x1 apart. */
static bool confirm_linear(struct dialogue *dialogue)
{
    const struct panel_settings *panel = &dialogue->config.panel;

    if (panel->rows != 1 || panel->columns != 16 || dialogue->prompt.cancelled)
        return false;
    answers_set(&dialogue->answers, "panel.linear", "yes");
    if (confirm_border(dialogue))
        return true;
    answers_set(&dialogue->answers, "panel.linear", NULL);
    return false;
}

static bool ask_size(struct dialogue *dialogue)
{
    char likely[16];
    char size[PROMPT_ANSWER_SIZE];

    if (is_given(dialogue, "panel.size"))
        return true;
    snprintf(likely, sizeof likely, "%dx%d", dialogue->config.panel.columns,
             dialogue->config.panel.rows);
    while (!dialogue->prompt.cancelled && show_ruler(dialogue)) {
        do {
            if (!prompt_text(&dialogue->prompt, "What is its size, as columns x rows?", likely,
                             size))
                return false;
            set_size(dialogue, size);
        } while (!load(dialogue));
        dialogue_close_panel(dialogue);
        if (confirm_border(dialogue) || confirm_linear(dialogue))
            return true;
        if (dialogue->config.panel.rows > 2 && !dialogue->prompt.cancelled)
            puts("If the size is right and rows are missing, try -o panel.controller=ks0073.");
    }
    return false;
}

/* Every other controller has a ROM of its own. */
static bool ask_rom(struct dialogue *dialogue)
{
    struct config *config = &dialogue->config;

    if (is_given(dialogue, "panel.rom") || config->panel.controller != CONTROLLER_HD44780 ||
        (int)config->panel.rom >= TEST_PAGE_ROMS)
        return true;
    if (!show(dialogue, test_page_rom))
        return false;
    puts("\nThree characters on the panel tell which character ROM it has:");
    test_page_print_roms(stdout);

    const int chosen = prompt_choose(&dialogue->prompt, "Which does it show?", TEST_PAGE_ROMS,
                                     (int)config->panel.rom);

    if (chosen < 0)
        return false;
    dialogue_close_panel(dialogue);
    config->panel.rom = (enum rom_kind)chosen;
    answers_copy(&dialogue->answers, "panel.rom", config);
    return true;
}

bool dialogue_try_panel(struct dialogue *dialogue)
{
    if (!find_wiring(dialogue))
        return false;
    if (!dialogue->prompt.assume_defaults)
        return ask_size(dialogue) && ask_rom(dialogue);
    answers_copy(&dialogue->answers, "panel.size", &dialogue->config);
    return true;
}

void dialogue_greet(struct dialogue *dialogue)
{
    if (show(dialogue, test_page_greeting)) {
        putchar('\n');
        test_page_print(dialogue->display, stdout);
    }
    dialogue_close_panel(dialogue);
}
