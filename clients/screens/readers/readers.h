/* From a source's text to a tree of values. The form of the text is recognised. */
#ifndef CLIENTS_SCREENS_READERS_READERS_H
#define CLIENTS_SCREENS_READERS_READERS_H

#include "clients/screens/values/tree.h"

/*
 * Reads `text` into `tree`: as a table if there are `columns` (see table.h), and else as JSON, XML
 * or lines. The result shows as the text's first line that is not blank. If tree->error is set
 * afterwards, the result is only that line.
 */
struct value *read_text(struct tree *tree, const char *text, const char *const *columns);

#endif
