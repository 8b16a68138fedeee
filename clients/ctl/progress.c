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
#include "protocol/line.h"

struct progress {
    char *label, *detail;
    double fraction;
    uint64_t started_ms, stopped_ms; /* `stopped_ms` is 0 while there is input */
    uint64_t first_at_ms;            /* when the first figure came, or 0 */
    double first_fraction;           /* a resumed job does not start at 0% */
    bool saw_other_lines;
};

/* The current line of input as a terminal would show it, since backspaces overwrite parts of it. */
struct terminal_line {
    char text[4096];
    size_t cursor;
    bool changed; /* since it was last parsed */
    enum ansi_state escape;
};

static struct strf time_left(const struct progress *progress, uint64_t now)
{
    uint64_t seconds = percent_seconds_left(progress->first_fraction, progress->fraction,
                                            now - progress->first_at_ms);

    if (progress->fraction >= 1)
        return strf("done");
    if (progress->stopped_ms || !seconds)
        return strf("%s", "");
    return strf("%s left", strf_duration(seconds, 2).text);
}

static void draw(struct canvas *canvas, void *data)
{
    const struct progress *progress = data;
    uint64_t now = progress->stopped_ms ? progress->stopped_ms : monotonic_ms();
    bool detail_replaces_label = !*progress->label && canvas_rows(canvas) < 3 && *progress->detail;
    const char *label = *progress->label ? progress->label : "Progress";

    /* Rounded down: 100% is for a job that has finished. */
    canvas_left_right(canvas, 0, detail_replaces_label ? progress->detail : label,
                      strf("%d%%", (int)(progress->fraction * 100 + 1e-9)).text);
    canvas_gauge(canvas, 0, 1, canvas_columns(canvas), progress->fraction);
    canvas_scroller(canvas, 0, 2, canvas_columns(canvas), progress->detail);
    canvas_left_right(canvas, 3, strf_duration((now - progress->started_ms) / 1000, 2).text,
                      time_left(progress, now).text);
}

static void set_detail(struct progress *progress, const char *detail)
{
    free(progress->detail);
    progress->detail = check_alloc(strdup(detail));
}

static void parse_line(struct progress *progress, const char *line)
{
    line += line_mark_length(line);

    const char *detail = percent_find_detail(line);
    if (detail) {
        set_detail(progress, detail);
    } else if (percent_find(line, &progress->fraction, &detail)) {
        if (*detail)
            set_detail(progress, detail);
        if (!progress->first_at_ms || progress->fraction < progress->first_fraction) {
            progress->first_at_ms = monotonic_ms();
            progress->first_fraction = progress->fraction;
        }
    } else if (*line) {
        progress->saw_other_lines = true;
    }
}

static void add_byte(struct progress *progress, struct terminal_line *line, char byte)
{
    if (ansi_consume(&line->escape, byte)) {
        /* A sequence that moves the cursor begins a redraw, as a carriage return does. */
        if (line->escape != ANSI_PLAIN || !strchr("ADFGHfu8", byte))
            return;
        byte = '\r';
    }
    if (strchr("\r\n\b", byte) && line->changed) {
        parse_line(progress, line->text);
        line->changed = false;
    }
    if (strchr("\r\n", byte)) {
        memset(line->text, 0, strlen(line->text));
        line->cursor = 0;
    } else if (byte == '\b') {
        if (line->cursor > 0)
            line->cursor--;
    } else if (line->cursor < sizeof line->text - 1) {
        line->text[line->cursor++] = byte;
        if (byte != ' ') /* blanks are written only to erase an old figure */
            line->changed = true;
    }
}

static void read_input(struct progress *progress, struct live_screen *screen)
{
    struct terminal_line line = { 0 };
    char bytes[4096];

    for (;;) {
        uint64_t now = monotonic_ms();
        uint64_t next_second_ms = now + 1000 - (now - progress->started_ms) % 1000;
        bool has_input = live_screen_wait(screen, STDIN_FILENO, next_second_ms);

        screen->dirty = true;
        if (!has_input)
            continue;

        size_t length = input_read_bytes(STDIN_FILENO, bytes, sizeof bytes);
        if (!length)
            break;
        for (size_t i = 0; i < length; i++)
            add_byte(progress, &line, bytes[i]);
        /* A program that redraws its line ends it only when the next figure is due. */
        if (line.changed && memchr(line.text, '%', line.cursor))
            parse_line(progress, line.text);
    }
    add_byte(progress, &line, '\n');
    progress->stopped_ms = monotonic_ms();
}

int run_progress(const struct ctl *ctl)
{
    struct progress progress = { .started_ms = monotonic_ms() };
    struct live_screen screen;

    live_screen_open(&screen, ctl, draw, &progress);
    progress.label = ctl_join_words(ctl->words);
    set_detail(&progress, "");
    read_input(&progress, &screen);

    int status = live_screen_close(&screen);
    free(progress.label);
    free(progress.detail);
    if (progress.first_at_ms || !progress.saw_other_lines)
        return status;
    warnx("no line of the input held a percentage; expected 42, 42%% or 3/7");
    return EXIT_FAILURE;
}
