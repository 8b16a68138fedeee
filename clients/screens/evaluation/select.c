#include "clients/screens/evaluation/select.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/evaluation/evaluate.h"
#include "clients/screens/evaluation/tests.h"
#include "common/macros.h"

/* Values of different sorts stand in this order. */
enum rank { RANK_NUMBER, RANK_DATE, RANK_TEXT, RANK_MISSING };

/* Each item's key is worked out once, and not at each comparison. */
struct sort_key {
    const struct value *item;
    const char *text;
    double number;
    int index;
    int direction;
    enum rank rank;
};

bool select_is_single(const struct source_def *source, const struct value *value)
{
    bool is_message_of_one_line =
        source->columns && source->type->keys & KEYS_MESSAGES && value->count == 1;

    if (!source->section.conditions || value->kind == VALUE_MISSING)
        return false;
    if (source->is_used_as_list && value_item_count(value) >= 0)
        return false;
    return value->kind != VALUE_LIST || is_message_of_one_line;
}

bool select_accepts(const struct scope *scope, const struct source_def *source,
                    const struct value *item)
{
    struct scope inner = *scope;

    inner.item = item;
    return conditions_test(&inner, source->section.conditions, 0).until_ms;
}

static void set_key(struct sort_key *key, const struct value *value)
{
    const struct unit *unit = value->unit;

    key->rank = RANK_NUMBER;
    if (value->kind == VALUE_MISSING) {
        key->rank = RANK_MISSING;
    } else if (value->kind == VALUE_TIME && !isnan(value->date)) {
        key->rank = RANK_DATE;
        key->number = value->date;
    } else if (value->kind == VALUE_TIME) {
        key->number = value->time_of_day;
    } else if (isnan(value->number)) {
        key->rank = RANK_TEXT;
        key->text = value->text;
    } else if (unit->quantity) {
        key->number =
            value->number * (unit->quantity == QUANTITY_SIZE ? unit->bytes : unit->seconds);
    } else {
        key->number = value->number;
        key->text = value->kind == VALUE_TEXT ? value->text : ""; /* 25A before 25B */
    }
}

static int compare_keys(const void *left, const void *right)
{
    const struct sort_key *a = left;
    const struct sort_key *b = right;

    if (a->rank != b->rank)
        return (int)a->rank - (int)b->rank;

    int order = (a->number > b->number) - (a->number < b->number);
    if (!order)
        order = strcasecmp(a->text, b->text);
    return order ? a->direction * order : a->index - b->index;
}

static void sort_items(const struct scope *scope, const struct source_def *source,
                       const struct value **items, int count)
{
    struct sort_key *keys = check_alloc(calloc((size_t)count + 1, sizeof *keys));
    struct scope inner = *scope;

    for (int i = 0; i < count; i++) {
        inner.item = items[i];

        struct value value = evaluate_scalar(&inner, source->sort);
        scope_report(scope, source->sort, &value, false);
        keys[i] =
            (struct sort_key){ items[i], "", .index = i, .direction = source->descends ? -1 : 1 };
        set_key(&keys[i], &value);
    }
    qsort(keys, (size_t)count, sizeof *keys, compare_keys);
    for (int i = 0; i < count; i++)
        items[i] = keys[i].item;
    free(keys);
}

/* Finds an operand that is the same for all items, and is missing. `expression` may be NULL. */
static bool find_missing_operand(const struct scope *scope, const struct expression *expression,
                                 struct value *missing)
{
    if (!expression)
        return false;
    if (!expression->uses_item) {
        *missing = evaluate(scope, expression);
        return missing->kind == VALUE_MISSING;
    }
    return expression->type == EXPRESSION_OPERATOR &&
           (find_missing_operand(scope, expression->left, missing) ||
            find_missing_operand(scope, expression->right, missing));
}

/* Without the limit of a test no item would pass, and the list would be taken for empty. */
static bool find_missing_input(const struct scope *scope, const struct source_def *source,
                               struct value *missing)
{
    for (const struct condition *test = source->section.conditions; test; test = test->next) {
        if (test->low && (find_missing_operand(scope, test->subject, missing) ||
                          find_missing_operand(scope, test->low, missing) ||
                          find_missing_operand(scope, test->high, missing)))
            return true;
    }
    return find_missing_operand(scope, source->sort, missing);
}

struct value select_items(struct arena *arena, const struct scope *scope,
                          const struct source_def *source, const struct value *value)
{
    bool selects = source->section.conditions || source->sort || source->limit;
    int total = value_item_count(value);
    int count = 0;
    struct value missing;

    if (!selects || total < 0 || select_is_single(source, value))
        return *value;
    if (total && find_missing_input(scope, source, &missing))
        return missing;

    struct scope inner = *scope;
    inner.lookups =
        check_alloc(calloc((size_t)source->section.fields.end + 1, sizeof *inner.lookups));

    const struct value **items = arena_alloc(arena, (size_t)total * sizeof(void *));
    for (int i = 0; i < total; i++)
        if (select_accepts(&inner, source, value_item(value, i)))
            items[count++] = value_item(value, i);
    if (source->sort)
        sort_items(&inner, source, items, count);
    free(inner.lookups);

    /* Its first item needs no index, so one row can be picked from a table. */
    struct value list =
        value_of_members(VALUE_LIST, items, source->limit ? MIN(count, source->limit) : count);
    list.opens_first = true;
    return list;
}
