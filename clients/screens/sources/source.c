#include "clients/screens/sources/source.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "common/clock.h"
#include "common/event.h"
#include "common/text_file.h"

enum { STALE_INTERVALS = 3, CAUSE_SIZE = 512 };
enum { RETRY_FIRST_MS = 500, RETRY_MAX_MS = 30000 };

/* When a delivery is no longer valid, the next reading is given this long to replace it. */
enum { RENEWAL_MS = 250 };

/* A lasting source counts as working again only after this, so that a crash loop is logged once. */
enum { TRIAL_MS = 10000 };

/* 0 for a lasting source. */
static uint64_t interval_ms(const struct source *source)
{
    const struct source_def *def = source->def;

    return (uint64_t)(def->every_ms ? def->every_ms : source->kind->every_ms);
}

int source_timeout_ms(const struct source *source)
{
    return section_timeout_ms(&source->def->section);
}

bool source_has_reading(const struct source *source)
{
    return store_has_reading(source->all->store, source->def);
}

static void schedule_start(struct source *source, uint64_t at_ms)
{
    source->running = false;
    source->next_start_ms = source->poll_again ? 0 : at_ms;
    if (source->wanted)
        timer_set_ms(source->timer, (uint64_t)ms_until(source->next_start_ms));
    else
        event_del(source->timer);
}

/* On multiples of the interval, so that sources with like intervals wake the program together. */
static uint64_t next_poll_ms(const struct source *source)
{
    uint64_t every_ms = interval_ms(source);
    uint64_t after_ms = MAX(monotonic_ms(), source->started_at_ms + every_ms / 2);

    return (after_ms / every_ms + 1) * every_ms;
}

/* The pause doubles up to half a minute, or up to the interval if that is longer. */
static void schedule_retry(struct source *source)
{
    uint64_t every_ms = interval_ms(source);
    uint64_t pause_ms = every_ms ? MIN(every_ms, RETRY_FIRST_MS) : RETRY_FIRST_MS;
    uint64_t longest_ms = MAX(every_ms, RETRY_MAX_MS);

    pause_ms <<= source->failure_count;
    if (pause_ms < longest_ms)
        source->failure_count++;
    schedule_start(source, monotonic_ms() + MIN(pause_ms, longest_ms));
}

void source_postpone_retry(struct source *source, uint64_t delay_ms)
{
    uint64_t at_ms = monotonic_ms() + MAX(interval_ms(source), delay_ms);

    source->postponed = true;
    source->poll_again = false;
    schedule_start(source, MAX(at_ms, source->next_start_ms));
}

static void log_source(struct source *source, const char *text)
{
    struct location at = source->def->section.at;

    if (at.file)
        log_line_limited(&source->log_limit, "%s:%d: source %s: %s", at.file, at.line,
                         source_def_name(source->def), text);
    else
        log_line_limited(&source->log_limit, "source %s: %s", source_def_name(source->def), text);
}

static void log_failure(struct source *source, const char *cause)
{
    if (!source->failing)
        log_source(source, cause);
    source->failing = true;
}

static void note_recovery(struct source *source)
{
    if (source->failing)
        log_source(source, "works again");
    source->failing = false;
    source->failure_count = 0;
}

static bool has_passed_trial(const struct source *source)
{
    return monotonic_ms() >= source->started_at_ms + TRIAL_MS;
}

void source_clear(struct source *source)
{
    source->answered = true;
    store_clear(source->all->store, source->def, ABSENCE_NO_READING, monotonic_ms());
}

