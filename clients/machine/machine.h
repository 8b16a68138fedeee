/* All that is known of the machine, and how fresh each part of it is. */
#ifndef CLIENTS_MACHINE_MACHINE_H
#define CLIENTS_MACHINE_MACHINE_H

#include <time.h>

#include "clients/machine/disks.h"
#include "clients/machine/network.h"
#include "clients/machine/proc.h"
#include "clients/machine/sensors.h"

/* Bits of a set. */
enum machine_part {
    MACHINE_CPU = 1 << 0,
    MACHINE_MEMORY = 1 << 1,
    MACHINE_LOAD = 1 << 2,
    MACHINE_DISKS = 1 << 3,
    MACHINE_NETWORK = 1 << 4,
    MACHINE_SENSORS = 1 << 5,
    MACHINE_HOST = 1 << 6,
};
enum { MACHINE_PART_COUNT = 7 };

/* Starts as { .root = ... }. */
struct machine {
    const char *root;
    unsigned present; /* the sources that gave something when they were last read */
    uint64_t read_at_ms[MACHINE_PART_COUNT];

    struct cpu cpu;
    struct memory memory;
    struct load load;
    struct disks disks;
    struct network network;
    struct sensors sensors;
    char host[64]; /* without its domain */
    struct tm time;
};

/* Reads those of `sources` that were last read `age_ms` or more ago. */
void machine_sample(struct machine *machine, unsigned sources, uint64_t age_ms);

#endif
