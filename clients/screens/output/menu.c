/*
 * [menu]: keeps the entries up to date, and acts on what the user does with them.
 *
 * The menu's sources are read only while it is open, and for a moment after a load. Until they have
 * answered again, an entry with `when` stays as it last was.
 */
#include <string.h>

#include "clients/screens/output/menu_items.h"
#include "clients/screens/output/part.h"
#include "common/clock.h"
#include "common/macros.h"
#include "protocol/number.h"

enum {
    REST_MS = 1000,   /* after which a change counts as made */
    EFFECT_MS = 1500, /* that a value is given to follow its action */
    ANSWER_MS = 2000, /* that sources are given after a load, and after the menu opens */
};

struct menu {
    struct menu_items items;
    bool was_open;
    uint64_t answers_due_ms;
    unsigned version; /* of the values that the tree was made from */
    bool is_outdated;
    bool keeps_undecided; /* the tree has kept entries whose tests were undecided */
    bool has_failed;      /* one of its actions has, and the menu still covers the note */
};

static void want_entries(struct output_context *context, const struct menu_def *menu)
{
    const struct menu_def *def;

    STAILQ_FOREACH (def, &menu->entries, link) {
        store_want_section(context->store, &def->section, context->now_ms);
        want_entries(context, def);
    }
}

static unsigned version_of_entries(const struct store *store, const struct menu_def *menu)
{
    const struct menu_def *def;
    unsigned version = 0;

    STAILQ_FOREACH (def, &menu->entries, link)
        version += store_version(store, def->section.fields) + version_of_entries(store, def);
    return version;
}

static bool awaits_answers(const struct menu *menu, const struct output_context *context)
{
    return context->now_ms < menu->answers_due_ms;
}

static void offer(struct menu *menu, struct output_context *context)
{
    const struct session *session = context->session;

    menu->keeps_undecided = !context->is_menu_open || awaits_answers(menu, context);
    menu->version = version_of_entries(context->store, &context->program->menu);
    menu->is_outdated = false;
    menu_items_offer(
        &menu->items,
        menu_tree_new(store_scope(context->store), context->program, lcdmux_columns(session->lcd),
                      menu->keeps_undecided ? menu->items.tree : NULL, context->now_ms),
        session);
}

/* Changes to choices and numbers */

static bool is_setting(const struct menu_def *def, int setting)
{
    const struct number_range *range = &def->range;
    int count = 0;

    if (!def->choices)
        return setting >= range->low && setting <= range->high &&
               (setting - range->low) % range->step == 0;
    while (def->choices[count])
        count++;
    return setting >= 0 && setting < count;
}

static void run_entry(struct menu *menu, struct output_context *context, const struct entry *entry,
                      const char *value)
{
    actions_start(context->actions, &entry->def->run,
                  &(struct action_details){ value, entry->index, &menu->has_failed });
}

static void run_change(struct menu *menu, struct output_context *context, const struct entry *entry)
{
    struct offered *offered = entry->offered;
    struct strf buffer;

    offered->change = CHANGE_RUNNING;
    offered->due_ms = NEVER;
    if (is_setting(entry->def, offered->setting))
        run_entry(menu, context, entry, entry_setting_text(entry->def, offered->setting, &buffer));
}

/* The entry shows its value again. */
static void end_change(struct menu *menu, struct offered *offered)
{
    offered->change = CHANGE_NONE;
    offered->options_hash = 0;
    menu->is_outdated = true;
}

/* Moves each change below `entry` on, and returns when one is next due. */
static uint64_t advance_changes(struct menu *menu, struct output_context *context,
                                const struct entry *entry, bool user_has_left)
{
    struct offered *offered = entry->offered;
    enum change change = offered ? offered->change : CHANGE_NONE;
    uint64_t now_ms = context->now_ms;

    if (change == CHANGE_BEING_MADE && (user_has_left || now_ms >= offered->due_ms)) {
        run_change(menu, context, entry);
    } else if (change == CHANGE_RUNNING &&
               !actions_is_running(context->actions, &entry->def->run)) {
        offered->change = CHANGE_AWAITED;
        offered->due_ms = menu->has_failed ? now_ms : now_ms + EFFECT_MS;
    }

    bool has_followed = offered && !entry->other_text && entry->setting == offered->setting;
    if (offered && offered->change == CHANGE_AWAITED && (has_followed || now_ms >= offered->due_ms))
        end_change(menu, offered);

    uint64_t next_ms = offered && offered->change ? offered->due_ms : NEVER;
    for (int i = 0; i < entry->count; i++) {
        uint64_t due_ms = advance_changes(menu, context, entry->entries[i], user_has_left);

        next_ms = MIN(next_ms, due_ms);
    }
    return next_ms;
}

