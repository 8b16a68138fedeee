#include "daemon/model/keys.h"

#include <errno.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"
#include "daemon/model/screen.h"

struct reservation {
    struct hash_entry entry;
    union {
        struct client *exclusive_holder; /* in the model's table */
        bool unclaimed;                  /* in a client's table: it was reserved as KEY_UNCLAIMED */
    };
    uint64_t count; /* how often it was reserved; in the model's table, by how many clients */
    char key[];
};

static struct reservation *reservation_of(struct hash_entry *entry)
{
    return HASH_OWNER(entry, struct reservation, entry);
}

static struct reservation *find(const struct hash_table *table, const char *key)
{
    return reservation_of(hash_find(table, key));
}

static size_t size_of(const char *key)
{
    return sizeof(struct reservation) + strlen(key) + 1;
}

static void reservation_free(struct reservation *reservation, struct budget *budget)
{
    budget_free(budget, reservation, size_of(reservation->key));
}

static struct reservation *reservation_get(struct hash_table *table, struct budget *budget,
                                           const char *key)
{
    struct reservation *reservation = find(table, key);

    if (!reservation) {
        reservation = budget_alloc(budget, size_of(key));
        if (!reservation)
            return NULL;
        memcpy(reservation->key, key, strlen(key) + 1);
        if (!hash_add(table, &reservation->entry, reservation->key)) {
            reservation_free(reservation, budget);
            return NULL;
        }
    }
    reservation->count++;
    return reservation;
}

/* Counts one reservation less. True if that freed it. */
static bool reservation_put(struct hash_table *table, struct budget *budget,
                            struct reservation *reservation)
{
    if (--reservation->count)
        return false;
    hash_remove(table, &reservation->entry);
    reservation_free(reservation, budget);
    return true;
}

static void release_in_model(struct model *model, const char *key)
{
    reservation_put(&model->reserved_keys, &model->reserved_keys_budget,
                    find(&model->reserved_keys, key));
}

/* The server holds the menu key exclusively, and shares the others. */
static bool conflicts_with_menu(const struct menu_config *menu, const char *key, bool exclusive)
{
    const char *shared[] = { menu->enter_key, menu->up_key, menu->down_key, menu->left_key,
                             menu->right_key };

    if (!*key)
        return false;
    for (size_t i = 0; exclusive && i < ARRAY_SIZE(shared); i++)
        if (strcmp(key, shared[i]) == 0)
            return true;
    return strcmp(key, menu->menu_key) == 0;
}

int keys_reserve(struct client *client, const char *key, enum key_claim claim)
{
    struct model *model = client->model;
    bool exclusive = claim == KEY_EXCLUSIVE;
    struct reservation *total = find(&model->reserved_keys, key);

    if ((total && (exclusive || total->exclusive_holder)) ||
        conflicts_with_menu(&model->config->menu, key, exclusive)) {
        errno = EBUSY;
        return -1;
    }

    struct reservation *reservation = reservation_get(&client->keys, &client->budget, key);
    if (!reservation)
        return -1;
    if (claim == KEY_UNCLAIMED)
        reservation->unclaimed = true;
    if (reservation->count > 1)
        return 0;
    total = reservation_get(&model->reserved_keys, &model->reserved_keys_budget, key);
    if (!total) {
        reservation_put(&client->keys, &client->budget, reservation);
        return -1;
    }
    total->exclusive_holder = exclusive ? client : NULL;
    return 0;
}

void keys_release(struct client *client, const char *key)
{
    struct reservation *reservation = find(&client->keys, key);

    if (reservation && reservation_put(&client->keys, &client->budget, reservation))
        release_in_model(client->model, key);
}

void keys_release_all(struct client *client)
{
    for (struct hash_entry *entry = hash_take_all(&client->keys), *next; entry; entry = next) {
        next = entry->next;
        release_in_model(client->model, entry->key);
        reservation_free(reservation_of(entry), &client->budget);
    }
}

struct client *keys_exclusive_holder(const struct model *model, const char *key)
{
    const struct reservation *total = find(&model->reserved_keys, key);

    return total ? total->exclusive_holder : NULL;
}

bool keys_wants_unclaimed(const struct client *client, const char *key)
{
    const struct reservation *reservation = find(&client->keys, key);

    return reservation && reservation->unclaimed;
}

int keys_add_to_screen(struct screen *screen, const char *const *keys, int count)
{
    struct budget *budget = &screen->owner->budget;

    for (int i = 0; i < count; i++) {
        if (reservation_get(&screen->keys, budget, keys[i]))
            continue;

        int error = errno;
        for (int added = 0; added < i; added++)
            reservation_put(&screen->keys, budget, find(&screen->keys, keys[added]));
        errno = error;
        return -1;
    }
    return 0;
}

bool keys_remove_from_screen(struct screen *screen, const char *key)
{
    struct reservation *reservation = find(&screen->keys, key);

    if (!reservation)
        return false;
    reservation->count = 1; /* however often it was added */
    return reservation_put(&screen->keys, &screen->owner->budget, reservation);
}

void keys_clear_screen(struct screen *screen)
{
    for (struct hash_entry *entry = hash_take_all(&screen->keys), *next; entry; entry = next) {
        next = entry->next;
        reservation_free(reservation_of(entry), &screen->owner->budget);
    }
}
