/*
 * The built-in source `sys`: the machine's figures, from the readers that lcdmux-stats uses. Only
 * the parts with a wanted field are read, and on a worker, since a disk or a sensor may be slow.
 *
 * The temperatures are a source of their own, so that a sensor that hangs spoils no other field.
 */
#include <string.h>

#include "clients/common/cli.h"
#include "clients/common/strf.h"
#include "clients/machine/machine.h"
#include "clients/screens/sources/worker.h"
#include "common/clock.h"

/* A rate needs two samples. When it has had none lately, they are taken this far apart. */
enum { FIRST_RATE_MS = 200, RATES = MACHINE_CPU | MACHINE_NETWORK };

enum { SENSORS = MACHINE_MAIN_SENSOR | MACHINE_SENSORS };

static const char *const field_names[] = {
    "cpu",        "host",         "ip",           "load",          "load.5",       "load.15",
    "uptime",     "memory",       "memory.used",  "memory.free",   "memory.total", "swap",
    "swap.used",  "swap.free",    "swap.total",   "disk",          "disk.used",    "disk.free",
    "disk.total", "disk./*",      "temperature",  "temperature.*", "network.name", "network.rx",
    "network.tx", "network.*.ip", "network.*.rx", "network.*.tx",  NULL,
};

struct sample {
    struct machine machine;
    unsigned parts; /* those being read, or last read */
    unsigned new_rates;
};

static void add_cpu(struct fields *fields, const struct machine *machine)
{
    fields_add_number(fields, "cpu", 100 * machine->cpu.busy.samples[0], &unit_none);
}

static void add_host(struct fields *fields, const struct machine *machine)
{
    fields_add_text(fields, "host", machine->host);
}

static void add_load(struct fields *fields, const struct machine *machine)
{
    static const char *const names[] = { "load", "load.5", "load.15" };

    for (size_t i = 0; i < ARRAY_SIZE(names); i++)
        fields_add_text(fields, names[i], strf("%.2f", machine->load.averages[i]).text);
    fields_add_number(fields, "uptime", (double)machine->load.uptime_s, &unit_seconds);
}

static void add_bytes(struct fields *fields, const char *group, const char *name, double bytes)
{
    fields_add_number(fields, arena_printf(&fields->tree.arena, "%s.%s", group, name), bytes,
                      &unit_bytes);
}

/* As a percentage, and then in bytes. */
static void add_usage(struct fields *fields, const char *name, uint64_t used, uint64_t free,
                      uint64_t total)
{
    fields_add_number(fields, name, 100 * (double)used / (double)MAX(used + free, 1), &unit_none);
    add_bytes(fields, name, "used", (double)used);
    add_bytes(fields, name, "free", (double)free);
    add_bytes(fields, name, "total", (double)total);
}

static void add_memory(struct fields *fields, const struct machine *machine)
{
    const struct memory *memory = &machine->memory;

    add_usage(fields, "memory", memory->used, memory->total - memory->used, memory->total);
    add_usage(fields, "swap", memory->swap_used, memory->swap_total - memory->swap_used,
              memory->swap_total);
}

static void add_disks(struct fields *fields, const struct machine *machine)
{
    for (int i = 0; i < machine->disks.count; i++) {
        const struct disk *disk = &machine->disks.each[i];
        const char *name = disk_is_root(disk)
                               ? "disk"
                               : arena_printf(&fields->tree.arena, "disk.%s", disk->folder);

        add_usage(fields, name, disk->used, disk->available, disk->total);
    }
}

static void add_traffic(struct fields *fields, const char *group, const struct interface *interface)
{
    add_bytes(fields, group, "rx", interface->in.rate.samples[0]);
    add_bytes(fields, group, "tx", interface->out.rate.samples[0]);
}

static void add_network(struct fields *fields, const struct machine *machine)
{
    const struct network *network = &machine->network;
    const struct interface *first = network_main_interface(network);

    if (first) {
        fields_add_text(fields, "ip", first->address);
        fields_add_text(fields, "network.name", first->name);
        add_traffic(fields, "network", first);
    }
    for (int i = 0; i < network->count; i++) {
        const struct interface *each = &network->interfaces[i];

        fields_add_text(fields, strf("network.%s.ip", each->name).text, each->address);
        add_traffic(fields, strf("network.%s", each->name).text, each);
    }
}

static void add_main_sensor(struct fields *fields, const struct machine *machine)
{
    fields_add_number(fields, "temperature", machine->main_sensor.each->celsius, &unit_none);
}

