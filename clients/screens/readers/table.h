/* Tables: CSV and its relatives, and the aligned columns that commands print. */
#ifndef CLIENTS_SCREENS_READERS_TABLE_H
#define CLIENTS_SCREENS_READERS_TABLE_H

#include "clients/screens/values/tree.h"

/*
 * A list with a record for each line. `columns` ends with NULL; if it is empty, the first line
 * names the columns. A limit sets tree->error.
 */
struct value *table_read(struct tree *tree, const char *text, const char *const *columns);

#endif
