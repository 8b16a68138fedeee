#include "clients/screens/sources/source.h"

#include <fnmatch.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/fields.h"
#include "common/clock.h"
#include "common/event.h"

enum { STALE_INTERVALS = 3, DEFAULT_TIMEOUT_MS = 10000, CAUSE_SIZE = 512 };
enum { RETRY_FIRST_MS = 500, RETRY_MAX_MS = 30000 };

/* When a delivery is no longer valid, the next reading is given this long to replace it. */
enum { RENEWAL_MS = 250 };

/* A lasting source counts as working again only after this, so that a crash loop is logged once. */
enum { TRIAL_MS = 10000 };

const struct source_kind *const source_kinds[] = {
    &source_file, &source_command, &source_stream,  &source_url, &source_topic,
    &source_time, &source_sys,     &source_sensors, &source_mpd, NULL,
};

const struct source_kind *source_kind_find(const char *name)
{
    const struct source_kind *const *kind = source_kinds;

    while (*kind && strcmp((*kind)->name, name) != 0)
        kind++;
    return *kind;
}

/* 0 for a lasting source. */
static uint64_t interval_ms(const struct source *source)
{
    const struct source_def *def = source->def;

    return (uint64_t)(def->every_ms ? def->every_ms : def->kind->every_ms);
}

int source_timeout_ms(const struct source *source)
{
    return source->def->timeout_ms ? source->def->timeout_ms : DEFAULT_TIMEOUT_MS;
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

    pause_ms <<= source->failure_count;
    source->failure_count += pause_ms < MAX(every_ms, RETRY_MAX_MS);
    schedule_start(source, monotonic_ms() + MIN(pause_ms, MAX(every_ms, RETRY_MAX_MS)));
}

void source_postpone_retry(struct source *source, uint64_t delay_ms)
{
    uint64_t at_ms = monotonic_ms() + MAX(interval_ms(source), delay_ms);

    source->postponed = true;
    source->poll_again = false;
    schedule_start(source, MAX(at_ms, source->next_start_ms));
}

const char *source_name(const struct source_def *def)
{
    return def->kind->fields ? def->kind->name : def->section.name;
}

static void log_source(struct source *source, const char *text)
{
    struct location at = source->def->section.at;

    if (at.file)
        log_line_limited(&source->log_limit, "%s:%d: source %s: %s", at.file, at.line,
                         source_name(source->def), text);
    else
        log_line_limited(&source->log_limit, "source %s: %s", source_name(source->def), text);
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
    free(source->text);
    source->text = NULL;
    source->answered = true;
    event_del(source->expiry);
    fields_make_stale(source->def);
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
    if (!interval_ms(source)) {
        source_clear(source);
        if (has_passed_trial(source))
            source->failure_count = 0;
    }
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
    if (!available)
        fields_make_stale(source->def);
    else if (source->text)
        fields_update(source->def, source->text, monotonic_ms());
}

/* Says once why a field shows dashes although its source works. --check says more by itself. */
static void log_unusable_fields(const struct source *source)
{
    struct field *field;

    STAILQ_FOREACH (field, &source->def->fields, link) {
        const char *problem = field->wanted && !field->logged ? field_problem(field) : NULL;

        if (problem && !field_is_harmlessly_missing(field) && !source->all->checking) {
            log_line("%s:%d: {%s} %s; --check lists the fields", field->used_at.file,
                     field->used_at.line, field_name(field).text, problem);
            field->logged = true;
        }
    }
}

