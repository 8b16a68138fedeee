/*
 * Where the animation of a scroller, title or frame stands after `widget_set`.
 *
 * A different text starts at its first letter, after a rest. But a text that restarts often never
 * reaches its end, so two kinds of change carry on instead: a text in which only figures change,
 * such as a clock, and a text that a script blanks or deletes and then sets again.
 */
#ifndef DAEMON_RENDER_PHASE_H
#define DAEMON_RENDER_PHASE_H

#include "daemon/model/screen.h"

/* As widget_set(), and sets the widget's `first_tick` by these rules. */
int phase_set_widget(struct screen *screen, struct widget *widget,
                     const struct widget_layout *layout, const uint32_t *chars, size_t length);

#endif
