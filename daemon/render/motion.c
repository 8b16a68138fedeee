#include "daemon/render/motion.h"

#include <stdbool.h>

#include "common/clock.h"
#include "common/macros.h"

/* Longer than a title rests. Past it, waking for nothing is cheaper than looking further. */
enum { LOOKAHEAD_STEPS = 48 };

static bool stands_still(struct motion motion)
{
    if (motion.positions < 2 || !motion.speed)
        return true;
    return motion.speed < 0 && !motion.leg && motion.speed % motion.positions == 0;
}

static uint64_t ticks_a_step(struct motion motion)
{
    return (uint64_t)MAX(motion.speed, 1);
}

static uint64_t steps_a_tick(struct motion motion)
{
    int64_t steps = MAX(-(int64_t)motion.speed, 1);

    /* However fast it is told to go, a bounce takes a tick each way. */
    return (uint64_t)(motion.leg ? MIN(steps, motion.leg) : steps % motion.positions);
}

int motion_at(struct motion motion, uint64_t tick)
{
    if (stands_still(motion))
        return 0;

    uint64_t step = tick / ticks_a_step(motion) * steps_a_tick(motion);
    if (!motion.leg)
        return (int)(step % (uint64_t)motion.positions);

    int last = motion.positions - 1;
    int gone = MIN((int)(step % (uint64_t)motion.leg), last);
    return step / (uint64_t)motion.leg % 2 ? last - gone : gone;
}

uint64_t motion_next(struct motion motion, uint64_t tick)
{
    if (stands_still(motion))
        return NEVER;

    int now = motion_at(motion, tick);
    tick -= tick % ticks_a_step(motion);
    for (int i = 0; i < LOOKAHEAD_STEPS && motion_at(motion, tick) == now; i++)
        tick += ticks_a_step(motion);
    return tick;
}

uint64_t motion_period(struct motion motion)
{
    if (stands_still(motion))
        return 1;
    return (uint64_t)(motion.leg ? 2 * motion.leg : motion.positions) * ticks_a_step(motion);
}
