/*
 * Self-repair, in steps under two seconds apart.
 *
 * Once a round, which is a little shorter than the repair interval, the modes and all RAM that can
 * show are written again with what they should hold: that mends anything, and changes nothing on a
 * healthy panel. Where the panel can be read, every step also checks one byte, which finds a lost
 * nibble or a reset.
 */
#ifndef DRIVERS_HD44780_REPAIR_H
#define DRIVERS_HD44780_REPAIR_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/hd44780/lcd.h"

struct repair {
    uint64_t period_us; /* between steps; 0 if there are none */
    int round_steps;
    int steps_left;   /* until the next round */
    int bytes_left;   /* of the repaint in progress */
    bool read_back;   /* the panel is being read */
    int read_retries; /* that a panel which has stopped answering still has of being read again */
    bool repaint_due; /* there may be damage that a check cannot find */
};

void repair_init(struct repair *repair, int interval_s);

/* After lcd_start(): finds out whether the controllers answer reads. -1 if the bus fails. */
int repair_probe_reading(struct repair *repair, struct lcd *lcd);

/* After the first picture since then: begins a round, and stops reads that give nonsense. */
int repair_start(struct repair *repair, struct lcd *lcd);

/* To be told of every plan that is sent. */
void repair_observe_plan(struct repair *repair, const struct lcd *lcd,
                         const struct write_list *plan);

/*
 * Goes on with the repaint if places are left of it, else takes the next step. A broken controller
 * must be started again.
 */
enum check_result repair_step(struct repair *repair, struct lcd *lcd);

#endif
