/* The menu as it is to be offered now: the files' entries with their values, lists spelt out. */
#ifndef CLIENTS_SCREENS_LAYOUT_MENU_TREE_H
#define CLIENTS_SCREENS_LAYOUT_MENU_TREE_H

#include "clients/screens/evaluation/scope.h"

/* Of all lists together; the daemon has room for a few thousand entries. */
enum { MENU_ITEMS_MAX = 1000 };

enum entry_type {
    ENTRY_SUBMENU,
    ENTRY_INFO,
    ENTRY_ACTION,
    ENTRY_CHOICE,
    ENTRY_NUMBER,
    ENTRY_NO, /* of a question; both lead back */
    ENTRY_YES,
    ENTRY_MORE, /* leads to the daemon's own entries */
};

struct entry {
    enum entry_type type;
    const struct menu_def *def;
    const char *text; /* cut to what the panel has room for */

    /* By a key that the same entry has in a later tree too. */
    struct hash_entry link;
    struct hash_table by_key;
    struct entry **entries;
    int count;

    const char *value; /* of a list's item, for $VALUE; or NULL */
    int index;         /* of a list's item, from 1 */

    /* Of a choice or number: its index, or its number in units of the last decimal. */
    int setting;
    const char *other_text; /* shown instead if the value is stale or no setting; or NULL */

    struct offered *offered; /* for whoever offers the tree */
};

struct menu_tree {
    struct entry top;  /* it has no entries if the files have no [menu] */
    uint64_t until_ms; /* when an entry goes although no value changes; or NEVER */
    struct arena arena;
};

/*
 * `columns` is the panel's width. If there is an `earlier` tree, an entry whose tests are undecided
 * is there if it was in that one.
 */
struct menu_tree *menu_tree_new(const struct scope *scope, const struct program *program,
                                int columns, const struct menu_tree *earlier, uint64_t now_ms);
void menu_tree_free(struct menu_tree *tree); /* accepts NULL */

/* The entry of `menu` that has this key. NULL if there is none, or no menu. */
struct entry *entry_find(const struct entry *menu, const char *key);

/* A choice's or number's setting as $VALUE has it. The result may lie in `buffer`. */
const char *entry_setting_text(const struct menu_def *def, int setting, struct strf *buffer);

#endif
