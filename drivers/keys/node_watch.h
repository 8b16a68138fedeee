/* Waiting for a device node to appear or to change its permissions, without polling. */
#ifndef DRIVERS_KEYS_NODE_WATCH_H
#define DRIVERS_KEYS_NODE_WATCH_H

struct event_base;
struct node_watch;

/* NULL with errno on failure. */
struct node_watch *node_watch_new(struct event_base *base, void (*changed)(void *context),
                                  void *context);

/* Accepts NULL. */
void node_watch_free(struct node_watch *watch);

/*
 * Calls `changed` once, at the next change in the folder of `path` or, while that does not exist,
 * in the nearest folder above it. If inotify is exhausted, calls it after a second instead.
 */
void node_watch_await(struct node_watch *watch, const char *path);

void node_watch_cancel(struct node_watch *watch);

#endif
