/*
 * Who has asked for which key. A client reserves keys, shared or exclusively, and the model keeps a
 * tally for each key so that a conflict is found in one look. A screen may have keys of its own,
 * which conflict with nothing.
 */
#ifndef DAEMON_MODEL_KEYS_H
#define DAEMON_MODEL_KEYS_H

#include <stdbool.h>

struct client;
struct screen;
struct model;

/* Returns 0, or -1 with errno: EBUSY for a conflict, else as from budget_resize(). */
int keys_reserve(struct client *client, const char *key, bool exclusive);

/* Gives up one of the client's reservations of `key`, if it has any. */
void keys_release(struct client *client, const char *key);

void keys_release_all(struct client *client);

/*
 * Sends a press to the client that it belongs to while `shown`, which may be NULL, has the panel.
 * False if it is left to the server.
 */
bool keys_deliver(const struct model *model, const struct screen *shown, const char *key);

/* Adds all of them, or none: -1 with errno as from budget_resize(). */
int keys_add_to_screen(struct screen *screen, const char *const *keys, int count);

/* False if the screen did not have it. */
bool keys_remove_from_screen(struct screen *screen, const char *key);

void keys_clear_screen(struct screen *screen);

#endif
