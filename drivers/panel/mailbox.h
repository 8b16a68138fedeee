/* All that the daemon's thread and the panel thread share. Private to this folder. */
#ifndef DRIVERS_PANEL_MAILBOX_H
#define DRIVERS_PANEL_MAILBOX_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/clock.h"
#include "drivers/panel/panel.h"

enum { KEY_QUEUE_SIZE = 16 };

struct mailbox {
    pthread_mutex_t lock;   /* over all that follows; never held while the bus is in use */
    pthread_cond_t changed; /* only one thread waits at a time, but for the very end */
    int references;         /* the last to leave frees the mailbox */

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

    int event_fd; /* an eventfd that is readable just while there is news */
    bool health_changed, glass_changed;
    uint64_t key_queue[KEY_QUEUE_SIZE];
    size_t key_queue_length;
};

/* With two owners. NULL with errno on failure. */
struct mailbox *mailbox_new(void);

/* Takes the mailbox locked, and unlocks it. */
void mailbox_unref(struct mailbox *mailbox);

/* The rest are called with the lock held. */

/* Until `changed` is signalled, or the deadline, which may be NEVER. */
void mailbox_wait(struct mailbox *mailbox, uint64_t deadline_us);

void mailbox_put_event(struct mailbox *mailbox, struct panel_event event);
bool mailbox_take_event(struct mailbox *mailbox, struct panel_event *event);

/* Serves a struct mailbox until it says to stop, and then leaves it. */
void *worker_run(void *mailbox);

#endif
