/* JSON: one value, or several with each on a line of its own, which make a list. */
#ifndef CLIENTS_SCREENS_READERS_JSON_H
#define CLIENTS_SCREENS_READERS_JSON_H

#include "clients/screens/values/tree.h"

/* NULL, with a constant *complaint, if the text is not JSON. A limit sets tree->error. */
struct value *json_read(struct tree *tree, const char *text, const char **complaint);

#endif
