/* Memory that is allocated piece by piece and freed all at once. All zeroes is an empty arena. */
#ifndef CLIENTS_SCREENS_VALUES_ARENA_H
#define CLIENTS_SCREENS_VALUES_ARENA_H

#include <stddef.h>

struct arena {
    struct arena_block *blocks;
    size_t size; /* of all blocks */
};

/* Zeroed memory. These end the program if there is none. */
void *arena_alloc(struct arena *arena, size_t size);

/* The copy has a NUL after it. */
void *arena_copy(struct arena *arena, const void *bytes, size_t size);

char *arena_printf(struct arena *arena, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Leaves it empty. */
void arena_free(struct arena *arena);

/* Makes room for one more in an array from malloc() that has `count` and has only grown so. */
void *array_grow(void *array, int count, size_t element_size);

#endif
