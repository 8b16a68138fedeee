/*
 * The panel thread. Each iteration takes what the mailbox holds, does that and whatever else is due
 * with the lock released, and reports the result. A frame always goes first, and is followed by at
 * most one chunk of self-repair, so neither can starve the other.
 */
#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "drivers/hd44780/display.h"
#include "drivers/panel/mailbox.h"

enum { RETRY_PERIOD_US = 500000, KEY_SCAN_PERIOD_US = 20000 };

#define UNANSWERED                                                                             \
    "the panel does not answer reads. If it shows no text, the wiring is set wrong: stop the " \
    "daemon and run 'lcdmuxd --selftest'. If it does, its R/W is grounded: set read_back = no"

#define DISTURBED                                                                                 \
    "the panel has answered reads, but keeps failing its checks. Another program may be writing " \
    "to it: stop that program, or start it as 'lcdmux-run COMMAND' to share the panel. If there " \
    "is none, look for a loose wire or a weak supply"

struct panel_worker {
    struct mailbox *mailbox;
    struct display *display; /* NULL if memory ran out */
    struct panel_settings settings;
    struct frame frame;
    bool new_settings, new_frame;
    uint64_t retry_at_us, repair_at_us, scan_at_us;
    uint64_t keys_held, keys_reported;
    struct panel_counters earlier; /* of displays that were replaced */
};

static bool is_open(const struct panel_worker *worker)
{
    return worker->display && display_bus(worker->display);
}

static uint64_t next_deadline_us(const struct panel_worker *worker)
{
    if (!is_open(worker))
        return worker->retry_at_us;
    if (display_repairing(worker->display))
        return 0;
    const uint64_t timers_us = MIN(worker->repair_at_us, worker->scan_at_us);

    return MIN(timers_us, display_backlight_due_us(worker->display));
}

/* Returns false when the thread is to stop. */
static bool await_work(struct panel_worker *worker)
{
    struct mailbox *mailbox = worker->mailbox;
    const uint64_t deadline_us = next_deadline_us(worker);

    mailbox->busy_since_us = 0;
    while (!mailbox->new_frame && !mailbox->new_settings && !mailbox->stopping &&
           monotonic_us() < deadline_us)
        mailbox_wait(mailbox, deadline_us);
    if (mailbox->stopping && !mailbox->new_frame)
        return false;

    worker->new_settings = mailbox->new_settings;
    worker->new_frame = mailbox->new_frame;
    if (worker->new_settings)
        worker->settings = mailbox->settings;
    if (worker->new_frame)
        worker->frame = mailbox->frame;
    mailbox->drawing = worker->new_settings || worker->new_frame;
    mailbox->new_settings = mailbox->new_frame = false;
    mailbox->busy_since_us = monotonic_us();
    return true;
}

static void add_counts(struct panel_counters *counters, const struct display_status *status)
{
    counters->writes += status->writes;
    counters->calls += status->bus.calls;
    counters->bus_us += status->bus.bus_ns / 1000;
    counters->repairs += status->repairs;
    counters->errors += status->errors;
}

static void report_keys(struct panel_worker *worker)
{
    if (worker->keys_held != worker->keys_reported)
        mailbox_put_event(worker->mailbox,
                          (struct panel_event){ PANEL_EVENT_KEYS, worker->keys_held });
    worker->keys_reported = worker->keys_held;
}

/* Called in the middle of work(), so that a key does not wait for the end of a slow update. */
static void on_keys_changed(void *context, uint64_t held)
{
    struct panel_worker *worker = context;

    worker->keys_held = held;
    pthread_mutex_lock(&worker->mailbox->lock);
    report_keys(worker);
    pthread_mutex_unlock(&worker->mailbox->lock);
}

static void replace_display(struct panel_worker *worker)
{
    struct display_status status;

    if (worker->display) {
        display_status(worker->display, &status);
        add_counts(&worker->earlier, &status);
        display_free(worker->display);
    }
    worker->display = display_new(&worker->settings);
    if (worker->display)
        display_set_key_callback(worker->display, (struct key_callback){ on_keys_changed, worker });
    worker->retry_at_us = 0;
}

static void schedule_repair(struct panel_worker *worker, uint64_t now_us)
{
    const uint64_t period_us = display_repair_period_us(worker->display);

    worker->repair_at_us = period_us ? now_us + period_us : NEVER;
}

