#include "clients/run/publisher.h"

#include <stdlib.h>

#include "clients/common/async_session.h"
#include "clients/common/cli.h"
#include "clients/common/log.h"
#include "clients/common/strf.h"
#include "clients/run/snapshot.h"
#include "common/event.h"
#include "drivers/bus/pins.h"

/* How long the end of the program waits for the daemon. A restart takes less than the first. */
enum { KEEP_WAIT_MS = 3000, REMOVE_WAIT_MS = 500 };

enum goal { GOAL_SHOW, GOAL_KEEP, GOAL_REMOVE };

struct publisher {
    const struct run_settings *settings;
    struct event_base *base;
    struct async_session *session;

    enum goal goal;
    struct emulator state;
    bool has_news;       /* the daemon has not been sent this goal and state */
    bool finished, kept; /* the daemon has answered the last command, and how */

    bool has_drawn;  /* on any connection */
    bool has_screen; /* on this one */
    struct panel_snapshot sent;
    unsigned sent_backlight;
};

static struct lcdmux *lcd_of(const struct publisher *publisher)
{
    return async_session_get(publisher->session)->lcd;
}

static struct panel_snapshot snapshot_for_daemon(const struct publisher *publisher,
                                                 const struct emulator *state)
{
    const struct run_settings *settings = publisher->settings;
    const struct lcdmux *lcd = lcd_of(publisher);

    if (settings->columns)
        return snapshot_of(state, settings->columns, settings->rows);
    return snapshot_of(state, MIN(lcdmux_columns(lcd), FRAME_MAX_COLUMNS),
                       MIN(lcdmux_rows(lcd), FRAME_MAX_ROWS));
}

static void add_screen(struct publisher *publisher)
{
    struct lcdmux *lcd = lcd_of(publisher);
    const char *id = publisher->settings->id;

    lcdmux_command(lcd, "client_set -encoding raw");
    lcdmux_screen_add(lcd, id);
    lcdmux_command(lcd, "screen_set %s -heartbeat off -priority %s", id,
                   publisher->settings->priority);
    for (int row0 = 0; row0 < FRAME_MAX_ROWS; row0++)
        lcdmux_widget_add(lcd, id, strf("%d", row0 + 1).text, "string");
    publisher->sent = (struct panel_snapshot){ .cursor = "off", .cursor_x = 1, .cursor_y = 1 };
    publisher->sent_backlight = SIGNALS_BACKLIGHT;
}

static void send_glyphs(struct publisher *publisher, const struct panel_snapshot *snapshot)
{
    for (int glyph = 0; glyph < SNAPSHOT_GLYPHS; glyph++) {
        const char name[] = { (char)(SNAPSHOT_FIRST_GLYPH + glyph), '\0' };
        const uint8_t *dots = snapshot->glyphs[glyph].rows;
        const bool is_sent = publisher->sent.glyphs_used >> glyph & 1 &&
                             bitmap_equal(&publisher->sent.glyphs[glyph], &snapshot->glyphs[glyph]);

        if (snapshot->glyphs_used >> glyph & 1 && !is_sent)
            lcdmux_command(lcd_of(publisher), "glyph_set %s %d %d %d %d %d %d %d %d", name, dots[0],
                           dots[1], dots[2], dots[3], dots[4], dots[5], dots[6], dots[7]);
    }
}

static void send_snapshot(struct publisher *publisher, const struct panel_snapshot *snapshot)
{
    struct lcdmux *lcd = lcd_of(publisher);
    const char *id = publisher->settings->id;
    const struct panel_snapshot *sent = &publisher->sent;

    send_glyphs(publisher, snapshot);
    for (int row0 = 0; row0 < FRAME_MAX_ROWS; row0++)
        if (strcmp(sent->rows[row0], snapshot->rows[row0]) != 0)
            lcdmux_set_string(lcd, id, strf("%d", row0 + 1).text, 1, row0 + 1,
                              snapshot->rows[row0]);
    if (snapshot->cursor_x > lcdmux_columns(lcd) || snapshot->cursor_y > lcdmux_rows(lcd))
        lcdmux_screen_set(lcd, id, "cursor", "off");
    else if (strcmp(sent->cursor, snapshot->cursor) != 0 || sent->cursor_x != snapshot->cursor_x ||
             sent->cursor_y != snapshot->cursor_y)
        lcdmux_command(lcd, "screen_set %s -cursor %s -cursor_x %d -cursor_y %d", id,
                       snapshot->cursor, snapshot->cursor_x, snapshot->cursor_y);
    publisher->sent = *snapshot;
}

