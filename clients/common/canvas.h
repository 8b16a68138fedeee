/*
 * A screen that is drawn from scratch each time, and yet sends only what changed.
 *
 * The nth thing drawn is the screen's nth widget, which is left alone if it is as it was. Later
 * things cover earlier ones. Columns and rows count from 0, and rows past the last are left out.
 */
#ifndef CLIENTS_COMMON_CANVAS_H
#define CLIENTS_COMMON_CANVAS_H

#include "clients/common/session.h"

enum { CANVAS_DIGIT_WIDTH = 3, CANVAS_COLON = 10 };

/* For one step. Liquid crystal smears what moves more than three to five times a second. */
enum { CANVAS_SCROLL_TICKS = 3 };

struct canvas;

/* Adds a screen without a heartbeat. The canvas is of no use once the connection is lost. */
struct canvas *canvas_new(const struct session *session, const char *screen, const char *priority);

/* Leaves the screen, if there still is one, to the caller. Accepts NULL. */
void canvas_free(struct canvas *canvas);

const char *canvas_screen(const struct canvas *canvas);
int canvas_columns(const struct canvas *canvas);
int canvas_rows(const struct canvas *canvas);
int canvas_widget_count(const struct canvas *canvas);

/* Whether `ch`, one character that is not ASCII, can be shown. */
bool canvas_can_show(const struct canvas *canvas, const char *ch);

/* Ends one drawing: removes what is left of the one before. The caller commits. */
void canvas_finish(struct canvas *canvas);

void canvas_text(struct canvas *canvas, int col0, int row0, const char *text);

/* A row with text at each end. If both do not fit, `left` is cut. */
void canvas_left_right(struct canvas *canvas, int row0, const char *left, const char *right);

/* Text that scrolls if it is longer than `width` cells. */
void canvas_scroller(struct canvas *canvas, int col0, int row0, int width, const char *text);

/* The protocol's title widget, on the top row. */
void canvas_title(struct canvas *canvas, const char *text);

/* A bar on a dotted track `width` cells long. `fraction` runs from 0 to 1. */
void canvas_gauge(struct canvas *canvas, int col0, int row0, int width, double fraction);

/* A bar that rises from `row0` through `height` cells, and is at least one pixel tall. */
void canvas_vbar(struct canvas *canvas, int col0, int row0, int height, double fraction);

/* A digit or CANVAS_COLON, as tall as the panel. */
void canvas_big_digit(struct canvas *canvas, int col0, int digit);

#endif
