#include "daemon/view/event_stream.h"

#include <event2/buffer.h>
#include <event2/event.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "common/event.h"
#include "daemon/view/http_server.h"

enum topic_id { TOPIC_SETTINGS, TOPIC_GLASS, TOPIC_STATUS, TOPIC_COUNT };

struct event_topic {
    struct event_stream *stream;
    enum topic_id id;
    struct coalescing_timer *timer;
    struct evbuffer *event; /* the newest, as it is sent */
};

struct viewer {
    LIST_ENTRY(viewer) link;
    struct event_stream *stream;
    struct evbuffer *output;    /* its connection's */
    bool outdated[TOPIC_COUNT]; /* it has not been sent the newest event */
};

struct event_stream {
    const struct view_callbacks *callbacks;
    bool keys;
    struct event_topic topics[TOPIC_COUNT];
    struct evbuffer *scratch;   /* empty between uses */
    struct event *status_timer; /* each second, since the counters change unannounced */
    LIST_HEAD(, viewer) viewers;
    int viewer_count;
};

static void add_settings(const struct event_stream *stream, struct evbuffer *json)
{
    evbuffer_add_printf(json, "{\"keys\":%s}", stream->keys ? "true" : "false");
}

static void add_row(struct evbuffer *json, const struct glass_cell *cells, int columns)
{
    evbuffer_add_printf(json, "{\"chars\":[");
    for (int x = 0; x < columns; x++)
        evbuffer_add_printf(json, "%s%u", x ? "," : "", (unsigned)cells[x].ch);
    evbuffer_add_printf(json, "],\"dots\":\"");
    for (int x = 0; x < columns; x++)
        for (int line = 0; line < CELL_HEIGHT; line++)
            evbuffer_add_printf(json, "%02x", cells[x].dots.rows[line]);
    evbuffer_add_printf(json, "\"}");
}

static void add_glass(const struct event_stream *stream, struct evbuffer *json)
{
    struct glass glass;

    stream->callbacks->get_glass(stream->callbacks->context, &glass);
    evbuffer_add_printf(
        json, "{\"columns\":%d,\"backlight\":%s,\"brightness\":%d,\"color\":\"%06x\",\"rows\":[",
        glass.columns, glass.backlight.on ? "true" : "false", glass.backlight.level,
        (unsigned)glass.backlight.color);
    for (int y = 0; y < glass.rows; y++) {
        evbuffer_add_printf(json, "%s", y ? "," : "");
        add_row(json, glass.cells[y], glass.columns);
    }
    evbuffer_add_printf(json, "]}");
}

static void add_status(const struct event_stream *stream, struct evbuffer *json)
{
    stream->callbacks->add_status(stream->callbacks->context, json);
}

static const struct topic_kind {
    const char *name;
    int interval_ms;
    void (*add_json)(const struct event_stream *stream, struct evbuffer *json);
} topic_kinds[TOPIC_COUNT] = {
    [TOPIC_SETTINGS] = { "settings", 0, add_settings },
    [TOPIC_GLASS] = { "glass", 30, add_glass },
    [TOPIC_STATUS] = { "status", 250, add_status },
};

/* Sends the newest events, unless earlier ones are still waiting to be written. */
static void viewer_flush(void *context)
{
    struct viewer *viewer = context;

    if (evbuffer_get_length(viewer->output) > 0)
        return;
    for (int id = 0; id < TOPIC_COUNT; id++) {
        struct evbuffer *event = viewer->stream->topics[id].event;
        const unsigned char *text = viewer->outdated[id] ? evbuffer_pullup(event, -1) : NULL;

        if (text && evbuffer_add(viewer->output, text, evbuffer_get_length(event)) == 0)
            viewer->outdated[id] = false;
    }
}

static bool same_bytes(struct evbuffer *a, struct evbuffer *b)
{
    const unsigned char *a_bytes = evbuffer_pullup(a, -1);
    const unsigned char *b_bytes = evbuffer_pullup(b, -1);

    return a_bytes && b_bytes && evbuffer_get_length(a) == evbuffer_get_length(b) &&
           memcmp(a_bytes, b_bytes, evbuffer_get_length(a)) == 0;
}

