/*
 * Running sources, and the interface of a kind of source.
 *
 * A kind only fetches. When to fetch, time-outs, back-off, how long a reading lasts and logging are
 * settled here, alike for all kinds, and readings go to the store. There are two sorts:
 *
 * - A polled kind has an interval. Each start() leads to one source_deliver(), source_reject() or
 *   source_fail().
 * - A lasting kind has none. After start() it calls source_deliver() whenever it has new text,
 *   until it calls source_fail(); start() is then called again after a pause.
 *
 * Everything runs in one libevent loop, which a kind must never block: see worker.h. None of the
 * source_*() functions calls back into the kind, so they are safe anywhere, in start() too.
 */
#ifndef CLIENTS_SCREENS_SOURCES_SOURCE_H
#define CLIENTS_SCREENS_SOURCES_SOURCE_H

#include "clients/common/log.h"
#include "clients/screens/evaluation/store.h"
#include "clients/screens/sources/fields.h"

enum { SOURCE_TEXT_MAX = 4 << 20 };

struct event_base;

/* All sources, and what they share. The owner sets the first group, and the rest starts as 0. */
struct sources {
    struct event_base *base;
    struct process_list *processes;
    struct mqtt_client *mqtt; /* NULL without [mqtt]; replaced only while no topic runs */
    struct store *store;

    const struct program *program; /* replaced by a reload; NULL at the end */
    TAILQ_HEAD(, source) list;
    bool threads_left; /* a worker was freed while it was blocked */
};

struct source {
    struct sources *all;
    const struct source_kind *kind;
    const struct source_def *def; /* replaced by a reload, so keep no pointer into it */
    void *state;                  /* the kind's; NULL at first */

    /* A kind leaves the rest alone. */
    TAILQ_ENTRY(source) link;
    struct event *timer; /* for the next start, the time-out, or the end of a trial period */
    bool wanted, running;
    bool answered;     /* it has delivered or failed since it was last started */
    bool failing;      /* and that has been logged */
    int failure_count; /* in a row */
    bool postponed;    /* its retry is not brought forward by sources_poll_now() */
    bool poll_again;   /* as soon as the reading that is under way has ended */
    bool unavailable;  /* so its fields are stale, although it may have a reading */
    bool is_live;      /* its last delivery was not a retained one */
    struct log_limit log_limit;
    uint64_t started_at_ms, next_start_ms;
    uint64_t reading_age_ms; /* as it was delivered */
    uint64_t wants_hash;     /* when it last looked */
};

struct source_kind {
    struct source_type type; /* first, so that a definition's type leads to its kind */
    int every_ms;            /* the default interval; 0 for a lasting kind */
    bool runs_while_hidden;  /* since what it missed could not be fetched later */

    void (*start)(struct source *source);

    /* Optional. Gives up what start() began, at a time-out or because nobody wants the source. */
    void (*stop)(struct source *source);

    /* Optional. Called on a wanted source when the set of its wanted fields has changed. */
    void (*refresh)(struct source *source);

    /* Optional. Frees source->state, if that is not NULL. A running source is stopped first. */
    void (*release)(struct source *source);
};

extern const struct source_kind source_file, source_command, source_stream, source_url;
extern const struct source_kind source_topic, source_time, source_sys, source_sensors, source_mpd;

/* For kinds */

/* All is borrowed during the call. What does not apply is 0. */
struct delivery {
    const char *bytes; /* any */
    size_t length;
    uint64_t age_ms;    /* since this same message first arrived; it counts towards `stale` */
    uint64_t valid_ms;  /* a polled source is read again after this at the latest, or goes stale */
    bool retained;      /* a broker has kept it from before, so it is no news */
    const char *levels; /* those that a topic's wildcards matched, joined by dots */
};

void source_deliver(struct source *source, const struct delivery *delivery);

/* The same for a built-in source. It takes over the fields. */
void source_deliver_fields(struct source *source, struct fields *fields);

/*
 * In place of a delivery: the source works, but has nothing that may be shown. It is stale at once,
 * and goes on as usual. The cause is logged as by source_fail().
 */
void source_reject(struct source *source, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/*
 * Ends what start() began, which the kind has cleaned up; stop() does not follow. The cause is
 * logged unless the source was failing already. It must hold no secret.
 */
void source_fail(struct source *source, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* After source_fail(): the retry waits for the interval and for `delay_ms`, unless a file is saved.
 */
void source_postpone_retry(struct source *source, uint64_t delay_ms);

/* While it is not available its fields are stale. They then return, if they have not expired. */
void source_set_available(struct source *source, bool available);

/* Makes the fields stale and does nothing else, for a kind that reconnects and logs by itself. */
void source_clear(struct source *source);

bool source_has_reading(const struct source *source);
int source_timeout_ms(const struct source *source);

/* Whether a field that matches this pattern for fnmatch() is wanted. */
bool source_wants(const struct source *source, const char *pattern);

/* For the owner */

/*
 * Brings the sources and the store in line with `program`, which must live until the next call;
 * NULL frees all sources. A source whose section is as it was keeps running, and keeps its values.
 * A change to [mqtt] or [mpd] counts as a change to the sources that depend on it. New sources
 * start only after sources_follow_wants().
 */
void sources_apply(struct sources *all, const struct program *program);

/* Starts and stops sources, after the owner has told the store what it wants. */
void sources_follow_wants(struct sources *all);

/* Ends the pause of each source that has failed. Whoever saves a file may have mended the cause. */
void sources_retry_now(struct sources *all);

/*
 * Has every polled source read again, for when something has been done that may change them: at
 * once, or after the reading that is under way, or when it is next wanted.
 */
void sources_poll_now(struct sources *all);

/* For --check: stops the source, and keeps its values. */
void source_pause(struct source *source);

#endif
