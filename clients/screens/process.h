/*
 * A line for sh, run beside the event loop. Each runs in a session of its own, so it cannot ask at
 * our terminal, and its children can be found and ended with it.
 */
#ifndef CLIENTS_SCREENS_PROCESS_H
#define CLIENTS_SCREENS_PROCESS_H

#include <stddef.h>

struct event_base;
struct process;

/* It reaps every child of the program, so there can be only one. */
struct process_list;

struct process_end {
    int status;              /* as from waitpid(): 0 for success */
    const char *last_error;  /* the last line of standard error, or "" */
    const char *description; /* "ended with status 3: bad", or "ended by signal 9" */
};

/* No string is needed after process_start(). */
struct process_options {
    const char *line;
    const char *folder;             /* where it runs */
    const char *const *environment; /* NULL, or more "NAME=value" and then NULL; they win */

    /*
     * Optional: what it printed on `fd`, which is STDOUT_FILENO or STDERR_FILENO. A length of 0
     * means that it has closed that. It may call process_stop().
     */
    void (*on_output)(void *owner, int fd, const char *bytes, size_t length);

    /* sh has exited. The rest of its process group has been killed, and the process is freed. */
    void (*on_end)(void *owner, const struct process_end *end);
    void *owner;
};

struct process_list *process_list_new(struct event_base *base);

/* Every process must have ended or been stopped. */
void process_list_free(struct process_list *list);

/* NULL with errno on failure. It calls no callback itself. */
struct process *process_start(struct process_list *list, const struct process_options *options);

/* Kills its whole session and frees it; no callback follows. Accepts NULL. */
void process_stop(struct process *process);

#endif
