#include "clients/machine/reader.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/machine/machine.h"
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
    if (!found)
        line[0] = '\0';
    line[strcspn(line, "\n")] = '\0';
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

void *array_insert(void *array, size_t item_size, int *count, int index, const void *item)
{
    char *items = check_alloc(reallocarray(array, (size_t)*count + 1, item_size));
    char *slot = items + (size_t)index * item_size;

    memmove(slot + item_size, slot, (size_t)(*count - index) * item_size);
    memcpy(slot, item, item_size);
    (*count)++;
    return items;
}

void array_move(void *array, size_t item_size, int from, int to)
{
    char *source = (char *)array + (size_t)from * item_size;
    char *target = (char *)array + (size_t)to * item_size;
    void *item = check_alloc(malloc(item_size));

    memcpy(item, source, item_size);
    if (target < source)
        memmove(target + item_size, target, (size_t)(source - target));
    else
        memmove(source, source + item_size, (size_t)(target - source));
    memcpy(target, item, item_size);
    free(item);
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
