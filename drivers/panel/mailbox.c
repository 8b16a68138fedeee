#include "drivers/panel/mailbox.h"

#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

struct mailbox *mailbox_new(void)
{
    struct mailbox *mailbox = calloc(1, sizeof *mailbox);
    pthread_condattr_t monotonic;

    if (!mailbox)
        return NULL;
    mailbox->event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (mailbox->event_fd < 0) {
        free(mailbox);
        return NULL;
    }
    pthread_mutex_init(&mailbox->lock, NULL);
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&mailbox->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    mailbox->references = 2;
    return mailbox;
}

void mailbox_unref(struct mailbox *mailbox)
{
    const bool last = --mailbox->references == 0;

    pthread_cond_broadcast(&mailbox->changed);
    pthread_mutex_unlock(&mailbox->lock);
    if (!last)
        return;
    pthread_cond_destroy(&mailbox->changed);
    pthread_mutex_destroy(&mailbox->lock);
    close(mailbox->event_fd);
    free(mailbox);
}

void mailbox_wait(struct mailbox *mailbox, uint64_t deadline_us)
{
    const struct timespec deadline = timespec_of_ns(deadline_us * NS_PER_US);

    if (deadline_us == NEVER)
        pthread_cond_wait(&mailbox->changed, &mailbox->lock);
    else
        pthread_cond_timedwait(&mailbox->changed, &mailbox->lock, &deadline);
}

static bool has_events(const struct mailbox *mailbox)
{
    return mailbox->health_changed || mailbox->glass_changed || mailbox->key_queue_length > 0;
}

void mailbox_put_event(struct mailbox *mailbox, struct panel_event event)
{
    if (!has_events(mailbox))
        eventfd_write(mailbox->event_fd, 1);
    mailbox->health_changed |= event.kind == PANEL_EVENT_HEALTH;
    mailbox->glass_changed |= event.kind == PANEL_EVENT_GLASS;
    if (event.kind != PANEL_EVENT_KEYS)
        return;
    /* If the queue is full, the newest state still gets through, so that no key stays held. */
    if (mailbox->key_queue_length < KEY_QUEUE_SIZE)
        mailbox->key_queue_length++;
    mailbox->key_queue[mailbox->key_queue_length - 1] = event.keys_held;
}

bool mailbox_take_event(struct mailbox *mailbox, struct panel_event *event)
{
    eventfd_t count;

    if (mailbox->health_changed) {
        *event = (struct panel_event){ .kind = PANEL_EVENT_HEALTH };
        mailbox->health_changed = false;
    } else if (mailbox->key_queue_length > 0) {
        *event = (struct panel_event){ PANEL_EVENT_KEYS, mailbox->key_queue[0] };
        memmove(mailbox->key_queue, mailbox->key_queue + 1,
                --mailbox->key_queue_length * sizeof *mailbox->key_queue);
    } else if (mailbox->glass_changed) {
        *event = (struct panel_event){ .kind = PANEL_EVENT_GLASS };
        mailbox->glass_changed = false;
    } else {
        return false;
    }
    if (!has_events(mailbox))
        eventfd_read(mailbox->event_fd, &count);
    return true;
}
