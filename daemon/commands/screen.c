/* Adding, deleting and setting up screens. */
#include <string.h>

#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "protocol/number.h"

/*
 * Each option returns true if it is to be answered with `success`. Some ignore a bad value without
 * an error, because LCDd does and clients count the replies.
 */
struct screen_option {
    const char *name;
    bool (*apply)(const struct call *call, struct screen *screen, const char *value);
};

static bool set_name(const struct call *call, struct screen *screen, const char *value)
{
    if (budget_set_string(&call->client->budget, &screen->name, value) < 0)
        return call_fail_memory(call);
    return true;
}

static bool set_if_positive(int *field, const char *value)
{
    int number = number_parse_prefix(value);

    if (number > 0)
        *field = number;
    return true;
}

static bool set_width(const struct call *call, struct screen *screen, const char *value)
{
    (void)call;
    return set_if_positive(&screen->width, value);
}

static bool set_height(const struct call *call, struct screen *screen, const char *value)
{
    (void)call;
    return set_if_positive(&screen->height, value);
}

static bool set_duration(const struct call *call, struct screen *screen, const char *value)
{
    (void)call;
    return set_if_positive(&screen->duration_ticks, value);
}

static bool set_timeout(const struct call *call, struct screen *screen, const char *value)
{
    int ticks = number_parse_prefix(value);

    if (ticks > 0)
        screen_expire_in(screen, (uint64_t)ticks * call->core->model.tick_us);
    return true;
}

static bool set_priority(const struct call *call, struct screen *screen, const char *value)
{
    enum priority priority;

    if (!call_priority(call, value, &priority))
        return false;
    arbiter_set_priority(&call->core->model.arbiter, screen, priority);
    return true;
}

static bool set_heartbeat(const struct call *call, struct screen *screen, const char *value)
{
    (void)call;
    tristate_parse(value, &screen->heartbeat);
    return true;
}

static bool set_backlight(const struct call *call, struct screen *screen, const char *value)
{
    if (!backlight_request_parse(value, &screen->backlight))
        call_fail(call, "bad backlight " QUOTED "; expected on, off, toggle, blink, flash or open",
                  value);
    return true;
}

static bool set_color(const struct call *call, struct screen *screen, const char *value)
{
    if (strcmp(value, "open") != 0)
        return call_color(call, value, &screen->color);
    screen->color = SCREEN_NO_COLOR;
    return true;
}

static bool set_cursor(const struct call *call, struct screen *screen, const char *value)
{
    static const struct {
        const char *name;
        enum cursor cursor;
    } cursors[] = {
        { "off", CURSOR_OFF },
        { "on", CURSOR_BLOCK },
        { "block", CURSOR_BLOCK },
        { "under", CURSOR_UNDER },
    };

    (void)call;
    for (size_t i = 0; i < ARRAY_SIZE(cursors); i++)
        if (strcmp(value, cursors[i].name) == 0)
            screen->cursor = cursors[i].cursor;
    return true;
}

static bool place_cursor(const struct call *call, int *position0, const char *value, int last)
{
    int position = number_parse_prefix(value);

    if (position < 1 || position > last)
        return call_fail(call, "bad cursor position " QUOTED "; expected 1 to %d", value, last);
    *position0 = position - 1;
    return true;
}

static bool set_cursor_x(const struct call *call, struct screen *screen, const char *value)
{
    int columns = call->core->model.config->panel.columns;

    return place_cursor(call, &screen->cursor_col0, value, screen->width ? screen->width : columns);
}

static bool set_cursor_y(const struct call *call, struct screen *screen, const char *value)
{
    int rows = call->core->model.config->panel.rows;

    return place_cursor(call, &screen->cursor_row0, value, screen->height ? screen->height : rows);
}

