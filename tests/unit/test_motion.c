#include <limits.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/render/motion.h"
#include "tests/support/unit.h"

static struct motion any_motion(uint64_t *seed)
{
    int positions = (int)dice_roll(seed, 12);

    return (struct motion){
        .positions = positions,
        .sweep_steps = dice_roll(seed, 2) ? positions + (int)dice_roll(seed, 35) : 0,
        .speed = (int)dice_roll(seed, 31) - 20,
    };
}

START_TEST(nothing_moves_while_the_loop_sleeps)
{
    uint64_t seed = 3;

    for (int round = 0; round < 1000; round++) {
        struct motion motion = any_motion(&seed);
        uint64_t tick = dice_roll(&seed, 5000);
        uint64_t next = motion_next(motion, tick);
        uint64_t still = tick;

        while (still < MIN(next, tick + 1000) &&
               motion_at(motion, still) == motion_at(motion, tick))
            still++;
        ck_assert_uint_gt(next, tick);
        ck_assert_uint_eq(still, MIN(next, tick + 1000));
        ck_assert_int_eq(motion_at(motion, tick + motion_period(motion)), motion_at(motion, tick));
    }
}
END_TEST

START_TEST(a_bounce_shows_each_end_twice)
{
    static const int expected[] = { 0, 1, 2, 2, 1, 0, 0, 1 };

    for (size_t tick = 0; tick < ARRAY_SIZE(expected); tick++)
        ck_assert_int_eq(motion_at((struct motion){ 3, 3, 1 }, tick), expected[tick]);
}
END_TEST

START_TEST(extreme_speeds_stay_in_range)
{
    ck_assert_int_eq(motion_at((struct motion){ 3, 3, INT_MIN }, 1), 2);
    ck_assert_int_eq(motion_at((struct motion){ 3, 0, INT_MIN }, 1), 2);
    ck_assert_uint_eq(motion_next((struct motion){ 4, 0, INT_MIN }, 0), NEVER);
    ck_assert_uint_eq(motion_next((struct motion){ 3, 3, INT_MAX }, 0), INT_MAX);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, nothing_moves_while_the_loop_sleeps);
    tcase_add_test(tests, a_bounce_shows_each_end_twice);
    tcase_add_test(tests, extreme_speeds_stay_in_range);
}
