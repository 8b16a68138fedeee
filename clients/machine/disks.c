/* How full the local file systems are. */
#include <limits.h>
#include <mntent.h>
#include <string.h>
#include <sys/statvfs.h>

#include "clients/machine/reader.h"
#include "common/macros.h"

/*
 * Network file systems are left out, since statvfs() on one can hang. Read-only mounts are kept,
 * since inside a hardened service every mount is read-only.
 */
static bool is_disk(const struct mntent *mount)
{
    static const char *const always_full[] = { "squashfs", "erofs", "iso9660", "udf", "cramfs" };

    for (size_t i = 0; i < ARRAY_SIZE(always_full); i++)
        if (strcmp(mount->mnt_type, always_full[i]) == 0)
            return false;
    return strncmp(mount->mnt_fsname, "/dev/", strlen("/dev/")) == 0 ||
           strcmp(mount->mnt_type, "zfs") == 0 || strcmp(mount->mnt_type, "ubifs") == 0 ||
           (strcmp(mount->mnt_type, "overlay") == 0 && strcmp(mount->mnt_dir, "/") == 0);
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

static void remove_disk(struct disks *disks, int index)
{
    disks->count--;
    memmove(&disks->each[index], &disks->each[index + 1],
            (size_t)(disks->count - index) * sizeof *disks->each);
}

static void add_mount(struct disks *disks, const struct mntent *mount, const char *root)
{
    bool is_root = strcmp(mount->mnt_dir, "/") == 0;
    bool known = false;
    struct disk disk = { 0 };

    /* A mount hides an earlier one on its folder. A device is listed once, as the root if it is. */
    for (int i = disks->count - 1; i >= 0; i--) {
        bool same_device = strcmp(disks->each[i].device, mount->mnt_fsname) == 0;
        if (strcmp(disks->each[i].folder, mount->mnt_dir) == 0 || (same_device && is_root))
            remove_disk(disks, i);
        else
            known |= same_device;
    }
    if (known || !is_disk(mount))
        return;
    snprintf(disk.folder, sizeof disk.folder, "%s", mount->mnt_dir);
    snprintf(disk.device, sizeof disk.device, "%s", mount->mnt_fsname);
    if (measure(&disk, root))
        ARRAY_INSERT(disks->each, &disks->count, is_root ? 0 : disks->count, &disk);
}

bool disks_read(struct disks *disks, const char *root)
{
    FILE *file = file_open(root, "/proc/self/mounts");
    struct mntent mount;
    char strings[PATH_MAX];

    disks->count = 0;
    if (!file)
        return false;
    while (getmntent_r(file, &mount, strings, sizeof strings))
        add_mount(disks, &mount, root);
    fclose(file);
    return disks->count > 0;
}