/* A light that is on, or white, is left to the daemon's settings. */
static void send_backlight(struct publisher *publisher, const struct emulator *state)
{
    static const char *const colors[] = { "open", "red",     "green", "yellow",
                                          "blue", "magenta", "cyan",  "open" };
    const unsigned wired = pin_map_wired(&publisher->settings->map) & SIGNALS_BACKLIGHT;
    unsigned backlight = state->signals & SIGNALS_BACKLIGHT;

    if (backlight == wired)
        backlight = SIGNALS_BACKLIGHT;
    if (backlight != publisher->sent_backlight)
        lcdmux_command(lcd_of(publisher), "screen_set %s -backlight %s -color %s",
                       publisher->settings->id, backlight ? "open" : "off",
                       colors[backlight >> SIGNAL_BACKLIGHT]);
    publisher->sent_backlight = backlight;
}

static void warn_of_missing_rows(const struct publisher *publisher)
{
    const struct run_settings *settings = publisher->settings;
    const int columns = lcdmux_columns(lcd_of(publisher));
    const int rows = lcdmux_rows(lcd_of(publisher));

    if (!settings->columns && columns * rows > CELLS_PER_CONTROLLER &&
        !settings->map.pins[SIGNAL_E2].wired)
        log_line("the script reaches only two rows of this %dx%d; give --size if it is written "
                 "for a smaller panel, or --wiring with the pin of e2",
                 columns, rows);
}

static void draw(struct publisher *publisher, const struct panel_snapshot *snapshot)
{
    if (!publisher->has_drawn)
        warn_of_missing_rows(publisher);
    if (!publisher->has_screen)
        add_screen(publisher);
    send_snapshot(publisher, snapshot);
    send_backlight(publisher, &publisher->state);
    if (!publisher->has_screen)
        lcdmux_command(lcd_of(publisher), "screen_replace %s", publisher->settings->id);
    publisher->has_drawn = publisher->has_screen = true;
}

static void on_removed(void *user, const char *reply, bool refused)
{
    struct publisher *publisher = user;

    (void)reply;
    (void)refused;
    publisher->finished = true;
}

static void on_kept(void *user, const char *reply, bool refused)
{
    struct publisher *publisher = user;

    if (refused)
        log_line("the picture cannot stay: %.*s", (int)strcspn(reply, "\n"), reply);
    publisher->finished = true;
    publisher->kept = !refused;
}

static void send_news(void *user)
{
    struct publisher *publisher = user;
    const char *id = publisher->settings->id;

    if (!publisher->has_news || publisher->finished || async_session_is_busy(publisher->session) ||
        !session_is_connected(async_session_get(publisher->session)))
        return;
    publisher->has_news = false;

    const struct panel_snapshot snapshot = snapshot_for_daemon(publisher, &publisher->state);
    const bool blank = snapshot_is_blank(&snapshot);

    if (publisher->goal == GOAL_REMOVE || (publisher->goal == GOAL_KEEP && blank)) {
        async_session_ask(publisher->session, on_removed, publisher, "row -id %s -clear", id);
        return;
    }
    if (publisher->has_drawn || !blank)
        draw(publisher, &snapshot);
    if (publisher->goal == GOAL_KEEP)
        async_session_ask(publisher->session, on_kept, publisher, "screen_keep %s", id);
}

static void on_connected(void *user)
{
    struct publisher *publisher = user;

    publisher->has_screen = false;
    publisher->has_news = true;
    send_news(publisher);
}

struct publisher *publisher_new(struct event_base *base, const struct run_settings *settings)
{
    static const struct async_session_handlers handlers = { .connected = on_connected,
                                                            .drained = send_news };
    struct publisher *publisher = check_alloc(calloc(1, sizeof *publisher));

    publisher->settings = settings;
    publisher->base = base;
    publisher->session = async_session_new(base, settings->server, "lcdmux-run");
    async_session_add_user(publisher->session, &handlers, publisher);
    return publisher;
}

void publisher_free(struct publisher *publisher)
{
    async_session_free(publisher->session);
    free(publisher);
}

void publisher_show(struct publisher *publisher, const struct emulator *state)
{
    publisher->state = *state;
    publisher->has_news = true;
    send_news(publisher);
}

bool publisher_finish(struct publisher *publisher, const struct emulator *last)
{
    const struct session *session = async_session_get(publisher->session);
    const struct timeval wait = timeval_of_us(MILLISECONDS(last ? KEEP_WAIT_MS : REMOVE_WAIT_MS));

    publisher->goal = last ? GOAL_KEEP : GOAL_REMOVE;
    publisher_show(publisher, last ? last : &publisher->state);
    event_base_loopexit(publisher->base, &wait);
    /* A daemon that is down has no picture to remove. */
    while (!publisher->finished && !event_base_got_exit(publisher->base) &&
           (last || !session->down_since_ms))
        event_base_loop(publisher->base, EVLOOP_ONCE);
    if (last && !publisher->finished)
        log_line("the picture cannot stay: %s", session->down_since_ms
                                                    ? lcdmux_error(session->lcd)
                                                    : "the daemon does not answer");
    return publisher->kept;
}
