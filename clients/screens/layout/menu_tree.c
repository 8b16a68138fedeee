#include "clients/screens/layout/menu_tree.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/evaluation/evaluate.h"
#include "clients/screens/evaluation/tests.h"
#include "clients/screens/layout/layout.h"
#include "clients/screens/values/compare.h"
#include "clients/screens/values/text.h"
#include "common/cells.h"
#include "common/clock.h"
#include "common/macros.h"

#define DASHES "--"
#define CUT_MARK ".."

/* The daemon draws a pointer before each entry, an arrow after it, and blanks before a setting. */
enum { MENU_MARGIN = 2, SETTING_GAP = 2 };

/* So much of a choice's label always stays. A choice too long to go beside it is drawn alone. */
enum { CHOICE_LABEL_CELLS_MIN = 6 };

/* A submenu's text scrolls as its title, so more than a row of it is kept, unless it has digits. */
enum { TITLE_CELLS_MAX = 60 };

/* So that the largest menu leaves the screens their part of the daemon's memory for a client. */
enum { TEXT_BYTES_MAX = 120 };

struct menu_builder {
    struct menu_tree *tree;
    struct scope scope;
    int width;
    uint64_t now_ms;
    int item_count;
};

struct entry *entry_find(const struct entry *menu, const char *key)
{
    return menu ? HASH_OWNER(hash_find(&menu->by_key, key), struct entry, link) : NULL;
}

static const char *key_of(struct menu_builder *builder, enum entry_type type, const char *name)
{
    return arena_printf(&builder->tree->arena, "%d %s", type, name);
}

/* As much as fits in `room` cells. If digits are lost, that is marked, so no number is misread. */
static const char *cut_text(struct menu_builder *builder, const char *text, int room)
{
    while (cells_fit(text, room) > TEXT_BYTES_MAX && room > 0)
        room--;

    size_t length = cells_fit(text, room);
    bool is_marked = strpbrk(text + length, DIGITS) && room >= (int)strlen(CUT_MARK);
    if (is_marked)
        length = cells_fit(text, room - (int)strlen(CUT_MARK));
    return arena_printf(&builder->tree->arena, "%.*s%s", (int)length, text,
                        is_marked ? CUT_MARK : "");
}

/* `name` tells it from the others of its menu. Items of a list may have the same. */
static struct entry *add_entry(struct menu_builder *builder, struct entry *menu, struct entry entry,
                               const char *name)
{
    struct arena *arena = &builder->tree->arena;
    struct entry *added = arena_copy(arena, &entry, sizeof entry);
    const char *key = key_of(builder, entry.type, name);
    bool is_title = entry.type == ENTRY_SUBMENU && !strpbrk(entry.text, DIGITS);

    if (entry_find(menu, key))
        key = arena_printf(arena, "%s\n%d", key, menu->count);
    added->text = cut_text(builder, entry.text, is_title ? TITLE_CELLS_MAX : builder->width);
    check_alloc(hash_add(&menu->by_key, &added->link, key) ? added : NULL);
    menu->entries = array_grow(menu->entries, menu->count, sizeof(void *));
    menu->entries[menu->count++] = added;
    return added;
}

static void add_info(struct menu_builder *builder, struct entry *menu, const char *text)
{
    add_entry(builder, menu, (struct entry){ .type = ENTRY_INFO, .text = text }, text);
}

static enum entry_type type_of_action(const struct menu_def *def)
{
    return def->confirms ? ENTRY_SUBMENU : ENTRY_ACTION;
}

/* "No" is first, and so selected. */
static void add_question(struct menu_builder *builder, struct entry *action)
{
    struct entry yes = { ENTRY_YES, action->def, "Yes", .value = action->value,
                         .index = action->index };

    add_entry(builder, action, (struct entry){ .type = ENTRY_NO, .text = "No" }, "");
    add_entry(builder, action, yes, "");
}

