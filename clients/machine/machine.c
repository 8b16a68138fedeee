#include "clients/machine/machine.h"

#include <stdlib.h>
#include <string.h>

#include "clients/machine/reader.h"
#include "common/clock.h"

/* A sandbox may deny the addresses; the rates are still worth showing. */
static bool read_network(struct machine *machine, uint64_t now_ms)
{
    struct ifaddrs *addresses;

    if (getifaddrs(&addresses) < 0)
        return network_read(&machine->network, machine->root, NULL, now_ms);

    bool found = network_read(&machine->network, machine->root, addresses, now_ms);
    freeifaddrs(addresses);
    return found;
}

static bool read_host(struct machine *machine)
{
    char *host = machine->host;

    file_line(machine->root, "/proc/sys/kernel/hostname", host, sizeof machine->host);
    host[strcspn(host, ".")] = '\0';
    return *host != '\0';
}

static bool read_part(struct machine *machine, enum machine_part part, uint64_t now_ms)
{
    switch (part) {
    case MACHINE_CPU:
        return cpu_read(&machine->cpu, machine->root);
    case MACHINE_MEMORY:
        return memory_read(&machine->memory, machine->root);
    case MACHINE_LOAD:
        return load_read(&machine->load, machine->root);
    case MACHINE_DISKS:
        return disks_read(&machine->disks, machine->root);
    case MACHINE_NETWORK:
        return read_network(machine, now_ms);
    case MACHINE_SENSORS:
        return sensors_read(&machine->sensors, machine->root, SENSORS_MAX);
    case MACHINE_MAIN_SENSOR:
        return sensors_read(&machine->main_sensor, machine->root, 1);
    case MACHINE_HOST:
        return read_host(machine);
    }
    return false;
}

void machine_sample(struct machine *machine, unsigned parts, uint64_t age_ms)
{
    uint64_t now_ms = monotonic_ms();

    for (int index = 0; index < MACHINE_PART_COUNT; index++) {
        unsigned part = 1U << index;
        uint64_t *read_at_ms = &machine->read_at_ms[index];
        bool is_recent = *read_at_ms && now_ms - *read_at_ms < age_ms;

        if (!(parts & part) || is_recent)
            continue;
        *read_at_ms = now_ms;
        if (read_part(machine, part, now_ms))
            machine->present |= part;
        else
            machine->present &= ~part;
    }
}

void machine_clear(struct machine *machine)
{
    free(machine->disks.each);
    free(machine->network.interfaces);
    *machine = (struct machine){ .root = machine->root };
}
