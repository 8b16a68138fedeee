#include "tests/support/simulator.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/core/core.h"
#include "drivers/bus/virtual.h"

static void require(bool holds)
{
    if (!holds)
        abort();
}

static void show(void *context, const struct frame *frame)
{
    const struct simulator *simulator = context;

    require(display_draw(simulator->display, frame) == 0);
}

static bool is_up_to_date(void *context)
{
    (void)context;
    return true;
}

static void get_glass(void *context, struct glass *glass)
{
    const struct simulator *simulator = context;

    display_glass(simulator->display, glass);
}

static void get_status(void *context, struct panel_status *status)
{
    const struct simulator *simulator = context;
    struct display_status display;

    display_status(simulator->display, &display);
    *status = (struct panel_status){
        .health = PANEL_OK,
        .backlight_features = display.backlight_features | simulator->more_features,
    };
}

static void update(struct simulator *simulator)
{
    simulator->due_at_us = core_update(simulator->core);

    /* A time in the past would make the real event loop spin. */
    require(simulator->due_at_us > simulator->core->model.now_us);
}

static void open_display(struct simulator *simulator)
{
    display_free(simulator->display);
    simulator->display = display_new(&simulator->config.panel);
    require(simulator->display && display_open(simulator->display) == 0);
}

struct simulator *simulator_new(const struct config *config)
{
    struct simulator *simulator = calloc(1, sizeof *simulator);
    const struct core_panel panel = { simulator, show, is_up_to_date, get_glass, get_status };

    require(simulator);
    simulator->config = *config;
    open_display(simulator);
    simulator->core = core_new(&simulator->config, &panel, SECONDS(1000));
    require(simulator->core);
    update(simulator);
    return simulator;
}

void simulator_free(struct simulator *simulator)
{
    for (int i = 0; i < SIMULATOR_CLIENTS; i++) {
        interpreter_free(simulator->clients[i].interpreter);
        if (simulator->clients[i].received)
            evbuffer_free(simulator->clients[i].received);
    }
    core_free(simulator->core);
    display_free(simulator->display);
    free(simulator);
}

void simulator_configure(struct simulator *simulator, const struct config *config)
{
    simulator->config = *config;
    open_display(simulator);
    show(simulator, &simulator->core->frame);
    require(core_configure(simulator->core, &simulator->config) == 0);
    update(simulator);
}

static void receive(void *context, const char *lines, size_t length)
{
    require(length && lines[length - 1] == '\n');
    evbuffer_add(context, lines, length);
}

static struct interpreter *connect_client(struct simulator *simulator,
                                          struct simulated_client *client)
{
    if (!client->received)
        client->received = evbuffer_new();
    if (!client->interpreter)
        client->interpreter = interpreter_new(
            simulator->core, &(struct client_transport){ receive, client->received, "unix", true });
    require(client->received && client->interpreter);
    return client->interpreter;
}

void simulator_send(struct simulator *simulator, int client, const char *bytes, size_t length)
{
    struct interpreter *interpreter = connect_client(simulator, &simulator->clients[client]);
    char *copy = malloc(length + 1);
    struct line_input input = { copy, length };
    enum interpreter_state state;

    require(copy);
    memcpy(copy, bytes, length);
    while ((state = interpreter_step(interpreter, &input)) != INTERPRETER_NEEDS_INPUT &&
           state != INTERPRETER_CLOSED) {
        if (state == INTERPRETER_WAITING) {
            update(simulator);
            simulator_wait(simulator, MILLISECONDS(2));
        }
    }
    free(copy);
    if (state == INTERPRETER_CLOSED)
        simulator_disconnect(simulator, client);
    update(simulator);
}

void simulator_disconnect(struct simulator *simulator, int client)
{
    interpreter_free(simulator->clients[client].interpreter);
    simulator->clients[client].interpreter = NULL;
    update(simulator);
}

void simulator_press(struct simulator *simulator, const char *key)
{
    core_press_key(simulator->core, key);
    update(simulator);
}

void simulator_wait(struct simulator *simulator, uint64_t us)
{
    uint64_t end_us = simulator->core->model.now_us + us;

    while (simulator->due_at_us <= end_us) {
        core_set_time(simulator->core, simulator->due_at_us);
        simulator->wakeups++;
        update(simulator);
    }
    core_set_time(simulator->core, end_us);
}

void simulator_settle(struct simulator *simulator)
{
    while (core_is_behind(simulator->core)) {
        require(simulator->due_at_us != NEVER);
        simulator_wait(simulator, simulator->due_at_us - simulator->core->model.now_us);
    }
}

unsigned simulator_violations(const struct simulator *simulator)
{
    return emulator_violations(virtual_bus_emulator(display_bus(simulator->display)));
}
