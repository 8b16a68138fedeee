#include "clients/screens/evaluation/merge.h"

#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/values/path.h"
#include "common/clock.h"
#include "common/hash.h"
#include "common/macros.h"

/* For the fields and the message that is being added. */
enum { MERGED_SIZE_MAX = 32 << 20 };

/* A node may have both a value and children, as the topics a/b and a/b/c give it. */
struct node {
    struct value shown; /* first, so that a record's members lead back to their nodes */
    struct hash_entry entry;
    const struct value *leaf; /* a scalar or a whole list, in `arena`; or NULL */
    struct arena arena;
    uint64_t expires_at_ms; /* of the leaf */
    const struct value **children;
    int child_count;
    struct hash_table children_by_name;
    char name[];
};

struct merged {
    struct node *root;
    size_t size;

    /* Of the message that is being added. */
    size_t message_size;
    unsigned number;
    uint64_t expires_at_ms;
};

static bool has_room(const struct merged *merged, size_t for_size)
{
    return merged->size + merged->message_size + for_size <= MERGED_SIZE_MAX;
}

static struct node *node_new(struct merged *merged, const char *name)
{
    struct node *node = check_alloc(calloc(1, sizeof *node + strlen(name) + 1));

    merged->size += sizeof *node + strlen(name);
    stpcpy(node->name, name);
    return node;
}

static void drop_leaf(struct merged *merged, struct node *node)
{
    merged->size -= node->arena.size;
    arena_free(&node->arena);
    node->leaf = NULL;
}

static void node_free(struct merged *merged, struct node *node);

static void drop_children(struct merged *merged, struct node *node)
{
    hash_take_all(&node->children_by_name);
    while (node->child_count)
        node_free(merged, (struct node *)node->children[--node->child_count]);
    free(node->children);
    node->children = NULL;
}

static void node_free(struct merged *merged, struct node *node)
{
    drop_leaf(merged, node);
    drop_children(merged, node);
    merged->size -= sizeof *node + strlen(node->name);
    free(node);
}

static void update_shown(struct node *node, unsigned number)
{
    bool is_leaf = node->leaf && !node->child_count;

    node->shown =
        is_leaf ? *node->leaf : value_of_members(VALUE_RECORD, node->children, node->child_count);
    if (!is_leaf && node->leaf && node->leaf->kind != VALUE_LIST)
        node->shown.own = node->leaf;
    node->shown.name = *node->name ? node->name : NULL;
    node->shown.message = number;
}

static struct node *find_or_add_child(struct merged *merged, struct node *node, const char *name)
{
    struct node *child = HASH_OWNER(hash_find(&node->children_by_name, name), struct node, entry);

    if (child)
        return child;
    child = node_new(merged, name);
    check_alloc(hash_add(&node->children_by_name, &child->entry, child->name) ? child : NULL);
    node->children = array_grow(node->children, node->child_count, sizeof(void *));
    node->children[node->child_count++] = &child->shown;
    return child;
}

static void set_number(struct value *value, unsigned number)
{
    value->message = number;
    for (int i = 0; i < value->count; i++)
        set_number((struct value *)value->members[i], number);
}

/* `keeps_children` is for a whole message, whose topic may have others below it. */
static void add_value(struct merged *merged, struct node *node, const struct value *value,
                      bool keeps_children)
{
    const struct value *leaf = value->kind == VALUE_RECORD ? value->own : value;
    int field_count = value->kind == VALUE_RECORD ? value->count : 0;

    drop_leaf(merged, node);
    if (leaf) {
        struct value *copy = value_copy(&node->arena, leaf);

        set_number(copy, merged->number);
        node->leaf = copy;
        node->expires_at_ms = merged->expires_at_ms;
        merged->size += node->arena.size;
    }
    if (value->kind == VALUE_LIST || (value->kind != VALUE_RECORD && !keeps_children))
        drop_children(merged, node);
    for (int i = 0; i < field_count && has_room(merged, 0); i++) {
        const struct value *field = value->members[i];

        add_value(merged, find_or_add_child(merged, node, field->name), field, false);
    }
    update_shown(node, merged->number);
}

static void add_at(struct merged *merged, struct node *node, const char *levels,
                   const struct value *message)
{
    size_t length = strcspn(levels, ".");
    struct arena scratch = { 0 };

    if (!*levels) {
        add_value(merged, node, message, true);
        return;
    }

    const char *name = path_name(&scratch, levels, length);
    struct node *child = name && *name ? find_or_add_child(merged, node, name) : node;
    arena_free(&scratch);
    add_at(merged, child, levels + length + (levels[length] == '.'), message);
    update_shown(node, merged->number);
}

const char *merged_add(struct merged *merged, const char *levels, const struct value *message,
                       size_t message_size, unsigned number, uint64_t expires_at_ms)
{
    static const char no_room[] = "the merged fields and the message take more than 32 MiB";

    merged->message_size = message_size;
    merged->number = number;
    merged->expires_at_ms = expires_at_ms;
    if (!has_room(merged, message_size))
        return no_room;
    if (strlen(levels) < PATH_SIZE)
        add_at(merged, merged->root, levels, message);
    return has_room(merged, 0) ? NULL : no_room;
}

static uint64_t expire(struct merged *merged, struct node *node, uint64_t now_ms)
{
    if (node->leaf && node->expires_at_ms <= now_ms) {
        struct value old = value_missing(ABSENCE_NO_VALUE, VALUE_TOO_OLD);

        drop_leaf(merged, node);
        node->leaf = value_copy(&node->arena, &old);
        node->expires_at_ms = NEVER;
        merged->size += node->arena.size;
        update_shown(node, node->shown.message);
    }

    uint64_t next_ms = node->leaf ? node->expires_at_ms : NEVER;
    for (int i = 0; i < node->child_count; i++) {
        uint64_t child_ms = expire(merged, (struct node *)node->children[i], now_ms);

        next_ms = MIN(next_ms, child_ms);
    }
    return next_ms;
}

uint64_t merged_expire(struct merged *merged, uint64_t now_ms)
{
    return expire(merged, merged->root, now_ms);
}

const struct value *merged_value(const struct merged *merged)
{
    return merged->root->leaf || merged->root->child_count ? &merged->root->shown : NULL;
}

struct merged *merged_new(void)
{
    struct merged *merged = check_alloc(calloc(1, sizeof *merged));

    merged->root = node_new(merged, "");
    return merged;
}

void merged_free(struct merged *merged)
{
    if (merged)
        node_free(merged, merged->root);
    free(merged);
}
