/*
 * Each screen of the files is one screen of the daemon, with the priority `hidden` while its
 * conditions fail, so that it keeps its place in the rotation.
 *
 * A screen that waits for its turn is drawn in advance, with its scrolling text cut to what shows
 * at first. So that text starts afresh in each turn, and it is known when it reaches its end.
 */
#include <stdlib.h>
#include <string.h>

#include "clients/common/canvas.h"
#include "clients/common/cli.h"
#include "clients/screens/evaluation/tests.h"
#include "clients/screens/layout/layout.h"
#include "clients/screens/output/pager.h"
#include "clients/screens/output/part.h"
#include "common/cells.h"
#include "common/clock.h"
#include "common/macros.h"

/* The daemon waits up to 125 ms for quiet before it switches screens. */
enum { SWITCH_MS = 150, RAISED_MS = 250 };

/*
 * The daemon allows a client 4096 widgets. Past the first of these a screen is drawn only when its
 * turn comes, and past the second an alert too.
 */
enum { ADVANCE_WIDGETS_MAX = 1500, ADVANCE_ALERT_WIDGETS_MAX = 2500 };

static const char *const page_keys[] = { "Left", "Right", "Enter" };

struct screen_state {
    const struct screen_def *def;
    bool is_visible; /* its conditions hold */
    struct pager pager;
    uint64_t round_ms;  /* how long it takes to show all its pages, as far as that is known */
    uint64_t scroll_ms; /* how long the present page takes to show its text to the end */

    /* What the daemon has. */
    struct canvas *canvas; /* NULL until it has the screen */
    const char *priority;
    int duration_ticks;
    bool has_page_keys;
    struct drawn {
        bool is_valid, is_shown, is_empty;
        unsigned version;
        int page0;
    } drawn;
};

struct screens {
    struct screen_state each[SCREENS_MAX];
    int count;
    struct screen_state *shown;        /* or NULL */
    const struct screen_state *edited; /* the first that the last save changed */
    uint64_t raised_until_ms;
};

static bool is_same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

/* Adding and removing */

static void add_screen(struct screen_state *screen, const struct session *session)
{
    const struct screen_def *def = screen->def;
    const char *id = def->section.name;

    screen->priority = "hidden";
    screen->canvas = canvas_new(session, id, screen->priority);
    screen->duration_ticks = session_ticks(session, (uint64_t)session->duration_ms);
    screen->has_page_keys = screen->drawn.is_valid = false;
    if (def->backlight)
        lcdmux_screen_set(session->lcd, id, "backlight", def->backlight);
    if (def->color)
        lcdmux_screen_set(session->lcd, id, "color", def->color);
    for (const struct binding *binding = def->bindings; binding; binding = binding->next)
        lcdmux_command(session->lcd, "key_add %s %s", id, binding->key);
}

/* Forgets the daemon's screens from `first` on, and deletes them if there is a connection. */
static void remove_screens(struct screens *screens, const struct output_context *context, int first)
{
    for (struct screen_state *screen = screens->each + first;
         screen < screens->each + screens->count; screen++) {
        if (screen->canvas && context->is_connected)
            lcdmux_screen_del(context->session->lcd, canvas_screen(screen->canvas));
        if (screen == screens->shown)
            screens->shown = NULL;
        pager_set_shown(&screen->pager, false, context->now_ms);
        canvas_free(screen->canvas);
        screen->canvas = NULL;
    }
}

static void forget(void *state, struct output_context *context)
{
    remove_screens(state, context, 0);
}

/* A key that the files give another use does not turn pages. */
static bool is_page_key(const struct program *program, const struct screen_def *def,
                        const char *key)
{
    for (const char *const *taken = program->mqtt.keys; taken && *taken; taken++)
        if (strcasecmp(*taken, key) == 0)
            return false;
    return !binding_find(def->bindings, key) && !binding_find(program->bindings, key);
}

/* The protocol cannot put every option back to its default, or change the order of screens. */
static bool can_keep(const struct program *old_program, const struct screen_def *old,
                     const struct program *program, const struct screen_def *def)
{
    const struct binding *before = old->bindings;
    const struct binding *after = def->bindings;

    for (; before && after && strcmp(before->key, after->key) == 0; after = after->next)
        before = before->next;
    for (size_t i = 0; i < ARRAY_SIZE(page_keys); i++)
        if (is_page_key(old_program, old, page_keys[i]) != is_page_key(program, def, page_keys[i]))
            return false;
    return !before && !after && strcmp(old->section.name, def->section.name) == 0 &&
           is_same_text(old->backlight, def->backlight) && is_same_text(old->color, def->color);
}

