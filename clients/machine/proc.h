/*
 * What the kernel tells in one small file each: processor time, memory and load.
 *
 * Like the other readers, these update a structure that starts as all 0, from the files under
 * `root`. They return false if the machine has no such thing.
 */
#ifndef CLIENTS_MACHINE_PROC_H
#define CLIENTS_MACHINE_PROC_H

#include <stdbool.h>
#include <stdint.h>

#include "clients/machine/history.h"

struct cpu {
    struct history busy; /* shares of the time between readings; the first is since boot */
    uint64_t busy_ticks, idle_ticks;
};

/* In bytes. */
struct memory {
    uint64_t total, used, cache;
    uint64_t swap_total, swap_used;
};

struct load {
    double averages[3]; /* over 1, 5 and 15 minutes */
    int running, tasks;
    uint64_t uptime_s;
};

bool cpu_read(struct cpu *cpu, const char *root);
bool memory_read(struct memory *memory, const char *root);
bool load_read(struct load *load, const char *root);

#endif
