#include "clients/screens/output/menu_items.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"

static const struct {
    const char *name;
    const char *next; /* where selecting it leads, or NULL to stay */
} types[] = {
    [ENTRY_SUBMENU] = { "menu", NULL },    [ENTRY_INFO] = { "action", NULL },
    [ENTRY_ACTION] = { "action", NULL },   [ENTRY_CHOICE] = { "ring", NULL },
    [ENTRY_NUMBER] = { "slider", NULL },   [ENTRY_NO] = { "action", "_close_" },
    [ENTRY_YES] = { "action", "_close_" }, [ENTRY_MORE] = { "action", "_main_" },
};

struct entry *menu_items_find(const struct menu_items *items, const char *id)
{
    struct offered *offered = HASH_OWNER(hash_find(&items->by_id, id), struct offered, by_id);

    return offered ? offered->entry : NULL;
}

/* Frees what an old entry and those below it have not passed on. */
static void withdraw(struct menu_items *items, struct entry *entry)
{
    for (int i = 0; i < entry->count; i++)
        withdraw(items, entry->entries[i]);
    if (entry->offered)
        hash_remove(&items->by_id, &entry->offered->by_id);
    free(entry->offered);
    entry->offered = NULL;
}

static void add_item(struct menu_items *items, struct lcdmux *lcd, const char *menu_id,
                     struct entry *entry, int position)
{
    struct offered *offered = entry->offered = check_alloc(calloc(1, sizeof *offered));

    snprintf(offered->id, sizeof offered->id, "%u", items->next_id++);
    check_alloc(hash_add(&items->by_id, &offered->by_id, offered->id) ? offered : NULL);
    lcdmux_command(lcd, "menu_add_item %s %s %s -position %d", menu_id, offered->id,
                   types[entry->type].name, position);
    if (types[entry->type].next)
        lcdmux_command(lcd, "menu_set_item %s %s -next %s", "", offered->id,
                       types[entry->type].next);
}

/* Returns whether the text differs from that of *hash, which it updates. */
static bool is_new_text(uint64_t *hash, const char *text)
{
    uint64_t before = *hash;

    *hash = hash_bytes(text, strlen(text));
    return *hash != before;
}

static void set_text_option(const struct session *session, const char *id, const char *option,
                            const char *text)
{
    char *converted = encoding_convert(&session->encoding, text);

    lcdmux_command(session->lcd, "menu_set_item %s %s %s %s", "", id, option, converted);
    free(converted);
}

/* A value that is no choice stands after them, where it moves no other's index. */
static bool send_choices(const struct session *session, const struct entry *entry)
{
    struct arena arena = { 0 };
    const char *strings = *entry->def->choices;

    for (const char *const *choice = entry->def->choices + 1; *choice; choice++)
        strings = arena_printf(&arena, "%s\t%s", strings, *choice);
    if (entry->other_text)
        strings = arena_printf(&arena, "%s\t%s", strings, entry->other_text);

    bool is_new = is_new_text(&entry->offered->options_hash, strings);
    if (is_new)
        set_text_option(session, entry->offered->id, "-strings", strings);
    arena_free(&arena);
    return is_new;
}

static bool send_range(const struct session *session, const struct entry *entry)
{
    const struct number_range *range = &entry->def->range;
    const char *other_text = entry->other_text ? entry->other_text : "";
    int last = range->high - (range->high - range->low) % range->step;
    struct strf summary =
        strf("%d %d %d %d %s", range->low, last, range->step, range->decimals, other_text);

    if (!is_new_text(&entry->offered->options_hash, summary.text))
        return false;
    lcdmux_command(session->lcd,
                   "menu_set_item %s %s -minvalue %d -maxvalue %d -stepsize %d -decimals %d", "",
                   entry->offered->id, range->low, last, range->step, range->decimals);
    set_text_option(session, entry->offered->id, "-value_text", other_text);
    return true;
}

