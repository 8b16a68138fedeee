/* What the readers share. Paths are under a root folder, which is "" for this machine. */
#ifndef CLIENTS_MACHINE_READER_H
#define CLIENTS_MACHINE_READER_H

#include <stdio.h>

#include "clients/machine/machine.h"

/* NULL if the file cannot be opened. */
FILE *file_open(const char *root, const char *path);

/* The file's first line, without its end and cut to `size`. False, and empty, if there is none. */
bool file_line(const char *root, const char *path, char *line, size_t size);

/* The number that the file consists of. */
bool file_number(const char *root, const char *path, long *number);

/* Inserts a copy of *item at `index`. If the array is full, its last element is dropped. */
#define ARRAY_INSERT(array, count, index, item) \
    array_insert(array, (int)ARRAY_SIZE(array), sizeof *(array), count, index, item)

void array_insert(void *array, int capacity, size_t size, int *count, int index, const void *item);

#endif
