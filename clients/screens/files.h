/* The screens files that the command line names: reading them, and again whenever one is saved. */
#ifndef CLIENTS_SCREENS_FILES_H
#define CLIENTS_SCREENS_FILES_H

#include "clients/screens/language/parse.h"

struct event_base;
struct files;

struct files_handlers {
    /* Takes over the program, which is NULL if the files have mistakes. */
    void (*changed)(void *context, struct program *program);

    /* After each save, also one that changed nothing. */
    void (*saved)(void *context);
};

/* `paths` are files and folders, and end with NULL. They are borrowed. */
struct files *files_new(char *const *paths, struct event_base *base,
                        const struct files_handlers *handlers, void *context);
void files_free(struct files *files);

/* Reads them for the first time. NULL if there are mistakes, which go to standard error. */
struct program *files_load(struct files *files);

/* Reads them again soon, as after a save. */
void files_reload(struct files *files);

#endif
