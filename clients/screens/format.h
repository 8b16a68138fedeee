/* The formats of {value:format}: how each is written in a row, and what it makes of a value. */
#ifndef CLIENTS_SCREENS_FORMAT_H
#define CLIENTS_SCREENS_FORMAT_H

#include "clients/screens/parser.h"

enum format_shape {
    SHAPE_TEXT,   /* may scroll */
    SHAPE_NUMBER, /* stands still */
    SHAPE_BAR,    /* these two take the room that is left, and the layout draws them */
    SHAPE_GRAPH,
};

struct format_type {
    const char *name;                     /* the word that chooses it, */
    bool (*recognises)(const char *text); /* or else the test of its pattern */
    enum format_shape shape;

    /* Reads the text after the name, or the pattern. NULL if the format takes nothing. */
    bool (*parse)(struct parser *parser, const char *text, struct piece *piece);

    /* The result may lie in `buffer`. NULL if `value` does not suit the format. */
    const char *(*print)(const struct format *format, const char *value, struct strf *buffer);

    /* What stands for a stale value. If NULL, a dash for each letter and digit of an ordinary one.
     */
    const char *dashes;

    enum value_form needs;
};

/* Fills piece->format from `text`, which may be empty. The piece has its alternatives already. */
bool format_parse(struct parser *parser, const char *text, struct piece *piece);

/* What to show for `value`, which may be NULL. Not for bars and graphs. */
const char *format_print(const struct format *format, const char *value, struct strf *buffer);

#endif
