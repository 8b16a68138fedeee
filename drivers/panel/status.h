/* What the panel thread reports: its health, its counters and its events. Plain values. */
#ifndef DRIVERS_PANEL_STATUS_H
#define DRIVERS_PANEL_STATUS_H

#include <stdbool.h>
#include <stdint.h>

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

#endif
