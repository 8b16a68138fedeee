/* The steps of --setup for what no panel can be asked: its size and its character ROM. */
#include "daemon/setup/dialogue.h"

#include <string.h>

enum { RULER_COLUMNS = 20 };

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

/* Drives a small panel as a 20x4, if the board allows, so that a larger one shows its size too. */
static bool show_ruler(struct dialogue *dialogue)
{
    const struct config before = dialogue->config;
    const struct panel_settings *panel = &dialogue->config.panel;

    if (panel->columns <= RULER_COLUMNS) {
        answers_set(&dialogue->answers, "panel.size", "20x4");
        answers_set(&dialogue->answers, "panel.linear", NULL);
    }
    if (!dialogue_is_valid(dialogue))
        answers_copy(&dialogue->answers, "panel.size", &before);
    if (!dialogue_show(dialogue, test_page_ruler))
        return false;
    puts(
        "\nThe panel shows a ruler. Its top row ends with the number of columns.\nCount the rows.");
    print_ruler(panel, panel->columns, panel->rows);
    if (panel->columns > 16 && panel->rows >= 2)
        print_ruler(panel, 16, 2);
    return true;
}

/* Sellers write 16x2 as 1602. */
static void set_size(struct dialogue *dialogue, const char *size)
{
    const bool four_digits = strlen(size) == 4 && strspn(size, "0123456789") == 4;
    char spelt[16];

    if (four_digits && size[2] == '0') {
        const int columns = (size[0] - '0') * 10 + (size[1] - '0');

        snprintf(spelt, sizeof spelt, "%dx%c", columns, size[3]);
        size = spelt;
    }
    answers_set(&dialogue->answers, "panel.size", size);
}

static bool confirm_border(struct dialogue *dialogue)
{
    if (!dialogue_show(dialogue, test_page_border))
        return false;

    const struct wiring *wiring = dialogue->config.panel.bus.wiring;

    if (wiring && wiring->size_advice)
        puts(wiring->size_advice);
    return dialogue_confirm_page(dialogue, "Does a border run all round the glass?");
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

/* A KS0073 shows four rows only in a mode of its own, and software cannot recognise it. */
static bool confirm_ks0073(struct dialogue *dialogue)
{
    if (dialogue->config.panel.controller != CONTROLLER_HD44780 ||
        answers_given(&dialogue->answers, "panel.controller"))
        return false;
    puts("\nSome panels of four rows have a KS0073 controller. It is now driven as one.");
    answers_set(&dialogue->answers, "panel.controller", "ks0073");
    if (confirm_border(dialogue))
        return true;
    answers_set(&dialogue->answers, "panel.controller", NULL);
    return false;
}

static bool ask_valid_size(struct dialogue *dialogue, const char *proposed)
{
    char size[PROMPT_ANSWER_SIZE];

    while (prompt_text(&dialogue->prompt, "What is its size, as columns x rows?", proposed, size)) {
        set_size(dialogue, size);
        if (dialogue_load(dialogue))
            return true;
    }
    return false;
}

bool dialogue_ask_size(struct dialogue *dialogue)
{
    const struct panel_settings *panel = &dialogue->config.panel;
    char usual[16];
    const char *proposed = usual;
    bool offered_16x2 = false;

    answers_copy(&dialogue->answers, "panel.size", &dialogue->config);
    if (answers_given(&dialogue->answers, "panel.size") || dialogue->prompt.assume_defaults)
        return true;
    snprintf(usual, sizeof usual, "%dx%d", panel->columns, panel->rows);
    while (!dialogue->prompt.cancelled && show_ruler(dialogue) &&
           ask_valid_size(dialogue, proposed)) {
        if (confirm_border(dialogue) || confirm_linear(dialogue))
            return true;
        proposed = usual;
        if (panel->rows != 4 || dialogue->prompt.cancelled)
            continue;
        if (!offered_16x2) {
            puts("Then it is most likely a 16x2. If it does have four rows, give its size again.");
            proposed = "16x2";
            offered_16x2 = true;
        } else if (confirm_ks0073(dialogue)) {
            return true;
        }
    }
    return false;
}

/* Every other controller has a ROM of its own. */
bool dialogue_ask_rom(struct dialogue *dialogue)
{
    struct config *config = &dialogue->config;

    if (answers_given(&dialogue->answers, "panel.rom") || dialogue->prompt.assume_defaults ||
        config->panel.controller != CONTROLLER_HD44780 || (int)config->panel.rom >= TEST_PAGE_ROMS)
        return true;
    if (!dialogue_show(dialogue, test_page_rom))
        return false;
    puts("\nThree characters on the panel tell which character ROM it has:");
    test_page_print_roms(stdout);

    const int chosen = prompt_choose(&dialogue->prompt, "Which does it show?", TEST_PAGE_ROMS,
                                     (int)config->panel.rom);

    if (chosen < 0)
        return false;
    config->panel.rom = (enum rom_kind)chosen;
    answers_copy(&dialogue->answers, "panel.rom", config);
    return true;
}
