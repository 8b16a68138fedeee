/*
 * A screen: a page of widgets that competes for the panel. Each has a clock of its own, which runs
 * only while it is shown; its animations and its timeout go by that clock.
 */
#ifndef DAEMON_MODEL_SCREEN_H
#define DAEMON_MODEL_SCREEN_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

#include "common/clock.h"
#include "common/hash.h"
#include "daemon/model/client.h"
#include "daemon/model/widget.h"

/* The classes in which screens compete for the panel, lowest first. */
enum priority {
    PRIORITY_HIDDEN,
    PRIORITY_IDLE, /* the server screen, when it is shown only for lack of any other */
    PRIORITY_BACKGROUND,
    PRIORITY_INFO,
    PRIORITY_FOREGROUND,
    PRIORITY_ALERT,
    PRIORITY_INPUT,
    PRIORITY_MENU, /* the open menu, which no client can cover */
    PRIORITY_COUNT,
};

#define PRIORITY_CHOICES "hidden, background, info, foreground, alert, input or a number above 0"

/* Reads one of PRIORITY_CHOICES. */
bool priority_parse(const char *text, enum priority *priority);

const char *priority_name(enum priority priority);

enum { SCREEN_NO_COLOR = -1 };

enum cursor { CURSOR_OFF, CURSOR_BLOCK, CURSOR_UNDER };

/* What only the screen of a note has; see notes.h. */
struct note_state {
    bool is_note;
    bool unseen;               /* it has not been shown since its text was set */
    bool had_turn;             /* with this text or an earlier one */
    uint64_t duration_us;      /* as `say` gave it; 0 if it gave none */
    uint64_t longest_wait_us;  /* behind screens of a better class; NEVER for a permanent note */
    uint64_t waiting_since_us; /* NEVER unless it is behind one */
};

struct screen {
    struct hash_entry entry;
    TAILQ_ENTRY(screen) in_client, in_arbiter;
    struct client *owner;
    char *id;
    char *name; /* NULL until it is given one */

    enum priority priority; /* set through arbiter_set_priority() */
    bool wakes_backlight;   /* has become an alert, and has not yet woken the backlight */
    int duration_ticks;     /* 0: as configured */
    uint64_t shown_us;      /* the screen's clock when it last left the panel */
    uint64_t expires_us;    /* on the screen's clock; NEVER without a timeout */
    struct note_state note;

    int width, height; /* 0: the panel's */
    enum tristate heartbeat;
    struct backlight_request backlight;
    int color; /* of the backlight while it is shown; or SCREEN_NO_COLOR */
    enum cursor cursor;
    int cursor_col0, cursor_row0;
    bool changed; /* since it was last drawn */

    struct widget_list widgets; /* in drawing order; those in frames are listed by their frame */
    struct hash_table widgets_by_id;
    struct hash_table keys;
};

/* For the arbiter; others call arbiter_add_screen(). `id` is new to `owner`. NULL with errno as
 * from budget_resize(). */
struct screen *screen_new(struct client *owner, const char *id);

/* For the arbiter; others call arbiter_delete_screen(). */
void screen_free(struct screen *screen);

/* Borrowed; valid until the screen or its owner is deleted. NULL if the id is unknown. */
struct screen *screen_find(const struct client *owner, const char *id);

static inline bool screen_is_permanent_note(const struct screen *screen)
{
    return screen->note.is_note && screen->expires_us == NEVER;
}

bool screen_is_shown(const struct screen *screen);

/* The total time for which it has been shown. */
uint64_t screen_clock_us(const struct screen *screen);

uint64_t screen_tick(const struct screen *screen);

/* How long its turn lasts. */
uint64_t screen_duration_us(const struct screen *screen);

/* Has it deleted after this much more time on the panel. */
void screen_expire_in(struct screen *screen, uint64_t us);

#endif