static const char *label_text(struct menu_builder *builder, const struct row *label, int width)
{
    char *text = layout_label(&builder->scope, label, width);
    const char *copy = arena_copy(&builder->tree->arena, text, strlen(text));

    free(text);
    return copy;
}

/* NULL if it is missing. */
static const char *copy_text(struct menu_builder *builder, const struct value *value)
{
    struct strf buffer;
    const char *text = value_text(value, &buffer);

    return text ? arena_copy(&builder->tree->arena, text, strlen(text)) : NULL;
}

static struct value shown_value(struct menu_builder *builder, const struct expression *expression)
{
    struct value value = evaluate_scalar(&builder->scope, expression);

    scope_report(&builder->scope, expression, &value, true);
    return value;
}

/* Choices and numbers */

const char *entry_setting_text(const struct menu_def *def, int setting, struct strf *buffer)
{
    if (def->choices)
        return def->choices[setting];
    *buffer = strf("%.*f", def->range.decimals, setting / pow(10, def->range.decimals));
    return buffer->text;
}

/* Returns whether the value is one of the choices. If not, the setting is one past the last. */
static bool find_choice(const struct menu_def *def, const struct value *value, int *setting)
{
    for (*setting = 0; def->choices[*setting]; ++*setting) {
        struct value choice = value_of_text(def->choices[*setting]);

        if (value_is_word(value, &choice))
            return true;
    }
    return false;
}

/* Returns whether the value is on a step of the range. If not, the setting is the nearest step. */
static bool find_step(const struct number_range *range, const struct value *value, int *setting)
{
    int last = (range->high - range->low) / range->step;
    double number;

    *setting = range->low;
    if (!value_number(value, &number))
        return false;
    number *= pow(10, range->decimals);

    double steps = round((number - range->low) / range->step);
    *setting += range->step * (int)CLAMP(steps, 0, last);
    return fabs(number - *setting) < 1e-6;
}

static int setting_cells(const struct menu_def *def, int setting)
{
    struct strf buffer;

    return cells_count(entry_setting_text(def, setting, &buffer));
}

static int widest_setting(const struct menu_def *def)
{
    int widest = 0;

    if (!def->choices)
        return MAX(setting_cells(def, def->range.low), setting_cells(def, def->range.high));
    for (int i = 0; def->choices[i]; i++)
        widest = MAX(widest, setting_cells(def, i));
    return widest;
}

/* The daemon would cut the setting or leave it out, so the label gives way. */
static void make_room_for_setting(struct menu_builder *builder, struct entry *entry)
{
    int other_cells = entry->other_text ? cells_count(entry->other_text) : 0;
    int widest = widest_setting(entry->def);
    int room = builder->width - SETTING_GAP - MAX(widest, other_cells);

    if (entry->type == ENTRY_CHOICE && room < CHOICE_LABEL_CELLS_MIN)
        room = MIN(CHOICE_LABEL_CELLS_MIN, builder->width - SETTING_GAP - (int)strlen(CUT_MARK));
    if (entry->def->label)
        entry->text = label_text(builder, entry->def->label, MAX(room, 1));
    entry->text = cut_text(builder, entry->text, MAX(room, 0));
}

static void read_setting(struct menu_builder *builder, struct entry *entry)
{
    const struct menu_def *def = entry->def;
    struct value value = shown_value(builder, def->value);
    bool is_setting = def->choices ? find_choice(def, &value, &entry->setting)
                                   : find_step(&def->range, &value, &entry->setting);

    if (!is_setting) {
        const char *text = copy_text(builder, &value);
        bool fits = text && *text && strlen(text) <= TEXT_BYTES_MAX &&
                    cells_count(text) <= builder->width - SETTING_GAP;

        entry->other_text = fits ? text_clean(&builder->tree->arena, text, strlen(text)) : DASHES;
    }
    make_room_for_setting(builder, entry);
}

/* Lists */

