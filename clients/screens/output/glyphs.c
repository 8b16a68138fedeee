/* [glyph]: the daemon draws the character so in all of this client's text. */
#include <stdlib.h>
#include <string.h>

#include "clients/screens/output/part.h"
#include "common/clock.h"

struct glyphs {
    bool are_sent;
    bool has_leftover; /* the daemon has one that the files no longer have */
};

static bool has_glyph(const struct program *program, const char *name)
{
    const struct glyph_def *glyph;

    STAILQ_FOREACH (glyph, &program->glyphs, link)
        if (strcmp(glyph->section.name, name) == 0)
            return true;
    return false;
}

static void load(void *state, struct output_context *context, const struct program *old)
{
    struct glyphs *glyphs = state;
    const struct glyph_def *glyph;

    glyphs->are_sent = false;
    if (!old || !context->is_connected)
        return;
    STAILQ_FOREACH (glyph, &old->glyphs, link)
        if (!has_glyph(context->program, glyph->section.name))
            glyphs->has_leftover = true;
}

static uint64_t send_glyphs(void *state, struct output_context *context)
{
    struct glyphs *glyphs = state;
    const struct glyph_def *glyph;

    /* Only a new connection deletes a glyph. That would close the menu, so it waits for that. */
    if (glyphs->has_leftover && !context->is_menu_open)
        lcdmux_command(context->session->lcd, "bye");
    if (glyphs->are_sent)
        return NEVER;
    STAILQ_FOREACH (glyph, &context->program->glyphs, link) {
        char *name = encoding_convert(&context->session->encoding, glyph->section.name);
        const int *rows = glyph->rows;

        /* A character that the daemon's encoding lacks has become a question mark. */
        if (encoding_has(&context->session->encoding, glyph->section.name) ||
            !glyph->section.name[1])
            lcdmux_command(context->session->lcd, "glyph_set %s %d %d %d %d %d %d %d %d", name,
                           rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6], rows[7]);
        free(name);
    }
    glyphs->are_sent = true;
    return NEVER;
}

static void forget(void *state, struct output_context *context)
{
    struct glyphs *glyphs = state;

    (void)context;
    *glyphs = (struct glyphs){ 0 };
}

const struct part part_glyphs = { sizeof(struct glyphs), .load = load, .send = send_glyphs,
                                  .forget = forget };
