/*
 * Draws into a frame. Positions count from 0, and anything outside the panel is clipped.
 *
 * No timer runs for the tick. Instead, each animation asks the painter for its phase, and the
 * painter records the first tick at which the picture will change.
 */
#ifndef DAEMON_RENDER_PAINTER_H
#define DAEMON_RENDER_PAINTER_H

#include <stdbool.h>
#include <stdint.h>

#include "daemon/model/glyphs.h"
#include "daemon/model/screen.h"
#include "daemon/model/text.h"
#include "daemon/render/motion.h"
#include "drivers/frame.h"

struct painter {
    struct frame *frame;
    uint64_t tick;      /* of the screen's clock */
    uint64_t next_tick; /* the first at which something drawn so far changes; or NEVER */
    int title_speed;
    const struct glyph_table *glyphs; /* of the client whose text is being drawn */
    const struct text *noted; /* the last text whose letters were added to the frame's upcoming */
};

void painter_put(struct painter *painter, int col0, int row0, struct cell cell);

/* ASCII text, to which no client's glyphs apply. */
void painter_print(struct painter *painter, int col0, int row0, const char *ascii);

void painter_write(struct painter *painter, int col0, int row0, const uint32_t *chars,
                   size_t length);

/* At most `count` characters of `text`, beginning with its character `first`. */
void painter_text(struct painter *painter, int col0, int row0, const struct text *text, int first,
                  int count);

/* A bar of `pixels`, cut to `cells`. */
void painter_hbar(struct painter *painter, int col0, int row0, int pixels, int cells);

/* A title `width` cells wide. If the text is too long it bounces, beginning at `first_tick`. */
void painter_title(struct painter *painter, int col0, int row0, int width, const struct text *text,
                   int64_t first_tick);

/* Blinks a cursor over the cell. */
void painter_cursor(struct painter *painter, int col0, int row0, enum cursor cursor);

/* Whether the tick's bit is set in a pattern that repeats every 16 ticks, lowest bit first. */
bool painter_blink(struct painter *painter, uint16_t pattern);

/* The current position of a motion that begins at `first_tick`, and until then rests. */
int painter_position(struct painter *painter, struct motion motion, int64_t first_tick);

#endif
