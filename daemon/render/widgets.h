/* A screen's widgets as cells. Drawing changes nothing in the model. */
#ifndef DAEMON_RENDER_WIDGETS_H
#define DAEMON_RENDER_WIDGETS_H

#include "daemon/model/screen.h"
#include "daemon/render/painter.h"

/* Draws them in the order in which they were added, and then the cursor. */
void widgets_draw(struct painter *painter, const struct screen *screen);

#endif
