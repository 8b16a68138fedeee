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
#include "drivers/settings.h"

enum panel_health {
    PANEL_STARTING,
    PANEL_OK,
    PANEL_UNVERIFIED, /* the bus works, but reads of the panel fail, or keep finding faults */
    PANEL_FAILED,
};

struct panel_counters {
    uint64_t frames;  /* drawn */
    uint64_t skipped; /* overtaken by a newer frame before they were drawn */
    uint64_t writes;  /* instructions and data bytes */
    uint64_t calls;   /* system calls on the device */
    uint64_t bus_us;
    uint64_t repairs; /* faults that a check found and corrected */
    uint64_t errors;  /* failed transfers */
};

struct panel_status {
    enum panel_health health;
    char error[320];              /* while unverified or failed: the cause and its remedy */
    bool read_back;               /* the panel has proved readable */
    unsigned backlight_features;  /* a set of enum backlight_feature; 0 until it has been open */
    int longer_repair_interval_s; /* 0 unless the bus is too slow for the configured one */
    struct panel_counters counters;
};

enum panel_event_kind {
    PANEL_EVENT_HEALTH, /* the health, error or backlight features: see panel_status() */
    PANEL_EVENT_GLASS,  /* the glass has changed or a frame was drawn; only while watched */
    PANEL_EVENT_KEYS,   /* the keys held have changed */
};

struct panel_event {
    enum panel_event_kind kind;
    uint64_t keys_held; /* as in drivers/bus/bus.h */
};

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
