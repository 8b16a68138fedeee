#include "daemon/core/wipe.h"

#include "common/clock.h"
#include "common/macros.h"

/* Enough for a shell script to run a command between the wipe and the write. */
#define WIPE_DELAY_US MILLISECONDS(50)

enum row_change {
    ROW_UNCHANGED,
    ROW_WRITTEN,
    ROW_WIPED,  /* cells have become blank, and no other has changed */
    ROW_ERASED, /* likewise, but it held only text, and none is left */
};

static bool is_blank(const struct cell *cell)
{
    return cell->kind == CELL_CHAR && cell->ch == ' ';
}

static enum row_change compare_row(const struct frame *old, const struct frame *frame, int row0)
{
    bool wiped = false, erased = true;

    for (int col0 = 0; col0 < frame->columns; col0++) {
        const struct cell *before = &old->cells[row0][col0], *after = &frame->cells[row0][col0];

        if (after->kind == CELL_HEARTBEAT)
            continue;
        if (!is_blank(after) && memcmp(before, after, sizeof *after) != 0)
            return ROW_WRITTEN;
        wiped = wiped || (is_blank(after) && !is_blank(before));
        erased = erased && is_blank(after) && before->kind == CELL_CHAR && before->ch != CHAR_BLOCK;
    }
    if (!wiped)
        return ROW_UNCHANGED;
    return erased ? ROW_ERASED : ROW_WIPED;
}

uint64_t wipes_delay(struct delayed_wipes *wipes, const struct frame *old, struct frame *frame,
                     bool by_command, uint64_t now_us)
{
    enum row_change changes[FRAME_MAX_ROWS];
    bool any_written = false;
    uint64_t due_at_us = NEVER;

    for (int row0 = 0; row0 < frame->rows; row0++) {
        changes[row0] = compare_row(old, frame, row0);
        any_written = any_written || changes[row0] == ROW_WRITTEN;
    }
    for (int row0 = 0; row0 < frame->rows; row0++) {
        uint64_t *until_us = &wipes->until_us[row0];

        /*
         * Beside a write, a wipe is usually part of the same update, as when bars move. But a
         * script that goes from row to row writes one and erases the next within a frame.
         */
        bool may_wait = changes[row0] == ROW_ERASED ||
                        (changes[row0] == ROW_WIPED && !(by_command && any_written));

        if (may_wait && by_command && !*until_us)
            *until_us = now_us + WIPE_DELAY_US;
        if (may_wait && now_us < *until_us) {
            memcpy(frame->cells[row0], old->cells[row0], sizeof frame->cells[row0]);
            due_at_us = MIN(due_at_us, *until_us);
        } else {
            *until_us = 0;
        }
    }
    return due_at_us;
}
