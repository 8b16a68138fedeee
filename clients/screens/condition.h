/* A screen's `when` lines: how each test is written, and whether it holds. */
#ifndef CLIENTS_SCREENS_CONDITION_H
#define CLIENTS_SCREENS_CONDITION_H

#include "clients/screens/parser.h"

bool condition_parse(struct parser *parser, const char *text, struct condition *condition);

/*
 * Until when all of the screen's conditions hold, if no field changes: 0 if one fails, NEVER if
 * time does not matter. A `changes` test holds for `hold_ms` after the change.
 */
uint64_t conditions_hold_until(const struct screen_def *screen, uint64_t hold_ms);

#endif
