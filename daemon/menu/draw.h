/* Draws the open menu or editor, and changes no state. */
#ifndef DAEMON_MENU_DRAW_H
#define DAEMON_MENU_DRAW_H

#include <stdint.h>

#include "daemon/menu/editor.h"
#include "daemon/menu/item.h"
#include "daemon/render/painter.h"

/* An item's string, decoded only as far as a row of the panel needs. */
struct label {
    const struct glyph_table *glyphs; /* the owner's; the main menu's rows have different owners */
    int length;
    uint32_t chars[2 * FRAME_MAX_COLUMNS]; /* more than a row; enough for an IPv6 address */
};

/* Accepts NULL for `text`. */
struct label label_of(const struct menu_item *item, const char *text);

/* At most `count` characters, beginning with the character `first`. */
void label_draw(struct painter *painter, int col0, int row0, const struct label *label, int first,
                int count);

static inline void label_draw_all(struct painter *painter, int col0, int row0,
                                  const struct label *label)
{
    label_draw(painter, col0, row0, label, 0, label->length);
}

void draw_list(struct painter *painter, const struct menu_item *menu);

void draw_editor(struct painter *painter, const struct menu_item *item,
                 const struct edit_buffer *edit);

#endif
