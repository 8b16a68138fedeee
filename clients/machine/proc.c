/* What the kernel gives in one small file each: processor time, memory and load. */
#include <stdlib.h>
#include <string.h>

#include "clients/machine/machine.h"
#include "clients/machine/reader.h"
#include "common/macros.h"
#include "protocol/number.h"

/* The columns of /proc/stat. guest and guest_nice follow, but are included in USER and NICE. */
enum { USER, NICE, SYSTEM, IDLE, IOWAIT, IRQ, SOFTIRQ, STEAL, CPU_COLUMNS };

static uint64_t subtract_or_zero(uint64_t a, uint64_t b)
{
    return a > b ? a - b : 0;
}

bool cpu_read(struct cpu *cpu, const char *root)
{
    char line[256];
    char *cursor = line + strlen("cpu ");
    uint64_t busy = 0;
    uint64_t idle = 0;

    file_line(root, "/proc/stat", line, sizeof line);
    if (strncmp(line, "cpu ", strlen("cpu ")) != 0)
        return false;
    for (int column = 0; column < CPU_COLUMNS; column++) {
        uint64_t ticks = strtoull(cursor, &cursor, 10);

        if (column == IDLE || column == IOWAIT)
            idle += ticks;
        else
            busy += ticks;
    }

    /* The counts can go back: iowait does so by itself, and the rest when a core goes offline. */
    double worked = (double)subtract_or_zero(busy, cpu->busy_ticks);
    double passed = worked + (double)subtract_or_zero(idle, cpu->idle_ticks);
    history_add(&cpu->busy, passed > 0 ? worked / passed : cpu->busy.samples[0]);
    cpu->busy_ticks = busy;
    cpu->idle_ticks = idle;
    return true;
}

enum { TOTAL, FREE, AVAILABLE, BUFFERS, CACHED, RECLAIMABLE, SWAP_TOTAL, SWAP_FREE, FIELDS };

static const char *const meminfo_labels[FIELDS] = {
    [TOTAL] = "MemTotal:",       [FREE] = "MemFree:",       [AVAILABLE] = "MemAvailable:",
    [BUFFERS] = "Buffers:",      [CACHED] = "Cached:",      [RECLAIMABLE] = "SReclaimable:",
    [SWAP_TOTAL] = "SwapTotal:", [SWAP_FREE] = "SwapFree:",
};

bool memory_read(struct memory *memory, const char *root)
{
    FILE *file = file_open(root, "/proc/meminfo");
    uint64_t bytes[FIELDS] = { [AVAILABLE] = UINT64_MAX };
    char line[128];

    if (!file)
        return false;
    while (fgets(line, sizeof line, file)) {
        for (int field = 0; field < FIELDS; field++) {
            size_t length = strlen(meminfo_labels[field]);
            if (strncmp(line, meminfo_labels[field], length) == 0)
                bytes[field] = strtoull(line + length, NULL, 10) * 1024;
        }
    }
    fclose(file);

    memory->total = bytes[TOTAL];
    memory->cache = bytes[BUFFERS] + bytes[CACHED] + bytes[RECLAIMABLE];
    if (bytes[AVAILABLE] == UINT64_MAX) /* before Linux 3.14 */
        bytes[AVAILABLE] = bytes[FREE] + memory->cache;
    memory->used = subtract_or_zero(bytes[TOTAL], bytes[AVAILABLE]);
    memory->swap_total = bytes[SWAP_TOTAL];
    memory->swap_used = subtract_or_zero(bytes[SWAP_TOTAL], bytes[SWAP_FREE]);
    return memory->total > 0;
}

/* "0.42 0.35 0.30 2/345 12345" */
bool load_read(struct load *load, const char *root)
{
    char line[128];
    char *cursor = line;

    file_line(root, "/proc/loadavg", line, sizeof line);
    const char *slash = strchr(line, '/');
    if (!slash)
        return false;
    for (size_t i = 0; i < ARRAY_SIZE(load->averages); i++)
        load->averages[i] = strtod(cursor, &cursor);
    load->running = number_parse_prefix(cursor);
    load->tasks = number_parse_prefix(slash + 1);

    bool found = file_line(root, "/proc/uptime", line, sizeof line);
    load->uptime_s = strtoull(line, NULL, 10);
    return found;
}
