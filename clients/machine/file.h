/* Files of /proc and /sys, under a root folder that is "" for this machine. */
#ifndef CLIENTS_MACHINE_FILE_H
#define CLIENTS_MACHINE_FILE_H

#include <stdbool.h>
#include <stdio.h>

/* NULL if the file cannot be opened. */
FILE *file_open(const char *root, const char *path);

/* The file's first line, without its end and cut to `size`. False, and empty, if there is none. */
bool file_line(const char *root, const char *path, char *line, size_t size);

/* The number that the file consists of. */
bool file_number(const char *root, const char *path, long *number);

#endif
