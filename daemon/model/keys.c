#include "daemon/model/keys.h"

#include <errno.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"
#include "daemon/model/screen.h"

struct claim {
    struct hash_entry entry;
    struct client *exclusive_holder; /* in the model's tally only */
    uint64_t count;                  /* a client's reservations; in the tally, the clients */
    char key[];
};

static struct claim *claim_of(struct hash_entry *entry)
{
    return HASH_OWNER(entry, struct claim, entry);
}

static struct claim *find(const struct hash_table *claims, const char *key)
{
    return claim_of(hash_find(claims, key));
}

static size_t size_of(const char *key)
{
    return sizeof(struct claim) + strlen(key) + 1;
}

static void claim_free(struct claim *claim, struct budget *budget)
{
    budget_free(budget, claim, size_of(claim->key));
}

static struct claim *claim_take(struct hash_table *claims, struct budget *budget, const char *key)
{
    struct claim *claim = find(claims, key);

    if (!claim) {
        claim = budget_alloc(budget, size_of(key));
        if (!claim)
            return NULL;
        if (!hash_add(claims, &claim->entry, memcpy(claim->key, key, strlen(key) + 1))) {
            claim_free(claim, budget);
            return NULL;
        }
    }
    claim->count++;
    return claim;
}

/* True if that was the last of the claim. */
static bool claim_drop(struct hash_table *claims, struct budget *budget, struct claim *claim)
{
    if (--claim->count)
        return false;
    hash_remove(claims, &claim->entry);
    claim_free(claim, budget);
    return true;
}

static void untally(struct model *model, const char *key)
{
    claim_drop(&model->key_tally, &model->tally_budget, find(&model->key_tally, key));
}

/* The server holds the menu key exclusively, and shares the others. */
static bool server_objects(const struct menu_config *menu, const char *key, bool exclusive)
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

int keys_reserve(struct client *client, const char *key, bool exclusive)
{
    struct model *model = client->model;
    struct claim *tally = find(&model->key_tally, key);

    if ((tally && (exclusive || tally->exclusive_holder)) ||
        server_objects(&model->config->menu, key, exclusive)) {
        errno = EBUSY;
        return -1;
    }

    struct claim *claim = claim_take(&client->keys, &client->budget, key);
    if (!claim)
        return -1;
    if (claim->count > 1)
        return 0;
    tally = claim_take(&model->key_tally, &model->tally_budget, key);
    if (!tally) {
        claim_drop(&client->keys, &client->budget, claim);
        return -1;
    }
    tally->exclusive_holder = exclusive ? client : NULL;
    return 0;
}

void keys_release(struct client *client, const char *key)
{
    struct claim *claim = find(&client->keys, key);

    if (claim && claim_drop(&client->keys, &client->budget, claim))
        untally(client->model, key);
}

void keys_release_all(struct client *client)
{
    for (struct hash_entry *entry = hash_take_all(&client->keys), *next; entry; entry = next) {
        next = entry->next;
        untally(client->model, entry->key);
        claim_free(claim_of(entry), &client->budget);
    }
}

bool keys_deliver(const struct model *model, const struct screen *shown, const char *key)
{
    const struct claim *tally = find(&model->key_tally, key);

    if (shown && find(&shown->keys, key))
        client_sendf(shown->owner, "key %s %s", key, shown->id);
    else if (tally && tally->exclusive_holder)
        client_sendf(tally->exclusive_holder, "key %s", key);
    else if (shown && find(&shown->owner->keys, key))
        client_sendf(shown->owner, "key %s", key);
    else
        return false;
    return true;
}

int keys_add_to_screen(struct screen *screen, const char *const *keys, int count)
{
    struct budget *budget = &screen->owner->budget;

    for (int i = 0; i < count; i++) {
        if (claim_take(&screen->keys, budget, keys[i]))
            continue;

        int error = errno;
        while (i--)
            claim_drop(&screen->keys, budget, find(&screen->keys, keys[i]));
        errno = error;
        return -1;
    }
    return 0;
}

bool keys_remove_from_screen(struct screen *screen, const char *key)
{
    struct claim *claim = find(&screen->keys, key);

    if (!claim)
        return false;
    claim->count = 1; /* however often it was added */
    return claim_drop(&screen->keys, &screen->owner->budget, claim);
}

void keys_clear_screen(struct screen *screen)
{
    for (struct hash_entry *entry = hash_take_all(&screen->keys), *next; entry; entry = next) {
        next = entry->next;
        claim_free(claim_of(entry), &screen->owner->budget);
    }
}
