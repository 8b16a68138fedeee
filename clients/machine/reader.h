/* What the readers share. Paths are under a root folder, which is "" for this machine. */
#ifndef CLIENTS_MACHINE_READER_H
#define CLIENTS_MACHINE_READER_H

#include <stdbool.h>
#include <stdio.h>

/* NULL if the file cannot be opened. */
FILE *file_open(const char *root, const char *path);

/* The file's first line, without its end and cut to `size`. False, and empty, if there is none. */
bool file_line(const char *root, const char *path, char *line, size_t size);

/* The number that the file consists of. */
bool file_number(const char *root, const char *path, long *number);

/* Grows `array`, which may be NULL, by a copy of *item at `index`. Returns its new address. */
void *array_insert(void *array, size_t item_size, int *count, int index, const void *item);

/* Gives an item another index. The others keep their order. */
void array_move(void *array, size_t item_size, int from, int to);

#endif
