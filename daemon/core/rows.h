/*
 * The rows of `row`. Each is a scroller on a kept screen, which goes when all its rows are blank.
 * A row's time runs whether it is shown or not, since it tells when the text is out of date. The
 * screen's class is the highest that one of its rows asks for, so that it ends with that row.
 */
#ifndef DAEMON_CORE_ROWS_H
#define DAEMON_CORE_ROWS_H

#include <stdbool.h>
#include <stdint.h>

#include "daemon/model/model.h"
#include "daemon/model/screen.h"

struct row_update {
    const char *id;
    int row0;             /* on the panel */
    uint64_t duration_us; /* or NEVER */
    bool has_priority;
    enum priority priority;
    const uint32_t *chars;
    size_t length; /* 0 blanks the row */
};

/*
 * Text replaces a kept screen of that id that `row` did not make. -1 with errno as from kept_new(),
 * and nothing changed.
 */
int rows_set(struct model *model, const struct row_update *update);

/* Blanks the rows whose time is up. Returns when the next is due, or NEVER. */
uint64_t rows_expire(struct model *model);

/* After a reload: gives the rows the panel's width, and blanks those that it no longer has. */
void rows_fit_panel(struct model *model);

#endif
