/* How full the local file systems are. */
#ifndef CLIENTS_MACHINE_DISKS_H
#define CLIENTS_MACHINE_DISKS_H

#include <stdbool.h>
#include <stdint.h>

enum { DISKS_MAX = 8 };

struct disk {
    char folder[256], device[128];
    uint64_t total, used, available; /* bytes */
    double share; /* as df has it: what is reserved for root counts as neither used nor free */
};

struct disks {
    int count;
    struct disk each[DISKS_MAX]; /* the root first, then in the order of mounting */
};

bool disks_read(struct disks *disks, const char *root);

#endif
