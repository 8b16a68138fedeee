/*
 * The panel as the daemon sees it: a thread that owns the bus, and a mailbox in which the newest
 * frame wins. Only panel_free() waits for the bus. A missing or failing device does not make these
 * calls fail: the thread reports it and keeps trying.
 */
#ifndef DRIVERS_PANEL_PANEL_H
#define DRIVERS_PANEL_PANEL_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/backlight.h"
#include "drivers/frame.h"
#include "drivers/panel/status.h"
#include "drivers/settings.h"

struct panel;

/* Starts the thread, with all signals blocked in it. NULL with errno on failure. */
struct panel *panel_new(const struct panel_settings *settings);

/*
 * Lets the newest frame be drawn and ends the thread. A thread that is stuck in the kernel is left
 * behind after two seconds. Accepts NULL.
 */
void panel_free(struct panel *panel);

/* Takes new settings; the device is reopened only if they differ. */
void panel_configure(struct panel *panel, const struct panel_settings *settings);

/* Copies `frame`, replacing one that is still waiting. */
void panel_show(struct panel *panel, const struct frame *frame);

/* The newest frame is on the glass, or will be when the failed panel returns. */
bool panel_settled(struct panel *panel);

/* Readable while an event is pending. Borrowed. */
int panel_event_fd(const struct panel *panel);

/* Takes the next event; false if there is none. */
bool panel_take_event(struct panel *panel, struct panel_event *event);

/* Switches PANEL_EVENT_GLASS on or off. Off at first, so that a frame does not wake the caller. */
void panel_watch(struct panel *panel, bool watched);

/* What the glass shows; while the panel has failed, what it will show on its return. */
void panel_glass(struct panel *panel, struct glass *glass);

void panel_status(struct panel *panel, struct panel_status *status);

/* How long the thread has been busy with its current operation; 0 while it is idle. */
uint64_t panel_busy_us(struct panel *panel);

#endif
