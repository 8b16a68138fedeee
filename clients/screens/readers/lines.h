/* Lines of "name: value" or "name=value", and words "name=value" anywhere in a line. */
#ifndef CLIENTS_SCREENS_READERS_LINES_H
#define CLIENTS_SCREENS_READERS_LINES_H

#include "clients/screens/values/tree.h"

/* A record, which is empty if the text has no such line. Of a repeated name the first counts. */
struct value *lines_read(struct tree *tree, const char *text);

/* Adds the field of one line to `record`, if it has one that is new. */
void lines_add_field(struct builder *record, const char *line, const char *end);

#endif