static void run_timers(struct panel_worker *worker, uint64_t now_us)
{
    if (now_us >= worker->scan_at_us) {
        const uint32_t period_us = display_bus(worker->display)->key_period_us;

        worker->scan_at_us = now_us + (period_us ? period_us : KEY_SCAN_PERIOD_US);
        display_scan_keys(worker->display, &worker->keys_held);
    }
    if (now_us >= display_backlight_due_us(worker->display))
        display_update_backlight(worker->display);
    if (display_repairing(worker->display)) {
        display_repair(worker->display);
    } else if (now_us >= worker->repair_at_us) {
        display_repair(worker->display);
        schedule_repair(worker, now_us);
    }
}

static void try_opening(struct panel_worker *worker, uint64_t now_us)
{
    worker->retry_at_us = now_us + RETRY_PERIOD_US;
    if (!worker->display || display_open(worker->display) < 0)
        return;
    schedule_repair(worker, now_us);
    worker->scan_at_us = display_bus(worker->display)->ops->scan_keys ? now_us : NEVER;
}

/* Results are ignored: a failure closes the display, and is_open() shows that. */
static void work(struct panel_worker *worker)
{
    const bool renewed = worker->new_settings || !worker->display;

    if (renewed)
        replace_display(worker);
    if (worker->display)
        display_set_time(worker->display, monotonic_us());
    if (worker->display && (worker->new_frame || renewed))
        display_draw(worker->display, &worker->frame);

    const uint64_t now_us = monotonic_us();

    if (is_open(worker))
        run_timers(worker, now_us);
    /* After a single bad transfer this reopens at once, and no error is reported. */
    if (!is_open(worker) && now_us >= worker->retry_at_us)
        try_opening(worker, now_us);
    /* Keys stay held across such a reopening, or it would count as their release. */
    if (!is_open(worker) || worker->scan_at_us == NEVER)
        worker->keys_held = 0;
}

static void report_status(struct panel_worker *worker)
{
    struct panel_status *old = &worker->mailbox->status;
    struct panel_status status = { .health = PANEL_OK, .counters = worker->earlier };
    struct display_status counts = { 0 };

    if (worker->display)
        display_status(worker->display, &counts);
    add_counts(&status.counters, &counts);
    status.counters.frames = old->counters.frames + worker->new_frame;
    status.counters.skipped = old->counters.skipped;
    status.longer_repair_interval_s = counts.longer_repair_interval_s;
    status.read_back = counts.read_back;
    status.backlight_features = counts.backlight_features;
    if (counts.disturbed || counts.unanswered) {
        status.health = PANEL_UNVERIFIED;
        snprintf(status.error, sizeof status.error, "%s",
                 counts.disturbed ? DISTURBED : UNANSWERED);
    }
    if (!is_open(worker)) {
        status.health = PANEL_FAILED;
        snprintf(status.error, sizeof status.error, "%s",
                 worker->display ? display_error(worker->display) : "out of memory");
    } else if (*display_backlight_error(worker->display)) {
        status.health = PANEL_FAILED;
        snprintf(status.error, sizeof status.error, "%s", display_backlight_error(worker->display));
    }
    if (status.health != old->health ||
        status.longer_repair_interval_s != old->longer_repair_interval_s ||
        status.backlight_features != old->backlight_features ||
        strcmp(status.error, old->error) != 0)
        mailbox_put_event(worker->mailbox, (struct panel_event){ .kind = PANEL_EVENT_HEALTH });
    *old = status;
}

static void report_glass(struct panel_worker *worker, const struct glass *glass)
{
    struct mailbox *mailbox = worker->mailbox;

    /* Whoever waits for panel_settled() must wake even if the frame changed nothing. */
    if (mailbox->watched && (mailbox->drawing || !glass_equal(glass, &mailbox->glass)))
        mailbox_put_event(mailbox, (struct panel_event){ .kind = PANEL_EVENT_GLASS });
    mailbox->glass = *glass;
}

void *worker_run(void *mailbox)
{
    struct panel_worker worker = { .mailbox = mailbox };
    pthread_mutex_t *lock = &worker.mailbox->lock;
    struct glass glass;

    frame_init(&worker.frame, 0, 0);
    pthread_mutex_lock(lock);
    while (await_work(&worker)) {
        pthread_mutex_unlock(lock);
        work(&worker);
        if (worker.display)
            display_glass(worker.display, &glass);
        pthread_mutex_lock(lock);
        report_status(&worker);
        report_keys(&worker);
        if (worker.display)
            report_glass(&worker, &glass);
        worker.mailbox->drawing = false;
    }
    pthread_mutex_unlock(lock);
    display_free(worker.display);
    pthread_mutex_lock(lock);
    mailbox_unref(worker.mailbox);
    return NULL;
}