static const struct screen_option options[] = {
    { "name", set_name },           { "wid", set_width },           { "hgt", set_height },
    { "priority", set_priority },   { "duration", set_duration },   { "timeout", set_timeout },
    { "heartbeat", set_heartbeat }, { "backlight", set_backlight }, { "cursor", set_cursor },
    { "cursor_x", set_cursor_x },   { "cursor_y", set_cursor_y },   { "color", set_color },
};

static const struct screen_option *find_option(const char *word)
{
    for (size_t i = 0; i < ARRAY_SIZE(options); i++)
        if (strcmp(without_dash(word), options[i].name) == 0)
            return &options[i];
    return NULL;
}

static void cmd_screen_set(const struct call *call)
{
    struct screen *screen = call_screen(call, call->args[0]);

    if (!screen)
        return;
    screen->changed = true;
    for (int i = 1; i < call->count; i++) {
        const struct screen_option *option = find_option(call->args[i]);

        if (!option) {
            call_fail(call, "unknown option " QUOTED "; help screen_set lists them", call->args[i]);
            continue;
        }
        i++;
        if (i == call->count)
            call_fail(call, "-%s needs a value", option->name);
        else if (option->apply(call, screen, call->args[i]))
            call_succeed(call);
    }
}

static void cmd_screen_add(const struct call *call)
{
    const char *id = call->args[0];

    if (screen_find(call->client, id))
        call_fail(call, "screen " QUOTED " exists already; expected a new id", id);
    else if (call->client->screens_by_id.count >= CLIENT_MAX_SCREENS)
        call_fail(call, "over the limit of %d screens for one client", CLIENT_MAX_SCREENS);
    else if (!arbiter_add_screen(call->client, id))
        call_fail_memory(call);
    else
        call_succeed(call);
}

static void cmd_screen_del(const struct call *call)
{
    struct screen *screen = call_screen(call, call->args[0]);

    if (!screen)
        return;
    arbiter_delete_screen(screen);
    call_succeed(call);
}

static void cmd_screen_step(const struct call *call)
{
    const struct screen *screen = call_screen(call, call->args[0]);
    bool forward = strcmp(call->args[1], "next") == 0;

    if (!screen)
        return;
    if (!forward && strcmp(call->args[1], "previous") != 0) {
        call_fail(call, "bad direction " QUOTED "; expected next or previous", call->args[1]);
        return;
    }
    if (screen_is_shown(screen))
        arbiter_step(&call->core->model.arbiter, forward);
    call_succeed(call);
}

static const struct command commands[] = {
    {
        .name = "screen_add",
        .usage = "SCREEN",
        .summary = "Add an empty screen, which takes turns with the others.",
        .min_args = 1,
        .max_args = 1,
        .run = cmd_screen_add,
    },
    {
        .name = "screen_set",
        .usage = "SCREEN -OPTION VALUE [-OPTION VALUE]...",
        .summary = "Set options, each with a reply of its own. A tick is an eighth of a second.\n"
                   "-priority hidden|background|info|foreground|alert|input\n"
                   "-duration TICKS  -timeout TICKS  -name TEXT  -wid COLUMNS  -hgt ROWS\n"
                   "-heartbeat on|off|open  -backlight on|off|toggle|blink|flash|open\n"
                   "-cursor on|off|under|block  -cursor_x X  -cursor_y Y  -color NAME|RRGGBB|open",
        .min_args = 2,
        .max_args = MAX_ARGS,
        .run = cmd_screen_set,
    },
    {
        .name = "screen_del",
        .usage = "SCREEN",
        .summary = "Delete a screen and its widgets.",
        .min_args = 1,
        .max_args = 1,
        .run = cmd_screen_del,
    },
    {
        .name = "screen_step",
        .usage = "SCREEN next|previous",
        .summary = "If this screen is shown, step the rotation as the Right or Left key does.",
        .min_args = 2,
        .max_args = 2,
        .run = cmd_screen_step,
    },
};

const struct command_set screen_commands = { commands, ARRAY_SIZE(commands) };
