#include "daemon/model/glyphs.h"

#include <errno.h>
#include <search.h>
#include <string.h>
#include <strings.h>

/* What replaces a glyph that is not named by a character: in text views, and if it gets no slot. */
enum { TEXT_VIEW_CHAR = 0x2592, FALLBACK_CHAR = '*' };

struct glyph {
    struct glyph_name name; /* first, so that a name alone can be the search key */
    struct glyph *older;
    struct icon icon;
    char text[];
};

static int compare(const void *left, const void *right)
{
    const struct glyph_name *a = left;
    const struct glyph_name *b = right;

    if (a->ch != b->ch)
        return a->ch < b->ch ? -1 : 1;
    return a->ch ? 0 : strcasecmp(a->text, b->text);
}

static size_t size_of(const char *name)
{
    return sizeof(struct glyph) + strlen(name) + 1;
}

static struct glyph *find(const struct glyph_table *glyphs, struct glyph_name name)
{
    struct glyph **node = glyphs->count ? tfind(&name, &glyphs->tree, compare) : NULL;

    return node ? *node : NULL;
}

static struct glyph *add(struct glyph_table *glyphs, struct budget *budget, struct glyph_name name)
{
    struct glyph *glyph = budget_alloc(budget, size_of(name.text));

    if (!glyph)
        return NULL;
    memcpy(glyph->text, name.text, strlen(name.text) + 1);
    glyph->name = (struct glyph_name){ glyph->text, name.ch };
    glyph->icon = (struct icon){ .name = glyph->text, .width = 1 };
    if (!tsearch(glyph, &glyphs->tree, compare)) {
        budget_free(budget, glyph, size_of(name.text));
        errno = ENOMEM;
        return NULL;
    }
    glyph->older = glyphs->newest;
    glyphs->newest = glyph;
    glyphs->count++;
    return glyph;
}

const struct icon *glyphs_find(const struct glyph_table *glyphs, struct glyph_name name)
{
    const struct glyph *glyph = find(glyphs, name);

    return glyph ? &glyph->icon : NULL;
}

struct cell glyphs_cell(const struct glyph_table *glyphs, uint32_t ch)
{
    const struct glyph *glyph = find(glyphs, (struct glyph_name){ "", ch });

    return glyph ? glyph->icon.cells[0] : cell_of_char(ch);
}

int glyphs_set(struct glyph_table *glyphs, struct budget *budget, struct glyph_name name,
               const struct bitmap *dots)
{
    struct glyph *glyph = find(glyphs, name);

    if (!glyph)
        glyph = add(glyphs, budget, name);
    if (!glyph)
        return -1;
    glyph->icon.cells[0] = (struct cell){
        .kind = CELL_ICON,
        .ch = name.ch && name.ch < CHAR_RAW ? name.ch : TEXT_VIEW_CHAR,
        .fallback = name.ch ? name.ch : FALLBACK_CHAR,
        .dots = *dots,
    };
    return 0;
}

int glyphs_copy(struct glyph_table *copies, struct budget *budget,
                const struct glyph_table *originals)
{
    for (const struct glyph *glyph = originals->newest; glyph; glyph = glyph->older)
        if (glyphs_set(copies, budget, glyph->name, &glyph->icon.cells[0].dots) < 0)
            return -1;
    return 0;
}

const struct icon *glyphs_copied_icon(const struct glyph_table *copies,
                                      const struct glyph_table *originals, const struct icon *icon)
{
    for (const struct glyph *glyph = originals->newest; glyph; glyph = glyph->older)
        if (icon == &glyph->icon)
            return glyphs_find(copies, glyph->name);
    return icon;
}

void glyphs_clear(struct glyph_table *glyphs, struct budget *budget)
{
    while (glyphs->newest) {
        struct glyph *glyph = glyphs->newest;

        glyphs->newest = glyph->older;
        glyphs->count--;
        tdelete(glyph, &glyphs->tree, compare);
        budget_free(budget, glyph, size_of(glyph->text));
    }
}
