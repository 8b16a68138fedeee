/* The status report as one JSON object. */
#include <inttypes.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/commands/status.h"
#include "daemon/commands/status_writer.h"
#include "daemon/core/compose.h"
#include "daemon/model/notes.h"
#include "drivers/bus/bus.h"

static const char *json_bool(bool value)
{
    return value ? "true" : "false";
}

static void time_left_as_json(struct status_writer *writer, uint64_t end_us, uint64_t now_us)
{
    if (end_us == NEVER)
        PRINT(writer, ",\"remaining_s\":null");
    else
        PRINT(writer, ",\"remaining_s\":%" PRIu64, status_seconds_until(end_us, now_us));
}

static void screen_as_json(struct status_writer *writer, const struct screen *screen, bool first)
{
    PRINT(writer, "%s{\"id\":", first ? "" : ",");
    status_add_name(writer, screen->id);
    PRINT(writer, ",\"name\":");
    status_add_name(writer, screen->name);
    PRINT(writer, ",\"priority\":\"%s\",\"widgets\":%" PRIu32 ",\"shown\":%s}",
          priority_name(screen->priority), screen->widgets_by_id.count,
          json_bool(screen_is_shown(screen)));
}

static void note_as_json(struct status_writer *writer, const struct screen *note, bool first)
{
    PRINT(writer, "%s{\"id\":", first ? "" : ",");
    status_add_name(writer, notes_id(note));
    PRINT(writer, ",\"text\":");
    status_add_text(writer, &TAILQ_FIRST(&note->widgets)->text);
    PRINT(writer, ",\"priority\":\"%s\"", priority_name(note->priority));
    time_left_as_json(writer, note->expires_us, screen_clock_us(note));
    PRINT(writer, ",\"shown\":%s}", json_bool(screen_is_shown(note)));
}

static void kept_as_json(struct status_writer *writer, const struct kept_screen *kept, bool first)
{
    const char *separator = "";

    PRINT(writer, "%s{\"id\":", first ? "" : ",");
    status_add_name(writer, kept->screen->id);
    PRINT(writer, ",\"priority\":\"%s\",\"shown\":%s,\"rows\":[",
          priority_name(kept->screen->priority), json_bool(screen_is_shown(kept->screen)));
    for (int row0 = 0; row0 < FRAME_MAX_ROWS; row0++) {
        const struct kept_row *row = &kept->rows[row0];

        if (!row->scroller)
            continue;
        PRINT(writer, "%s{\"row\":%d,\"text\":", separator, row0 + 1);
        status_add_text(writer, &row->scroller->text);
        time_left_as_json(writer, row->expires_at_us, writer->core->model.now_us);
        PRINT(writer, "}");
        separator = ",";
    }
    PRINT(writer, "]}");
}

static void client_as_json(struct status_writer *writer, const struct client *client, bool first)
{
    PRINT(writer, "%s{\"id\":%" PRIu64 ",\"name\":", first ? "" : ",", client->serial);
    status_add_name(writer, client->name);
    PRINT(writer, ",\"peer\":\"%s\",\"screens\":[", client->transport.peer);
    status_each_screen(writer, client, screen_as_json);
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
    status_add_name(writer, shown->id);
    PRINT(writer, ",\"name\":");
    status_add_name(writer, shown->name);
    PRINT(writer, ",\"client_id\":%" PRIu64 ",\"client_name\":", shown->owner->serial);
    status_add_name(writer, shown->owner->name);
    PRINT(writer, "},");
}

static void panel_as_json(struct status_writer *writer)
{
    const struct panel_settings *panel = &writer->core->model.config->panel;

    PRINT(writer, "\"panel\":{\"bus\":\"%s\",\"device\":", panel->bus.type->name);
    status_add_message(writer, panel->bus.device);
    PRINT(writer, ",\"columns\":%d,\"rows\":%d,\"rom\":\"%s\",\"health\":\"%s\",\"trouble\":",
          panel->columns, panel->rows, writer->rom, writer->health);
    status_add_message(writer, writer->panel.error);
    PRINT(writer, ",\"encoding\":");
    status_add_message(writer, writer->core->model.config->encoding);
    PRINT(writer, ",\"read_back\":%s,\"repair_interval\":%d},", json_bool(writer->panel.read_back),
          writer->repair_interval_s);
}

static void backlight_as_json(struct status_writer *writer)
{
    struct backlight backlight = compose_steady_backlight(writer->core);
    unsigned features = writer->panel.backlight_features;

    PRINT(writer, "\"backlight\":{\"on\":%s,\"mode\":\"%s\",\"brightness\":%d,\"color\":\"%06x\",",
          json_bool(status_gives_light(backlight)), status_light_mode(writer->core),
          backlight.level, (unsigned)backlight.color);
    PRINT(writer, "\"can_dim\":%s,\"can_color\":%s},", json_bool(features & BACKLIGHT_DIM),
          json_bool(features & BACKLIGHT_COLOR));
}

void status_json(const struct core *core, struct evbuffer *out)
{
    struct status_writer writer = status_writer_begin(core, out);
    struct counts counts = compose_counts(core);
    const struct server_config *config = &core->model.config->server;

    PRINT(&writer, "{\"version\":\"" PACKAGE_VERSION "\",\"uptime_s\":%" PRIu64 ",",
          writer.uptime_s);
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
          writer.kind_shown, counts.clients, counts.screens);
    PRINT(&writer, "\"note_count\":%zu,\"clients\":[", notes_count(&core->model));
    status_each_client(&writer, client_as_json);
    PRINT(&writer, "],\"notes\":[");
    status_each_note(&writer, note_as_json);
    PRINT(&writer, "],\"kept_count\":%zu,\"kept\":[", core->model.kept_count);
    status_each_kept_screen(&writer, kept_as_json);
    PRINT(&writer, "]}");
}