/* An item whose value is stale is listed, but runs nothing. */
static void add_item(struct menu_builder *builder, struct entry *menu, int index)
{
    const struct menu_def *def = menu->def;
    struct value value =
        def->value ? shown_value(builder, def->value) : value_scalar(builder->scope.item);
    struct entry entry = { type_of_action(def), def, .value = copy_text(builder, &value),
                           .index = index };

    entry.text = entry.value ? entry.value : DASHES;
    if (def->label)
        entry.text = label_text(builder, def->label, builder->width);
    if (!entry.value && (def->value || !def->label))
        entry.type = ENTRY_INFO;

    struct entry *added = add_entry(builder, menu, entry, entry.value ? entry.value : entry.text);
    if (added->type == ENTRY_SUBMENU) {
        add_question(builder, added);
        builder->item_count += added->count;
    }
    builder->item_count++;
}

static void add_items(struct menu_builder *builder, struct entry *menu)
{
    struct value list = evaluate_list(&builder->scope, menu->def->each);
    int count = value_item_count(&list);
    int i = 0;

    scope_report(&builder->scope, menu->def->each, &list, true);
    for (; i < count && builder->item_count < MENU_ITEMS_MAX; i++) {
        builder->scope.item = value_item(&list, i);
        add_item(builder, menu, i + 1);
    }
    builder->scope.item = NULL;
    if (i < count)
        add_info(builder, menu, strf("(%d more)", count - i).text);
    else if (count <= 0)
        add_info(builder, menu, count ? DASHES : "(none)");
}

/* The tree */

static void add_entries(struct menu_builder *builder, struct entry *menu,
                        const struct menu_def *menu_def, const struct entry *earlier)
{
    static const enum entry_type types[] = {
        [MENU_SUBMENU] = ENTRY_SUBMENU, [MENU_INFO] = ENTRY_INFO,    [MENU_CHOICE] = ENTRY_CHOICE,
        [MENU_NUMBER] = ENTRY_NUMBER,   [MENU_LIST] = ENTRY_SUBMENU,
    };
    const struct menu_def *def;

    STAILQ_FOREACH (def, &menu_def->entries, link) {
        enum entry_type type = def->type == MENU_ACTION ? type_of_action(def) : types[def->type];
        const struct entry *before = entry_find(earlier, key_of(builder, type, def->title));
        struct verdict verdict =
            conditions_test(&builder->scope, def->section.conditions, DEFAULT_FOR_MS);

        if (builder->now_ms < verdict.until_ms)
            builder->tree->until_ms = MIN(builder->tree->until_ms, verdict.until_ms);
        else if (!verdict.is_undecided || !before)
            continue;

        const char *text =
            def->label && !def->each ? label_text(builder, def->label, builder->width) : def->title;
        struct entry *entry = add_entry(
            builder, menu, (struct entry){ .type = type, .def = def, .text = text }, def->title);
        if (def->each)
            add_items(builder, entry);
        else if (def->value)
            read_setting(builder, entry);
        else if (def->confirms)
            add_question(builder, entry);
        else
            add_entries(builder, entry, def, before);
    }
}

struct menu_tree *menu_tree_new(const struct scope *scope, const struct program *program,
                                int columns, const struct menu_tree *earlier, uint64_t now_ms)
{
    struct menu_tree *tree = check_alloc(calloc(1, sizeof *tree));
    struct menu_builder builder = { tree, *scope, MAX(columns - MENU_MARGIN, 1), now_ms, 0 };

    tree->until_ms = NEVER;
    add_entries(&builder, &tree->top, &program->menu, earlier ? &earlier->top : NULL);
    if (!STAILQ_EMPTY(&program->menu.entries))
        add_entry(&builder, &tree->top, (struct entry){ .type = ENTRY_MORE, .text = "More..." },
                  "");
    return tree;
}

static void free_entries(struct entry *menu)
{
    hash_take_all(&menu->by_key);
    for (int i = 0; i < menu->count; i++)
        free_entries(menu->entries[i]);
    free(menu->entries);
}

void menu_tree_free(struct menu_tree *tree)
{
    if (!tree)
        return;
    free_entries(&tree->top);
    arena_free(&tree->arena);
    free(tree);
}