/* Sensors with one label are told apart as Disk, Disk2 and so on. */
static void add_sensors(struct fields *fields, const struct machine *machine)
{
    const struct sensor *sensors = machine->sensors.each;

    for (int i = 0; i < machine->sensors.count; i++) {
        int number = 1;

        for (int j = 0; j < i; j++)
            number += strcmp(sensors[j].label, sensors[i].label) == 0;

        struct strf name =
            strf("temperature.%s%s", sensors[i].label, number > 1 ? strf("%d", number).text : "");
        fields_add_number(fields, name.text, sensors[i].celsius, &unit_none);
    }
}

static const struct {
    enum machine_part part;
    const char *patterns[2]; /* of the fields that it gives */
    void (*add)(struct fields *fields, const struct machine *machine);
} parts[] = {
    { MACHINE_HOST, { "host" }, add_host },
    { MACHINE_CPU, { "cpu" }, add_cpu },
    { MACHINE_LOAD, { "load*", "uptime" }, add_load },
    { MACHINE_MEMORY, { "memory*", "swap*" }, add_memory },
    { MACHINE_DISKS, { "disk*" }, add_disks },
    { MACHINE_NETWORK, { "ip", "network.*" }, add_network },
    { MACHINE_MAIN_SENSOR, { "temperature" }, add_main_sensor },
    { MACHINE_SENSORS, { "temperature.*" }, add_sensors },
};

/* The fields of a part that was not read are still to come, and not lacking on this machine. */
static void add_pending(struct fields *fields, const char *const patterns[2])
{
    for (int i = 0; i < 2 && patterns[i]; i++)
        fields_add(fields, strf("%.*s", (int)strcspn(patterns[i], ".*"), patterns[i]).text,
                   value_missing(ABSENCE_PENDING, ""));
}

static unsigned own_parts(const struct source *source)
{
    return source->kind == &source_sensors ? SENSORS : ~(unsigned)SENSORS;
}

static unsigned wanted_parts(const struct source *source)
{
    unsigned wanted = 0;

    for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
        for (size_t j = 0; j < ARRAY_SIZE(parts[i].patterns) && parts[i].patterns[j]; j++)
            if (source_wants(source, parts[i].patterns[j]))
                wanted |= parts[i].part;
    return wanted & own_parts(source);
}

static void take_sample(void *data)
{
    struct sample *sample = data;

    if (sample->new_rates) {
        machine_sample(&sample->machine, sample->new_rates, 0);
        poll(NULL, 0, FIRST_RATE_MS);
    }
    machine_sample(&sample->machine, sample->parts, FIRST_RATE_MS / 2);
}

static void start(struct source *source);

static void finish(void *owner, void *data)
{
    struct source *source = owner;
    const struct sample *sample = data;
    struct fields fields = { 0 };

    if (wanted_parts(source) & ~sample->parts) {
        start(source);
        return;
    }
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
        if (parts[i].part & sample->parts & sample->machine.present)
            parts[i].add(&fields, &sample->machine);
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
        if (parts[i].part & own_parts(source) & ~sample->parts)
            add_pending(&fields, parts[i].patterns);
    source_deliver_fields(source, &fields);
}

static void clean_up(void *data)
{
    struct sample *sample = data;

    machine_clear(&sample->machine);
}

static const struct worker_ops ops = { sizeof(struct sample), take_sample, finish, clean_up };

static void start(struct source *source)
{
    struct sample *sample = worker_data(source, &ops);
    unsigned wanted = wanted_parts(source);

    if (!sample)
        return;
    sample->machine.root = "";
    sample->new_rates = wanted & RATES & ~(source_has_reading(source) ? sample->parts : 0);
    sample->parts = wanted;
    worker_run(source);
}

/* A part that is newly wanted does not wait for the interval. */
static void refresh(struct source *source)
{
    const struct sample *sample = worker_data(source, &ops);

    if (sample && wanted_parts(source) & ~sample->parts)
        start(source);
}

const struct source_kind source_sys = {
    .type.name = "sys",
    .type.fields = field_names,
    .type.keys = KEYS_POLLED,
    .type.part_pattern = "temperature*",
    .type.part = &source_sensors.type,
    .every_ms = 2000,
    .start = start,
    .refresh = refresh,
    .release = worker_release,
};

const struct source_kind source_sensors = {
    .type.name = "sys.temperature",
    .type.fields = field_names,
    .type.keys = KEYS_POLLED,
    .every_ms = 2000,
    .start = start,
    .refresh = refresh,
    .release = worker_release,
};
