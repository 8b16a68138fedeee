/*
 * The glass as lines for a terminal. Whatever a cell holds, it comes out as one printable character
 * of single width, so no client's text can act on the terminal or misalign the picture.
 */
#ifndef DAEMON_VIEW_TERMINAL_PICTURE_H
#define DAEMON_VIEW_TERMINAL_PICTURE_H

#include <stdbool.h>

#include "drivers/frame.h"

struct evbuffer;

enum picture_kind {
    PICTURE_PLAIN,    /* text in an ASCII box; no escape sequences */
    PICTURE_COLOURED, /* text on glass that shows the backlight */
    PICTURE_DOTS,     /* every dot, two to a character; needs Unicode */
};

struct picture_style {
    enum picture_kind kind;
    bool unicode; /* the terminal takes UTF-8 */
};

/* In the terminal's characters. */
int picture_width(struct picture_style style, const struct glass *glass);
int picture_height(struct picture_style style, const struct glass *glass);

/* Appends line `line0` of the picture, without a line end. Colours are left as the default. */
void picture_add_line(struct picture_style style, const struct glass *glass, int line0,
                      struct evbuffer *out);

#endif
