/* A widget: one thing drawn on a screen. daemon/render interprets the layout for each type. */
#ifndef DAEMON_MODEL_WIDGET_H
#define DAEMON_MODEL_WIDGET_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

#include "common/hash.h"
#include "daemon/model/text.h"

struct screen;

enum widget_type {
    WIDGET_STRING,
    WIDGET_TITLE,
    WIDGET_HBAR,
    WIDGET_VBAR,
    WIDGET_PBAR,
    WIDGET_ICON,
    WIDGET_SCROLLER,
    WIDGET_FRAME,
    WIDGET_NUM,
    WIDGET_PARAGRAPH, /* a note's word-wrapped pages; clients cannot add one */
    WIDGET_TYPE_COUNT,
};

enum { WIDGET_MAX_DEPTH = 16 };

/* Beyond any panel, but small enough that the offsets of nested frames cannot overflow an int. */
enum { WIDGET_MAX_COORD = 1 << 24 };

/* Positions count from 0, so the protocol's 0 is -1. */
struct widget_layout {
    int col0, row0;
    int last_col0, last_row0;
    int width, height;
    int value;        /* a bar's pixels or promille; a big digit */
    int speed;        /* ticks per step; if negative, steps per tick */
    int begin_length; /* how much of a pbar's text is its first label */
    char direction;   /* h, v or m */
    const struct icon *icon;
};

TAILQ_HEAD(widget_list, widget);

struct widget {
    struct hash_entry entry;
    TAILQ_ENTRY(widget) in_parent;
    struct widget *parent; /* its frame, or NULL */
    struct widget_list children;
    enum widget_type type : 8;
    bool is_set;
    uint32_t letters_hash; /* of its text, for render/phase.c */
    int64_t first_tick;    /* the screen's tick at which its animation begins */
    struct widget_layout layout;
    struct text text;
    char id[];
};

/* `id` is new to `screen`; `parent` is a frame or NULL. NULL with errno as from budget_resize(). */
struct widget *widget_new(struct screen *screen, const char *id, enum widget_type type,
                          struct widget *parent);

/* Deletes everything in a frame, too. */
void widget_free(struct screen *screen, struct widget *widget);

/* Borrowed; valid until the widget or its screen is deleted. NULL if the id is unknown. */
struct widget *widget_find(const struct screen *screen, const char *id);

/* Gives it a new layout and text. -1 with errno as from budget_resize(), and nothing changed. */
int widget_set(struct screen *screen, struct widget *widget, const struct widget_layout *layout,
               const uint32_t *chars, size_t length);

/* 1 for a widget that is in no frame. */
int widget_depth(const struct widget *widget);

#endif
