/* Building the values of one reading, within limits that are checked before memory is spent. */
#ifndef CLIENTS_SCREENS_VALUES_TREE_H
#define CLIENTS_SCREENS_VALUES_TREE_H

#include "clients/screens/values/value.h"
#include "common/hash.h"

/* lcdmux-screens(5) states these, and the messages repeat them. */
enum { TREE_VALUES_MAX = 150000, TREE_DEPTH_MAX = 64 };

/* Starts as all 0. The owner frees the arena. */
struct tree {
    struct arena arena;
    int value_count;
    const char *error; /* a constant. Once it is set, whoever builds should stop */
};

/* Sets tree->error unless that is set already. */
void tree_fail(struct tree *tree, const char *error);

/* Puts the value into the tree's memory. Past the limit it does so too, but sets the error. */
struct value *tree_add(struct tree *tree, struct value value);

/* The same for the value that any bytes from a source stand for. */
struct value *tree_add_reading(struct tree *tree, const char *bytes, size_t length);

/* What becomes of members with the same name. */
enum repeats { REPEATS_KEEP_FIRST, REPEATS_KEEP_LAST, REPEATS_MAKE_LIST };

/* A list or a record that is being built. Set the first three, and end it with builder_finish(). */
struct builder {
    struct tree *tree;
    enum value_kind kind;
    enum repeats repeats;

    struct value **members;
    int count;
    struct hash_table by_name;
};

/* For a record. `name` is from path_name(); if it is NULL, the member is left out. */
void builder_add_member(struct builder *record, const char *name, struct value *member);

/* The member that has this name so far, or NULL. */
struct value *builder_find(const struct builder *record, const char *name);

void builder_add_item(struct builder *list, struct value *item);
struct value *builder_finish(struct builder *builder);

#endif
