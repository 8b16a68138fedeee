/*
 * Each file is watched itself and not through its folder, so that other files there cause no
 * wake-up. An editor that saves by renaming changes the old file's link count, which is reported
 * too. So is the move or removal of a folder or link on the way to it. Whatever cannot be watched,
 * as a file that is missing, is looked at twice a second.
 */
#include "clients/screens/files.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/common/log.h"
#include "clients/screens/sources/kinds.h"
#include "clients/screens/whole_file.h"
#include "common/clock.h"
#include "common/event.h"

#define FILE_PATTERN "*.conf"

/* An editor saves in several steps, and is given SETTLE_MS to finish. */
enum { SETTLE_MS = 100, POLL_MS = 500 };

enum { FILES_MAX = 256, FILE_SIZE_MAX = 1 << 20 };
enum { LINKS_MAX = 4, READ_TIMEOUT_MS = 2000 };

enum {
    ROUTE_EVENTS = IN_MOVE_SELF | IN_DELETE_SELF,
    FILE_EVENTS = ROUTE_EVENTS | IN_CLOSE_WRITE | IN_ATTRIB,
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
    const struct files_handlers *handlers;
    void *context;
    int inotify_fd;
    struct event *notified, *timer;
    bool all_watched, loaded;
    bool saved; /* the timer is for a save, and not for a look at what cannot be watched */
    struct snapshot last;
};

static void watch_route(struct files *files, const char *path, int links_left);

/* If `path` is a symbolic link, the route to its target is watched. */
static void watch_link_target(struct files *files, const char *path, int links_left)
{
    char target[PATH_MAX] = "";
    char *route;

    if (!links_left || readlink(path, target, sizeof target - 1) < 0)
        return;

    const char *slash = strrchr(path, '/');
    int folder_length = slash && *target != '/' ? (int)(slash + 1 - path) : 0;
    if (asprintf(&route, "%.*s%s", folder_length, path, target) < 0)
        return;
    watch_route(files, route, links_left - 1);
    free(route);
}

/* Each folder and link on the way to `path` may be swapped. One that cannot be watched is left. */
static void watch_route(struct files *files, const char *path, int links_left)
{
    for (const char *end = path; end[strspn(end, "/")];) {
        end += strspn(end, "/");
        end += strcspn(end, "/");

        char *part = check_alloc(strndup(path, (size_t)(end - path)));
        inotify_add_watch(files->inotify_fd, part, ROUTE_EVENTS | IN_DONT_FOLLOW | IN_MASK_ADD);
        watch_link_target(files, part, links_left);
        free(part);
    }
}

static void watch(struct files *files, const char *path, uint32_t events)
{
    watch_route(files, path, LINKS_MAX);
    files->all_watched &= inotify_add_watch(files->inotify_fd, path, events) >= 0;
}

/* Takes over `path`. */
static struct screens_file *add_entry(struct snapshot *snapshot, char *path)
{
    snapshot->each[snapshot->count] = (struct screens_file){ .path = check_alloc(path) };
    return &snapshot->each[snapshot->count++];
}

/* A pipe, a socket or a device: reading it could block, or take what is meant for another. */
static bool is_special(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
}

/* A pipe that the command line names, as /dev/stdin, is read once, before anything runs. */
static void add_file(struct files *files, struct snapshot *snapshot, char *path)
{
    struct screens_file *file = add_entry(snapshot, path);
    bool special = is_special(file->path);
    struct whole_file whole;

    if (!special || files->loaded)
        watch(files, file->path, FILE_EVENTS);
    if (snapshot->count > FILES_MAX) {
        snapshot->error = E2BIG;
    } else if (special && files->loaded) {
        snapshot->error = ESPIPE;
    } else {
        snapshot->error =
            whole_file_read(&whole, file->path, FILE_SIZE_MAX,
                            files->loaded ? deadline_after_ms(READ_TIMEOUT_MS) : NEVER);
        file->bytes = whole.bytes;
        file->length = whole.length;
    }
}

