/* The state that the daemon's thread and the panel thread share. Private to this folder. */
#ifndef DRIVERS_PANEL_MAILBOX_H
#define DRIVERS_PANEL_MAILBOX_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/clock.h"
#include "drivers/frame.h"
#include "drivers/panel/status.h"
#include "drivers/settings.h"

enum { KEY_QUEUE_SIZE = 16 };

struct mailbox {
    pthread_mutex_t lock;   /* guards the rest; never held while the bus is in use */
    pthread_cond_t changed; /* only one thread waits at a time, except at shutdown */
    int references;         /* one for each thread */

    /* To the panel thread. */
    struct panel_settings settings;
    struct frame frame;
    bool new_settings, new_frame, stopping;
    bool watched;

    /* From it. */
    struct panel_status status;
    struct glass glass;
    bool drawing;           /* it has taken settings or a frame and not yet reported */
    uint64_t busy_since_us; /* 0 while it waits */

    int event_fd; /* an eventfd that is readable exactly while events are pending */
    bool health_changed, glass_changed;
    uint64_t key_queue[KEY_QUEUE_SIZE];
    size_t key_queue_length;
};

/* Starts with two references. NULL with errno on failure. */
struct mailbox *mailbox_new(void);

/* Call with the lock held. Unlocks the mailbox, and frees it if this was the last reference. */
void mailbox_unref(struct mailbox *mailbox);

/* The next three are called with the lock held. */

/* Waits until `changed` is signalled or the deadline, which may be NEVER, has passed. */
void mailbox_wait(struct mailbox *mailbox, uint64_t deadline_us);

void mailbox_put_event(struct mailbox *mailbox, struct panel_event event);
bool mailbox_take_event(struct mailbox *mailbox, struct panel_event *event);

/* The panel thread. Runs until the mailbox says to stop, and then drops its reference. */
void *worker_run(void *mailbox);

#endif
