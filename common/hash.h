/*
 * An intrusive hash table with string keys. It owns neither objects nor keys: each object embeds a
 * struct hash_entry, and HASH_OWNER() leads back from it. All zeroes is an empty table, and an
 * empty table holds no memory.
 */
#ifndef COMMON_HASH_H
#define COMMON_HASH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct hash_entry {
    struct hash_entry *next;
    const char *key;
};

struct hash_table {
    struct hash_entry **buckets;
    uint32_t bucket_count; /* a power of two */
    uint32_t count;
};

#define HASH_OWNER(entry, type, member) ((type *)hash_owner(entry, offsetof(type, member)))

static inline void *hash_owner(struct hash_entry *entry, size_t offset)
{
    return entry ? (char *)entry - offset : NULL;
}

/* NULL if the key is unknown. */
struct hash_entry *hash_find(const struct hash_table *table, const char *key);

/* `key` must be new to the table, and valid until it is removed. False if out of memory. */
bool hash_add(struct hash_table *table, struct hash_entry *entry, const char *key);

void hash_remove(struct hash_table *table, struct hash_entry *entry);

/* Empties the table, and returns what it held as a list linked through `next`. */
struct hash_entry *hash_take_all(struct hash_table *table);

/* FNV-1a. Ids that users keep depend on it, so it never changes. */
uint64_t hash_bytes(const char *bytes, size_t length);

#endif
