/* Every command, and the dispatcher that runs a line. */
#ifndef DAEMON_COMMANDS_COMMANDS_H
#define DAEMON_COMMANDS_COMMANDS_H

#include "daemon/commands/call.h"

extern const struct command_set general_commands;
extern const struct command_set kept_commands;
extern const struct command_set key_commands;
extern const struct command_set light_commands;
extern const struct command_set menu_commands;
extern const struct command_set say_commands;
extern const struct command_set screen_commands;
extern const struct command_set screenshot_commands;
extern const struct command_set status_commands;
extern const struct command_set widget_commands;

/*
 * Runs `line`, which is at most PROTOCOL_LINE_MAX long and is rewritten. `caller` has the core,
 * the client and the state set.
 */
void commands_run(const struct call *caller, char *line);

#endif
