/*
 * The stream of server-sent events behind the page: "settings", "glass" and "status", each with one
 * line of JSON that replaces the last. A slow viewer misses states rather than queueing them.
 */
#ifndef DAEMON_VIEW_EVENT_STREAM_H
#define DAEMON_VIEW_EVENT_STREAM_H

#include <stdbool.h>

#include "daemon/view/view.h"

struct event_stream;
struct http_connection;

enum { EVENT_STREAM_MAX_VIEWERS = 16 };

/* Borrows `callbacks`. NULL if out of memory. */
struct event_stream *event_stream_new(struct event_base *base,
                                      const struct view_callbacks *callbacks);

/* The viewers' connections must have ended. Accepts NULL. */
void event_stream_free(struct event_stream *stream);

/* Answers a request with the stream. False if there is no room, with the request unanswered. */
bool event_stream_add_viewer(struct event_stream *stream, struct http_connection *connection);

/* Tells the viewers whether they may press keys. */
void event_stream_set_keys(struct event_stream *stream, bool keys);

/* The glass or the status may have changed. */
void event_stream_changed(struct event_stream *stream);

#endif