/* Names that begin with a dot are editors' lock and swap files. */
static bool is_screens_file(const char *name)
{
    return fnmatch(FILE_PATTERN, name, FNM_PERIOD | FNM_CASEFOLD) == 0;
}

static void add_folder_entry(struct files *files, struct snapshot *snapshot, const char *folder,
                             const char *name)
{
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    char *path;

    if (asprintf(&path, "%s%s%s", folder, slash, name) < 0)
        path = NULL;
    if (!is_special(check_alloc(path))) {
        add_file(files, snapshot, path);
        return;
    }
    if (files->saved || !files->loaded)
        log_line("%s is not a regular file, and is left out", path);
    free(path);
}

static void add_folder(struct files *files, struct snapshot *snapshot, const char *folder)
{
    struct dirent **entries;

    watch(files, folder, FOLDER_EVENTS);

    int count = scandir(folder, &entries, NULL, versionsort);
    if (count < 0) {
        snapshot->error = errno;
        add_entry(snapshot, strdup(folder));
        return;
    }
    for (int i = 0; i < count; i++) {
        if (!snapshot->error && is_screens_file(entries[i]->d_name))
            add_folder_entry(files, snapshot, folder, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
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
        timer_set_ms(files->timer, POLL_MS);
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

static bool is_empty(const struct program *program)
{
    return STAILQ_EMPTY(&program->screens) && !program->source_count && !program->bindings &&
           STAILQ_EMPTY(&program->menu.entries) && STAILQ_EMPTY(&program->lights) &&
           !program->mqtt.announce;
}

static struct program *parse_snapshot(const struct snapshot *snapshot)
{
    if (!snapshot->error) {
        char *errors;
        size_t length;
        FILE *out = check_alloc(open_memstream(&errors, &length));
        struct program *program = program_parse(snapshot->each, snapshot->count, source_types, out);

        fclose(out);
        log_verbatim(check_alloc(errors));
        free(errors);
        if (!snapshot->count)
            log_line("there is no " FILE_PATTERN " file in the folder yet");
        else if (program && is_empty(program))
            log_line("there is no [screen] in the files yet");
        return program;
    }

    const char *path = snapshot->each[snapshot->count - 1].path;
    if (snapshot->error == E2BIG)
        log_line("%s: there are more than %d files", path, FILES_MAX);
    else if (snapshot->error == ESPIPE)
        log_line("%s is not a regular file", path);
    else if (snapshot->error == EFBIG)
        log_line("%s: a screens file may have at most 1 MiB", path);
    else
        log_line("cannot read %s: %s", path, strerror(snapshot->error));
    return NULL;
}

struct program *files_load(struct files *files)
{
    take_snapshot(files, &files->last);
    files->loaded = true;
    return parse_snapshot(&files->last);
}

void files_reload(struct files *files)
{
    files->saved = true;
    timer_set_ms(files->timer, SETTLE_MS);
}

static void on_timer(evutil_socket_t fd, short what, void *data)
{
    struct files *files = data;
    struct snapshot before = files->last;

    (void)fd;
    (void)what;
    take_snapshot(files, &files->last);

    bool changed = !is_same_snapshot(&before, &files->last);
    if (changed)
        files->handlers->changed(files->context, parse_snapshot(&files->last));
    if (changed || files->saved)
        files->handlers->saved(files->context);
    files->saved = false;
    free_snapshot(&before);
}

static void on_notified(evutil_socket_t fd, short what, void *files)
{
    alignas(struct inotify_event) char reports[4096];
    ssize_t length = read(fd, reports, sizeof reports);

    (void)what;
    for (const char *at = reports; at < reports + MAX(length, 0);) {
        const struct inotify_event *report = (const void *)at;

        if (report->len ? is_screens_file(report->name) : !(report->mask & IN_IGNORED))
            files_reload(files);
        at += sizeof *report + report->len;
    }
}

struct files *files_new(char *const *paths, struct event_base *base,
                        const struct files_handlers *handlers, void *context)
{
    struct files *files = check_alloc(calloc(1, sizeof *files));

    files->paths = paths;
    files->handlers = handlers;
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
