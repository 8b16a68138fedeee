/* The inside of a handle, and the functions that the library's files share. */
#ifndef CLIENTS_LIB_HANDLE_H
#define CLIENTS_LIB_HANDLE_H

#include <stdarg.h>
#include <stdbool.h>
#include <sys/queue.h>

#include "clients/lib/lcdmux.h"
#include "protocol/address.h"
#include "protocol/line.h"
#include "protocol/token.h"

enum { HANDLE_ERROR_SIZE = 1024 };

/* The most that the answers to one commit may hold; `status` with many clients is long. */
enum { HANDLE_REPLIES_MAX = 64 << 20 };

/* LCDd garbles a line that straddles two of its reads, so a batch stays well within one. */
enum { HANDLE_BATCH_SIZE = 4096 };

/* Past this many the oldest events are dropped, since a client may never ask for them. */
enum { EVENTS_MAX = 1024 };

/* The lines that the daemon sent unasked, in order. */
struct events {
    STAILQ_HEAD(, queued_event) waiting;
    int count;
    struct queued_event *current; /* the one last returned to the caller */
};

void events_init(struct events *events);
void events_clear(struct events *events);

/* 1 if `line` is an event, which is then kept; 0 if it is not; -1 if memory ran out. */
int events_push(struct events *events, const char *line);

/* The oldest event, valid until the next call; NULL if there is none. */
const struct lcdmux_event *events_pop(struct events *events);

struct lcdmux {
    int fd;
    int timeout_ms;
    char peer[ADDRESS_TEXT_SIZE];
    int columns, rows, cell_width, cell_height;

    char queue[PROTOCOL_LINE_MAX + 1]; /* whole lines, not yet sent */
    size_t queued;
    int noops_queued; /* how many of those lines are the caller's own noops */
    int noops_due;    /* sent, and not yet answered */

    /* If set, it gets each command in place of the queue: see clients/common/async_session.h. */
    void (*divert)(void *data, const char *line);
    void *divert_data;

    struct line_reader reader;
    struct events events;
    char *replies;
    size_t replies_length;
    bool replies_stale; /* they belong to a commit that is over */

    int failure; /* the errno of a failure that has not been reported yet, or 0 */
    char error[HANDLE_ERROR_SIZE];
};

/* Records a failure, unless an earlier one is waiting to be reported. Returns -1. */
int lcd_fail(struct lcdmux *lcd, int code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Closes the connection and records why, replacing any earlier failure. Returns -1. */
int lcd_disconnect(struct lcdmux *lcd, int code);

/* Closes the socket and drops unsent and half-read lines. Replies and events are kept. */
void lcd_close(struct lcdmux *lcd);

/* Hands a recorded failure to the caller: -1 with errno, or 0 if there is none. */
int lcd_take_failure(struct lcdmux *lcd);

/* As lcdmux_command(). */
void lcd_command(struct lcdmux *lcd, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/*
 * The two halves of a commit, which never wait. `lines` hold no noop and would fit the queue; they
 * are answered when lcd->noops_due is 0. Both return -1 if the connection is lost.
 */
int lcd_send_batch(struct lcdmux *lcd, const char *lines, size_t length);
int lcd_read(struct lcdmux *lcd);

/*
 * Tries each of the host's addresses for `timeout_ms`, or without limit if that is negative.
 * Returns the socket, or -1 with errno and a constant message in *why.
 */
int socket_connect(const struct address *address, int timeout_ms, const char **why);

#endif
