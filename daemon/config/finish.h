/* Defaults that depend on other keys, and checks that involve several keys. */
#ifndef DAEMON_CONFIG_FINISH_H
#define DAEMON_CONFIG_FINISH_H

#include "daemon/config/builder.h"

/*
 * Call once all keys are set. Fills in the defaults that depend on other keys, such as the pins of
 * a named wiring, and reports combinations that cannot work.
 */
void finish_config(struct config_builder *builder);

/* Reports each configured device that this build cannot use. The daemon would run without it. */
void finish_check_libraries(struct config_builder *builder);

#endif
