#include "drivers/panel/selftest.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"
#include "drivers/bus/deadline.h"
#include "drivers/hd44780/display.h"
#include "drivers/panel/diagnosis.h"
#include "drivers/panel/test_pages.h"

enum { BLINKS = 3 };

static const struct step {
    test_page_painter *paint;
    int hold_ms;
    int blinks;
    const char *advice;
} steps[] = {
    { test_page_border, .hold_ms = 2000,
      .advice = "A border all round, and the rows in order. If not, check size.\n" },
    { test_page_all_dots, .hold_ms = 1500,
      .advice = "Every dot lit. If they are faint or missing, turn the contrast control.\n" },
    { test_page_backlight, .hold_ms = 300, .blinks = BLINKS,
      .advice = "The backlight blinks three times and stays on. If it stays off, add or remove\n"
                "   the ! before its pin.\n" },
    { test_page_rom,
      .advice = "Three codes that tell the character ROMs apart; this page stays on the panel.\n" },
};

static void hold(const struct panel_settings *settings, int ms)
{
    if (!settings->bus.type->simulated) /* a virtual panel needs no pause for the user */
        deadline_wait(deadline_now_ns() + (uint64_t)ms * NS_PER_MS);
}

static int show(struct display *display, const struct panel_settings *settings,
                const struct step *step, FILE *out)
{
    const struct wiring *wiring = settings->bus.wiring;
    struct frame frame = test_page(settings, step->paint);

    if (display_draw(display, &frame) < 0)
        return -1;
    fprintf(out, "\n%d. %s", (int)(step - steps) + 1, step->advice);
    if (step->paint == test_page_border && wiring && wiring->size_advice)
        fprintf(out, "   %s\n", wiring->size_advice);
    if (step->paint == test_page_rom) {
        test_page_print_roms(out);
        fputs("   With the rom that is set, they would be:\n", out);
    }
    test_page_print(display, out);
    hold(settings, step->hold_ms);
    for (int i = 0; i < 2 * step->blinks; i++) {
        frame.backlight.on = !frame.backlight.on;
        if (display_draw(display, &frame) < 0)
            return -1;
        hold(settings, step->hold_ms);
    }
    return 0;
}

static bool show_steps(const struct panel_settings *settings, FILE *out)
{
    struct display *display = display_new(settings);

    if (!display) {
        fprintf(out, "FAULT: %s\n", strerror(errno));
        return false;
    }

    int result = test_page_open_display(display);

    for (size_t i = 0; i < ARRAY_SIZE(steps) && result == 0; i++)
        result = show(display, settings, &steps[i], out);

    const char *error = result < 0 ? display_error(display) : display_backlight_error(display);
    const bool passed = result == 0 && !*error;

    if (!passed)
        fprintf(out, "FAULT: %s\n", error);
    display_free(display);
    return passed;
}

int selftest_run(const struct panel_settings *settings, FILE *out)
{
    fprintf(out, "Testing the %s%dx%d panel.\n", settings->bus.type->simulated ? "virtual " : "",
            settings->columns, settings->rows);
    fflush(out);
    if (!diagnosis_run(settings, out) || !show_steps(settings, out))
        return EXIT_FAILURE;
    if (settings->bus.type->simulated)
        fputs("\nNo hardware was tested, since bus = virtual. --setup configures a real panel.\n",
              out);
    return EXIT_SUCCESS;
}
