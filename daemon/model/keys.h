/*
 * Key reservations. A client reserves keys, shared or exclusively, and the model has a table of all
 * reserved keys, so that one lookup finds a conflict. A screen may have keys of its own, which
 * conflict with nothing. daemon/core/key_routing.c decides who gets a key press.
 */
#ifndef DAEMON_MODEL_KEYS_H
#define DAEMON_MODEL_KEYS_H

#include <stdbool.h>

struct client;
struct screen;
struct model;

enum key_claim {
    KEY_SHARED,    /* for while a screen of the client's is shown */
    KEY_UNCLAIMED, /* shared, and also for whenever no other client and no menu takes the key */
    KEY_EXCLUSIVE,
};

/* Returns 0, or -1 with errno: EBUSY for a conflict, else as from budget_resize(). */
int keys_reserve(struct client *client, const char *key, enum key_claim claim);

/* Gives up one of the client's reservations of `key`, if it has any. */
void keys_release(struct client *client, const char *key);

void keys_release_all(struct client *client);

/* NULL if no client has reserved `key` exclusively. */
struct client *keys_exclusive_holder(const struct model *model, const char *key);

bool keys_wants_unclaimed(const struct client *client, const char *key);

/* Adds all of them, or none: -1 with errno as from budget_resize(). */
int keys_add_to_screen(struct screen *screen, const char *const *keys, int count);

/* False if the screen did not have it. */
bool keys_remove_from_screen(struct screen *screen, const char *key);

void keys_clear_screen(struct screen *screen);

#endif
