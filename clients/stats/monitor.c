/*
 * A part of the machine is read only for the page on show, for a graph that must not have gaps, and
 * now and then to see whether a missing one has appeared. A hidden page is not updated until it is
 * shown, except the clock, which reads nothing and would otherwise appear with the wrong time.
 */
#include "clients/stats/monitor.h"

#include <err.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/common/session.h"
#include "clients/common/strf.h"
#include "common/clock.h"
#include "common/macros.h"

#define CLIENT_NAME "lcdmux-stats"

enum { RETRY_INTERVALS = 20 }; /* between attempts to read a missing part */

/* A page, and the screens that the daemon holds for it. */
struct page_screens {
    const struct stats_page *page;
    struct canvas *screens[PAGE_SCREENS_MAX];
    int count;
};

struct monitor {
    const struct monitor_settings *settings;
    struct session session;
    struct machine machine;
    struct page_screens sections[PAGE_COUNT + 1]; /* ends with one that has no page */
    struct page_screens *shown;                   /* or NULL */
};

static unsigned parts_of(const struct stats_page *page, const struct lcdmux *lcd)
{
    return page->needs | (lcdmux_rows(lcd) >= TALL ? page->also_uses : 0);
}

static struct canvas *add_screen(struct monitor *monitor, const struct stats_page *page,
                                 int screen0)
{
    const struct monitor_settings *settings = monitor->settings;
    struct lcdmux *lcd = monitor->session.lcd;
    struct strf id = screen0 ? strf("%s-%d", page->name, screen0 + 1) : strf("%s", page->name);
    struct canvas *canvas = canvas_new(&monitor->session, id.text, settings->priority);

    if (settings->duration_ms) {
        int ticks = session_ticks(&monitor->session, (uint64_t)settings->duration_ms);

        lcdmux_screen_set(lcd, id.text, "duration", strf("%d", ticks).text);
    }
    return canvas;
}

static void update_section(struct monitor *monitor, struct page_screens *section)
{
    struct lcdmux *lcd = monitor->session.lcd;
    int wanted = page_screens(section->page, &monitor->machine, lcdmux_rows(lcd));

    while (section->count > wanted) {
        struct canvas *last = section->screens[--section->count];
        lcdmux_screen_del(lcd, canvas_screen(last));
        canvas_free(last);
    }
    for (int screen0 = 0; screen0 < wanted; screen0++) {
        if (screen0 == section->count) {
            section->screens[screen0] = add_screen(monitor, section->page, screen0);
            section->count++;
        }
        section->page->draw(section->screens[screen0], &monitor->machine, screen0);
        canvas_finish(section->screens[screen0]);
    }
}

/* The daemon forgot them when the connection ended. */
static void forget_screens(struct monitor *monitor)
{
    for (struct page_screens *section = monitor->sections; section->page; section++)
        while (section->count)
            canvas_free(section->screens[--section->count]);
    monitor->shown = NULL;
}

static unsigned graphed_parts(const struct monitor *monitor)
{
    int rows = lcdmux_rows(monitor->session.lcd);
    unsigned parts = 0;

    for (const struct page_screens *section = monitor->sections; section->page; section++)
        if (section->page->graph_rows && rows >= section->page->graph_rows)
            parts |= section->page->needs;
    return parts & monitor->machine.present;
}

static void update(struct monitor *monitor, bool all)
{
    struct machine *machine = &monitor->machine;
    int interval_ms = monitor->settings->interval_ms;
    unsigned graphed = graphed_parts(monitor);
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);
    tzset(); /* the time zone may have been changed */
    localtime_r(&now.tv_sec, &machine->time);

    for (struct page_screens *section = monitor->sections; section->page; section++) {
        const struct stats_page *page = section->page;

        if (all || section == monitor->shown || !page->needs) {
            /* A rate over a very short time would be noise. Graphed parts have their own timer. */
            machine_sample(machine, parts_of(page, monitor->session.lcd) & ~graphed,
                           (uint64_t)interval_ms / 2);
            update_section(monitor, section);
        } else if (!section->count) {
            machine_sample(machine, page->needs & ~graphed,
                           RETRY_INTERVALS * (uint64_t)interval_ms);
            update_section(monitor, section);
        }
    }
    session_commit(&monitor->session);
}

static void handle_event(struct monitor *monitor, const struct lcdmux_event *event)
{
    if (event->type == LCDMUX_EVENT_HIDDEN)
        monitor->shown = NULL;
    if (event->type != LCDMUX_EVENT_SHOWN)
        return;
    for (struct page_screens *section = monitor->sections; section->page; section++)
        for (int i = 0; i < section->count; i++)
            if (strcmp(canvas_screen(section->screens[i]), event->name) == 0)
                monitor->shown = section;
}

static uint64_t next_minute(void)
{
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);

    int into_minute_ms = (int)(now.tv_sec % 60) * 1000 + (int)(now.tv_nsec / 1000000);
    return deadline_after_ms(60 * 1000 - into_minute_ms);
}

static void init_sections(struct monitor *monitor)
{
    const struct monitor_settings *settings = monitor->settings;

    for (int i = 0; i < settings->page_count; i++) {
        const struct stats_page *page = settings->pages[i];

        monitor->sections[i].page = page;
        machine_sample(&monitor->machine, page->needs, (uint64_t)settings->interval_ms);
        if (settings->pages_named && page->needs & ~monitor->machine.present)
            warnx("%s: this machine has nothing to show there, so far", page->name);
    }
}

void monitor_run(const struct monitor_settings *settings)
{
    struct monitor monitor = {
        .settings = settings,
        .session = { .lcd = check_alloc(lcdmux_new()),
                     .server = settings->server,
                     .name = CLIENT_NAME },
        .machine = { .root = settings->root },
    };
    uint64_t next_sample = deadline_after_ms(settings->interval_ms);
    const struct lcdmux_event *event;

    init_sections(&monitor);
    for (;;) {
        bool reconnected = session_reconnect(&monitor.session);

        if (reconnected)
            forget_screens(&monitor);
        if (monotonic_ms() >= next_sample) {
            machine_sample(&monitor.machine, graphed_parts(&monitor), 0);
            while (next_sample <= monotonic_ms())
                next_sample += (uint64_t)settings->interval_ms;
        }
        if (session_is_connected(&monitor.session))
            update(&monitor, reconnected);

        /* However long the interval is, the clock page is redrawn when the minute changes. */
        uint64_t minute = next_minute();
        if (session_wait(&monitor.session, -1, MIN(next_sample, minute), &event) == SESSION_EVENT)
            handle_event(&monitor, event);
    }
}
