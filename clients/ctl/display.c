#include "clients/ctl/display.h"

#include <err.h>
#include <stdlib.h>

#include "clients/common/cli.h"
#include "clients/lib/deadline.h"
#include "protocol/array.h"

/* The liquid crystal is slower than this; pictures in between are skipped. */
enum { REST_MS = 50 };

enum { DEFAULT_LINGER_MS = 2000 };

static void add_screen(struct display *display)
{
    const struct job *job = display->job;

    canvas_free(display->canvas);
    display->canvas =
        canvas_new(&display->session, job->command, job->priority ? job->priority : "foreground");
    display->stale = true;
    display->rest_until = 0;
}

void display_open(struct display *display, const struct job *job, display_draw_fn *draw, void *data)
{
    job_connect(job);
    *display = (struct display){
        .job = job,
        .draw = draw,
        .data = data,
        .session = { .lcd = job->lcd,
                     .server = job->server,
                     .name = JOB_CLIENT_NAME,
                     .encoding = encoding_ask(job->lcd) },
    };
    add_screen(display);
}

/* Returns when it next has something to do. */
static int64_t refresh(struct display *display)
{
    if (session_reconnect(&display->session))
        add_screen(display);
    if (!display->stale || !session_is_connected(&display->session))
        return DEADLINE_NEVER;
    if (deadline_now() < display->rest_until)
        return display->rest_until;

    display->draw(display->canvas, display->data);
    canvas_finish(display->canvas);
    session_commit(&display->session);
    display->stale = false;
    display->rest_until = deadline_in(REST_MS);
    return DEADLINE_NEVER;
}

bool display_wait(struct display *display, int input, int64_t deadline)
{
    const struct lcdmux_event *event;

    do {
        int64_t due = refresh(display);
        if (session_wait(&display->session, input, MIN(due, deadline), &event) == SESSION_INPUT)
            return true;
    } while (deadline_now() < deadline);
    return false;
}

int display_close(struct display *display)
{
    int linger_ms = display->job->linger_ms;

    display->rest_until = 0;
    display_wait(display, -1, deadline_in(linger_ms < 0 ? DEFAULT_LINGER_MS : linger_ms));
    canvas_free(display->canvas);
    if (session_is_connected(&display->session))
        return EXIT_SUCCESS;
    warnx("the daemon went away, and did not come back before the input ended");
    return EXIT_UNREACHABLE;
}
