/* Trying the answers on the panel: loading them, opening the panel with them, showing a page. */
#include "daemon/setup/dialogue.h"

#include <errno.h>
#include <string.h>

void dialogue_close_panel(struct dialogue *dialogue)
{
    display_free(dialogue->display);
    dialogue->display = NULL;
}

bool dialogue_is_valid(struct dialogue *dialogue)
{
    char why[ANSWERS_ERROR_SIZE];

    return answers_load(&dialogue->answers, &dialogue->config, why);
}

bool dialogue_load(struct dialogue *dialogue)
{
    char why[ANSWERS_ERROR_SIZE];

    if (answers_load(&dialogue->answers, &dialogue->config, why))
        return true;
    prompt_print("%s", why);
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
    while (test_page_open_display(dialogue->display) < 0) {
        prompt_print("%s", display_error(dialogue->display));
        if (!display_in_use(dialogue->display) ||
            !units_stop_lcdmux(&dialogue->units, &dialogue->prompt))
            return false;
    }
    return true;
}

bool dialogue_show(struct dialogue *dialogue, test_page_painter *paint)
{
    if (!dialogue_load(dialogue))
        return false;
    if (!dialogue->display || !display_bus(dialogue->display) ||
        !panel_settings_equal(display_settings(dialogue->display), &dialogue->config.panel)) {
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

bool dialogue_confirm_page(struct dialogue *dialogue, const char *question)
{
    putchar('\n');
    test_page_print(dialogue->display, stdout);
    return prompt_confirm(&dialogue->prompt, question);
}

void dialogue_greet(struct dialogue *dialogue)
{
    if (dialogue_show(dialogue, test_page_greeting)) {
        putchar('\n');
        test_page_print(dialogue->display, stdout);
    }
}
