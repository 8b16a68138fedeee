#include "drivers/keys/node_watch.h"

#include <errno.h>
#include <event2/event.h>
#include <libgen.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "common/event.h"

/* udev removes an empty by-id folder, and sets a node's group only after the kernel has made it. */
enum { CHANGES = IN_CREATE | IN_MOVED_TO | IN_ATTRIB | IN_DELETE_SELF | IN_ONLYDIR };

struct node_watch {
    int fd; /* -1 if the user's inotify instances are used up */
    struct event *event;
    void (*changed)(void *context);
    void *context;
};

static void on_event(evutil_socket_t fd, short what, void *context)
{
    struct node_watch *watch = context;
    char events[sizeof(struct inotify_event) + NAME_MAX + 1];

    while (what & EV_READ && read(fd, events, sizeof events) > 0)
        continue;
    watch->changed(watch->context);
}

struct node_watch *node_watch_new(struct event_base *base, void (*changed)(void *context),
                                  void *context)
{
    struct node_watch *watch = malloc(sizeof *watch);

    if (!watch)
        return NULL;
    *watch = (struct node_watch){ inotify_init1(IN_NONBLOCK | IN_CLOEXEC), NULL, changed, context };
    watch->event = event_new(base, watch->fd, watch->fd < 0 ? 0 : EV_READ, on_event, watch);
    if (watch->event)
        return watch;
    node_watch_free(watch);
    return NULL;
}

void node_watch_free(struct node_watch *watch)
{
    if (!watch)
        return;
    event_free_if_set(watch->event);
    if (watch->fd >= 0)
        close(watch->fd);
    free(watch);
}

static bool watch_nearest_folder(int fd, const char *path)
{
    char copy[PATH_MAX];
    char *folder = copy;

    snprintf(copy, sizeof copy, "%s", path);
    do {
        folder = dirname(folder);
        if (inotify_add_watch(fd, folder, CHANGES) >= 0)
            return true;
    } while (errno == ENOENT && strlen(folder) > 1);
    return false;
}

void node_watch_await(struct node_watch *watch, const char *path)
{
    static const struct timeval second = { .tv_sec = 1 };

    event_add(watch->event, watch_nearest_folder(watch->fd, path) ? NULL : &second);
}

void node_watch_cancel(struct node_watch *watch)
{
    event_del(watch->event);
}
