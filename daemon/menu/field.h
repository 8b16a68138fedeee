/* The editor of the values that are typed, a symbol at a time: numeric, alpha and ip. */
#ifndef DAEMON_MENU_FIELD_H
#define DAEMON_MENU_FIELD_H

#include "daemon/menu/editor.h"

#define FIELD_NO_MEMORY "Out of memory"

/* The operations that differ between the three types. */
struct field_type {
    /* Sets the buffer's symbols and maximum length from the item. */
    void (*load)(const struct menu_item *item, struct edit_buffer *edit);

    /* The symbols that are allowed at the cursor, in the order of the Up key. */
    void (*alphabet)(const struct menu_item *item, const struct edit_buffer *edit,
                     struct symbols *alphabet);

    /* Stores `text`, the buffer's content, and sends `update`. Returns an error or NULL. */
    const char *(*store)(struct menu_item *item, struct edit_buffer *edit, const char *text);

    /* Optional: Up (+1) or Down (-1); false to step through the alphabet instead. */
    bool (*step)(const struct menu_item *item, struct edit_buffer *edit, int direction);

    /* Optional: what is shown in place of every symbol, or NULL. */
    const char *(*mask)(const struct menu_item *item);

    /* If set, the length is fixed, so there is no end mark, and the cursor skips these. */
    const char *separators;
};

/* Restarts the edit from the item's value. */
void field_begin(const struct menu_item *item, struct edit_buffer *edit);

enum outcome field_press(struct menu_item *item, struct edit_buffer *edit,
                         const struct keypress *press);

void field_draw(struct painter *painter, const struct menu_item *item,
                const struct edit_buffer *edit);

#endif
