/*
 * The screen of pipe, watch or progress, which keep running. Each of them is a plain loop
 * around live_screen_wait(), inside which the screen is drawn and the connection is kept alive.
 *
 * Input is always taken at full speed, whether the daemon is there or not, so the program that
 * feeds it is neither held up nor ended by a restart of the daemon.
 */
#ifndef CLIENTS_CTL_LIVE_SCREEN_H
#define CLIENTS_CTL_LIVE_SCREEN_H

#include "clients/common/canvas.h"
#include "clients/common/session.h"
#include "clients/ctl/ctl.h"

typedef void live_screen_draw_fn(struct canvas *canvas, void *data);

struct live_screen {
    const struct ctl *ctl;
    live_screen_draw_fn *draw;
    void *data;
    bool dirty; /* set it when the picture has changed */
    uint64_t next_draw_ms;
    struct session session;
    struct canvas *canvas;
};

/* Ends the program if there is no daemon. */
void live_screen_open(struct live_screen *screen, const struct ctl *ctl, live_screen_draw_fn *draw,
                      void *data);

/* True once `input` (unless -1) is readable; false at the deadline. */
bool live_screen_wait(struct live_screen *screen, int input, uint64_t deadline_ms);

/* Leaves the last picture up for a while, and returns an exit status. */
int live_screen_close(struct live_screen *screen);

#endif
