/* Composes the frame: the shown screen, the heartbeat and the backlight. It changes no state. */
#ifndef DAEMON_CORE_COMPOSE_H
#define DAEMON_CORE_COMPOSE_H

#include <stdint.h>

#include "daemon/core/core.h"

/* A screen must be shown. Returns when the picture will next change by itself, or NEVER. */
uint64_t compose_frame(const struct core *core, struct frame *frame);

void compose_goodbye(const struct core *core, struct frame *frame);

/* What `light` has set, or TRISTATE_OPEN if the configuration overrules that. */
enum tristate compose_light_mode(const struct core *core);

/* The backlight as it is between the pulses of blinking. */
struct backlight compose_steady_backlight(const struct core *core);

struct counts compose_counts(const struct core *core);

#endif
