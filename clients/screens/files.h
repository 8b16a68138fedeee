/* The screens files that the command line names: reading them, and again whenever one is saved. */
#ifndef CLIENTS_SCREENS_FILES_H
#define CLIENTS_SCREENS_FILES_H

#include "clients/screens/definitions.h"

struct event_base;
struct files;

/* Takes over the definitions, which are NULL if the files have mistakes. */
typedef void files_changed_fn(void *context, struct definitions *definitions);

/* `paths` are files and folders, and end with NULL. They are borrowed. */
struct files *files_new(char *const *paths, struct event_base *base, files_changed_fn *changed,
                        void *context);
void files_free(struct files *files);

/* Reads them for the first time. NULL if there are mistakes, which go to standard error. */
struct definitions *files_load(struct files *files);

/* Reads them again soon, and calls `changed` unless they are as they were. Saving does this too. */
void files_reload(struct files *files);

/* Returns 0 or an errno: EFBIG if there is more than `limit`. The caller frees *bytes either way.
 */
int read_whole_file(const char *path, size_t limit, char **bytes, size_t *length);

#endif
