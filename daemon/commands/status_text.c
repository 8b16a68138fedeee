/* The status report as lines for people. */
#include <inttypes.h>
#include <stdio.h>

#include "common/clock.h"
#include "common/color.h"
#include "common/macros.h"
#include "daemon/commands/status.h"
#include "daemon/commands/status_writer.h"
#include "daemon/core/compose.h"
#include "daemon/model/notes.h"
#include "drivers/bus/bus.h"

static void time_left_as_text(struct status_writer *writer, uint64_t end_us, uint64_t now_us)
{
    if (end_us != NEVER)
        PRINT(writer, ", %" PRIu64 " s left", status_seconds_until(end_us, now_us));
}

static void kept_as_text(struct status_writer *writer, const struct kept_screen *kept, bool first)
{
    (void)first;
    PRINT(writer, "kept: ");
    status_add_name(writer, kept->screen->id);
    PRINT(writer, ", %s%s\n", priority_name(kept->screen->priority),
          screen_is_shown(kept->screen) ? ", shown" : "");
    for (int row0 = 0; row0 < FRAME_MAX_ROWS; row0++) {
        const struct kept_row *row = &kept->rows[row0];

        if (!row->scroller)
            continue;
        PRINT(writer, "  row %d: ", row0 + 1);
        status_add_text(writer, &row->scroller->text);
        time_left_as_text(writer, row->expires_at_us, writer->core->model.now_us);
        PRINT(writer, "\n");
    }
}

static void note_as_text(struct status_writer *writer, const struct screen *note, bool first)
{
    (void)first;
    PRINT(writer, "note: ");
    status_add_text(writer, &TAILQ_FIRST(&note->widgets)->text);
    if (notes_id(note)) {
        PRINT(writer, ", id ");
        status_add_name(writer, notes_id(note));
    }
    PRINT(writer, ", %s", priority_name(note->priority));
    time_left_as_text(writer, note->expires_us, screen_clock_us(note));
    PRINT(writer, "%s\n", screen_is_shown(note) ? ", shown" : "");
}

static void screen_as_text(struct status_writer *writer, const struct screen *screen, bool first)
{
    uint32_t widgets = screen->widgets_by_id.count;

    (void)first;
    PRINT(writer, "  screen: ");
    status_add_name(writer, screen->id);
    PRINT(writer, ", %s, %" PRIu32 " widget%s%s\n", priority_name(screen->priority), widgets,
          widgets == 1 ? "" : "s", screen_is_shown(screen) ? ", shown" : "");
}

static void client_as_text(struct status_writer *writer, const struct client *client, bool first)
{
    (void)first;
    PRINT(writer, "client %" PRIu64 ": ", client->serial);
    if (client->name) {
        status_add_name(writer, client->name);
        PRINT(writer, " ");
    }
    PRINT(writer, "from %s\n", client->transport.peer);
    status_each_screen(writer, client, screen_as_text);
}

static void panel_as_text(struct status_writer *writer)
{
    const struct panel_settings *panel = &writer->core->model.config->panel;

    PRINT(writer, "panel: %dx%d, ROM %s, bus %s", panel->columns, panel->rows, writer->rom,
          panel->bus.type->name);
    if (*panel->bus.device) {
        PRINT(writer, " on ");
        status_add_message(writer, panel->bus.device);
    }
    PRINT(writer, "\nencoding: %s\n", writer->core->model.config->encoding);
    PRINT(writer, "health: %s\n", writer->health);
    if (*writer->panel.error) {
        PRINT(writer, "trouble: ");
        status_add_message(writer, writer->panel.error);
        PRINT(writer, "\n");
    }
    PRINT(writer, "read_back: %s\n", writer->panel.read_back ? "yes" : "no");
    PRINT(writer, "repair_interval: %d\n", writer->repair_interval_s);
}

const char *status_backlight(const struct core *core, char text[STATUS_BACKLIGHT_SIZE])
{
    struct backlight backlight = compose_steady_backlight(core);
    char color[COLOR_TEXT_SIZE];

    snprintf(text, STATUS_BACKLIGHT_SIZE, "backlight: %s, brightness %d, color %s, mode %s",
             status_gives_light(backlight) ? "on" : "off", backlight.level,
             color_format(backlight.color, color), status_light_mode(core));
    return text;
}

void status_text(const struct core *core, struct evbuffer *out)
{
    struct status_writer writer = status_writer_begin(core, out);
    struct counts counts = compose_counts(core);

    PRINT(&writer, "version: " PACKAGE_STRING "\nuptime: %" PRIu64 " s\n", writer.uptime_s);
    panel_as_text(&writer);
    PRINT(&writer, "%s\n", status_backlight(core, (char[STATUS_BACKLIGHT_SIZE]){ 0 }));
    for (size_t i = 0; i < ARRAY_SIZE(writer.counters); i++)
        PRINT(&writer, "%s: %" PRIu64 "\n", writer.counters[i].name, writer.counters[i].value);
    PRINT(&writer, "shown: %s\nclients: %zu\nscreens: %zu\nnotes: %zu\n", writer.kind_shown,
          counts.clients, counts.screens, notes_count(&core->model));
    PRINT(&writer, "kept_screens: %zu\n", core->model.kept_count);
    status_each_client(&writer, client_as_text);
    status_each_note(&writer, note_as_text);
    status_each_kept_screen(&writer, kept_as_text);
}
