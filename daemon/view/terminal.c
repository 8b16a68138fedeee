/*
 * On a terminal the picture is pinned to the last lines of the window, below a scrolling region.
 * The cursor stays inside that region, so whatever else is printed, by us or by another program,
 * scrolls there and never touches the picture.
 */
#include "daemon/view/terminal.h"

#include <event2/buffer.h>
#include <event2/event.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "common/event.h"
#include "common/macros.h"
#include "daemon/config/config.h"
#include "daemon/view/console.h"
#include "daemon/view/terminal_picture.h"

#define SAVE_CURSOR "\0337"
#define RESTORE_CURSOR "\0338"
#define HIDE_CURSOR "\033[?25l"
#define SHOW_CURSOR "\033[?25h"
#define ERASE_BELOW "\033[J"
#define WHOLE_REGION "\033[r"

enum { DRAW_INTERVAL_MS = 30 };
enum { MIN_LOG_LINES_WITH_DOTS = 10, MIN_LOG_LINES = 2, CONTROL_L = 0x0c };

static const int signal_numbers[] = { SIGWINCH, SIGCONT, SIGTSTP };

enum mode {
    MODE_HIDDEN,  /* in the background, or the window is too small */
    MODE_PRINTED, /* one picture after another */
    MODE_PINNED,  /* redrawn in place at the foot of the window */
};

struct terminal_view {
    struct view_callbacks callbacks;
    const struct config *config;
    struct console *console;
    struct coalescing_timer *draw_timer;
    struct event *signals[ARRAY_SIZE(signal_numbers)];

    enum mode mode;
    bool laid_out; /* the mode and the style suit the terminal and `shown` */
    struct picture_style style;
    int top_line, left_column; /* of the pinned picture, from 1 */
    struct glass shown;
};

static bool same_line(const struct terminal_view *view, const struct glass *glass, int line0)
{
    struct evbuffer *both = evbuffer_new();

    if (!both)
        return false;
    picture_add_line(view->style, &view->shown, line0, both);

    size_t half = evbuffer_get_length(both);

    picture_add_line(view->style, glass, line0, both);

    const unsigned char *text = evbuffer_pullup(both, -1);
    bool same = text && evbuffer_get_length(both) == 2 * half && !memcmp(text, text + half, half);

    evbuffer_free(both);
    return same;
}

static void print_picture(struct terminal_view *view, const struct glass *glass)
{
    struct evbuffer *out = console_queue(view->console);

    for (int line0 = 0; line0 < picture_height(view->style, glass); line0++) {
        picture_add_line(view->style, glass, line0, out);
        evbuffer_add(out, "\n", 1);
    }
}

/* The cursor goes back after each line, since a log line may come between two writes. */
static void draw_pinned_line(struct terminal_view *view, const struct glass *glass, int line0)
{
    struct evbuffer *out = console_queue(view->console);

    evbuffer_add_printf(out, SAVE_CURSOR "\033[%d;%dH", view->top_line + line0, view->left_column);
    picture_add_line(view->style, glass, line0, out);
    evbuffer_add_printf(out, RESTORE_CURSOR);
}

static void paint(struct terminal_view *view, const struct glass *glass, bool whole)
{
    for (int line0 = 0; line0 < picture_height(view->style, glass); line0++) {
        if (!whole && same_line(view, glass, line0))
            continue;
        if (view->mode == MODE_PRINTED) {
            print_picture(view, glass);
            return;
        }
        draw_pinned_line(view, glass, line0);
    }
}

static void unpin(struct terminal_view *view)
{
    if (view->mode == MODE_PINNED)
        evbuffer_add_printf(console_queue(view->console),
                            SAVE_CURSOR WHOLE_REGION RESTORE_CURSOR ERASE_BELOW SHOW_CURSOR);
    view->mode = MODE_HIDDEN;
    view->laid_out = false;
}

static void add_legend(struct evbuffer *out, const struct console_traits *traits)
{
    static const char legend[] = "Esc: menu   arrows, Enter: keys   Ctrl-C: quit";
    int spare = traits->columns - (int)strlen(legend);

    if (traits->keyboard && spare > 0)
        evbuffer_add_printf(out, "\033[%d;%dH\033[2m%s\033[m", traits->rows, spare / 2 + 1, legend);
}

/* The picture, and a line under it for the legend. */
static int pinned_height(struct picture_style style, const struct glass *glass)
{
    return picture_height(style, glass) + 1;
}

static void pin(struct terminal_view *view, const struct console_traits *traits,
                const struct glass *glass)
{
    struct evbuffer *out = console_queue(view->console);
    int height = pinned_height(view->style, glass);

    view->mode = MODE_PINNED;
    view->top_line = traits->rows - height + 1;
    view->left_column = (traits->columns - picture_width(view->style, glass)) / 2 + 1;

    /* Move down and back, which scrolls the text up only if the picture would cover it. */
    for (int i = 0; i < height; i++)
        evbuffer_add_printf(out, "\033D");
    evbuffer_add_printf(out, "\033[%dA" ERASE_BELOW HIDE_CURSOR SAVE_CURSOR "\033[1;%dr", height,
                        view->top_line - 1);
    add_legend(out, traits);
    evbuffer_add_printf(out, RESTORE_CURSOR);
}

