#include <stdio.h>

#include "common/hash.h"
#include "tests/support/unit.h"

enum { THINGS = 300 };

struct thing {
    char name[16];
    bool is_in;
    struct hash_entry entry;
};

static void toggle(struct hash_table *table, struct thing *thing)
{
    struct thing *found = HASH_OWNER(hash_find(table, thing->name), struct thing, entry);

    ck_assert_ptr_eq(found, thing->is_in ? thing : NULL);
    if (thing->is_in)
        hash_remove(table, &thing->entry);
    else
        ck_assert(hash_add(table, &thing->entry, thing->name));
    thing->is_in = !thing->is_in;
}

START_TEST(a_table_finds_what_it_holds_and_shrinks_with_it)
{
    struct thing things[THINGS] = { 0 };
    struct hash_table table = { 0 };
    uint64_t seed = 7;

    for (int i = 0; i < THINGS; i++)
        snprintf(things[i].name, sizeof things[i].name, "t%d", i);
    for (int round = 0; round < 5000; round++)
        toggle(&table, &things[dice_roll(&seed, THINGS)]);
    for (int i = 0; i < THINGS; i++) {
        if (things[i].is_in)
            toggle(&table, &things[i]);
        ck_assert_uint_le(table.bucket_count, 8 * table.count + 8);
    }
    ck_assert_uint_eq(table.count, 0);
    ck_assert_ptr_null(table.buckets);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_table_finds_what_it_holds_and_shrinks_with_it);
}
