/*
 * Each file is watched itself and not through its folder, so that other files there cause no
 * wake-up. An editor that saves by renaming changes the old file's link count, which is reported
 * too. Whatever cannot be watched, as a file that is missing, is looked at twice a second.
 */
#include "clients/screens/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/screens/sources/source.h"
#include "common/clock.h"
#include "common/event.h"

#define FILE_PATTERN "*.conf"

/* An editor saves in several steps, and is given SETTLE_MS to finish. */
enum { SETTLE_MS = 100, POLL_MS = 500 };

enum {
    FILE_EVENTS = IN_CLOSE_WRITE | IN_ATTRIB | IN_MOVE_SELF | IN_DELETE_SELF,
    FOLDER_EVENTS = FILE_EVENTS | IN_CREATE | IN_DELETE | IN_MOVE,
};

/* What was read. If `error` is set, the last file is the one that could not be. */
struct snapshot {
    struct screens_file each[FILES_MAX + 1];
    int count;
    int error;
};

struct files {
    char *const *paths;
    files_changed_fn *changed;
    void *context;
    int inotify_fd;
    struct event *notified, *timer;
    bool all_watched;
    struct snapshot last;
};

int read_whole_file(const char *path, size_t limit, char **bytes, size_t *length)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    ssize_t count = fd < 0 ? -1 : 1;
    size_t size = 0;

    *bytes = NULL;
    for (*length = 0; count > 0 && *length <= limit; *length += (size_t)MAX(count, 0)) {
        if (*length == size) {
            size = MIN(MAX(2 * size, 4096), limit + 1);
            *bytes = check_alloc(realloc(*bytes, size));
        }
        count = read(fd, *bytes + *length, size - *length);
    }

    int error = count < 0 ? errno : *length > limit ? EFBIG : 0;
    if (fd >= 0)
        close(fd);
    return error;
}

/* If `path` is a symbolic link, both that and its target are watched. */
static void watch(struct files *files, const char *path, uint32_t events)
{
    files->all_watched &= inotify_add_watch(files->inotify_fd, path, events) >= 0 &&
                          inotify_add_watch(files->inotify_fd, path, events | IN_DONT_FOLLOW) >= 0;
}

/* Takes over `path`. */
static struct screens_file *add_entry(struct snapshot *snapshot, char *path)
{
    snapshot->each[snapshot->count] = (struct screens_file){ .path = check_alloc(path) };
    return &snapshot->each[snapshot->count++];
}

static void add_file(struct files *files, struct snapshot *snapshot, char *path)
{
    struct screens_file *file = add_entry(snapshot, path);

    watch(files, file->path, FILE_EVENTS);
    if (snapshot->count > FILES_MAX)
        snapshot->error = E2BIG;
    else
        snapshot->error = read_whole_file(file->path, FILE_SIZE_MAX, &file->bytes, &file->length);
}

/* Names that begin with a dot are editors' lock and swap files. */
static bool is_screens_file(const char *name)
{
    return fnmatch(FILE_PATTERN, name, FNM_PERIOD | FNM_CASEFOLD) == 0;
}

static void add_folder(struct files *files, struct snapshot *snapshot, const char *folder)
{
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    struct dirent **entries;
    char *path;

    watch(files, folder, FOLDER_EVENTS);

    int count = scandir(folder, &entries, NULL, versionsort);
    if (count < 0) {
        snapshot->error = errno;
        add_entry(snapshot, strdup(folder));
        return;
    }
    for (int i = 0; i < count; i++) {
        if (!snapshot->error && is_screens_file(entries[i]->d_name))
            add_file(files, snapshot,
                     asprintf(&path, "%s%s%s", folder, slash, entries[i]->d_name) < 0 ? NULL
                                                                                      : path);
        free(entries[i]);
    }
    free(entries);
}

static void set_timer(struct files *files, int delay_ms)
{
    struct timeval delay = timeval_of_us(MILLISECONDS(delay_ms));

    evtimer_add(files->timer, &delay);
}

