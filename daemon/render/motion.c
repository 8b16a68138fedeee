#include "daemon/render/motion.h"

#include <stdbool.h>

#include "common/clock.h"
#include "common/macros.h"

/*
 * How far motion_next() looks for a change, which is longer than a title's pause. If it finds none,
 * the loop wakes at that step and looks again.
 */
enum { LOOKAHEAD_STEPS = 48 };

static bool stands_still(struct motion motion)
{
    if (motion.positions < 2 || !motion.speed)
        return true;

    /* One that jumps whole rounds at each tick is always back at its start. */
    return motion.speed < 0 && !motion.sweep_steps && motion.speed % motion.positions == 0;
}

static uint64_t ticks_per_step(struct motion motion)
{
    return (uint64_t)MAX(motion.speed, 1);
}

static uint64_t steps_per_tick(struct motion motion)
{
    int64_t steps = MAX(-(int64_t)motion.speed, 1);

    /* At any speed, a bounce takes at least one tick in each direction. */
    if (motion.sweep_steps)
        return (uint64_t)MIN(steps, motion.sweep_steps);
    return (uint64_t)(steps % motion.positions);
}

int motion_at(struct motion motion, uint64_t tick)
{
    if (stands_still(motion))
        return 0;

    uint64_t step = tick / ticks_per_step(motion) * steps_per_tick(motion);
    if (!motion.sweep_steps)
        return (int)(step % (uint64_t)motion.positions);

    int last = motion.positions - 1;
    int moved = MIN((int)(step % (uint64_t)motion.sweep_steps), last);
    bool is_returning = step / (uint64_t)motion.sweep_steps % 2 == 1;
    return is_returning ? last - moved : moved;
}

uint64_t motion_next(struct motion motion, uint64_t tick)
{
    if (stands_still(motion))
        return NEVER;

    int now = motion_at(motion, tick);
    tick -= tick % ticks_per_step(motion);
    for (int i = 0; i < LOOKAHEAD_STEPS && motion_at(motion, tick) == now; i++)
        tick += ticks_per_step(motion);
    return tick;
}

uint64_t motion_period(struct motion motion)
{
    if (stands_still(motion))
        return 1;
    return (uint64_t)(motion.sweep_steps ? 2 * motion.sweep_steps : motion.positions) *
           ticks_per_step(motion);
}
