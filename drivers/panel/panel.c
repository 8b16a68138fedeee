#include "drivers/panel/panel.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>

#include "drivers/panel/mailbox.h"

enum { STOP_TIMEOUT_US = 2000000 };

/* Several times what the planner's deepest call needs; the default would reserve 8 MiB. */
enum { STACK_SIZE = 512 * 1024 };

struct panel {
    pthread_t thread;
    struct mailbox *mailbox; /* outlives the panel if the thread does */
};

static struct mailbox *lock(struct panel *panel)
{
    pthread_mutex_lock(&panel->mailbox->lock);
    return panel->mailbox;
}

static void unlock(struct panel *panel)
{
    pthread_mutex_unlock(&panel->mailbox->lock);
}

/* In this order, the thread does not wake only to find the lock held. */
static void unlock_and_wake(struct panel *panel)
{
    unlock(panel);
    pthread_cond_signal(&panel->mailbox->changed);
}

static void put_settings(struct mailbox *mailbox, const struct panel_settings *settings)
{
    mailbox->settings = *settings;
    mailbox->new_settings = true;
}

/* Returns an error number. */
static int start_thread(struct panel *panel)
{
    pthread_attr_t attributes;
    sigset_t all;
    sigset_t before;

    sigfillset(&all);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    pthread_sigmask(SIG_SETMASK, &all, &before);

    const int error = pthread_create(&panel->thread, &attributes, worker_run, panel->mailbox);

    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return error;
}

struct panel *panel_new(const struct panel_settings *settings)
{
    struct panel *panel = malloc(sizeof *panel);

    if (!panel)
        return NULL;
    panel->mailbox = mailbox_new();
    if (!panel->mailbox)
        goto free_panel;
    put_settings(panel->mailbox, settings);
    glass_init(&panel->mailbox->glass, settings->columns, settings->rows);

    const int error = start_thread(panel);

    if (!error)
        return panel;
    lock(panel)->references = 1;
    mailbox_unref(panel->mailbox);
    errno = error;
free_panel:
    free(panel);
    return NULL;
}

void panel_free(struct panel *panel)
{
    if (!panel)
        return;

    const uint64_t deadline_us = monotonic_us() + STOP_TIMEOUT_US;
    struct mailbox *mailbox = lock(panel);

    mailbox->stopping = true;
    pthread_cond_signal(&mailbox->changed);
    while (mailbox->references > 1 && monotonic_us() < deadline_us)
        mailbox_wait(mailbox, deadline_us);

    const bool stuck = mailbox->references > 1;

    mailbox_unref(mailbox);
    if (stuck)
        pthread_detach(panel->thread);
    else
        pthread_join(panel->thread, NULL);
    free(panel);
}

void panel_configure(struct panel *panel, const struct panel_settings *settings)
{
    struct mailbox *mailbox = lock(panel);

    if (!panel_settings_equal(settings, &mailbox->settings))
        put_settings(mailbox, settings);
    unlock_and_wake(panel);
}

void panel_show(struct panel *panel, const struct frame *frame)
{
    struct mailbox *mailbox = lock(panel);

    mailbox->status.counters.skipped += mailbox->new_frame;
    mailbox->frame = *frame;
    mailbox->new_frame = true;
    unlock_and_wake(panel);
}

bool panel_settled(struct panel *panel)
{
    const struct mailbox *mailbox = lock(panel);
    const bool settled = !mailbox->new_frame && !mailbox->new_settings && !mailbox->drawing;

    unlock(panel);
    return settled;
}

int panel_event_fd(const struct panel *panel)
{
    return panel->mailbox->event_fd;
}

bool panel_take_event(struct panel *panel, struct panel_event *event)
{
    const bool any = mailbox_take_event(lock(panel), event);

    unlock(panel);
    return any;
}

void panel_watch(struct panel *panel, bool watched)
{
    lock(panel)->watched = watched;
    unlock(panel);
}

void panel_glass(struct panel *panel, struct glass *glass)
{
    *glass = lock(panel)->glass;
    unlock(panel);
}

void panel_status(struct panel *panel, struct panel_status *status)
{
    *status = lock(panel)->status;
    unlock(panel);
}

uint64_t panel_busy_us(struct panel *panel)
{
    const uint64_t since_us = lock(panel)->busy_since_us;

    unlock(panel);
    return since_us ? monotonic_us() - since_us : 0;
}
