/*
 * Self-repair, in steps less than two seconds apart.
 *
 * Once a round, which is a little shorter than the repair interval, the modes and all visible RAM
 * are written again. That changes nothing on a healthy panel. Where the panel can be read, every
 * step checks one byte, which detects a lost nibble or a reset, and a failed check leads to a new
 * initialisation. Where it cannot, each round resynchronises the interface instead. On a
 * slow bus, rounds are spaced to keep within its `repair_percent`.
 */
#ifndef DRIVERS_HD44780_REPAIR_H
#define DRIVERS_HD44780_REPAIR_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/hd44780/lcd.h"

struct repair {
    uint64_t period_us;    /* between steps; 0 if there are none */
    int interval_s;        /* as configured */
    int longer_interval_s; /* what a slow bus allows, if that is longer; else 0 */
    uint64_t round_bus_ns; /* the bus time of the round so far */
    int round_steps;
    int steps_left;          /* until the next round */
    int bytes_left;          /* of the repaint in progress */
    uint64_t first_round_us; /* if not 0, the next step comes after this time and is a round */
    bool answers;            /* its address counter read back correctly when it was last probed */
    bool ever_answered;
    bool read_back;                /* the panel is being read */
    int read_retries;              /* left for a panel that has stopped answering reads */
    bool repaint_due;              /* there may be damage that a check cannot find */
    uint8_t line_wraps[MAX_CHIPS]; /* as read after the start, since clones differ */
    int recent_faults;
    uint64_t since_fault_us;
    int checks_to_pass; /* in a row, before a panel that had stopped answering counts as healthy */
};

void repair_init(struct repair *repair, int interval_s);

/* After lcd_start(): finds out whether the controllers answer reads. -1 if the bus fails. */
int repair_probe_reading(struct repair *repair, struct lcd *lcd);

/* After the first frame since then: restarts the schedule, and stops reading if a check fails. */
int repair_start(struct repair *repair, struct lcd *lcd);

/* Whether a panel that has answered reads keeps failing its checks. */
bool repair_is_disturbed(const struct repair *repair);

/* Must be called with every plan that is sent. */
void repair_observe_plan(struct repair *repair, const struct lcd *lcd,
                         const struct write_list *plan);

/*
 * Continues an unfinished repaint, or else takes the next step. After CHECK_FAILED the caller must
 * initialise the controller again.
 */
enum check_result repair_step(struct repair *repair, struct lcd *lcd);

#endif