static void send_contents(const struct session *session, const struct entry *entry)
{
    struct offered *offered = entry->offered;

    if (is_new_text(&offered->text_hash, entry->text))
        set_text_option(session, offered->id, "-text", entry->text);
    if ((entry->type != ENTRY_CHOICE && entry->type != ENTRY_NUMBER) || offered->change)
        return;

    bool has_new_options =
        entry->type == ENTRY_CHOICE ? send_choices(session, entry) : send_range(session, entry);
    if (has_new_options || offered->setting != entry->setting)
        lcdmux_command(session->lcd, "menu_set_item %s %s -value %d", "", offered->id,
                       entry->setting);
    offered->setting = entry->setting;
}

static void delete_item(struct menu_items *items, struct lcdmux *lcd, struct entry *entry)
{
    lcdmux_command(lcd, "menu_del_item %s %s", "", entry->offered->id);
    withdraw(items, entry);
}

static void delete_others(struct menu_items *items, struct lcdmux *lcd, const struct entry *old,
                          const struct entry *menu)
{
    for (int i = 0; old && i < old->count; i++)
        if (!entry_find(menu, old->entries[i]->link.key))
            delete_item(items, lcd, old->entries[i]);
}

/* Whether a setting that the daemon reports for the one means the same for the other. */
static bool has_same_settings(const struct entry *before, const struct entry *entry)
{
    if (entry->type != ENTRY_CHOICE)
        return entry->type != ENTRY_NUMBER ||
               before->def->range.decimals == entry->def->range.decimals;

    const char *const *old = before->def->choices;
    const char *const *new = entry->def->choices;
    while (*old && *new &&strcmp(*old, *new) == 0)
        old++, new ++;
    return !*old && !*new;
}

/* The first of the old entries that the daemon has and that has not been given its place yet. */
static const struct entry *first_unplaced(const struct entry *old, int *index)
{
    while (*index < old->count && !old->entries[*index]->offered)
        ++*index;
    return *index < old->count ? old->entries[*index] : NULL;
}

/* `old` is NULL if the menu is new. */
static void offer_entries(struct menu_items *items, const struct session *session,
                          const char *menu_id, const struct entry *old, const struct entry *menu)
{
    int unplaced = 0;

    delete_others(items, session->lcd, old, menu);
    for (int i = 0; i < menu->count; i++) {
        struct entry *entry = menu->entries[i];
        struct entry *before = old ? entry_find(old, entry->link.key) : NULL;

        if (before && before != first_unplaced(old, &unplaced))
            lcdmux_command(session->lcd, "menu_set_item %s %s -position %d", "",
                           before->offered->id, i);
        if (!before) {
            add_item(items, session->lcd, menu_id, entry, i);
        } else if (has_same_settings(before, entry)) {
            entry->offered = before->offered;
            before->offered = NULL;
        } else {
            /* It needs a new id. The daemon's pointer moves from a deleted item to the next. */
            add_item(items, session->lcd, menu_id, entry, i + 1);
            delete_item(items, session->lcd, before);
        }
        entry->offered->entry = entry;
        send_contents(session, entry);
        offer_entries(items, session, entry->offered->id, before, entry);
    }
}

/* The client's top menu comes with its first item, and goes with its last. */
void menu_items_offer(struct menu_items *items, struct menu_tree *tree,
                      const struct session *session)
{
    const struct entry *old = items->tree ? &items->tree->top : NULL;
    bool is_first = tree->top.count && !(old && old->count);

    offer_entries(items, session, "", old, &tree->top);
    if (is_first) {
        lcdmux_command(session->lcd, "menu_set_item %s _client_menu_ -text Menu", "");
        lcdmux_command(session->lcd, "menu_set_main %s", "");
    }
    menu_tree_free(items->tree);
    items->tree = tree;
}

void menu_items_forget(struct menu_items *items)
{
    if (items->tree)
        withdraw(items, &items->tree->top);
    menu_tree_free(items->tree);
    items->tree = NULL;
}
