/*
 * Standard output as the terminal view needs it: it is written without blocking. If it is a
 * terminal, keys are read from it, and its modes are restored afterwards.
 */
#ifndef DAEMON_VIEW_CONSOLE_H
#define DAEMON_VIEW_CONSOLE_H

#include <stdbool.h>
#include <stddef.h>

struct console;
struct evbuffer;
struct event_base;

struct console_traits {
    bool addressable; /* a terminal whose cursor can be moved */
    bool keyboard;    /* and standard input is that terminal too */
    bool colour, unicode;
    int columns, rows; /* if addressable */
};

struct keystroke {
    const char *button; /* as view_button_key() takes it, or NULL */
    char ch;            /* otherwise the byte of an ordinary key; 0 for any other key */
};

/*
 * Reads the first keystroke in `bytes`, and returns how many bytes it took: 0 if they are only the
 * beginning of a sequence. A lone ESC gives 0 too; it is the Escape key if nothing follows soon.
 */
size_t keystroke_read(struct keystroke *stroke, const char *bytes, size_t length);

struct console_callbacks {
    void *context;
    void (*drained)(void *context); /* output that had to wait has gone out */
    void (*typed)(void *context, const struct keystroke *stroke);
    void (*hung_up)(void *context); /* only while keys are being read */
};

/* Copies `callbacks`. NULL with errno on failure. */
struct console *console_new(struct event_base *base, const struct console_callbacks *callbacks);

/* Accepts NULL. */
void console_free(struct console *console);

struct console_traits console_traits(const struct console *console);

/* Starts reading keys, if there is a keyboard. False in a background job, which must not draw. */
bool console_take(struct console *console);

/* Waits briefly for the queue to be written, stops reading keys and restores the terminal's modes.
 */
void console_release(struct console *console);

/* What is waiting to be written. Append to it, then call console_flush(). */
struct evbuffer *console_queue(struct console *console);

void console_flush(struct console *console);

#endif
