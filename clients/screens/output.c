/*
 * Each screen of the files is one screen of the daemon, with the priority `hidden` while its
 * conditions fail, so that it keeps its place in the rotation. Pages are turned here, because the
 * daemon would not rotate among alerts.
 */
#include "clients/screens/output.h"

#include <stdlib.h>
#include <string.h>

#include "clients/common/canvas.h"
#include "clients/common/cli.h"
#include "clients/screens/condition.h"
#include "clients/screens/layout.h"
#include "common/clock.h"
#include "common/event.h"

enum { DEFAULT_PAGE_MS = 4000 };

/* A flood of values is sent at about the rate at which the daemon draws. A lone one goes at once.
 */
enum { SEND_INTERVAL_MS = 15 };

/* Longer than the daemon waits before it switches screens. */
enum { RAISED_MS = 250 };

struct screen {
    const struct screen_def *def;
    struct canvas *canvas; /* NULL until the daemon has the screen */
    const char *priority;  /* as last sent */
    bool visible;
    int page_count, page0;
    bool drawn;
    unsigned drawn_version; /* the sum of its fields' versions */
};

struct output {
    struct sources *sources;
    struct async_session *daemon;
    const struct session *session;
    struct panel_shape panel;
    bool connected;
    struct event *timer;
    struct screen screens[SCREENS_MAX];
    int count;
    struct screen *shown; /* or NULL */
    uint64_t shown_at_ms, may_send_at_ms;
    const struct screen *edited; /* the first that the last save changed */
    uint64_t raised_until_ms;
};

static int page_ms(const struct screen *screen)
{
    return screen->def->for_ms ? screen->def->for_ms : DEFAULT_PAGE_MS;
}

/* How long it takes to show all its pages. */
static uint64_t turn_ms(const struct screen *screen)
{
    return (uint64_t)page_ms(screen) * (uint64_t)MAX(screen->page_count, 1);
}

static void add_screen(struct output *output, struct screen *screen)
{
    const struct screen_def *def = screen->def;
    struct lcdmux *lcd = output->session->lcd;
    const char *id = def->section.name;

    screen->priority = "hidden";
    screen->canvas = canvas_new(output->session, id, screen->priority);
    screen->drawn = false;
    if (def->for_ms || screen->page_count > 1)
        lcdmux_command(lcd, "screen_set %s -duration %d", id,
                       session_ticks(output->session, turn_ms(screen)));
    if (def->backlight)
        lcdmux_screen_set(lcd, id, "backlight", def->backlight);
    if (def->color)
        lcdmux_screen_set(lcd, id, "color", def->color);
}

/* Forgets the daemon's screens from `first` on, and deletes them if there is a connection. */
static void remove_screens(struct output *output, int first)
{
    for (struct screen *screen = output->screens + first; screen < output->screens + output->count;
         screen++) {
        if (screen->canvas && output->connected)
            lcdmux_screen_del(output->session->lcd, canvas_screen(screen->canvas));
        if (screen == output->shown)
            output->shown = NULL;
        canvas_free(screen->canvas);
        screen->canvas = NULL;
    }
}

static bool is_same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

/* The protocol cannot put every option back to its default, or change the order of screens. */
static bool can_keep(const struct screen *screen, const struct screen_def *def, int page_count)
{
    const struct screen_def *old = screen->def;

    return strcmp(old->section.name, def->section.name) == 0 && old->for_ms == def->for_ms &&
           is_same_text(old->backlight, def->backlight) && is_same_text(old->color, def->color) &&
           screen->page_count == page_count;
}

void output_apply(struct output *output)
{
    const struct screen_def *def;
    int count = 0;

    output->edited = NULL;
    STAILQ_FOREACH (def, &output->sources->definitions->screens, link) {
        struct screen *screen = &output->screens[count];
        int page_count = layout_page_count(def, &output->panel);

        if (count < output->count && !can_keep(screen, def, page_count)) {
            remove_screens(output, count);
            output->count = count;
        }
        if (output->connected && !output->edited &&
            (count >= output->count || screen->def->rows_hash != def->rows_hash)) {
            output->edited = screen;
            output->raised_until_ms = monotonic_ms() + RAISED_MS;
        }
        screen->def = def;
        screen->page_count = page_count;
        screen->priority = NULL;
        screen->drawn = false;
        count++;
    }
    remove_screens(output, count);
    output->count = count;
}

static void draw_item(void *canvas, const struct item *item)
{
    switch (item->type) {
    case ITEM_BAR:
        canvas_gauge(canvas, item->col0, item->row0, item->width, item->fraction);
        break;
    case ITEM_COLUMN:
        canvas_vbar(canvas, item->col0, item->row0, 1, item->fraction);
        break;
    case ITEM_DIGIT:
        canvas_big_digit(canvas, item->col0, item->digit);
        break;
    case ITEM_SCROLLER:
        canvas_scroller(canvas, item->col0, item->row0, item->width, item->text);
        break;
    default:
        canvas_text(canvas, item->col0, item->row0, item->text);
    }
}

static unsigned version_of(const struct screen_def *def)
{
    unsigned version = 0;

    for (const struct field_use *use = def->uses; use; use = use->next)
        version += use->field->version;
    return version;
}

/*
 * An edited screen is put one class higher for a moment, which starts its turn at once. That is not
 * done while one of ours of another class is on show, which the edited one would never follow.
 */
static const char *priority_of(const struct output *output, const struct screen *screen,
                               uint64_t now_ms)
{
    const char *priority = screen->visible ? screen->def->priority : "hidden";

    if (screen != output->edited || now_ms >= output->raised_until_ms ||
        (output->shown && strcmp(output->shown->def->priority, priority) != 0))
        return priority;
    if (strcmp(priority, "info") == 0)
        return "foreground";
    return strcmp(priority, "foreground") == 0 ? "alert" : priority;
}