/* Returns NULL, or why the bytes are of no use. */
static const char *take_text(struct source *source, const char *bytes, size_t length)
{
    /* The files of /proc/device-tree end with a NUL. */
    while (length && !bytes[length - 1])
        length--;
    if (length > SOURCE_TEXT_MAX)
        return "the text is longer than 4 MiB";
    if (length && memchr(bytes, '\0', length))
        return "the data is not text: it holds a NUL byte";

    char *text = check_alloc(strndup(length ? bytes : "", length));
    const char *error =
        source->unavailable ? NULL : fields_update(source->def, text, monotonic_ms());
    free(error ? text : source->text);
    if (!error)
        source->text = text;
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

static void schedule_after_delivery(struct source *source, const struct delivery *delivery)
{
    uint64_t poll_at_ms = interval_ms(source) ? next_poll_ms(source) : NEVER;
    uint64_t fresh_ms = stale_ms(source);

    if (fresh_ms != NEVER)
        fresh_ms -= delivery->age_ms;
    if (delivery->valid_ms) {
        poll_at_ms = MIN(poll_at_ms, monotonic_ms() + delivery->valid_ms);
        fresh_ms = MIN(fresh_ms, delivery->valid_ms + RENEWAL_MS);
    }
    if (poll_at_ms != NEVER)
        schedule_start(source, poll_at_ms);
    if (fresh_ms != NEVER)
        timer_set_ms(source->expiry, fresh_ms);
}

/* It has expired, or is one of the retained messages under a wildcard and not the newest. */
static bool is_outdated(const struct source *source, const struct delivery *delivery)
{
    return delivery->retained && (delivery->age_ms >= stale_ms(source) ||
                                  (source->text && delivery->age_ms >= source->text_age_ms));
}

void source_deliver(struct source *source, const struct delivery *delivery)
{
    source->answered = true;
    if (is_outdated(source, delivery))
        return;

    const char *error = take_text(source, delivery->bytes, delivery->length);
    if (error && interval_ms(source)) {
        source_fail(source, "%s", error);
    } else if (error) {
        source_reject(source, "%s", error);
    } else {
        if (interval_ms(source) || has_passed_trial(source))
            note_recovery(source);
        schedule_after_delivery(source, delivery);
        source->text_age_ms = delivery->age_ms;
        source->text_is_new = true;
    }
}

bool source_wants(const struct source *source, const char *pattern)
{
    const struct field *field;

    STAILQ_FOREACH (field, &source->def->fields, link)
        if (field->wanted && fnmatch(pattern, field->path, FNM_CASEFOLD) == 0)
            return true;
    return source->all->checking;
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
    source->def->kind->start(source);
}

static void stop(struct source *source)
{
    if (source->running && source->def->kind->stop)
        source->def->kind->stop(source);
    source->running = false;
    event_del(source->timer);
}

void source_pause(struct source *source)
{
    stop(source);
    event_del(source->expiry);
}

static void on_timer(evutil_socket_t fd, short what, void *data)
{
    struct source *source = data;

    (void)fd, (void)what;
    if (!source->running) {
        start(source);
    } else if (interval_ms(source)) {
        stop(source);
        source_fail(source, "no answer within %g s", source_timeout_ms(source) / 1000.0);
    } else if (source->text) {
        note_recovery(source);
    }
}

static void on_expiry(evutil_socket_t fd, short what, void *source)
{
    (void)fd, (void)what;
    source_clear(source);
}

/* A polled source that is wanted again keeps to its interval, however often a screen comes and
 * goes. */
static void follow_wants(struct source *source)
{
    bool wanted = source->all->checking;
    bool changed = false;
    struct field *field;

    STAILQ_FOREACH (field, &source->def->fields, link) {
        wanted |= field->wanted || source->def->kind->runs_while_hidden;
        changed |= field->wanted != field->was_wanted;
        field->was_wanted = field->wanted;
    }
    if (wanted != source->wanted) {
        source->wanted = wanted;
        stop(source);
        if (wanted)
            schedule_start(source, source->text || source->failing ? source->next_start_ms : 0);
        else if (!interval_ms(source))
            source_clear(source);
    }

    /* Only now is it known which fields are wanted, since the new text may have hidden a screen. */
    bool text_is_new = source->text_is_new;
    source->text_is_new = false;
    if (wanted && changed && source->def->kind->refresh && (source->running || source->text))
        source->def->kind->refresh(source);
    else if ((changed || text_is_new) && source->text && !source->unavailable)
        log_unusable_fields(source);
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

static void add_source(struct sources *all, struct source_def *def)
{
    struct source *source = check_alloc(calloc(1, sizeof *source));

    source->all = all;
    source->def = def;
    source->timer = check_alloc(evtimer_new(all->base, on_timer, source));
    source->expiry = check_alloc(evtimer_new(all->base, on_expiry, source));
    def->is_running = true;
    TAILQ_INSERT_TAIL(&all->list, source, link);
}

static void remove_source(struct source *source)
{
    stop(source);
    if (source->state && source->def->kind->release)
        source->def->kind->release(source);
    TAILQ_REMOVE(&source->all->list, source, link);
    event_free(source->timer);
    event_free(source->expiry);
    free(source->text);
    free(source);
}

/* The new definition of the source, if that says the same as its present one. */
static struct source_def *find_unchanged(const struct definitions *definitions,
                                         const struct source_def *old)
{
    struct hash_entry *entry = hash_find(&definitions->sources_by_name, old->entry.key);
    struct source_def *def = HASH_OWNER(entry, struct source_def, entry);

    return def && strcmp(def->section.signature, old->section.signature) == 0 ? def : NULL;
}

void sources_apply(struct sources *all, const struct definitions *definitions)
{
    struct source_def *def;

    if (!all->definitions)
        TAILQ_INIT(&all->list);
    for (struct source *source = TAILQ_FIRST(&all->list), *next; source; source = next) {
        next = TAILQ_NEXT(source, link);
        def = definitions ? find_unchanged(definitions, source->def) : NULL;
        if (!def) {
            remove_source(source);
            continue;
        }
        fields_inherit(def, source->def, source->unavailable ? NULL : source->text);
        def->is_running = true;
        source->def = def;
    }

    all->definitions = definitions;
    for (def = definitions ? STAILQ_FIRST(&definitions->sources) : NULL; def;
         def = STAILQ_NEXT(def, link))
        if (!def->is_running)
            add_source(all, def);
}
