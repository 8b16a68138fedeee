#include "clients/machine/file.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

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
