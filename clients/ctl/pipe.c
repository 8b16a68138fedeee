/* lcdmuxctl pipe: standard input as a scrolling log. */
#include <string.h>
#include <unistd.h>

#include "clients/ctl/live_screen.h"
#include "clients/ctl/teletype.h"
#include "common/clock.h"

enum { READ_SIZE = 4096 };

struct scrolling_log {
    const struct ctl *ctl;
    struct teletype *tty;
    int columns, rows;      /* of the panel that the teletype was made for */
    char recent[READ_SIZE]; /* the end of the input, to fill a panel of another size */
    size_t recent_length;
};

/* A restart or a reload of the daemon may change the panel's size. */
static struct teletype *current_teletype(struct scrolling_log *log)
{
    const struct ctl *ctl = log->ctl;

    if (log->columns != lcdmux_columns(ctl->lcd) || log->rows != lcdmux_rows(ctl->lcd)) {
        log->columns = lcdmux_columns(ctl->lcd);
        log->rows = lcdmux_rows(ctl->lcd);
        teletype_free(log->tty);
        log->tty = teletype_new(log->columns, log->rows, ctl->title,
                                TELETYPE_SCROLL | (ctl->cut ? 0 : TELETYPE_WRAP));
        teletype_write(log->tty, log->recent, log->recent_length);
    }
    return log->tty;
}

static void append(struct scrolling_log *log, const char *bytes, size_t length)
{
    size_t kept = MIN(log->recent_length, sizeof log->recent - length);

    teletype_write(current_teletype(log), bytes, length);
    memmove(log->recent, log->recent + log->recent_length - kept, kept);
    memcpy(log->recent + kept, bytes, length);
    log->recent_length = kept + length;
}

static void draw(struct canvas *canvas, void *log)
{
    teletype_draw(current_teletype(log), canvas);
}

int run_pipe(const struct ctl *ctl)
{
    struct scrolling_log log = { .ctl = ctl };
    struct live_screen screen;
    char bytes[READ_SIZE];
    size_t length;

    live_screen_open(&screen, ctl, draw, &log);
    do {
        live_screen_wait(&screen, STDIN_FILENO, NEVER);
        length = input_read_bytes(STDIN_FILENO, bytes, sizeof bytes);
        append(&log, bytes, length);
        screen.dirty = true;
    } while (length);
    teletype_end_text(current_teletype(&log));

    int status = live_screen_close(&screen);
    teletype_free(log.tty);
    return status;
}
