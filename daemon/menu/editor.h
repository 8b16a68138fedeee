/* An editor: the page on which one item's value is changed. */
#ifndef DAEMON_MENU_EDITOR_H
#define DAEMON_MENU_EDITOR_H

#include <stdbool.h>

#include "daemon/menu/item.h"

struct painter;

enum menu_key {
    MENU_KEY_MENU,
    MENU_KEY_ENTER,
    MENU_KEY_UP,
    MENU_KEY_DOWN,
    MENU_KEY_LEFT,
    MENU_KEY_RIGHT,
    MENU_KEY_OTHER,
};

struct keypress {
    enum menu_key key;
    struct symbol symbol;            /* of another key, if its name is one character; else empty */
    bool configured[MENU_KEY_OTHER]; /* the other keys take over the job of a missing one */
};

/* Whether a key leaves the editor, and which way. */
enum outcome { OUTCOME_STAY, OUTCOME_BACK, OUTCOME_FORWARD };

/* A value that is being typed. The item keeps its own until this is confirmed. */
struct edit_buffer {
    struct symbols symbols;
    int max_length;
    int cursor;        /* at the length, it is on the end mark */
    int first_shown;   /* the first symbol that is visible */
    const char *error; /* shown until the next key; or NULL */
};

struct editor {
    enum outcome (*press)(struct menu_item *item, struct edit_buffer *edit,
                          const struct keypress *press);

    /* Draws all but the item's text. */
    void (*draw)(struct painter *painter, const struct menu_item *item,
                 const struct edit_buffer *edit);

    const struct field_type *field; /* if the value is typed */
};

#endif
