/* `light`: the backlight of the whole panel, whichever screen is shown. */
#include <string.h>

#include "common/color.h"
#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "daemon/commands/status.h"
#include "protocol/number.h"

/* The arguments of model_set_light(). */
struct light_change {
    int mode, brightness, color;
    uint64_t duration_us;
};

static bool read_brightness(const struct call *call, const char *word, struct light_change *change)
{
    size_t digits = strspn(word, "0123456789");

    change->brightness = number_parse_prefix(word);
    return (digits && change->brightness <= 100 &&
            (!word[digits] || !strcmp(word + digits, "%"))) ||
           call_fail(call, "bad brightness " QUOTED "; expected 0 to 100", word);
}

static bool read_color(const struct call *call, const char *word, struct light_change *change)
{
    return call_color(call, word, &change->color);
}

static bool read_duration(const struct call *call, const char *word, struct light_change *change)
{
    return call_duration(call, word, &change->duration_us);
}

static const struct light_word {
    const char *name;
    enum tristate mode; /* if it takes no value */
    bool (*read)(const struct call *call, const char *word, struct light_change *change);
} words[] = {
    { "on", .mode = TRISTATE_ON },     { "off", .mode = TRISTATE_OFF },
    { "auto", .mode = TRISTATE_OPEN }, { "-brightness", .read = read_brightness },
    { "-color", .read = read_color },  { "-for", .read = read_duration },
};

static bool read_change(const struct call *call, struct light_change *change)
{
    for (int i = 0; i < call->count; i++) {
        const struct light_word *word = words;

        while (word < words + ARRAY_SIZE(words) && strcmp(word->name, call->args[i]) != 0)
            word++;
        if (word == words + ARRAY_SIZE(words))
            return call_fail(call,
                             "unknown word " QUOTED
                             "; expected on, off, auto, -brightness, -color or -for",
                             call->args[i]);
        if (!word->read)
            change->mode = (int)word->mode;
        else if (++i == call->count)
            return call_fail(call, "%s needs a value", word->name);
        else if (!word->read(call, call->args[i], change))
            return false;
    }
    return change->mode != LIGHT_UNCHANGED || change->brightness != LIGHT_UNCHANGED ||
           change->color != LIGHT_UNCHANGED ||
           call_fail(call, "nothing to change; expected on, off, auto, -brightness or -color");
}

static bool configuration_allows(const struct call *call, const struct light_change *change)
{
    enum tristate fixed = call->core->model.config->server.backlight;
    bool darkens = change->mode == TRISTATE_OFF || !change->brightness || !change->color;

    if (fixed == TRISTATE_ON ? darkens : fixed == TRISTATE_OFF && change->mode == TRISTATE_ON)
        return call_fail(
            call, "the configuration has backlight = %s in [server], which wins; set it to open",
            fixed == TRISTATE_ON ? "on" : "off");
    return true;
}

/* `auto` returns to the configured level and colour, and `on` does if those in force give no light.
 */
static void fill_in_defaults(const struct model *model, struct light_change *change)
{
    const struct light now = model_light(model), configured = model->configured.light;
    bool is_auto = change->mode == TRISTATE_OPEN, is_on = change->mode == TRISTATE_ON;

    if (change->brightness == LIGHT_UNCHANGED && (is_auto || (is_on && !now.brightness)))
        change->brightness = is_auto || configured.brightness ? configured.brightness : 100;
    if (change->color == LIGHT_UNCHANGED && (is_auto || (is_on && !now.color)))
        change->color = is_auto || configured.color ? configured.color : COLOR_WHITE;
}

static void cmd_light(const struct call *call)
{
    struct model *model = &call->core->model;
    struct light_change change = { LIGHT_UNCHANGED, LIGHT_UNCHANGED, LIGHT_UNCHANGED, NEVER };
    char text[STATUS_BACKLIGHT_SIZE];

    if (!call->count) {
        client_sendf(call->client, "%s", status_backlight(call->core, text));
        call_succeed(call);
        return;
    }
    if (!read_change(call, &change) || !configuration_allows(call, &change))
        return;
    fill_in_defaults(model, &change);
    model_set_light(model, change.mode, change.brightness, change.color, change.duration_us);
    if (change.mode != LIGHT_UNCHANGED && change.duration_us == NEVER)
        model->preferences.backlight = model->configured.backlight; /* undoes the Options menu */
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
};

const struct command_set light_commands = { commands, ARRAY_SIZE(commands) };
