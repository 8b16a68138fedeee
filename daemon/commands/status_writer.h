/* What the two forms of the status report share: figures, quoted strings, and bounded lists. */
#ifndef DAEMON_COMMANDS_STATUS_WRITER_H
#define DAEMON_COMMANDS_STATUS_WRITER_H

#include <event2/buffer.h>
#include <stdbool.h>
#include <stdint.h>

#include "daemon/core/core.h"
#include "daemon/model/kept.h"

struct status_counter {
    const char *name;
    uint64_t value;
};

struct status_writer {
    const struct core *core;
    struct evbuffer *out;
    struct panel_status panel;
    uint64_t uptime_s;
    const char *rom, *health, *kind_shown;
    int repair_interval_s;
    struct status_counter counters[9];
    int screens_left; /* how many more may be listed */
};

#define PRINT(writer, ...) evbuffer_add_printf((writer)->out, __VA_ARGS__)

struct status_writer status_writer_begin(const struct core *core, struct evbuffer *out);

/*
 * Each adds a string in quotes, escaped as in JSON: decoded text; a client's string, which may be
 * NULL; or a path or error message. The first two are cut short.
 */
void status_add_text(struct status_writer *writer, const struct text *text);
void status_add_name(struct status_writer *writer, const char *name);
void status_add_message(struct status_writer *writer, const char *text);

/* `first` is true for the first of its list. */
typedef void client_writer(struct status_writer *writer, const struct client *client, bool first);
typedef void screen_writer(struct status_writer *writer, const struct screen *screen, bool first);
typedef void kept_writer(struct status_writer *writer, const struct kept_screen *kept, bool first);

/* Each calls `write` for as many as the report has room for. */
void status_each_client(struct status_writer *writer, client_writer *write);
void status_each_screen(struct status_writer *writer, const struct client *client,
                        screen_writer *write);
void status_each_note(struct status_writer *writer, screen_writer *write);
void status_each_kept_screen(struct status_writer *writer, kept_writer *write);

/* Rounded up; 0 if `end_us` has passed. */
uint64_t status_seconds_until(uint64_t end_us, uint64_t now_us);

/* auto, on or off. */
const char *status_light_mode(const struct core *core);

bool status_gives_light(struct backlight backlight);

#endif
