#include "daemon/hardware.h"

#include <event2/event.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/event.h"
#include "daemon/system/service.h"
#include "drivers/bus/bus.h"
#include "drivers/keys/keypad.h"

struct hardware {
    struct event_base *base;
    struct hardware_callbacks callbacks;
    struct log *log;
    struct device_broker broker;

    struct panel *panel;
    struct event *panel_readable;
    struct panel_status logged; /* the health that was last logged */

    struct keypad *keypad;
    struct keypad_settings keypad_settings;

    struct event *watchdog; /* NULL unless the service manager asks for pings */
};

static void update_health(struct hardware *hardware)
{
    const struct panel_status *logged = &hardware->logged;
    struct panel_status now;

    panel_status(hardware->panel, &now);

    const bool is_news = now.health != logged->health || strcmp(now.error, logged->error) != 0;

    if (now.health == PANEL_FAILED) {
        /* Rate-limited, because a loose wire can fail again and again. */
        if (is_news)
            log_limited(hardware->log, LOG_ERR, "panel: %s", now.error);
        if (hardware->keypad)
            keypad_forget_held(hardware->keypad);
        service_status("Panel failed: %s", now.error);
    } else if (now.health == PANEL_UNVERIFIED) {
        if (is_news)
            log_limited(hardware->log, LOG_WARNING, "panel: %s", now.error);
        service_status("Panel unverified: %s", now.error);
    } else if (now.health == PANEL_OK) {
        if (*logged->error)
            log_limited(hardware->log, LOG_NOTICE, "panel: working again");
        if (now.longer_repair_interval_s > logged->longer_repair_interval_s)
            log_limited(hardware->log, LOG_WARNING,
                        "panel: the wire is slow, so self-repair takes up to %d s, longer than "
                        "repair_interval",
                        now.longer_repair_interval_s);
        service_status("Panel OK%s", now.read_back ? ", checked by reading back" : "");
    } else {
        return;
    }
    hardware->logged = now;
}

static void on_panel_event(evutil_socket_t fd, short what, void *context)
{
    struct hardware *hardware = context;
    struct panel_event event;

    (void)fd;
    (void)what;
    while (panel_take_event(hardware->panel, &event)) {
        if (event.kind == PANEL_EVENT_HEALTH)
            update_health(hardware);
        if (event.kind != PANEL_EVENT_KEYS)
            hardware->callbacks.changed(hardware->callbacks.context);
        else if (hardware->keypad)
            keypad_set_held(hardware->keypad, event.keys_held);
    }
}

/* Running at all shows that the event loop is alive; the panel thread is checked here. */
static void on_watchdog(evutil_socket_t fd, short what, void *context)
{
    struct hardware *hardware = context;
    uint64_t busy_us = panel_busy_us(hardware->panel);

    (void)fd;
    (void)what;
    if (busy_us < service_ping_interval_us()) {
        service_ping();
        return;
    }
    log_write(hardware->log, LOG_ERR, "panel: stuck in one operation for %.1f s",
              (double)busy_us / (double)SECONDS(1));
}

static int start_watchdog(struct hardware *hardware)
{
    uint64_t interval_us = service_ping_interval_us();
    struct timeval interval = timeval_of_us(interval_us);

    if (!interval_us)
        return 0;
    hardware->watchdog = event_new(hardware->base, -1, EV_PERSIST, on_watchdog, hardware);
    return hardware->watchdog ? event_add(hardware->watchdog, &interval) : -1;
}

static struct panel_settings panel_settings_of(const struct hardware *hardware,
                                               const struct config *config)
{
    struct panel_settings settings = config->panel;

    settings.broker = hardware->broker;
    return settings;
}

static int start_panel(struct hardware *hardware, const struct config *config)
{
    const struct panel_settings settings = panel_settings_of(hardware, config);

    hardware->panel = panel_new(&settings);
    if (!hardware->panel)
        return -1;
    hardware->panel_readable = event_new(hardware->base, panel_event_fd(hardware->panel),
                                         EV_READ | EV_PERSIST, on_panel_event, hardware);
    return hardware->panel_readable ? event_add(hardware->panel_readable, NULL) : -1;
}

struct hardware *hardware_new(struct event_base *base, const struct config *config,
                              struct device_broker broker,
                              const struct hardware_callbacks *callbacks, struct log *log)
{
    struct hardware *hardware = calloc(1, sizeof *hardware);

    if (!hardware)
        return NULL;
    hardware->base = base;
    hardware->callbacks = *callbacks;
    hardware->log = log;
    hardware->broker = broker;
    if (start_panel(hardware, config) < 0 || start_watchdog(hardware) < 0) {
        hardware_free(hardware);
        return NULL;
    }
    return hardware;
}

void hardware_free(struct hardware *hardware)
{
    if (!hardware)
        return;
    event_free_if_set(hardware->watchdog);
    event_free_if_set(hardware->panel_readable);
    keypad_free(hardware->keypad);
    panel_free(hardware->panel);
    free(hardware);
}

static void on_press(void *context, const char *key)
{
    const struct hardware *hardware = context;

    hardware->callbacks.press(hardware->callbacks.context, key);
}

static void on_keypad_error(void *context, const char *text)
{
    const struct hardware *hardware = context;

    log_limited(hardware->log, LOG_WARNING, "keys: %s", text);
}

int hardware_configure(struct hardware *hardware, const struct config *config)
{
    const struct keypad_callbacks callbacks = { on_press, on_keypad_error, hardware };
    const struct panel_settings panel = panel_settings_of(hardware, config);
    struct keypad_settings keys = config->keys;

    panel_configure(hardware->panel, &panel);

    /* If only the padding differs, the keypad is reopened needlessly, which is harmless. */
    /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison,cert-exp42-c,cert-flp37-c) */
    bool same_keys = memcmp(&hardware->keypad_settings, &config->keys, sizeof config->keys) == 0;
    if (hardware->keypad && same_keys)
        return 0;
    keypad_free(hardware->keypad);
    hardware->keypad_settings = config->keys;
    keys.broker = hardware->broker;
    hardware->keypad = keypad_new(hardware->base, &keys, &callbacks);
    return hardware->keypad ? 0 : -1;
}

struct panel *hardware_panel(const struct hardware *hardware)
{
    return hardware->panel;
}

static void show(void *panel, const struct frame *frame)
{
    panel_show(panel, frame);
}

static bool is_up_to_date(void *panel)
{
    return panel_settled(panel);
}

static void get_glass(void *panel, struct glass *glass)
{
    panel_glass(panel, glass);
}

static void get_status(void *panel, struct panel_status *status)
{
    panel_status(panel, status);
}

struct core_panel hardware_core_panel(const struct hardware *hardware)
{
    return (struct core_panel){ hardware->panel, show, is_up_to_date, get_glass, get_status };
}