static void load(void *state, struct output_context *context, const struct program *old)
{
    struct screens *screens = state;
    const struct screen_def *def;
    int count = 0;

    screens->edited = NULL;
    STAILQ_FOREACH (def, &context->program->screens, link) {
        struct screen_state *screen = &screens->each[count];

        if (!def->row_count)
            continue;
        if (count < screens->count && !can_keep(old, screen->def, context->program, def)) {
            remove_screens(screens, context, count);
            screens->count = count;
        }
        if (context->is_connected && old && !screens->edited &&
            (count >= screens->count || screen->def->rows_hash != def->rows_hash)) {
            screens->edited = screen;
            screens->raised_until_ms = context->now_ms + RAISED_MS;
        }
        if (count >= screens->count)
            *screen = (struct screen_state){ .pager = { .page_count = 1, .is_first_round = true } };
        screen->def = def;
        screen->priority = NULL;
        screen->drawn.is_valid = false;
        count++;
    }
    remove_screens(screens, context, count);
    screens->count = count;
}

/* Conditions */

/* `changes` and `arrives` hold until each page has been shown. */
static uint64_t test(void *state, struct output_context *context)
{
    struct screens *screens = state;
    uint64_t next_ms =
        context->now_ms < screens->raised_until_ms ? screens->raised_until_ms : NEVER;

    for (struct screen_state *screen = screens->each; screen < screens->each + screens->count;
         screen++) {
        const struct screen_def *def = screen->def;
        uint64_t until_ms = 0;

        if (strcmp(def->priority, "hidden") != 0) {
            store_want_tests(context->store, &def->section, context->now_ms);
            until_ms = conditions_test(store_scope(context->store), def->section.conditions,
                                       MAX(screen->round_ms, screen_for_ms(def)))
                           .until_ms;
        }
        screen->is_visible = context->now_ms < until_ms;
        if (screen->is_visible) {
            store_want_section(context->store, &def->section, context->now_ms);
            next_ms = MIN(next_ms, until_ms);
        } else {
            screen->round_ms = 0;
        }
    }
    return next_ms;
}

/* Drawing */

struct drawing {
    struct screen_state *screen;
    int scroll_steps; /* of the longest scroller */
};

static void draw_scroller(struct drawing *drawing, const struct shape *shape)
{
    const struct screen_state *screen = drawing->screen;
    size_t length = screen->pager.is_shown ? SIZE_MAX : cells_fit(shape->text, shape->width);
    char *text = check_alloc(strndup(shape->text, MIN(length, strlen(shape->text))));
    int steps = cells_count(shape->text) - shape->width;

    canvas_scroller(screen->canvas, shape->col0, shape->row0, shape->width, text);
    drawing->scroll_steps = MAX(drawing->scroll_steps, steps);
    free(text);
}

static void draw_shape(void *data, const struct shape *shape)
{
    struct drawing *drawing = data;
    struct canvas *canvas = drawing->screen->canvas;

    switch (shape->type) {
    case SHAPE_BAR:
        canvas_gauge(canvas, shape->col0, shape->row0, shape->width, shape->fraction);
        break;
    case SHAPE_COLUMN:
        canvas_vbar(canvas, shape->col0, shape->row0, 1, shape->fraction);
        break;
    case SHAPE_DIGIT:
        canvas_big_digit(canvas, shape->col0, shape->digit);
        break;
    case SHAPE_SCROLLER:
        draw_scroller(drawing, shape);
        break;
    default:
        canvas_text(canvas, shape->col0, shape->row0, shape->text);
    }
}

/* A scroller stands at its end for two steps before it turns back. */
static uint64_t scroll_time_ms(const struct session *session, int steps)
{
    if (!steps)
        return 0;
    return (uint64_t)session->scroll_rest_ms +
           ((uint64_t)steps + 2) * CANVAS_SCROLL_TICKS * session->tick_us / MILLISECONDS(1);
}

/* A screen that has just been hidden keeps its picture until the daemon has replaced it. */
static void draw_screen(struct screen_state *screen, struct output_context *context,
                        const struct panel_shape *panel, bool has_room)
{
    const struct session *session = context->session;
    const struct scope *scope = store_scope(context->store);
    struct pager *pager = &screen->pager;
    struct drawn *drawn = &screen->drawn;
    unsigned version = store_version(context->store, screen->def->section.fields);
    bool is_empty = !pager->is_shown && (!screen->is_visible || !has_room);
    bool is_current =
        drawn->is_valid && drawn->is_empty == is_empty &&
        (is_empty || (drawn->version == version && drawn->is_shown == pager->is_shown));
    struct drawing drawing = { screen, 0 };

    if (pager->is_shown && !screen->is_visible)
        return;
    if (!is_current && !is_empty)
        pager->page_count = layout_page_count(scope, screen->def, panel);
    pager_update(pager, context->now_ms);
    if (is_current && drawn->page0 == pager->page0)
        return;
    if (!is_empty)
        layout_page(scope, screen->def, panel, pager->page0, draw_shape, &drawing);
    canvas_finish(screen->canvas);
    screen->scroll_ms = scroll_time_ms(session, drawing.scroll_steps);
    *drawn = (struct drawn){ true, pager->is_shown, is_empty, version, pager->page0 };
    context->has_sent = true;
}

