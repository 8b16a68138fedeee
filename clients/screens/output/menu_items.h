/* The daemon's items for a menu tree. Only differences are sent, so a user stays where they are. */
#ifndef CLIENTS_SCREENS_OUTPUT_MENU_ITEMS_H
#define CLIENTS_SCREENS_OUTPUT_MENU_ITEMS_H

#include "clients/common/session.h"
#include "clients/screens/layout/menu_tree.h"

/* A choice or number follows its value only while no change by the user is under way. */
enum change {
    CHANGE_NONE,
    CHANGE_BEING_MADE, /* its action has not started yet */
    CHANGE_RUNNING,
    CHANGE_AWAITED, /* the action has ended, and the value is given time to follow */
};

/* What the daemon has of an entry. It passes from one tree's entry to the next's. */
struct offered {
    struct hash_entry by_id;
    char id[12]; /* never used again, so a late event cannot hit another entry */
    struct entry *entry;
    uint64_t text_hash;
    uint64_t options_hash; /* of a choice or number; 0 has its options and value sent again */
    int setting;
    enum change change;
    uint64_t due_ms; /* when the change goes on to its next state */
};

/* Starts as all 0. */
struct menu_items {
    struct menu_tree *tree; /* or NULL */
    struct hash_table by_id;
    unsigned next_id;
};

/* Takes over `tree`, and queues what differs from the last. */
void menu_items_offer(struct menu_items *items, struct menu_tree *tree,
                      const struct session *session);

/* The entry that was offered under this id, or NULL. */
struct entry *menu_items_find(const struct menu_items *items, const char *id);

/* For when the daemon has lost them. */
void menu_items_forget(struct menu_items *items);

#endif
