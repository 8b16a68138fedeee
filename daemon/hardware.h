/* Joins the panel and the keypad to the event loop, the log and the watchdog. */
#ifndef DAEMON_HARDWARE_H
#define DAEMON_HARDWARE_H

#include <stdbool.h>

#include "daemon/config/config.h"
#include "daemon/core/core.h"
#include "daemon/system/log.h"
#include "drivers/panel/panel.h"

struct event_base;
struct hardware;

struct hardware_callbacks {
    void *context;
    void (*press)(void *context, const char *key);
    void (*changed)(void *context); /* the panel's health; while watched, its glass too */
};

/* Starts the panel thread; the keys come with hardware_configure(). NULL with errno. */
struct hardware *hardware_new(struct event_base *base, const struct config *config,
                              struct device_broker broker,
                              const struct hardware_callbacks *callbacks, struct log *log);

/* Lets the newest frame be drawn first. Accepts NULL. */
void hardware_free(struct hardware *hardware);

/* Reopens only what has other settings now. -1 with errno on failure. */
int hardware_configure(struct hardware *hardware, const struct config *config);

/* Borrowed. */
struct panel *hardware_panel(const struct hardware *hardware);

/* The same, as the core takes it. */
struct core_panel hardware_core_panel(const struct hardware *hardware);

#endif
