/* How full the local file systems are. */
#include <limits.h>
#include <mntent.h>
#include <string.h>
#include <sys/statvfs.h>

#include "clients/machine/machine.h"
#include "clients/machine/reader.h"
#include "common/macros.h"

bool disk_is_root(const struct disk *disk)
{
    return strcmp(disk->folder, "/") == 0;
}

/*
 * Network file systems are left out, since statvfs() on one can hang. The root may be of any type:
 * if it hangs, so does everything. Read-only mounts are kept, since inside a hardened service every
 * mount is read-only.
 */
static bool is_disk(const struct mntent *mount)
{
    static const char *const always_full[] = { "squashfs", "erofs", "iso9660", "udf", "cramfs" };

    for (size_t i = 0; i < ARRAY_SIZE(always_full); i++)
        if (strcmp(mount->mnt_type, always_full[i]) == 0)
            return false;
    return strcmp(mount->mnt_dir, "/") == 0 ||
           strncmp(mount->mnt_fsname, "/dev/", strlen("/dev/")) == 0 ||
           strcmp(mount->mnt_type, "zfs") == 0 || strcmp(mount->mnt_type, "ubifs") == 0;
}

/* The trailing slash makes statvfs() fail on single files, which containers mount. */
static bool measure(struct disk *disk, const char *root)
{
    char path[PATH_MAX];
    struct statvfs usage;

    snprintf(path, sizeof path, "%s%s/", root, disk->folder);
    if (statvfs(path, &usage) < 0 || !usage.f_blocks)
        return false;

    uint64_t used = usage.f_blocks - usage.f_bfree;
    disk->total = (uint64_t)usage.f_blocks * usage.f_frsize;
    disk->used = used * usage.f_frsize;
    disk->available = (uint64_t)usage.f_bavail * usage.f_frsize;
    disk->fraction = (double)used / (double)MAX(used + usage.f_bavail, 1);
    return true;
}

/* A mount of any type hides the one that was on its folder. */
static void remove_hidden(struct disks *disks, const char *folder)
{
    for (int i = 0; i < disks->count; i++) {
        if (strcmp(disks->each[i].folder, folder) == 0) {
            array_move(disks->each, sizeof *disks->each, i, disks->count - 1);
            disks->count--;
            return;
        }
    }
}

static void add_mount(struct disks *disks, const struct mntent *mount, const char *root)
{
    struct disk disk = { .is_dataset = strcmp(mount->mnt_type, "zfs") == 0 };

    remove_hidden(disks, mount->mnt_dir);
    if (!is_disk(mount) || strlen(mount->mnt_dir) >= sizeof disk.folder)
        return;
    snprintf(disk.folder, sizeof disk.folder, "%s", mount->mnt_dir);
    snprintf(disk.device, sizeof disk.device, "%s", mount->mnt_fsname);
    if (!measure(&disk, root))
        return;

    int index = disk_is_root(&disk) ? 0 : disks->count;
    disks->each = array_insert(disks->each, sizeof disk, &disks->count, index, &disk);
}

static bool is_same_device(const struct disk *a, const struct disk *b)
{
    return strcmp(a->device, b->device) == 0;
}

/* A dataset is named POOL or POOL/PATH. */
static bool is_same_device_or_pool(const struct disk *a, const struct disk *b)
{
    if (!a->is_dataset || !b->is_dataset)
        return is_same_device(a, b);

    size_t length = strcspn(a->device, "/");
    return strcspn(b->device, "/") == length && strncmp(a->device, b->device, length) == 0;
}

/* Moves up each later mount that is not the same as one of the distinct ones, and counts it. */
static void add_distinct(struct disks *disks,
                         bool (*is_same)(const struct disk *a, const struct disk *b))
{
    for (int i = disks->distinct_count; i < disks->count; i++) {
        bool known = false;

        for (int j = 0; j < disks->distinct_count && !known; j++)
            known = is_same(&disks->each[i], &disks->each[j]);
        if (!known)
            array_move(disks->each, sizeof *disks->each, i, disks->distinct_count++);
    }
}

bool disks_read(struct disks *disks, const char *root)
{
    FILE *file = file_open(root, "/proc/self/mounts");
    struct mntent mount;
    char strings[PATH_MAX];

    disks->count = 0;
    disks->distinct_count = 0;
    if (!file)
        return false;
    while (getmntent_r(file, &mount, strings, sizeof strings))
        add_mount(disks, &mount, root);
    fclose(file);
    add_distinct(disks, is_same_device_or_pool);
    add_distinct(disks, is_same_device);
    return disks->count > 0;
}