void source_fail(struct source *source, const char *format, ...)
{
    char cause[CAUSE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    log_failure(source, cause);
    source->answered = true;
    if (!interval_ms(source) || !source_has_reading(source))
        source_clear(source);
    if (!interval_ms(source) && has_passed_trial(source))
        source->failure_count = 0;
    schedule_retry(source);
}

void source_reject(struct source *source, const char *format, ...)
{
    char cause[CAUSE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    log_failure(source, cause);
    source_clear(source);
    if (interval_ms(source))
        schedule_start(source, next_poll_ms(source));
    else
        source->started_at_ms = monotonic_ms(); /* a new trial period */
}

void source_set_available(struct source *source, bool available)
{
    if (source->unavailable == !available)
        return;
    source->unavailable = !available;
    log_source(source, available ? "is online again" : "its availability topic says offline");
    store_set_offline(source->all->store, source->def, !available, monotonic_ms());
}

static bool has_utf16_mark(const char *bytes, size_t length)
{
    return length >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0);
}

/* Returns NULL, or why the bytes are of no use. */
static const char *store_text(struct source *source, const struct delivery *delivery,
                              const struct arrival *arrival)
{
    const char *bytes = delivery->length ? delivery->bytes : "";
    size_t length = delivery->length;
    bool is_utf16 = has_utf16_mark(bytes, length);
    struct text_file_error ignored;

    /* The files of /proc/device-tree end with a NUL. */
    while (length && !bytes[length - 1] && !is_utf16)
        length--;
    if (length > SOURCE_TEXT_MAX)
        return "the text is longer than 4 MiB";
    if (!is_utf16 && memchr(bytes, '\0', length))
        return "the data is not text: it holds a NUL byte";

    char *text =
        is_utf16 ? text_file_decode(bytes, length, &ignored) : check_alloc(strndup(bytes, length));
    const char *error = text ? store_put_text(source->all->store, source->def, text, arrival)
                             : "the text begins as UTF-16 but is not valid";
    free(text);
    return error;
}

/* Just after a reading. One that takes longer than the interval sets the pace itself. */
static uint64_t actual_interval_ms(const struct source *source)
{
    uint64_t every_ms = interval_ms(source);

    return every_ms ? MAX(every_ms, monotonic_ms() - source->started_at_ms) : 0;
}

/* How long after its first arrival a text goes stale. */
static uint64_t stale_ms(const struct source *source)
{
    if (source->def->stale_ms)
        return (uint64_t)source->def->stale_ms;
    return interval_ms(source) ? STALE_INTERVALS * actual_interval_ms(source) : NEVER;
}

static struct arrival arrival_of(const struct source *source, const struct delivery *delivery)
{
    uint64_t now_ms = monotonic_ms();
    uint64_t fresh_ms = stale_ms(source);
    uint64_t expires_at_ms = fresh_ms == NEVER ? NEVER : now_ms + fresh_ms - delivery->age_ms;

    if (delivery->valid_ms)
        expires_at_ms = MIN(expires_at_ms, now_ms + delivery->valid_ms + RENEWAL_MS);
    return (struct arrival){ .now_ms = now_ms,
                             .expires_at_ms = expires_at_ms,
                             .is_message = source->kind->type.keys & KEYS_MESSAGES,
                             .is_retained = delivery->retained,
                             .levels = delivery->levels };
}

static void note_success(struct source *source, const struct delivery *delivery)
{
    uint64_t valid_until_ms = delivery->valid_ms ? monotonic_ms() + delivery->valid_ms : NEVER;

    source->answered = true;
    source->is_live = !delivery->retained;
    source->reading_age_ms = delivery->age_ms;
    if (interval_ms(source) || has_passed_trial(source))
        note_recovery(source);
    if (interval_ms(source))
        schedule_start(source, MIN(next_poll_ms(source), valid_until_ms));
}

/* It has expired, or is one of the retained messages under a wildcard and not the newest. */
static bool is_outdated(const struct source *source, const struct delivery *delivery)
{
    bool has_newer = source_has_reading(source) && delivery->age_ms >= source->reading_age_ms &&
                     !source->def->needs_each_message;

    return delivery->retained && (delivery->age_ms >= stale_ms(source) || has_newer);
}

void source_deliver(struct source *source, const struct delivery *delivery)
{
    source->answered = true;
    if (is_outdated(source, delivery))
        return;

    struct arrival arrival = arrival_of(source, delivery);
    const char *error = store_text(source, delivery, &arrival);
    if (!error)
        note_success(source, delivery);
    else if (interval_ms(source))
        source_fail(source, "%s", error);
    else if (source->def->needs_each_message && source_has_reading(source))
        log_line_limited(&source->log_limit, "source %s: a message is left out: %s",
                         source->def->section.name, error);
    else
        source_reject(source, "%s", error);
}

void source_deliver_fields(struct source *source, struct fields *fields)
{
    const struct delivery delivery = { 0 };
    const struct value *record = fields_finish(fields);
    struct arrival arrival = arrival_of(source, &delivery);

    store_put_value(source->all->store, source->def, &fields->tree, record, &arrival);
    note_success(source, &delivery);
}

bool source_wants(const struct source *source, const char *pattern)
{
    return store_wants(source->all->store, source->def, pattern);
}

static void start(struct source *source)
{
    source->running = true;
    source->answered = source->postponed = source->poll_again = false;
    source->started_at_ms = monotonic_ms();
    if (interval_ms(source))
        timer_set_ms(source->timer, (uint64_t)source_timeout_ms(source));
    else if (source->failing)
        timer_set_ms(source->timer, TRIAL_MS);
    source->kind->start(source);
}

static void stop(struct source *source)
{
    if (source->running && source->kind->stop)
        source->kind->stop(source);
    source->running = false;
    event_del(source->timer);
}

void source_pause(struct source *source)
{
    stop(source);
}

static void on_timer(evutil_socket_t fd, short what, void *data)
{
    struct source *source = data;

    (void)fd;
    (void)what;
    if (!source->running) {
        start(source);
    } else if (interval_ms(source)) {
        stop(source);
        source_fail(source, "no answer within %g s", source_timeout_ms(source) / 1000.0);
    } else if (source_has_reading(source)) {
        note_recovery(source);
    }
}

/* A polled source keeps to its interval, however often its screen comes and goes. */
static void follow_wants(struct source *source)
{
    struct store *store = source->all->store;
    uint64_t wants_hash = store_wants_hash(store, source->def);
    bool wanted = wants_hash || (source->kind->runs_while_hidden && source->def->is_used);
    bool has_other_wants = wants_hash != source->wants_hash;

    source->wants_hash = wants_hash;
    if (wanted != source->wanted) {
        bool keeps_pace = source_has_reading(source) || source->failing;

        source->wanted = wanted;
        stop(source);
        if (wanted)
            schedule_start(source, keeps_pace ? source->next_start_ms : 0);
        else if (!interval_ms(source))
            store_clear(store, source->def, ABSENCE_PENDING, monotonic_ms());
    }
    if (wanted && has_other_wants && source->kind->refresh &&
        (source->running || source_has_reading(source)))
        source->kind->refresh(source);
}

void sources_follow_wants(struct sources *all)
{
    struct source *source;

    TAILQ_FOREACH (source, &all->list, link)
        follow_wants(source);
}

void sources_retry_now(struct sources *all)
{
    struct source *source;

    TAILQ_FOREACH (source, &all->list, link)
        if (source->failing && !source->running)
            schedule_start(source, 0);
}

void sources_poll_now(struct sources *all)
{
    struct source *source;

    TAILQ_FOREACH (source, &all->list, link) {
        if (!interval_ms(source) || source->postponed)
            continue;
        source->poll_again = true;
        if (!source->running)
            schedule_start(source, 0);
    }
}

static void add_source(struct sources *all, const struct source_def *def)
{
    struct source *source = check_alloc(calloc(1, sizeof *source));

    source->all = all;
    source->def = def;
    source->timer = check_alloc(evtimer_new(all->base, on_timer, source));
    source->kind = (const struct source_kind *)def->type;
    TAILQ_INSERT_TAIL(&all->list, source, link);
}

static void remove_source(struct source *source)
{
    stop(source);
    if (source->state && source->kind->release)
        source->kind->release(source);
    TAILQ_REMOVE(&source->all->list, source, link);
    event_free(source->timer);
    free(source);
}

void sources_apply(struct sources *all, const struct program *program)
{
    bool is_running[SOURCES_MAX] = { false };

    if (!all->program)
        TAILQ_INIT(&all->list);
    for (struct source *source = TAILQ_FIRST(&all->list), *next; source; source = next) {
        const struct source_def *def =
            program ? program_find_unchanged(program, source->def) : NULL;

        next = TAILQ_NEXT(source, link);
        if (def) {
            is_running[def->index] = true;
            source->def = def;
        } else {
            remove_source(source);
        }
    }
    all->program = program;
    if (!program)
        return;
    store_load(all->store, program, monotonic_ms());
    for (int i = 0; i < program->source_count; i++)
        if (program->sources[i]->type && !is_running[i])
            add_source(all, program->sources[i]);
}
