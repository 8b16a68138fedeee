#include "clients/machine/reader.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"

FILE *file_open(const char *root, const char *path)
{
    char full[PATH_MAX];

    if (snprintf(full, sizeof full, "%s%s", root, path) >= (int)sizeof full)
        return NULL;
    return fopen(full, "re");
}

bool file_line(const char *root, const char *path, char *line, size_t size)
{
    FILE *file = file_open(root, path);
    bool found = file && fgets(line, (int)size, file);

    if (file)
        fclose(file);
    line[found ? strcspn(line, "\n") : 0] = '\0';
    return found;
}

bool file_number(const char *root, const char *path, long *number)
{
    char line[32];
    char *end;

    file_line(root, path, line, sizeof line);
    *number = strtol(line, &end, 10);
    return end != line && !*end;
}

void array_insert(void *array, int capacity, size_t size, int *count, int index, const void *item)
{
    if (index >= capacity)
        return;

    char *slot = (char *)array + (size_t)index * size;
    *count = MIN(*count + 1, capacity);
    memmove(slot + size, slot, (size_t)(*count - 1 - index) * size);
    memcpy(slot, item, size);
}

void history_add(struct history *history, double sample)
{
    memmove(history->samples + 1, history->samples, sizeof history->samples - sizeof sample);
    history->samples[0] = sample;
}

double history_peak(const struct history *history, int count)
{
    double peak = 0;

    for (int age = 0; age < MIN(count, HISTORY_LENGTH); age++)
        peak = MAX(peak, history->samples[age]);
    return peak;
}
