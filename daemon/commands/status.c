#include "daemon/commands/status.h"

#include <event2/buffer.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "common/color.h"
#include "common/macros.h"
#include "common/utf8.h"
#include "daemon/commands/commands.h"
#include "daemon/config/table.h"
#include "daemon/core/compose.h"
#include "daemon/model/client.h"
#include "daemon/model/kept.h"
#include "daemon/model/notes.h"
#include "daemon/model/screen.h"
#include "drivers/bus/bus.h"

/* These limits keep a report below the 64 KiB that a client may leave unread. */
enum { MAX_CLIENTS = 64, MAX_SCREENS = 96, MAX_NAME_CHARS = 40, MAX_BYTES = 60 * 1024 };

struct status_counter {
    const char *name;
    uint64_t value;
};

struct status_writer {
    const struct core *core;
    struct evbuffer *out;
    struct panel_status panel;
    struct status_counter counters[9];
    int screens_left;
};

static const char *const health_names[] = {
    [PANEL_STARTING] = "starting",
    [PANEL_OK] = "ok",
    [PANEL_UNVERIFIED] = "unverified",
    [PANEL_FAILED] = "failed",
};

#define PRINT(writer, ...) evbuffer_add_printf((writer)->out, __VA_ARGS__)

static struct status_writer writer_begin(const struct core *core, struct evbuffer *out)
{
    struct panel_status panel;

