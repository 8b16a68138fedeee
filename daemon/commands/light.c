/* `light` and `client_light`: the backlight of the whole panel, whichever screen is shown. */
#include <string.h>

#include "common/color.h"
#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "daemon/commands/status.h"
#include "protocol/number.h"

struct light_request {
    struct light_change change;
    uint64_t duration_us; /* or NEVER */
};

static bool read_brightness(const struct call *call, const char *word,
                            struct light_request *request)
{
    size_t digits = strspn(word, "0123456789");
    bool is_percentage = digits && (!word[digits] || strcmp(word + digits, "%") == 0);

    request->change.brightness = number_parse_prefix(word);
    if (!is_percentage || request->change.brightness > 100)
        return call_fail(call, "bad brightness " QUOTED "; expected 0 to 100", word);
    return true;
}

static bool read_color(const struct call *call, const char *word, struct light_request *request)
{
    return call_color(call, word, &request->change.color);
}

static bool read_duration(const struct call *call, const char *word, struct light_request *request)
{
    return call_duration(call, word, &request->duration_us);
}

static const struct light_word {
    const char *name;
    enum tristate mode; /* if it takes no value */
    bool (*read)(const struct call *call, const char *word, struct light_request *request);
} words[] = {
    { "on", .mode = TRISTATE_ON },     { "off", .mode = TRISTATE_OFF },
    { "auto", .mode = TRISTATE_OPEN }, { "-brightness", .read = read_brightness },
    { "-color", .read = read_color },  { "-for", .read = read_duration },
};

static const struct light_word *find_word(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(words); i++)
        if (strcmp(words[i].name, name) == 0)
            return &words[i];
    return NULL;
}

static bool configuration_allows(const struct call *call, const struct light_change *change)
{
    enum tristate fixed = call->core->model.config->server.backlight;
    bool darkens = change->mode == TRISTATE_OFF || !change->brightness || !change->color;
    bool lights = change->mode == TRISTATE_ON;

    if ((fixed == TRISTATE_ON && darkens) || (fixed == TRISTATE_OFF && lights))
        return call_fail(
            call, "the configuration has backlight = %s in [server], which wins; set it to open",
            fixed == TRISTATE_ON ? "on" : "off");
    return true;
}

/* False after an error. */
static bool read_request(const struct call *call, struct light_request *request)
{
    const struct light_change *change = &request->change;

    *request = (struct light_request){ .change = NO_LIGHT_CHANGE, .duration_us = NEVER };
    for (int i = 0; i < call->count; i++) {
        const struct light_word *word = find_word(call->args[i]);

        if (!word)
            return call_fail(call,
                             "unknown word " QUOTED
                             "; expected on, off, auto, -brightness, -color or -for",
                             call->args[i]);
        if (!word->read) {
            request->change.mode = (int)word->mode;
            continue;
        }
        i++;
        if (i == call->count)
            return call_fail(call, "%s needs a value", word->name);
        if (!word->read(call, call->args[i], request))
            return false;
    }
    if (change->mode == LIGHT_UNCHANGED && change->brightness == LIGHT_UNCHANGED &&
        change->color == LIGHT_UNCHANGED)
        return call_fail(call, "nothing to change; expected on, off, auto, -brightness or -color");
    return configuration_allows(call, change);
}

/* `auto` returns to the configured level and colour. So does `on`, if those in force are dark. */
static struct light_change with_defaults(const struct model *model, struct light_change change)
{
    const struct panel_light now = light_in_force(model);
    const struct panel_light configured = model->configured.light;

    if (change.brightness == LIGHT_UNCHANGED) {
        if (change.mode == TRISTATE_OPEN)
            change.brightness = configured.brightness;
        else if (change.mode == TRISTATE_ON && !now.brightness)
            change.brightness = configured.brightness ? configured.brightness : 100;
    }
    if (change.color == LIGHT_UNCHANGED) {
        if (change.mode == TRISTATE_OPEN)
            change.color = configured.color;
        else if (change.mode == TRISTATE_ON && !now.color)
            change.color = configured.color ? configured.color : COLOR_WHITE;
    }
    return change;
}

static void cmd_light(const struct call *call)
{
    struct model *model = &call->core->model;
    struct light_request request;
    char text[STATUS_BACKLIGHT_SIZE];

    if (!call->count) {
        client_sendf(call->client, "%s", status_backlight(call->core, text));
        call_succeed(call);
        return;
    }
    if (!read_request(call, &request))
        return;

    struct light_change change = with_defaults(model, request.change);
    if (request.duration_us != NEVER) {
        light_set_for(model, change, request.duration_us);
    } else {
        light_set(model, change);
        if (change.mode != LIGHT_UNCHANGED) /* it undoes the checkbox of the Options menu */
            model->preferences.backlight = model->configured.backlight;
    }
    core_redraw(call->core);
    call_succeed(call);
}

static void cmd_client_light(const struct call *call)
{
    struct light_request request = { .duration_us = NEVER };

    if (call->count && !read_request(call, &request))
        return;
    if (request.duration_us != NEVER) {
        call_fail(call, "client_light has no -for; send it without arguments to end it");
        return;
    }
    light_release(call->client);
    if (call->count)
        light_hold(call->client, with_defaults(&call->core->model, request.change));
    core_redraw(call->core);
    call_succeed(call);
}

static const struct command commands[] = {
    {
        .name = "light",
        .usage = "[on|off|auto] [-brightness 0-100] [-color COLOR] [-for SECONDS]",
        .summary =
            "Set the whole panel's backlight; it outlives the connection. on and off\n"
            "overrule clients and the time-out; auto hands back. Alone, it gives the state.\n"
            "COLOR is " COLOR_EXPECTED ".",
        .max_args = MAX_ARGS,
        .before_hello = true,
        .run = cmd_light,
    },
    {
        .name = "client_light",
        .usage = "[on|off|auto] [-brightness 0-100] [-color COLOR]",
        .summary = "As light, but it lasts only until this client's next client_light, or until\n"
                   "it disconnects. Alone, it just ends the last one.",
        .max_args = MAX_ARGS,
        .run = cmd_client_light,
    },
};

const struct command_set light_commands = { commands, ARRAY_SIZE(commands) };