/* Queues what the daemon lacks of the screen, and returns whether that is anything. */
static bool send_screen(struct output *output, struct screen *screen, uint64_t now_ms)
{
    const char *priority = priority_of(output, screen, now_ms);
    uint64_t shown_ms = screen == output->shown ? now_ms - output->shown_at_ms : 0;
    int page0 = (int)(shown_ms % turn_ms(screen) / (uint64_t)page_ms(screen));
    unsigned version = version_of(screen->def);
    bool sent = !screen->canvas;

    if (!screen->canvas)
        add_screen(output, screen);
    if (screen->visible &&
        (!screen->drawn || version != screen->drawn_version || page0 != screen->page0)) {
        layout_page(screen->def, &output->panel, page0, draw_item, screen->canvas);
        canvas_finish(screen->canvas);
        screen->page0 = page0;
        screen->drawn_version = version;
        screen->drawn = sent = true;
    }
    if (!is_same_text(screen->priority, priority)) {
        lcdmux_screen_set(output->session->lcd, screen->def->section.name, "priority", priority);
        screen->priority = priority;
        sent = true;
    }
    return sent;
}

/* Sets which screens are visible and which fields are wanted. Returns when time next changes that.
 */
static uint64_t test_conditions(struct output *output, uint64_t now_ms)
{
    struct screen *end = output->screens + output->count;
    uint64_t next_ms = NEVER;

    for (struct screen *screen = output->screens; screen < end; screen++)
        for (struct field_use *use = screen->def->uses; use; use = use->next)
            use->field->wanted = false;

    for (struct screen *screen = output->screens; screen < end; screen++) {
        bool enabled = strcmp(screen->def->priority, "hidden") != 0;
        uint64_t until_ms = enabled ? conditions_hold_until(screen->def, turn_ms(screen)) : 0;

        screen->visible = now_ms < until_ms;
        if (screen->visible)
            next_ms = MIN(next_ms, until_ms);
        for (struct field_use *use = screen->def->uses; use; use = use->next)
            use->field->wanted |= screen->visible || (enabled && use->in_condition);
    }
    return next_ms;
}

static void on_event(void *data, const struct lcdmux_event *event)
{
    struct output *output = data;

    if (event->type == LCDMUX_EVENT_HIDDEN)
        output->shown = NULL;
    for (int i = 0; i < output->count && event->type == LCDMUX_EVENT_SHOWN; i++) {
        if (strcmp(output->screens[i].def->section.name, event->name) == 0) {
            output->shown = &output->screens[i];
            output->shown_at_ms = monotonic_ms();
        }
    }
}

static void on_connected(void *data)
{
    struct output *output = data;
    const struct session *session = output->session;

    output->panel = (struct panel_shape){ lcdmux_columns(session->lcd), lcdmux_rows(session->lcd),
                                          encoding_has(&session->encoding, "▃") };
    output_apply(output); /* while not `connected`, since a new size is no edit */
    output->connected = true;
}

static void on_lost(void *data)
{
    struct output *output = data;

    output->connected = false;
    remove_screens(output, 0);
}

/* It only ends the loop's sleep. */
static void on_wake(evutil_socket_t fd, short what, void *output)
{
    (void)fd, (void)what, (void)output;
}

/* Returns when it next has something to send, if no value changes. */
static uint64_t send_changes(struct output *output, uint64_t now_ms)
{
    bool sent = false;

    if (async_session_is_busy(output->daemon))
        return NEVER;
    if (now_ms < output->may_send_at_ms)
        return output->may_send_at_ms;
    for (int i = 0; i < output->count; i++)
        sent |= send_screen(output, &output->screens[i], now_ms);
    async_session_flush(output->daemon);
    if (sent)
        output->may_send_at_ms = now_ms + SEND_INTERVAL_MS;

    const struct screen *shown = output->shown;
    if (!shown || shown->page_count == 1)
        return NEVER;
    return now_ms + (uint64_t)page_ms(shown) -
           (MAX(now_ms, output->shown_at_ms) - output->shown_at_ms) % (uint64_t)page_ms(shown);
}

void output_update(struct output *output)
{
    uint64_t now_ms = monotonic_ms();
    uint64_t next_ms = test_conditions(output, now_ms);
    sources_follow_wants(output->sources);
    if (output->connected) {
        uint64_t send_at_ms = send_changes(output, now_ms);

        next_ms = MIN(next_ms, send_at_ms);
    }
    if (now_ms < output->raised_until_ms)
        next_ms = MIN(next_ms, output->raised_until_ms);

    struct timeval delay = timeval_of_us(MILLISECONDS(ms_until(next_ms)));
    if (next_ms == NEVER)
        event_del(output->timer);
    else
        evtimer_add(output->timer, &delay);
}

struct output *output_new(struct sources *sources, struct async_session *daemon)
{
    static const struct async_session_handlers handlers = { on_connected, on_lost, on_event, NULL };
    struct output *output = check_alloc(calloc(1, sizeof *output));

    output->sources = sources;
    output->daemon = daemon;
    output->session = async_session_get(daemon);
    output->panel = (struct panel_shape){ .columns = 20, .rows = 4 }; /* until there is a daemon */
    output->timer = check_alloc(evtimer_new(sources->base, on_wake, output));
    async_session_add_user(daemon, &handlers, output);
    return output;
}

void output_free(struct output *output)
{
    async_session_remove_user(output->daemon, output);
    on_lost(output);
    event_free(output->timer);
    free(output);
}
