#include "common/hash.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_BUCKET_COUNT = 4 };

/* FNV-1a, seeded by the buckets' address, so that clients cannot pick names that collide. */
static struct hash_entry **bucket_of(const struct hash_table *table, const char *key)
{
    uint32_t hash = 2166136261U ^ (uint32_t)((uintptr_t)table->buckets >> 4);

    for (; *key; key++)
        hash = (hash ^ (unsigned char)*key) * 16777619U;
    return &table->buckets[(hash ^ hash >> 16) & (table->bucket_count - 1)];
}

static void link_entry(struct hash_table *table, struct hash_entry *entry)
{
    struct hash_entry **bucket = bucket_of(table, entry->key);

    entry->next = *bucket;
    *bucket = entry;
    table->count++;
}

static bool resize(struct hash_table *table, uint32_t bucket_count)
{
    struct hash_entry **buckets = calloc(bucket_count, sizeof(struct hash_entry *));

    if (!buckets)
        return false;

    struct hash_entry *entry = hash_take_all(table);
    *table = (struct hash_table){ .buckets = buckets, .bucket_count = bucket_count };
    for (struct hash_entry *next; entry; entry = next) {
        next = entry->next;
        link_entry(table, entry);
    }
    return true;
}

struct hash_entry *hash_find(const struct hash_table *table, const char *key)
{
    struct hash_entry *entry = table->count ? *bucket_of(table, key) : NULL;

    while (entry && strcmp(entry->key, key) != 0)
        entry = entry->next;
    return entry;
}

bool hash_add(struct hash_table *table, struct hash_entry *entry, const char *key)
{
    if (table->count == table->bucket_count &&
        !resize(table, table->count ? 2 * table->count : FIRST_BUCKET_COUNT))
        return false;
    entry->key = key;
    link_entry(table, entry);
    return true;
}

void hash_remove(struct hash_table *table, struct hash_entry *entry)
{
    struct hash_entry **link = bucket_of(table, entry->key);

    while (*link != entry)
        link = &(*link)->next;
    *link = entry->next;

    table->count--;
    /* Buckets are not charged to a client's budget, so they must shrink with the table. */
    if (!table->count)
        hash_take_all(table);
    else if (table->count < table->bucket_count / 8)
        resize(table, table->bucket_count / 2);
}

struct hash_entry *hash_take_all(struct hash_table *table)
{
    struct hash_entry *all = NULL;

    for (uint32_t i = 0; i < table->bucket_count; i++) {
        for (struct hash_entry *entry = table->buckets[i], *next; entry; entry = next) {
            next = entry->next;
            entry->next = all;
            all = entry;
        }
    }
    free(table->buckets);
    *table = (struct hash_table){ 0 };
    return all;
}

uint64_t hash_bytes(const char *bytes, size_t length)
{
    uint64_t hash = UINT64_C(14695981039346656037);

    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)bytes[i]) * UINT64_C(1099511628211);
    return hash;
}
