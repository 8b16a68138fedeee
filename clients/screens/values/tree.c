#include "clients/screens/values/tree.h"

#include <stdlib.h>

#include "clients/common/cli.h"
#include "clients/screens/values/text.h"

struct named_member {
    struct hash_entry entry;
    int index;
    struct builder *repeated; /* all that have the name, under REPEATS_MAKE_LIST; or NULL */
};

void tree_fail(struct tree *tree, const char *error)
{
    if (!tree->error)
        tree->error = error;
}

struct value *tree_add(struct tree *tree, struct value value)
{
    struct value *copy = arena_alloc(&tree->arena, sizeof *copy);

    if (++tree->value_count > TREE_VALUES_MAX)
        tree_fail(tree, "the text has more than 150000 values");
    *copy = value;
    return copy;
}

struct value *tree_add_reading(struct tree *tree, const char *bytes, size_t length)
{
    return tree_add(tree, value_of_reading(text_clean(&tree->arena, bytes, length)));
}

void builder_add_item(struct builder *list, struct value *item)
{
    list->members = array_grow(list->members, list->count, sizeof(void *));
    list->members[list->count++] = item;
}

static struct named_member *find_named(const struct builder *record, const char *name)
{
    return HASH_OWNER(hash_find(&record->by_name, name), struct named_member, entry);
}

struct value *builder_find(const struct builder *record, const char *name)
{
    const struct named_member *named = find_named(record, name);

    return named ? record->members[named->index] : NULL;
}

static void add_repeat(struct builder *record, struct named_member *named, struct value *member)
{
    struct value **first = &record->members[named->index];

    if (record->repeats == REPEATS_KEEP_LAST)
        *first = member;
    if (record->repeats != REPEATS_MAKE_LIST) {
        (*first)->is_repeated = true;
        return;
    }
    if (!named->repeated) {
        named->repeated = check_alloc(malloc(sizeof *named->repeated));
        *named->repeated = (struct builder){ .tree = record->tree, .kind = VALUE_LIST };
        builder_add_item(named->repeated, *first);
    }
    builder_add_item(named->repeated, member);
}

void builder_add_member(struct builder *record, const char *name, struct value *member)
{
    if (!name)
        return;
    member->name = name;

    struct named_member *named = find_named(record, name);
    if (named) {
        add_repeat(record, named, member);
        return;
    }
    named = check_alloc(malloc(sizeof *named));
    *named = (struct named_member){ .index = record->count };
    check_alloc(hash_add(&record->by_name, &named->entry, name) ? named : NULL);
    builder_add_item(record, member);
}

struct value *builder_finish(struct builder *builder)
{
    for (struct hash_entry *entry = hash_take_all(&builder->by_name), *next; entry; entry = next) {
        struct named_member *named = HASH_OWNER(entry, struct named_member, entry);

        if (named->repeated) {
            struct value *list = builder_finish(named->repeated);

            list->name = entry->key;
            list->opens_first = true;
            builder->members[named->index] = list;
            free(named->repeated);
        }
        next = entry->next;
        free(named);
    }

    const struct value *const *members = arena_copy(&builder->tree->arena, builder->members,
                                                    (size_t)builder->count * sizeof(void *));
    free(builder->members);
    return tree_add(builder->tree, value_of_members(builder->kind, members, builder->count));
}
