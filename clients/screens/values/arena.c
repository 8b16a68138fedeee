#include "clients/screens/values/arena.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "common/macros.h"

/* Blocks double from the first size to the second, so a small arena stays small. */
enum { BLOCK_SIZE_MIN = 128, BLOCK_SIZE_MAX = 256 << 10 };

enum { ALIGNMENT = 8 };

struct arena_block {
    struct arena_block *next;
    size_t size, used;
    alignas(ALIGNMENT) char bytes[];
};

void *arena_alloc(struct arena *arena, size_t size)
{
    struct arena_block *block = arena->blocks;

    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!block || block->size - block->used < size) {
        size_t usual_size = CLAMP(arena->size, BLOCK_SIZE_MIN, BLOCK_SIZE_MAX);
        size_t block_size = MAX(size, usual_size);

        block = check_alloc(calloc(1, sizeof *block + block_size));
        block->next = arena->blocks;
        block->size = block_size;
        arena->blocks = block;
        arena->size += block_size;
    }
    block->used += size;
    return block->bytes + block->used - size;
}

void *arena_copy(struct arena *arena, const void *bytes, size_t size)
{
    void *copy = arena_alloc(arena, size + 1);

    return size ? memcpy(copy, bytes, size) : copy;
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
    va_list arguments;
    char *text;

    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    check_alloc(length < 0 ? NULL : text);

    char *copy = arena_copy(arena, text, (size_t)length);
    free(text);
    return copy;
}

void arena_free(struct arena *arena)
{
    for (struct arena_block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    *arena = (struct arena){ 0 };
}

void *array_grow(void *array, int count, size_t element_size)
{
    bool is_full = (count & (count - 1)) == 0; /* its room is a power of two */

    return is_full ? check_alloc(reallocarray(array, MAX(2 * (size_t)count, 1), element_size))
                   : array;
}