/* The turn of a screen of one page is the daemon's, unless it has `for`. */
static void send_duration(struct screen_state *screen, const struct session *session)
{
    const struct screen_def *def = screen->def;
    struct pager *pager = &screen->pager;
    uint64_t for_ms = screen_for_ms(def);
    bool has_own_turn = def->for_ms || pager->page_count > 1;

    pager->page_ms = MAX(has_own_turn ? for_ms : (uint64_t)session->duration_ms, screen->scroll_ms);
    pager->leave_ms = SWITCH_MS + session->tick_us / MILLISECONDS(1);
    if (pager->is_first_round)
        screen->round_ms = pager->page_at_ms - pager->shown_at_ms + MAX(for_ms, screen->scroll_ms) +
                           for_ms * (uint64_t)(pager->page_count - 1 - pager->page0);

    int ticks = session_ticks(session, pager_turn_ms(pager));
    if (ticks != screen->duration_ticks)
        lcdmux_command(session->lcd, "screen_set %s -duration %d", def->section.name, ticks);
    screen->duration_ticks = ticks;
}

static void send_page_keys(struct screen_state *screen, const struct output_context *context)
{
    struct lcdmux *lcd = context->session->lcd;
    const char *id = screen->def->section.name;
    bool has_pages = screen->pager.page_count > 1;

    for (size_t i = 0; i < ARRAY_SIZE(page_keys) && has_pages != screen->has_page_keys; i++)
        if (is_page_key(context->program, screen->def, page_keys[i]))
            lcdmux_command(lcd, "%s %s %s", has_pages ? "key_add" : "key_del", id, page_keys[i]);
    screen->has_page_keys = has_pages;
}

/*
 * An edited screen is put one class higher for a moment, which starts its turn at once. That is not
 * done while one of ours of another class is on show, which the edited one would never follow.
 */
static const char *priority_of(const struct screens *screens, const struct screen_state *screen,
                               uint64_t now_ms)
{
    const char *priority = screen->is_visible ? screen->def->priority : "hidden";

    if (screen != screens->edited || now_ms >= screens->raised_until_ms ||
        (screens->shown && strcmp(screens->shown->def->priority, priority) != 0))
        return priority;
    if (strcmp(priority, "info") == 0)
        return "foreground";
    return strcmp(priority, "foreground") == 0 ? "alert" : priority;
}

static uint64_t send_screens(void *state, struct output_context *context)
{
    const struct session *session = context->session;
    struct screens *screens = state;
    const struct panel_shape panel = { lcdmux_columns(session->lcd), lcdmux_rows(session->lcd),
                                       encoding_has(&session->encoding, "▃") };
    int widget_count = 0;

    for (struct screen_state *screen = screens->each; screen < screens->each + screens->count;
         screen++) {
        const char *priority = priority_of(screens, screen, context->now_ms);
        bool is_alert = strcmp(priority, "alert") == 0;

        if (!screen->canvas)
            add_screen(screen, session);
        draw_screen(screen, context, &panel,
                    widget_count < (is_alert ? ADVANCE_ALERT_WIDGETS_MAX : ADVANCE_WIDGETS_MAX));
        widget_count += canvas_widget_count(screen->canvas);
        if (screen->is_visible) {
            send_duration(screen, session);
            send_page_keys(screen, context);
        }
        if (!is_same_text(screen->priority, priority))
            lcdmux_screen_set(session->lcd, screen->def->section.name, "priority", priority);
        screen->priority = priority;
    }
    return screens->shown && screens->shown->is_visible ? pager_due_ms(&screens->shown->pager)
                                                        : NEVER;
}

/* Events */

static struct screen_state *find_screen(struct screens *screens, const char *name)
{
    for (struct screen_state *screen = screens->each; screen < screens->each + screens->count;
         screen++)
        if (screen->canvas && strcmp(screen->def->section.name, name) == 0)
            return screen;
    return NULL;
}

static void press_key(struct screen_state *screen, struct output_context *context, const char *key)
{
    const struct binding *binding = binding_find(screen->def->bindings, key);
    int direction = (strcmp(key, "Right") == 0) - (strcmp(key, "Left") == 0);

    if (binding)
        actions_start(context->actions, &binding->action, NULL);
    else if (strcmp(key, "Enter") == 0)
        pager_toggle_hold(&screen->pager, context->now_ms);
    else if (direction && !pager_step(&screen->pager, direction, context->now_ms))
        lcdmux_command(context->session->lcd, "screen_step %s %s", screen->def->section.name,
                       direction > 0 ? "next" : "previous");
}

static void on_event(void *state, struct output_context *context, const struct lcdmux_event *event)
{
    struct screens *screens = state;
    bool is_key = event->type == LCDMUX_EVENT_KEY;
    struct screen_state *screen = find_screen(screens, is_key ? event->value : event->name);

    if (!screen || event->type == LCDMUX_EVENT_MENU)
        return;
    if (is_key) {
        press_key(screen, context, event->name);
        return;
    }
    screens->shown = event->type == LCDMUX_EVENT_SHOWN ? screen : NULL;
    pager_set_shown(&screen->pager, screens->shown, context->now_ms);
}

const struct part part_screens = { sizeof(struct screens), load,     test,
                                   send_screens,           on_event, forget };
