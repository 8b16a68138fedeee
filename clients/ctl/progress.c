/*
 * lcdmuxctl progress: percentages from standard input as a labelled bar.
 *
 *     Backup           42%
 *     ########:...........
 *     photos/2024/june
 *     1m 12s   1m 39s left
 */
#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/common/strf.h"
#include "clients/ctl/live_screen.h"
#include "clients/ctl/percent.h"
#include "common/ansi.h"
#include "common/clock.h"

struct progress {
    char *label, *note;
    double share;
    uint64_t started_ms, stopped_ms; /* `stopped_ms` is 0 while there is input */
    uint64_t first_at_ms;            /* when the first figure came, or 0 */
    double first_share;              /* a resumed ctl does not start from nothing */
    bool saw_other_lines;
};

static struct strf time_left(const struct progress *progress, uint64_t now)
{
    uint64_t seconds =
        percent_seconds_left(progress->first_share, progress->share, now - progress->first_at_ms);

    if (progress->share >= 1)
        return strf("done");
    if (progress->stopped_ms || !seconds)
        return strf("%s", "");
    return strf("%s left", strf_duration(seconds, 2).text);
}

static void draw(struct canvas *canvas, void *data)
{
    const struct progress *progress = data;
    uint64_t now = progress->stopped_ms ? progress->stopped_ms : monotonic_ms();
    bool note_replaces_label = !*progress->label && canvas_rows(canvas) < 3 && *progress->note;
    const char *label = *progress->label ? progress->label : "Progress";

    /* Rounded down: 100% is for a ctl that has finished. */
    canvas_left_right(canvas, 0, note_replaces_label ? progress->note : label,
                      strf("%d%%", (int)(progress->share * 100 + 1e-9)).text);
    canvas_gauge(canvas, 0, 1, canvas_columns(canvas), progress->share);
    canvas_scroller(canvas, 2, progress->note);
    canvas_left_right(canvas, 3, strf_duration((now - progress->started_ms) / 1000, 2).text,
                      time_left(progress, now).text);
}

static void parse_line(struct progress *progress, const char *line)
{
    const char *note = "";

    if (*line == '#') {
        note = line + 1 + strspn(line + 1, " \t");
    } else if (!percent_find(line, &progress->share, &note)) {
        progress->saw_other_lines = true;
    } else if (!progress->first_at_ms || progress->share < progress->first_share) {
        progress->first_at_ms = monotonic_ms();
        progress->first_share = progress->share;
    }
    if (*note || *line == '#') {
        free(progress->note);
        progress->note = check_alloc(strdup(note));
    }
}

static void read_input(struct progress *progress, struct live_screen *screen)
{
    struct input input = { 0 };
    char *line;
    bool whole;

    while (!input.ended) {
        uint64_t now = monotonic_ms();
        uint64_t next_second = now + 1000 - (now - progress->started_ms) % 1000;

        if (live_screen_wait(screen, STDIN_FILENO, next_second))
            input_fill(&input);
        while ((line = input_next(&input, &whole)))
            parse_line(progress, ansi_strip(line));
        screen->dirty = true;
    }
    line_reset(&input.reader);
    progress->stopped_ms = monotonic_ms();
}

int run_progress(const struct ctl *ctl)
{
    struct progress progress = { .started_ms = monotonic_ms() };
    struct live_screen screen;

    live_screen_open(&screen, ctl, draw, &progress);
    progress.label = ctl_join_words(ctl);
    progress.note = check_alloc(strdup(""));
    read_input(&progress, &screen);

    int status = live_screen_close(&screen);
    free(progress.label);
    free(progress.note);
    if (progress.first_at_ms || !progress.saw_other_lines)
        return status;
    warnx("no line of the input held a percentage; expected 42, 42%% or 3/7");
    return EXIT_FAILURE;
}
