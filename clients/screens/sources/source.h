/*
 * Running sources, and the interface of a kind of source.
 *
 * A kind only fetches text. When to fetch, time-outs, back-off, staleness, logging and taking
 * fields from the text are done here, alike for all kinds. There are two sorts:
 *
 * - A polled kind has an interval. Each start() leads to one source_deliver() or source_fail().
 * - A lasting kind has none. After start() it calls source_deliver() whenever it has new text,
 * until it calls source_fail(); start() is then called again after a pause.
 *
 * Everything runs in one libevent loop, which a kind must never block: see worker.h. None of the
 * source_*() functions calls back into the kind, so they are safe anywhere, in start() too.
 */
#ifndef CLIENTS_SCREENS_SOURCES_SOURCE_H
#define CLIENTS_SCREENS_SOURCES_SOURCE_H

#include "clients/common/log.h"
#include "clients/screens/definitions.h"

enum { SOURCE_TEXT_MAX = 4 << 20, SECRET_SIZE = 4096 };

struct event_base;

/* All sources, and what they share. The owner sets the first group, and the rest starts as 0. */
struct sources {
    struct event_base *base;
    const char *server; /* the daemon's address, or NULL for the default */
    bool checking;      /* for --check: every field of every source is wanted */

    const struct definitions *definitions; /* replaced by a reload; NULL at the end */
    TAILQ_HEAD(, source) list;
    bool threads_left; /* a worker was freed while it was blocked */

    /* Each belongs to the configure() of a kind. */
    struct event *child_signal;
    struct mqtt *mqtt;
};

struct source {
    struct sources *all;
    struct source_def *def; /* replaced by a reload, so keep no pointer into it */
    void *state;            /* the kind's; NULL at first */

    /* A kind leaves the rest alone. */
    TAILQ_ENTRY(source) link;
    struct event *timer;  /* for the next start, the time-out, or the end of a trial period */
    struct event *expiry; /* makes the fields stale */
    bool wanted, running;
    bool answered;     /* it has delivered or failed since it was last started */
    bool failing;      /* and that has been logged */
    int failure_count; /* in a row */
    uint64_t started_at_ms, next_start_ms;
    char *text;       /* the latest, or NULL while the source is stale */
    bool text_is_new; /* since sources_follow_wants() */
};

/* The keys of [source] that only some kinds take. */
enum source_keys { KEYS_POLLED = 1, KEYS_TIMEOUT = 2, KEYS_HTTP = 4, KEYS_ANY = 8 };

struct source_kind {
    const char *name; /* the key that chooses it, or the name of a built-in source */

    /* A built-in source needs no section. These are its fields, as patterns for fnmatch(). */
    const char *const *fields;

    const char *library; /* that it needs; named in the error if `start` is NULL */
    unsigned keys;
    int every_ms; /* the default interval; 0 for a lasting kind */

    /* Optional. Returns NULL, or a constant message that says why `target` is no good. */
    const char *(*check)(const char *target);

    void (*start)(struct source *source);

    /* Optional. Gives up what start() began, at a time-out or because nobody wants the source. */
    void (*stop)(struct source *source);

    /* Optional. Called on a wanted source when the set of its wanted fields has changed. */
    void (*refresh)(struct source *source);

    /* Optional. Frees source->state, if that is not NULL. A running source is stopped first. */
    void (*release)(struct source *source);

    /*
     * Optional, for what the kind's sources share. Called after each load, when the sources that
     * changed are gone and before the new ones start; and last with all->definitions NULL. A change
     * to [mqtt] or [mpd] counts as a change to the sources that depend on it.
     */
    void (*configure)(struct sources *all);
};

extern const struct source_kind source_file, source_command, source_stream, source_url;
extern const struct source_kind source_topic, source_time, source_sys, source_sensors, source_mpd;

/* All of those, and then NULL. */
extern const struct source_kind *const source_kinds[];

/* By its name in lower case, or NULL. */
const struct source_kind *source_kind_find(const char *name);

/* For messages. */
const char *source_name(const struct source_def *def);

/* For kinds */

/* Any bytes. A built-in source gives lines of "field: value". */
void source_deliver(struct source *source, const char *bytes, size_t length);

/*
 * Ends what start() began, which the kind has cleaned up; stop() does not follow. The cause is
 * logged unless the source was failing already. It must hold no secret.
 */
void source_fail(struct source *source, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Makes the fields stale and does nothing else, for a kind that reconnects and logs by itself. */
void source_clear(struct source *source);

int source_timeout_ms(const struct source *source);

/* Whether a field that matches this pattern for fnmatch() is wanted. */
bool source_wants(const struct source *source, const char *pattern);

/* The first line of a token or password file. Returns NULL, or why it cannot be read. */
const char *secret_read(const char *path, char secret[SECRET_SIZE]);

/* For the owner */

/*
 * Brings the sources in line with `definitions`, which must live until the next call; NULL frees
 * them all. A source whose section is as it was keeps running, and keeps its values.
 */
void sources_apply(struct sources *all, const struct definitions *definitions);

/* Starts and stops sources, after the owner has set field->wanted. */
void sources_follow_wants(struct sources *all);

/* For --check: stops the source, and keeps its values from going stale. */
void source_pause(struct source *source);

#endif