    core->panel.status(core->panel.context, &panel);
    return (struct status_writer){
        .core = core,
        .out = out,
        .panel = panel,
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

static void add_text(struct status_writer *writer, const struct text *text)
{
    PRINT(writer, "\"");
    for (int i = 0; i < MIN(text->length, MAX_NAME_CHARS); i++) {
        uint32_t ch = text_at(text, i);

        add_char(writer, ch == '\n' ? ' ' : ch % CHAR_RAW);
    }
    PRINT(writer, "\"");
}

/* A client's string, in quotes. */
static void add_name(struct status_writer *writer, const char *name)
{
    uint32_t chars[MAX_NAME_CHARS];
    size_t length = name ? model_decode(&writer->core->model, name, chars, MAX_NAME_CHARS) : 0;

    add_text(writer, &(struct text){ .chars = chars, .length = (int)length, .wide = true });
}

/* A path or an error message, in quotes. */
static void add_message(struct status_writer *writer, const char *text)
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

/* The word for this value of a configuration key. */
static const char *rom_name(const struct panel_settings *panel)
{
    return value_choice_name(table_find("panel.rom"), (int)panel->rom);
}

static uint64_t uptime_s(const struct core *core)
{
    return (core->model.now_us - core->started_at_us) / SECONDS(1);
}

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

static bool is_shown(const struct screen *screen)
{
    return screen == screen->owner->model->arbiter.shown;
}

/* `first` is true for the first of its list. */
typedef void client_writer(struct status_writer *writer, const struct client *client, bool first);
typedef void screen_writer(struct status_writer *writer, const struct screen *screen, bool first);
typedef void kept_writer(struct status_writer *writer, const struct kept_screen *kept, bool first);

static void each_client(struct status_writer *writer, client_writer *write)
{
    const struct client *client = TAILQ_FIRST(&writer->core->model.clients);

    for (int i = 0; client && i < MAX_CLIENTS; i++, client = TAILQ_NEXT(client, in_model))
        write(writer, client, i == 0);
}

static void each_screen(struct status_writer *writer, const struct client *client,
                        screen_writer *write)
{
    const struct screen *screen = TAILQ_FIRST(&client->screens);

    for (; screen && writer->screens_left; screen = TAILQ_NEXT(screen, in_client)) {
        write(writer, screen, screen == TAILQ_FIRST(&client->screens));
        writer->screens_left--;
    }
}

static void each_note(struct status_writer *writer, screen_writer *write)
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

static void each_kept_screen(struct status_writer *writer, kept_writer *write)
{
    const struct model *model = &writer->core->model;
    const struct kept_screen *kept;

    TAILQ_FOREACH (kept, &model->kept_screens, in_model)
        if (evbuffer_get_length(writer->out) < MAX_BYTES)
            write(writer, kept, kept == TAILQ_FIRST(&model->kept_screens));
}

/* Rounded up. */
static uint64_t seconds_until(uint64_t end_us, uint64_t now_us)
{
    return (end_us - MIN(now_us, end_us) + SECONDS(1) - 1) / SECONDS(1);
}

/* These two tell how long a note or a row has left, if `end_us` is not NEVER. */
static void time_left_as_text(struct status_writer *writer, uint64_t end_us, uint64_t now_us)
{
    if (end_us != NEVER)
        PRINT(writer, ", %" PRIu64 " s left", seconds_until(end_us, now_us));
}

static void time_left_as_json(struct status_writer *writer, uint64_t end_us, uint64_t now_us)
{
    if (end_us == NEVER)
        PRINT(writer, ",\"remaining_s\":null");
    else
        PRINT(writer, ",\"remaining_s\":%" PRIu64, seconds_until(end_us, now_us));
}

static void kept_as_text(struct status_writer *writer, const struct kept_screen *kept, bool first)
{
    (void)first;
    PRINT(writer, "kept: ");
    add_name(writer, kept->screen->id);
    PRINT(writer, ", %s%s\n", priority_name(kept->screen->priority),
          is_shown(kept->screen) ? ", shown" : "");
    for (int row0 = 0; row0 < FRAME_MAX_ROWS; row0++) {
        const struct kept_row *row = &kept->rows[row0];

        if (!row->scroller)
            continue;
        PRINT(writer, "  row %d: ", row0 + 1);
        add_text(writer, &row->scroller->text);
        time_left_as_text(writer, row->expires_at_us, writer->core->model.now_us);
        PRINT(writer, "\n");
    }
}

static void note_as_text(struct status_writer *writer, const struct screen *note, bool first)
{
    (void)first;
    PRINT(writer, "note: ");
    add_text(writer, &TAILQ_FIRST(&note->widgets)->text);
    if (notes_id(note)) {
        PRINT(writer, ", id ");
        add_name(writer, notes_id(note));
    }
    PRINT(writer, ", %s", priority_name(note->priority));
    time_left_as_text(writer, note->expires_us, screen_clock_us(note));
    PRINT(writer, "%s\n", is_shown(note) ? ", shown" : "");
}

static void screen_as_text(struct status_writer *writer, const struct screen *screen, bool first)
{
    uint32_t widgets = screen->widgets_by_id.count;

    (void)first;
    PRINT(writer, "  screen: ");
    add_name(writer, screen->id);
    PRINT(writer, ", %s, %" PRIu32 " widget%s%s\n", priority_name(screen->priority), widgets,
          widgets == 1 ? "" : "s", is_shown(screen) ? ", shown" : "");
}

static void client_as_text(struct status_writer *writer, const struct client *client, bool first)
{
    (void)first;
    PRINT(writer, "client %" PRIu64 ": ", client->serial);
    if (client->name) {
        add_name(writer, client->name);
        PRINT(writer, " ");
    }
    PRINT(writer, "from %s\n", client->transport.peer);
    each_screen(writer, client, screen_as_text);
}

static int repair_interval_s(const struct status_writer *writer)
{
    return MAX(writer->core->model.config->panel.repair_interval_s,
               writer->panel.longer_repair_interval_s);
}

static void panel_as_text(struct status_writer *writer)
{
    const struct panel_settings *panel = &writer->core->model.config->panel;

    PRINT(writer, "panel: %dx%d, ROM %s, bus %s", panel->columns, panel->rows, rom_name(panel),
          panel->bus.type->name);
    if (*panel->bus.device) {
        PRINT(writer, " on ");
        add_message(writer, panel->bus.device);
    }
    PRINT(writer, "\nencoding: %s\n", writer->core->model.config->encoding);
    PRINT(writer, "health: %s\n", health_names[writer->panel.health]);
    if (*writer->panel.error) {
        PRINT(writer, "trouble: ");
        add_message(writer, writer->panel.error);
        PRINT(writer, "\n");
    }
    PRINT(writer, "read_back: %s\n", writer->panel.read_back ? "yes" : "no");
    PRINT(writer, "repair_interval: %d\n", repair_interval_s(writer));
}

static const char *light_mode_name(const struct core *core)
{
    static const char *const names[] = {
        [TRISTATE_OPEN] = "auto", [TRISTATE_ON] = "on", [TRISTATE_OFF] = "off"
    };

    return names[compose_light_mode(core)];
}

static bool gives_light(struct backlight backlight)
{
    return backlight.on && backlight.level && backlight.color;
}

const char *status_backlight(const struct core *core, char text[STATUS_BACKLIGHT_SIZE])
{
    struct backlight backlight = compose_steady_backlight(core);
    char color[COLOR_TEXT_SIZE];

    snprintf(text, STATUS_BACKLIGHT_SIZE, "backlight: %s, brightness %d, color %s, mode %s",
             gives_light(backlight) ? "on" : "off", backlight.level,
             color_format(backlight.color, color), light_mode_name(core));
    return text;
}

void status_text(const struct core *core, struct evbuffer *out)
{
    struct status_writer writer = writer_begin(core, out);
    struct counts counts = compose_counts(core);

    PRINT(&writer, "version: " PACKAGE_STRING "\nuptime: %" PRIu64 " s\n", uptime_s(core));
    panel_as_text(&writer);
    PRINT(&writer, "%s\n", status_backlight(core, (char[STATUS_BACKLIGHT_SIZE]){ 0 }));
    for (size_t i = 0; i < ARRAY_SIZE(writer.counters); i++)
        PRINT(&writer, "%s: %" PRIu64 "\n", writer.counters[i].name, writer.counters[i].value);
    PRINT(&writer, "shown: %s\nclients: %zu\nscreens: %zu\nnotes: %zu\n", kind_shown(core),
          counts.clients, counts.screens, notes_count(&core->model));
    PRINT(&writer, "kept_screens: %zu\n", core->model.kept_count);
    each_client(&writer, client_as_text);
    each_note(&writer, note_as_text);
    each_kept_screen(&writer, kept_as_text);
}

static const char *json_bool(bool value)
{
    return value ? "true" : "false";
}

static void screen_as_json(struct status_writer *writer, const struct screen *screen, bool first)
{
    PRINT(writer, "%s{\"id\":", first ? "" : ",");
    add_name(writer, screen->id);
    PRINT(writer, ",\"name\":");
    add_name(writer, screen->name);
    PRINT(writer, ",\"priority\":\"%s\",\"widgets\":%" PRIu32 ",\"shown\":%s}",
          priority_name(screen->priority), screen->widgets_by_id.count,
          json_bool(is_shown(screen)));
}

static void note_as_json(struct status_writer *writer, const struct screen *note, bool first)
{
    PRINT(writer, "%s{\"id\":", first ? "" : ",");
    add_name(writer, notes_id(note));
    PRINT(writer, ",\"text\":");
    add_text(writer, &TAILQ_FIRST(&note->widgets)->text);
    PRINT(writer, ",\"priority\":\"%s\"", priority_name(note->priority));
    time_left_as_json(writer, note->expires_us, screen_clock_us(note));
    PRINT(writer, ",\"shown\":%s}", json_bool(is_shown(note)));
}

static void kept_as_json(struct status_writer *writer, const struct kept_screen *kept, bool first)
{
    const char *separator = "";

    PRINT(writer, "%s{\"id\":", first ? "" : ",");
    add_name(writer, kept->screen->id);
    PRINT(writer, ",\"priority\":\"%s\",\"shown\":%s,\"rows\":[",
          priority_name(kept->screen->priority), json_bool(is_shown(kept->screen)));
    for (int row0 = 0; row0 < FRAME_MAX_ROWS; row0++) {
        const struct kept_row *row = &kept->rows[row0];

        if (!row->scroller)
            continue;
        PRINT(writer, "%s{\"row\":%d,\"text\":", separator, row0 + 1);
        add_text(writer, &row->scroller->text);
        time_left_as_json(writer, row->expires_at_us, writer->core->model.now_us);
        PRINT(writer, "}");
        separator = ",";
    }
    PRINT(writer, "]}");
}

static void client_as_json(struct status_writer *writer, const struct client *client, bool first)
{
    PRINT(writer, "%s{\"id\":%" PRIu64 ",\"name\":", first ? "" : ",", client->serial);
    add_name(writer, client->name);
    PRINT(writer, ",\"peer\":\"%s\",\"screens\":[", client->transport.peer);
    each_screen(writer, client, screen_as_json);
    PRINT(writer, "]}");
}

/* The lists may end before they come to the screen that is shown, so it is named apart. */
static void shown_screen_as_json(struct status_writer *writer)
{
    const struct core *core = writer->core;
    const struct screen *shown = core->model.arbiter.shown;

    if (!shown || shown->owner == core->model.server_client) {
        PRINT(writer, "\"shown_screen\":null,");
        return;
    }
    PRINT(writer, "\"shown_screen\":{\"id\":");
    add_name(writer, shown->id);
    PRINT(writer, ",\"name\":");
    add_name(writer, shown->name);
    PRINT(writer, ",\"client_id\":%" PRIu64 ",\"client_name\":", shown->owner->serial);
    add_name(writer, shown->owner->name);
    PRINT(writer, "},");
}

static void panel_as_json(struct status_writer *writer)
{
    const struct panel_settings *panel = &writer->core->model.config->panel;

    PRINT(writer, "\"panel\":{\"bus\":\"%s\",\"device\":", panel->bus.type->name);
    add_message(writer, panel->bus.device);
    PRINT(writer, ",\"columns\":%d,\"rows\":%d,\"rom\":\"%s\",\"health\":\"%s\",\"trouble\":",
          panel->columns, panel->rows, rom_name(panel), health_names[writer->panel.health]);
    add_message(writer, writer->panel.error);
    PRINT(writer, ",\"encoding\":");
    add_message(writer, writer->core->model.config->encoding);
    PRINT(writer, ",\"read_back\":%s,\"repair_interval\":%d},", json_bool(writer->panel.read_back),
          repair_interval_s(writer));
}

static void backlight_as_json(struct status_writer *writer)
{
    struct backlight backlight = compose_steady_backlight(writer->core);
    unsigned features = writer->panel.backlight_features;

    PRINT(writer, "\"backlight\":{\"on\":%s,\"mode\":\"%s\",\"brightness\":%d,\"color\":\"%06x\",",
          json_bool(gives_light(backlight)), light_mode_name(writer->core), backlight.level,
          (unsigned)backlight.color);
    PRINT(writer, "\"can_dim\":%s,\"can_color\":%s},", json_bool(features & BACKLIGHT_DIM),
          json_bool(features & BACKLIGHT_COLOR));
}

void status_json(const struct core *core, struct evbuffer *out)
{
    struct status_writer writer = writer_begin(core, out);
    struct counts counts = compose_counts(core);
    const struct server_config *config = &core->model.config->server;

    PRINT(&writer, "{\"version\":\"" PACKAGE_VERSION "\",\"uptime_s\":%" PRIu64 ",",
          uptime_s(core));
    PRINT(&writer, "\"tick_us\":%" PRIu64 ",\"scroll_rest_ms\":%d,\"duration_ms\":%d,",
          core->model.tick_us, config->scroll_rest_ms, config->duration_ms);
    PRINT(&writer, "\"clock_ms\":%" PRIu64 ",", core->model.now_us / MILLISECONDS(1));
    panel_as_json(&writer);
    backlight_as_json(&writer);
    shown_screen_as_json(&writer);
    PRINT(&writer, "\"counters\":");
    for (size_t i = 0; i < ARRAY_SIZE(writer.counters); i++)
        PRINT(&writer, "%c\"%s\":%" PRIu64, i ? ',' : '{', writer.counters[i].name,
              writer.counters[i].value);
    PRINT(&writer, "},\"shown\":\"%s\",\"client_count\":%zu,\"screen_count\":%zu,",
          kind_shown(core), counts.clients, counts.screens);
    PRINT(&writer, "\"note_count\":%zu,\"clients\":[", notes_count(&core->model));
    each_client(&writer, client_as_json);
    PRINT(&writer, "],\"notes\":[");
    each_note(&writer, note_as_json);
    PRINT(&writer, "],\"kept_count\":%zu,\"kept\":[", core->model.kept_count);
    each_kept_screen(&writer, kept_as_json);
    PRINT(&writer, "]}");
}

static bool send_report(const struct call *call, struct evbuffer *report)
{
    if (call->count) {
        status_json(call->core, report);
        evbuffer_add(report, "\n", 1);
    } else {
        status_text(call->core, report);
    }

    size_t length = evbuffer_get_length(report);
    const char *lines = (const char *)evbuffer_pullup(report, -1);
    if (!lines || lines[length - 1] != '\n')
        return false;
    client_send(call->client, lines, length);
    return true;
}

static void cmd_status(const struct call *call)
{
    if (!call_check_flag(call, "-json"))
        return;

    struct evbuffer *report = evbuffer_new();
    if (report && send_report(call, report))
        call_succeed(call);
    else
        call_fail_memory(call);
    if (report)
        evbuffer_free(report);
}

static const struct command commands[] = {
    {
        .name = "status",
        .usage = "[-json]",
        .summary = "Report version, panel health, counters, clients, screens and notes.",
        .max_args = 1,
        .before_hello = true,
        .run = cmd_status,
    },
};

const struct command_set status_commands = { commands, ARRAY_SIZE(commands) };
