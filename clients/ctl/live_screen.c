#include "clients/ctl/live_screen.h"

#include <err.h>
#include <stdlib.h>

#include "clients/common/cli.h"
#include "common/clock.h"
#include "common/macros.h"

/* The liquid crystal is slower than this; pictures in between are skipped. */
enum { DRAW_INTERVAL_MS = 50 };

enum { DEFAULT_LINGER_MS = 2000 };

static void add_screen(struct live_screen *screen)
{
    const struct ctl *ctl = screen->ctl;

    canvas_free(screen->canvas);
    screen->canvas =
        canvas_new(&screen->session, ctl->command, ctl->priority ? ctl->priority : "foreground");
    screen->dirty = true;
    screen->next_draw_ms = 0;
}

void live_screen_open(struct live_screen *screen, const struct ctl *ctl, live_screen_draw_fn *draw,
                      void *data)
{
    ctl_connect(ctl);
    *screen = (struct live_screen){
        .ctl = ctl,
        .draw = draw,
        .data = data,
        .session = { .lcd = ctl->lcd, .server = ctl->server, .name = CTL_CLIENT_NAME },
    };
    session_begin(&screen->session);
    add_screen(screen);
}

/* Reconnects and redraws if that is due. Returns when to call it again. */
static uint64_t refresh(struct live_screen *screen)
{
    if (session_reconnect(&screen->session))
        add_screen(screen);
    if (!screen->dirty || !session_is_connected(&screen->session))
        return NEVER;
    if (monotonic_ms() < screen->next_draw_ms)
        return screen->next_draw_ms;

    screen->draw(screen->canvas, screen->data);
    canvas_finish(screen->canvas);
    session_commit(&screen->session);
    screen->dirty = false;
    screen->next_draw_ms = deadline_after_ms(DRAW_INTERVAL_MS);
    return NEVER;
}

bool live_screen_wait(struct live_screen *screen, int input, uint64_t deadline_ms)
{
    const struct lcdmux_event *event;

    do {
        uint64_t due = refresh(screen);
        if (session_wait(&screen->session, input, MIN(due, deadline_ms), &event) == SESSION_INPUT)
            return true;
    } while (monotonic_ms() < deadline_ms);
    return false;
}

int live_screen_close(struct live_screen *screen)
{
    int linger_ms = screen->ctl->linger_ms;

    screen->next_draw_ms = 0;
    live_screen_wait(screen, -1, deadline_after_ms(linger_ms < 0 ? DEFAULT_LINGER_MS : linger_ms));
    canvas_free(screen->canvas);
    if (session_is_connected(&screen->session))
        return EXIT_SUCCESS;
    warnx("the daemon went away, and did not come back before the input ended");
    return EXIT_UNREACHABLE;
}