static bool fits(struct picture_style style, const struct glass *glass,
                 const struct console_traits *traits, int log_lines)
{
    return picture_width(style, glass) <= traits->columns &&
           pinned_height(style, glass) + log_lines <= traits->rows;
}

static void lay_out(struct terminal_view *view, const struct glass *glass)
{
    const struct console_traits traits = console_traits(view->console);
    const struct picture_style dots = { PICTURE_DOTS, true };

    unpin(view);
    view->laid_out = true;
    view->style = (struct picture_style){ PICTURE_PLAIN, traits.unicode };
    if (!traits.addressable) {
        view->mode = MODE_PRINTED;
        return;
    }
    if (traits.colour)
        view->style.kind = PICTURE_COLOURED;
    if (traits.colour && traits.unicode && fits(dots, glass, &traits, MIN_LOG_LINES_WITH_DOTS))
        view->style = dots;
    if (console_take(view->console) && fits(view->style, glass, &traits, MIN_LOG_LINES))
        pin(view, &traits, glass);
}

static void draw(void *context)
{
    struct terminal_view *view = context;
    struct glass glass;

    /* A slow terminal misses pictures: the newest is drawn once it has caught up. */
    if (evbuffer_get_length(console_queue(view->console)) > 0)
        return;
    view->callbacks.get_glass(view->callbacks.context, &glass);

    bool whole =
        !view->laid_out || glass.columns != view->shown.columns || glass.rows != view->shown.rows;

    if (whole)
        lay_out(view, &glass);
    if (view->mode != MODE_HIDDEN)
        paint(view, &glass, whole);
    view->shown = glass;
    console_flush(view->console);
}

static void redraw(struct terminal_view *view)
{
    view->laid_out = false;
    coalescing_timer_request(view->draw_timer);
}

static void on_drained(void *context)
{
    terminal_view_changed(context);
}

static void on_typed(void *context, const struct keystroke *stroke)
{
    struct terminal_view *view = context;

    if (stroke->button)
        view->callbacks.press_key(view->callbacks.context,
                                  view_button_key(&view->config->menu, stroke->button));
    else if (stroke->ch >= ' ' && stroke->ch <= '~')
        view->callbacks.press_key(view->callbacks.context, (const char[]){ stroke->ch, '\0' });
    else if (stroke->ch == CONTROL_L)
        redraw(view);
}

/* SIGHUP only reloads, but whoever closes the window expects what ran in it to end. */
static void on_hung_up(void *context)
{
    (void)context;
    (void)raise(SIGTERM);
}

/* Stops as SIGTSTP would have, so that the shell reports it in the usual way. */
static void suspend(struct terminal_view *view)
{
    struct sigaction caught;

    unpin(view);
    console_release(view->console);
    sigaction(SIGTSTP, &(struct sigaction){ .sa_handler = SIG_DFL }, &caught);
    (void)raise(SIGTSTP);
    sigaction(SIGTSTP, &caught, NULL);
}

static void on_signal(evutil_socket_t number, short what, void *context)
{
    struct terminal_view *view = context;

    (void)what;
    if (number == SIGTSTP)
        suspend(view);
    redraw(view);
}

static void terminal_view_destroy(struct terminal_view *view)
{
    for (size_t i = 0; i < ARRAY_SIZE(view->signals); i++)
        event_free_if_set(view->signals[i]);
    coalescing_timer_free(view->draw_timer);
    console_free(view->console);
    free(view);
}

struct terminal_view *terminal_view_new(struct event_base *base,
                                        const struct view_callbacks *callbacks,
                                        const struct config *config)
{
    struct terminal_view *view = calloc(1, sizeof *view);

    if (!view)
        return NULL;
    view->callbacks = *callbacks;
    view->config = config;
    view->console =
        console_new(base, &(struct console_callbacks){ view, on_drained, on_typed, on_hung_up });
    view->draw_timer = coalescing_timer_new(base, DRAW_INTERVAL_MS, draw, view);

    bool complete = view->console && view->draw_timer;

    for (size_t i = 0; complete && i < ARRAY_SIZE(view->signals); i++) {
        view->signals[i] = evsignal_new(base, signal_numbers[i], on_signal, view);
        complete = view->signals[i] && evsignal_add(view->signals[i], NULL) == 0;
    }
    if (!complete) {
        terminal_view_destroy(view);
        return NULL;
    }
    callbacks->watch(callbacks->context, true);
    redraw(view);
    return view;
}

void terminal_view_free(struct terminal_view *view)
{
    struct glass glass;

    if (!view)
        return;
    view->callbacks.get_glass(view->callbacks.context, &glass);
    if (view->mode == MODE_PRINTED) {
        paint(view, &glass, false);
    } else if (view->mode == MODE_PINNED) {
        unpin(view);
        print_picture(view, &glass);
    }
    console_release(view->console);
    view->callbacks.watch(view->callbacks.context, false);
    terminal_view_destroy(view);
}

void terminal_view_configure(struct terminal_view *view, const struct config *config)
{
    view->config = config;
}

void terminal_view_changed(struct terminal_view *view)
{
    if (view)
        coalescing_timer_request(view->draw_timer);
}
