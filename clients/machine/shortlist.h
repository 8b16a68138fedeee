/* An array of fixed size that keeps the first few of any number of things. */
#ifndef CLIENTS_MACHINE_SHORTLIST_H
#define CLIENTS_MACHINE_SHORTLIST_H

#include <string.h>

#include "common/macros.h"

/* Puts a copy of *item at `index`. Whatever that pushes off the end, the item included, is lost. */
#define SHORTLIST_INSERT(array, count, index, item) \
    shortlist_insert(array, (int)ARRAY_SIZE(array), sizeof *(array), count, index, item)

static inline void shortlist_insert(void *array, int room, size_t size, int *count, int index,
                                    const void *item)
{
    if (index >= room)
        return;

    char *place = (char *)array + (size_t)index * size;
    *count = MIN(*count + 1, room);
    memmove(place + size, place, (size_t)(*count - 1 - index) * size);
    memcpy(place, item, size);
}

#endif
