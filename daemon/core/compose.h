/* The whole picture as a function of the core, which it does not change. */
#ifndef DAEMON_CORE_COMPOSE_H
#define DAEMON_CORE_COMPOSE_H

#include <stdint.h>

#include "daemon/core/core.h"

/* There is a screen on show. Returns when the picture will next change by itself, or NEVER. */
uint64_t compose_frame(const struct core *core, struct frame *frame);

void compose_goodbye(const struct core *core, struct frame *frame);

struct census compose_census(const struct core *core);

#endif
