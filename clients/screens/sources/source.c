#include "clients/screens/sources/source.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/screens/fields.h"
#include "clients/screens/value.h"
#include "common/clock.h"
#include "common/event.h"
#include "common/text_file.h"

enum { STALE_INTERVALS = 3, DEFAULT_TIMEOUT_MS = 10000 };
enum { RETRY_FIRST_MS = 500, RETRY_MAX_MS = 30000 };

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

const char *secret_read(const char *path, char secret[SECRET_SIZE])
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    ssize_t length = fd < 0 ? -1 : read(fd, secret, SECRET_SIZE);
    const char *error = length < 0 ? strerror(errno) : NULL;

    if (fd >= 0)
        close(fd);
    if (error)
        return error;
    if (length == SECRET_SIZE)
        return "it is longer than 4095 bytes";

    struct text_file_error ignored;
    char *text = text_file_decode(secret, (size_t)length, &ignored);
    if (!text)
        return "it is not text";
    snprintf(secret, SECRET_SIZE, "%.*s", (int)strcspn(text, "\n"), text);
    free(text);
    return *secret ? NULL : "its first line is empty";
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

static void set_timer(struct event *timer, uint64_t delay_ms)
{
    struct timeval delay = timeval_of_us(MILLISECONDS(delay_ms));

    evtimer_add(timer, &delay);
}

static void schedule_start(struct source *source, uint64_t at_ms)
{
    source->running = false;
    source->next_start_ms = at_ms;
    if (source->wanted)
        set_timer(source->timer, (uint64_t)ms_until(at_ms));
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

const char *source_name(const struct source_def *def)
{
    return def->kind->fields ? def->kind->name : def->section.name;
}

static void log_source(const struct source *source, const char *text)
{
    struct location at = source->def->section.at;

    if (at.file)
        log_line("%s:%d: source %s: %s", at.file, at.line, source_name(source->def), text);
    else
        log_line("source %s: %s", source_name(source->def), text);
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
    char cause[512];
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
    const char *error = fields_update(source->def, text, monotonic_ms());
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

void source_deliver(struct source *source, const char *bytes, size_t length)
{
    uint64_t every_ms = interval_ms(source);
    uint64_t stale_ms = source->def->stale_ms ? (uint64_t)source->def->stale_ms
                                              : STALE_INTERVALS * actual_interval_ms(source);
    const char *error = take_text(source, bytes, length);

    source->answered = true;
    if (error && every_ms) {
        source_fail(source, "%s", error);
    } else if (error) {
        log_failure(source, error);
        source_clear(source);
        source->started_at_ms = monotonic_ms(); /* a new trial period */
    } else {
        if (every_ms || has_passed_trial(source))
            note_recovery(source);
        if (every_ms)
            schedule_start(source, next_poll_ms(source));
        if (stale_ms)
            set_timer(source->expiry, stale_ms);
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
    source->answered = false;
    source->started_at_ms = monotonic_ms();
    if (interval_ms(source))
        set_timer(source->timer, (uint64_t)source_timeout_ms(source));
    else if (source->failing)
        set_timer(source->timer, TRIAL_MS);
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
        wanted |= field->wanted;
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
    else if ((changed || text_is_new) && source->text)
        log_unusable_fields(source);
}

void sources_follow_wants(struct sources *all)
{
    struct source *source;

    TAILQ_FOREACH (source, &all->list, link)
        follow_wants(source);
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
        fields_inherit(def, source->def, source->text);
        def->is_running = true;
        source->def = def;

        /* Whoever saves the file may just have mended the cause. */
        if (source->failing && !source->running)
            schedule_start(source, 0);
    }

    all->definitions = definitions;
    for (const struct source_kind *const *kind = source_kinds; *kind; kind++)
        if ((*kind)->configure)
            (*kind)->configure(all);
    for (def = definitions ? STAILQ_FIRST(&definitions->sources) : NULL; def;
         def = STAILQ_NEXT(def, link))
        if (!def->is_running)
            add_source(all, def);
}
