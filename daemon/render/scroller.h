/* The scroller widget: text that moves within a box when it does not fit. */
#ifndef DAEMON_RENDER_SCROLLER_H
#define DAEMON_RENDER_SCROLLER_H

#include "daemon/model/widget.h"
#include "daemon/render/painter.h"

void scroller_draw(struct painter *painter, const struct widget *scroller);

/*
 * The tick at which its current cycle began. Counted from there, text of another length continues
 * at the old position; counted from the first cycle, it would jump.
 */
int64_t scroller_cycle_start(const struct widget *scroller, uint64_t tick);

#endif