/* The part */

static void load(void *state, struct output_context *context, const struct program *old)
{
    struct menu *menu = state;

    (void)old;
    if (!STAILQ_EMPTY(&context->program->menu.entries))
        menu->answers_due_ms = context->now_ms + ANSWER_MS;
    if (!menu->items.tree)
        return;

    /* At once, since the entries point into the program. */
    want_entries(context, &context->program->menu);
    offer(menu, context);
}

static uint64_t test(void *state, struct output_context *context)
{
    struct menu *menu = state;
    uint64_t next_ms = NEVER;

    if (context->is_menu_open && !menu->was_open)
        menu->answers_due_ms = context->now_ms + ANSWER_MS;
    menu->was_open = context->is_menu_open;
    if (context->is_menu_open || awaits_answers(menu, context))
        want_entries(context, &context->program->menu);
    if (menu->items.tree)
        next_ms = advance_changes(menu, context, &menu->items.tree->top, false);
    return awaits_answers(menu, context) ? MIN(next_ms, menu->answers_due_ms) : next_ms;
}

static uint64_t send_menu(void *state, struct output_context *context)
{
    struct menu *menu = state;
    const struct menu_tree *tree = menu->items.tree;
    bool has_waited_enough =
        menu->keeps_undecided && context->is_menu_open && !awaits_answers(menu, context);

    /* The open menu would cover the note that tells of a failure. */
    if (menu->has_failed && context->is_menu_open)
        lcdmux_command(context->session->lcd, "menu_goto _quit_");
    menu->has_failed = false;

    if (!tree || menu->is_outdated || has_waited_enough || context->now_ms >= tree->until_ms ||
        menu->version != version_of_entries(context->store, &context->program->menu))
        offer(menu, context);
    return menu->items.tree->until_ms;
}

static bool is_step(const struct entry *entry, const char *action)
{
    if (entry->type == ENTRY_NUMBER)
        return strcmp(action, "plus") == 0 || strcmp(action, "minus") == 0;
    return entry->type == ENTRY_CHOICE && strcmp(action, "update") == 0;
}

/* An event counts only if it fits the entry that was offered under its id. */
static void on_event(void *state, struct output_context *context, const struct lcdmux_event *event)
{
    struct menu *menu = state;

    if (event->type != LCDMUX_EVENT_MENU || !menu->items.tree)
        return;

    const struct entry *entry = menu_items_find(&menu->items, event->name);
    bool is_leave = strcmp(event->action, "leave") == 0;
    bool is_select = strcmp(event->action, "select") == 0;
    int setting;

    if (is_leave || strcmp(event->action, "enter") == 0) {
        context->is_menu_open = !is_leave;
        advance_changes(menu, context, &menu->items.tree->top, true);
    } else if (entry && is_select && (entry->type == ENTRY_ACTION || entry->type == ENTRY_YES)) {
        advance_changes(menu, context, &menu->items.tree->top, true);
        run_entry(menu, context, entry, entry->value);
    } else if (entry && is_step(entry, event->action) && number_parse_c(event->value, &setting)) {
        entry->offered->setting = setting;
        entry->offered->change = CHANGE_BEING_MADE;
        entry->offered->due_ms = context->now_ms + REST_MS;
    }
}

static void forget(void *state, struct output_context *context)
{
    struct menu *menu = state;

    menu_items_forget(&menu->items);
    context->is_menu_open = false;
}

const struct part part_menu = { sizeof(struct menu), load, test, send_menu, on_event, forget };
