/*
 * The built-in source `sys`: the machine's figures, from the readers that lcdmux-stats uses. Only
 * the parts with a wanted field are read, and on a worker, since a disk or a sensor may be slow.
 *
 * The temperatures are a source of their own, so that a sensor that hangs spoils no other field.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/common/strf.h"
#include "clients/screens/sources/worker.h"
#include "common/clock.h"

/* A rate needs two samples. When it has had none lately, they are taken this far apart. */
enum { FIRST_RATE_MS = 200, RATES = MACHINE_CPU | MACHINE_NETWORK };

enum { SENSORS = MACHINE_MAIN_SENSOR | MACHINE_SENSORS };

static const char *const fields[] = {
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

static void print_cpu(FILE *out, const struct machine *machine)
{
    fprintf(out, "cpu: %.0f\n", 100 * machine->cpu.busy.samples[0]);
}

static void print_host(FILE *out, const struct machine *machine)
{
    fprintf(out, "host: %s\n", machine->host);
}

static void print_load(FILE *out, const struct machine *machine)
{
    const double *load = machine->load.averages;

    fprintf(out, "load: %.2f\nload.5: %.2f\nload.15: %.2f\nuptime: %" PRId64 "\n", load[0], load[1],
            load[2], machine->load.uptime_s);
}

/* As a percentage, and then in bytes. */
static void print_usage(FILE *out, const char *name, uint64_t used, uint64_t free, uint64_t total)
{
    fprintf(out, "%s: %.0f\n", name, 100 * (double)used / (double)MAX(used + free, 1));
    fprintf(out, "%s.used: %" PRIu64 "\n%s.free: %" PRIu64 "\n%s.total: %" PRIu64 "\n", name, used,
            name, free, name, total);
}

static void print_memory(FILE *out, const struct machine *machine)
{
    const struct memory *memory = &machine->memory;

    print_usage(out, "memory", memory->used, memory->total - memory->used, memory->total);
    print_usage(out, "swap", memory->swap_used, memory->swap_total - memory->swap_used,
                memory->swap_total);
}

static void print_disks(FILE *out, const struct machine *machine)
{
    for (int i = 0; i < machine->disks.count; i++) {
        const struct disk *disk = &machine->disks.each[i];
        char name[sizeof "disk." + sizeof disk->folder] = "disk";

        if (!disk_is_root(disk))
            snprintf(name, sizeof name, "disk.%s", disk->folder);
        print_usage(out, name, disk->used, disk->available, disk->total);
    }
}

static void print_network(FILE *out, const struct machine *machine)
{
    const struct network *network = &machine->network;
    const struct interface *first = network_main_interface(network);

    if (first)
        fprintf(out, "ip: %s\nnetwork.name: %s\nnetwork.rx: %.0f\nnetwork.tx: %.0f\n",
                first->address, first->name, first->in.rate.samples[0], first->out.rate.samples[0]);
    for (int i = 0; i < network->count; i++) {
        const struct interface *each = &network->interfaces[i];

        fprintf(out, "network.%s.ip: %s\nnetwork.%s.rx: %.0f\nnetwork.%s.tx: %.0f\n", each->name,
                each->address, each->name, each->in.rate.samples[0], each->name,
                each->out.rate.samples[0]);
    }
}

static void print_main_sensor(FILE *out, const struct machine *machine)
{
    fprintf(out, "temperature: %d\n", machine->main_sensor.each->celsius);
}

/* Sensors with one label are told apart as Disk, Disk2 and so on. */
static void print_sensors(FILE *out, const struct machine *machine)
{
    const struct sensor *sensors = machine->sensors.each;

    for (int i = 0; i < machine->sensors.count; i++) {
        int number = 1;

        for (int j = 0; j < i; j++)
            number += strcmp(sensors[j].label, sensors[i].label) == 0;
        fprintf(out, "temperature.%s%s: %d\n", sensors[i].label,
                number > 1 ? strf("%d", number).text : "", sensors[i].celsius);
    }
}

static const struct {
    enum machine_part part;
    const char *patterns[2]; /* of the fields that it gives */
    void (*print)(FILE *out, const struct machine *machine);
} parts[] = {
    { MACHINE_HOST, { "host" }, print_host },
    { MACHINE_CPU, { "cpu" }, print_cpu },
    { MACHINE_LOAD, { "load*", "uptime" }, print_load },
    { MACHINE_MEMORY, { "memory*", "swap*" }, print_memory },
    { MACHINE_DISKS, { "disk*" }, print_disks },
    { MACHINE_NETWORK, { "ip", "network.*" }, print_network },
    { MACHINE_MAIN_SENSOR, { "temperature" }, print_main_sensor },
    { MACHINE_SENSORS, { "temperature.*" }, print_sensors },
};

static unsigned wanted_parts(const struct source *source)
{
    unsigned wanted = 0;

    for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
        for (size_t j = 0; j < ARRAY_SIZE(parts[i].patterns) && parts[i].patterns[j]; j++)
            if (source_wants(source, parts[i].patterns[j]))
                wanted |= parts[i].part;
    return wanted & (source->def->kind == &source_sensors ? SENSORS : ~(unsigned)SENSORS);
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
    size_t length;
    char *text;

    if (wanted_parts(source) & ~sample->parts) {
        start(source);
        return;
    }

    FILE *out = check_alloc(open_memstream(&text, &length));
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
        if (parts[i].part & sample->parts & sample->machine.present)
            parts[i].print(out, &sample->machine);
    fclose(out);
    source_deliver(source, &(struct delivery){ .bytes = text, .length = length });
    free(text);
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
    sample->new_rates = wanted & RATES & ~(source->text ? sample->parts : 0);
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
    .name = "sys",
    .fields = fields,
    .keys = KEYS_POLLED,
    .every_ms = 2000,
    .start = start,
    .refresh = refresh,
    .release = worker_release,
};

const struct source_kind source_sensors = {
    .name = "sys.temperature",
    .fields = fields,
    .keys = KEYS_POLLED,
    .every_ms = 2000,
    .start = start,
    .refresh = refresh,
    .release = worker_release,
};
