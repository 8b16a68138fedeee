#include "daemon/setup/save.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NEW_FILE_MODE = 0644, NEW_FOLDER_MODE = 0755, SUFFIX_SIZE = 16 };

struct target {
    char file[PATH_MAX];
    char buffer[PATH_MAX];
    char *folder; /* points into `buffer`, or to a constant */
    struct stat status;
    bool exists;
};

static int find_target(struct target *target, const char *path)
{
    target->exists = realpath(path, target->file) && stat(target->file, &target->status) == 0;
    if (!target->exists)
        snprintf(target->file, sizeof target->file, "%s", path);
    memcpy(target->buffer, target->file, sizeof target->buffer);
    target->folder = dirname(target->buffer);
    if (strlen(target->file) + SUFFIX_SIZE >= PATH_MAX)
        errno = ENAMETOOLONG;
    else if (target->exists && !S_ISREG(target->status.st_mode))
        errno = EINVAL; /* a rename would replace the likes of /dev/null */
    else
        return 0;
    return -1;
}

int save_check(const char *path)
{
    struct target target;

    if (find_target(&target, path) < 0)
        return -1;
    if (access(target.folder, W_OK) == 0)
        return 0;
    return errno == ENOENT ? access(dirname(target.folder), W_OK) : -1;
}

/* Fills and closes `fd`, which was just created as `path`. On failure that is removed again. */
static int write_new(int fd, const char *path, const struct target *like, const char *bytes,
                     size_t length)
{
    if (fd < 0)
        return -1;

    /* Only root may give a file away; for other users it becomes their own. */
    const bool owned = !like->exists || fchown(fd, like->status.st_uid, like->status.st_gid) == 0 ||
                       errno == EPERM;

    errno = ENOSPC; /* for a short write */
    if (owned && write(fd, bytes, length) == (ssize_t)length &&
        fchmod(fd, like->exists ? like->status.st_mode & 0777 : NEW_FILE_MODE) == 0 &&
        fsync(fd) == 0) {
        close(fd);
        return 0;
    }

    const int cause = errno;

    close(fd);
    unlink(path);
    errno = cause;
    return -1;
}

/* Creates FILE.old, or else the first free one of FILE.old2, FILE.old3 and so on. */
static int create_copy(const struct target *target, char path[PATH_MAX])
{
    for (int number = 1;; number++) {
        if (number == 1)
            snprintf(path, PATH_MAX, "%.*s.old", PATH_MAX - SUFFIX_SIZE, target->file);
        else
            snprintf(path, PATH_MAX, "%.*s.old%d", PATH_MAX - SUFFIX_SIZE, target->file, number);

        const int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

        if (fd >= 0 || errno != EEXIST)
            return fd;
    }
}

int save_file(const struct config_source *old, const char *text, char copy[PATH_MAX])
{
    struct target target;
    char temporary[PATH_MAX];

    *copy = '\0';
    if (find_target(&target, old->name) < 0)
        return -1;
    if (mkdir(target.folder, NEW_FOLDER_MODE) == 0)
        chmod(target.folder, NEW_FOLDER_MODE); /* whatever the umask, the service must get in */
    snprintf(temporary, sizeof temporary, "%.*s.XXXXXX", PATH_MAX - SUFFIX_SIZE, target.file);
    if (write_new(mkstemp(temporary), temporary, &target, text, strlen(text)) < 0)
        return -1;

    const bool old_is_safe = !target.exists || write_new(create_copy(&target, copy), copy, &target,
                                                         old->bytes, old->length) == 0;

    if (old_is_safe && rename(temporary, target.file) == 0)
        return 0;

    const int cause = errno;

    unlink(temporary);
    errno = cause;
    return -1;
}
