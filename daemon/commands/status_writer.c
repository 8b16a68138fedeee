#include "daemon/commands/status_writer.h"

#include <string.h>

#include "common/clock.h"
#include "common/macros.h"
#include "common/utf8.h"
#include "daemon/config/table.h"
#include "daemon/core/compose.h"

/* These limits keep a report below the 64 KiB that a client may leave unread. */
enum { MAX_CLIENTS = 64, MAX_SCREENS = 96, MAX_NAME_CHARS = 40, MAX_BYTES = 60 * 1024 };

static const char *const health_names[] = {
    [PANEL_STARTING] = "starting",
    [PANEL_OK] = "ok",
    [PANEL_UNVERIFIED] = "unverified",
    [PANEL_FAILED] = "failed",
};

static const char *kind_shown(const struct core *core)
{
    const struct screen *shown = core->model.arbiter.shown;

    if (shown == core->server_screen)
        return "server";
    if (shown == core->menu_screen)
        return "menu";
    if (!shown || client_has_connection(shown->owner))
        return "client";
    return shown->note.is_note ? "note" : "kept";
}

struct status_writer status_writer_begin(const struct core *core, struct evbuffer *out)
{
    const struct panel_settings *settings = &core->model.config->panel;
    struct panel_status panel;

    core->panel.status(core->panel.context, &panel);
    return (struct status_writer){
        .core = core,
        .out = out,
        .panel = panel,
        .uptime_s = (core->model.now_us - core->started_at_us) / SECONDS(1),
        .rom = value_choice_name(table_find("panel.rom"), (int)settings->rom),
        .health = health_names[panel.health],
        .repair_interval_s = MAX(settings->repair_interval_s, panel.longer_repair_interval_s),
        .kind_shown = kind_shown(core),
        .counters = {
            { "commands", core->commands },
            { "renders", core->renders },
            { "frames", panel.counters.frames },
            { "skipped", panel.counters.skipped },
            { "writes", panel.counters.writes },
            { "calls", panel.counters.calls },
            { "bus_us", panel.counters.bus_us },
            { "repairs", panel.counters.repairs },
            { "errors", panel.counters.errors },
        },
        .screens_left = MAX_SCREENS,
    };
}

/* One character of a quoted string, escaped as in JSON. */
static void add_char(struct status_writer *writer, uint32_t ch)
{
    char bytes[UTF8_MAX_LENGTH];

    if (ch < ' ' || (ch >= 0x7F && ch < 0xA0))
        ch = '?';
    if (ch == '"' || ch == '\\')
        evbuffer_add(writer->out, "\\", 1);
    evbuffer_add(writer->out, bytes, utf8_encode((int32_t)ch, bytes));
}

void status_add_text(struct status_writer *writer, const struct text *text)
{
    PRINT(writer, "\"");
    for (int i = 0; i < MIN(text->length, MAX_NAME_CHARS); i++) {
        uint32_t ch = text_at(text, i);

        add_char(writer, ch == '\n' ? ' ' : ch % CHAR_RAW);
    }
    PRINT(writer, "\"");
}

void status_add_name(struct status_writer *writer, const char *name)
{
    uint32_t chars[MAX_NAME_CHARS];
    size_t length = name ? model_decode(&writer->core->model, name, chars, MAX_NAME_CHARS) : 0;

    status_add_text(writer, &(struct text){ .chars = chars, .length = (int)length, .wide = true });
}

void status_add_message(struct status_writer *writer, const char *text)
{
    PRINT(writer, "\"");
    while (*text) {
        int32_t ch;
        size_t used = utf8_decode(text, strlen(text), &ch);

        add_char(writer, used > 0 ? (uint32_t)ch : '?');
        text += MAX(used, 1);
    }
    PRINT(writer, "\"");
}

void status_each_client(struct status_writer *writer, client_writer *write)
{
    const struct client *client = TAILQ_FIRST(&writer->core->model.clients);

    for (int i = 0; client && i < MAX_CLIENTS; i++, client = TAILQ_NEXT(client, in_model))
        write(writer, client, i == 0);
}

void status_each_screen(struct status_writer *writer, const struct client *client,
                        screen_writer *write)
{
    const struct screen *screen = TAILQ_FIRST(&client->screens);

    for (; screen && writer->screens_left; screen = TAILQ_NEXT(screen, in_client)) {
        write(writer, screen, screen == TAILQ_FIRST(&client->screens));
        writer->screens_left--;
    }
}

void status_each_note(struct status_writer *writer, screen_writer *write)
{
    const struct screen *screen;
    bool first = true;

    TAILQ_FOREACH (screen, &writer->core->model.server_client->screens, in_client) {
        if (screen->note.is_note && evbuffer_get_length(writer->out) < MAX_BYTES) {
            write(writer, screen, first);
            first = false;
        }
    }
}

void status_each_kept_screen(struct status_writer *writer, kept_writer *write)
{
    const struct model *model = &writer->core->model;
    const struct kept_screen *kept;

    TAILQ_FOREACH (kept, &model->kept_screens, in_model)
        if (evbuffer_get_length(writer->out) < MAX_BYTES)
            write(writer, kept, kept == TAILQ_FIRST(&model->kept_screens));
}

uint64_t status_seconds_until(uint64_t end_us, uint64_t now_us)
{
    return (end_us - MIN(now_us, end_us) + SECONDS(1) - 1) / SECONDS(1);
}

const char *status_light_mode(const struct core *core)
{
    static const char *const names[] = {
        [TRISTATE_OPEN] = "auto", [TRISTATE_ON] = "on", [TRISTATE_OFF] = "off"
    };

    return names[compose_light_mode(core)];
}

bool status_gives_light(struct backlight backlight)
{
    return backlight.on && backlight.level && backlight.color;
}