static void topic_refresh(void *context)
{
    struct event_topic *topic = context;
    struct event_stream *stream = topic->stream;
    struct viewer *viewer;

    evbuffer_add_printf(stream->scratch, "event: %s\ndata: ", topic_kinds[topic->id].name);
    topic_kinds[topic->id].add_json(stream, stream->scratch);
    evbuffer_add_printf(stream->scratch, "\n\n");

    bool changed = !same_bytes(stream->scratch, topic->event);

    evbuffer_drain(topic->event, evbuffer_get_length(topic->event));
    evbuffer_add_buffer(topic->event, stream->scratch);
    if (!changed)
        return;
    LIST_FOREACH (viewer, &stream->viewers, link) {
        viewer->outdated[topic->id] = true;
        viewer_flush(viewer);
    }
}

static void on_status_timer(evutil_socket_t fd, short what, void *context)
{
    const struct event_stream *stream = context;

    (void)fd;
    (void)what;
    coalescing_timer_request(stream->topics[TOPIC_STATUS].timer);
}

static void start_watching(struct event_stream *stream)
{
    stream->callbacks->watch(stream->callbacks->context, true);
    evtimer_add(stream->status_timer, &(struct timeval){ .tv_sec = 1 });
    for (int id = 0; id < TOPIC_COUNT; id++)
        topic_refresh(&stream->topics[id]);
}

static void on_viewer_closed(void *context)
{
    struct viewer *viewer = context;
    struct event_stream *stream = viewer->stream;

    LIST_REMOVE(viewer, link);
    free(viewer);
    stream->viewer_count--;
    if (stream->viewer_count == 0) {
        evtimer_del(stream->status_timer);
        stream->callbacks->watch(stream->callbacks->context, false);
    }
}

struct event_stream *event_stream_new(struct event_base *base,
                                      const struct view_callbacks *callbacks)
{
    struct event_stream *stream = calloc(1, sizeof *stream);

    if (!stream)
        return NULL;
    stream->callbacks = callbacks;
    stream->scratch = evbuffer_new();
    stream->status_timer = event_new(base, -1, EV_PERSIST, on_status_timer, stream);

    bool complete = stream->scratch && stream->status_timer;

    for (enum topic_id id = 0; id < TOPIC_COUNT; id++) {
        struct event_topic *topic = &stream->topics[id];

        topic->stream = stream;
        topic->id = id;
        topic->timer =
            coalescing_timer_new(base, topic_kinds[id].interval_ms, topic_refresh, topic);
        topic->event = evbuffer_new();
        complete = complete && topic->timer && topic->event;
    }
    if (!complete) {
        event_stream_free(stream);
        return NULL;
    }
    return stream;
}

void event_stream_free(struct event_stream *stream)
{
    if (!stream)
        return;
    for (int id = 0; id < TOPIC_COUNT; id++) {
        coalescing_timer_free(stream->topics[id].timer);
        if (stream->topics[id].event)
            evbuffer_free(stream->topics[id].event);
    }
    event_free_if_set(stream->status_timer);
    if (stream->scratch)
        evbuffer_free(stream->scratch);
    free(stream);
}

bool event_stream_add_viewer(struct event_stream *stream, struct http_connection *connection)
{
    if (stream->viewer_count == EVENT_STREAM_MAX_VIEWERS)
        return false;

    struct viewer *viewer = calloc(1, sizeof *viewer);

    if (!viewer)
        return false;
    if (!stream->viewer_count)
        start_watching(stream);
    else
        topic_refresh(&stream->topics[TOPIC_STATUS]); /* the page sets its clock by this */
    stream->viewer_count++;
    viewer->stream = stream;
    viewer->output = http_start_stream(
        connection, "text/event-stream",
        &(struct http_stream_callbacks){ viewer, viewer_flush, on_viewer_closed });
    for (int id = 0; id < TOPIC_COUNT; id++)
        viewer->outdated[id] = true;
    LIST_INSERT_HEAD(&stream->viewers, viewer, link);
    return true;
}

void event_stream_set_keys(struct event_stream *stream, bool keys)
{
    stream->keys = keys;
    if (stream->viewer_count > 0)
        coalescing_timer_request(stream->topics[TOPIC_SETTINGS].timer);
}

void event_stream_changed(struct event_stream *stream)
{
    if (stream->viewer_count == 0)
        return;
    coalescing_timer_request(stream->topics[TOPIC_GLASS].timer);
    coalescing_timer_request(stream->topics[TOPIC_STATUS].timer);
}