/* Watching comes before reading, so that no save falls between the two. */
static void take_snapshot(struct files *files, struct snapshot *snapshot)
{
    struct stat status;

    snapshot->count = snapshot->error = 0;
    files->all_watched = true;
    for (char *const *path = files->paths; *path && !snapshot->error; path++) {
        if (stat(*path, &status) == 0 && S_ISDIR(status.st_mode))
            add_folder(files, snapshot, *path);
        else
            add_file(files, snapshot, strdup(*path));
    }
    if (!files->all_watched)
        set_timer(files, POLL_MS);
}

static void free_snapshot(struct snapshot *snapshot)
{
    for (int i = 0; i < snapshot->count; i++) {
        free(snapshot->each[i].path);
        free(snapshot->each[i].bytes);
    }
}

static bool is_same_snapshot(const struct snapshot *a, const struct snapshot *b)
{
    bool same = a->count == b->count && a->error == b->error;

    for (int i = 0; same && i < a->count; i++) {
        const struct screens_file *x = &a->each[i];
        const struct screens_file *y = &b->each[i];

        same = strcmp(x->path, y->path) == 0 && x->length == y->length &&
               (!x->length || memcmp(x->bytes, y->bytes, x->length) == 0);
    }
    return same;
}

static bool is_empty(const struct definitions *definitions)
{
    return STAILQ_EMPTY(&definitions->screens) && STAILQ_EMPTY(&definitions->sources) &&
           !definitions->mqtt.announce;
}

static struct definitions *parse_snapshot(const struct snapshot *snapshot)
{
    if (!snapshot->error) {
        struct definitions *definitions =
            definitions_parse(snapshot->each, snapshot->count, stderr);

        if (!snapshot->count)
            log_line("there is no " FILE_PATTERN " file in the folder yet");
        else if (definitions && is_empty(definitions))
            log_line("there is no [screen] in the files yet");
        return definitions;
    }

    const char *path = snapshot->each[snapshot->count - 1].path;
    if (snapshot->error == E2BIG)
        log_line("%s: there are more than %d files", path, FILES_MAX);
    else if (snapshot->error == EFBIG)
        log_line("%s: a screens file may have at most 1 MiB", path);
    else
        log_line("cannot read %s: %s", path, strerror(snapshot->error));
    return NULL;
}

struct definitions *files_load(struct files *files)
{
    take_snapshot(files, &files->last);
    return parse_snapshot(&files->last);
}

void files_reload(struct files *files)
{
    set_timer(files, SETTLE_MS);
}

static void on_timer(evutil_socket_t fd, short what, void *data)
{
    struct files *files = data;
    struct snapshot before = files->last;

    (void)fd, (void)what;
    take_snapshot(files, &files->last);
    if (!is_same_snapshot(&before, &files->last))
        files->changed(files->context, parse_snapshot(&files->last));
    free_snapshot(&before);
}

static void on_notified(evutil_socket_t fd, short what, void *files)
{
    alignas(struct inotify_event) char reports[4096];
    ssize_t length = read(fd, reports, sizeof reports);

    (void)what;
    for (const char *at = reports; at < reports + MAX(length, 0);) {
        const struct inotify_event *report = (const void *)at;

        if (!report->len || is_screens_file(report->name))
            files_reload(files);
        at += sizeof *report + report->len;
    }
}

struct files *files_new(char *const *paths, struct event_base *base, files_changed_fn *changed,
                        void *context)
{
    struct files *files = check_alloc(calloc(1, sizeof *files));

    files->paths = paths;
    files->changed = changed;
    files->context = context;
    files->timer = check_alloc(evtimer_new(base, on_timer, files));
    files->inotify_fd = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
    if (files->inotify_fd >= 0) {
        files->notified = check_alloc(
            event_new(base, files->inotify_fd, EV_READ | EV_PERSIST, on_notified, files));
        event_add(files->notified, NULL);
    }
    return files;
}

void files_free(struct files *files)
{
    event_free_if_set(files->notified);
    event_free(files->timer);
    if (files->inotify_fd >= 0)
        close(files->inotify_fd);
    free_snapshot(&files->last);
    free(files);
}
