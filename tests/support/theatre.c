#include "tests/support/theatre.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/base/duration.h"
#include "daemon/stage/press.h"
#include "drivers/bus/virtual.h"
#include "protocol/array.h"

static void require(bool holds)
{
    if (!holds)
        abort();
}

static void show(void *context, const struct frame *frame)
{
    const struct theatre *theatre = context;

    require(display_draw(theatre->display, frame) == 0);
}

static bool settled(void *context)
{
    (void)context;
    return true;
}

static void get_glass(void *context, struct glass *glass)
{
    const struct theatre *theatre = context;

    display_glass(theatre->display, glass);
}

static void get_status(void *context, struct panel_status *status)
{
    (void)context;
    *status = (struct panel_status){ .health = PANEL_OK };
}

static void update(struct theatre *theatre)
{
    theatre->due_at_us = stage_update(theatre->stage);

    /* A time that has come already would have the real loop spin. */
    require(theatre->due_at_us > theatre->stage->world.now_us);
}

static void open_display(struct theatre *theatre)
{
    display_free(theatre->display);
    theatre->display = display_new(&theatre->config.panel);
    require(theatre->display && display_open(theatre->display) == 0);
}

struct theatre *theatre_new(const struct config *config)
{
    struct theatre *theatre = calloc(1, sizeof *theatre);
    const struct stage_panel panel = { theatre, show, settled, get_glass, get_status };

    require(theatre);
    theatre->config = *config;
    open_display(theatre);
    theatre->stage = stage_new(&theatre->config, &panel, SECONDS(1000));
    require(theatre->stage);
    update(theatre);
    return theatre;
}

void theatre_free(struct theatre *theatre)
{
    for (int i = 0; i < THEATRE_SEATS; i++) {
        session_free(theatre->seats[i].session);
        if (theatre->seats[i].heard)
            evbuffer_free(theatre->seats[i].heard);
    }
    stage_free(theatre->stage);
    display_free(theatre->display);
    free(theatre);
}

void theatre_configure(struct theatre *theatre, const struct config *config)
{
    theatre->config = *config;
    open_display(theatre);
    show(theatre, &theatre->stage->frame);
    require(stage_configure(theatre->stage, &theatre->config) == 0);
    update(theatre);
}

static void hear(void *context, const char *lines, size_t length)
{
    require(length && lines[length - 1] == '\n');
    evbuffer_add(context, lines, length);
}

static struct session *session_in(struct theatre *theatre, struct seat *seat)
{
    if (!seat->heard)
        seat->heard = evbuffer_new();
    if (!seat->session)
        seat->session =
            session_new(theatre->stage, &(struct client_link){ hear, seat->heard, "unix", true });
    require(seat->heard && seat->session);
    return seat->session;
}

void theatre_send(struct theatre *theatre, int seat, const char *bytes, size_t length)
{
    struct session *session = session_in(theatre, &theatre->seats[seat]);
    char *copy = malloc(length + 1);
    struct line_input input = { copy, length };
    enum session_state state;

    require(copy);
    memcpy(copy, bytes, length);
    while ((state = session_step(session, &input)) != SESSION_HUNGRY && state != SESSION_OVER) {
        if (state == SESSION_WAITING) {
            update(theatre);
            theatre_wait(theatre, MILLISECONDS(2));
        }
    }
    free(copy);
    if (state == SESSION_OVER)
        theatre_disconnect(theatre, seat);
    update(theatre);
}

void theatre_disconnect(struct theatre *theatre, int seat)
{
    session_free(theatre->seats[seat].session);
    theatre->seats[seat].session = NULL;
    update(theatre);
}

void theatre_press(struct theatre *theatre, const char *key)
{
    press_key(theatre->stage, key);
    update(theatre);
}

void theatre_wait(struct theatre *theatre, uint64_t us)
{
    uint64_t end_us = theatre->stage->world.now_us + us;

    while (theatre->due_at_us <= end_us) {
        stage_set_time(theatre->stage, theatre->due_at_us);
        theatre->wakeups++;
        update(theatre);
    }
    stage_set_time(theatre->stage, end_us);
}

void theatre_settle(struct theatre *theatre)
{
    while (stage_is_behind(theatre->stage)) {
        require(theatre->due_at_us != NEVER);
        theatre_wait(theatre, theatre->due_at_us - theatre->stage->world.now_us);
    }
}

unsigned theatre_violations(const struct theatre *theatre)
{
    return emulator_violations(virtual_bus_emulator(display_bus(theatre->display)));
}
