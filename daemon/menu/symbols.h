/*
 * A value as the editors see it: a row of symbols, each the bytes of one character. They are never
 * converted, so a client gets its text back in the encoding in which it sent it.
 */
#ifndef DAEMON_MENU_SYMBOLS_H
#define DAEMON_MENU_SYMBOLS_H

struct model;

enum { SYMBOL_MAX_BYTES = 4, SYMBOLS_MAX = 1000 };
enum { SYMBOLS_TEXT_SIZE = SYMBOLS_MAX * SYMBOL_MAX_BYTES + 1 };

struct symbol {
    char bytes[SYMBOL_MAX_BYTES + 1];
};

struct symbols {
    int length;
    struct symbol at[SYMBOLS_MAX];
};

/* Takes the first symbol off *text. At the end of the text it is empty. */
struct symbol symbol_next(const struct model *model, const char **text);

/* Splits `text` into symbols, as many as fit. */
void symbols_set(struct symbols *symbols, const struct model *model, const char *text);

/* Appends those symbols of `text` that `symbols` does not hold yet. */
void symbols_add_missing(struct symbols *symbols, const struct model *model, const char *text);

/* The index of the first `symbol`, or the length if there is none. */
int symbols_find(const struct symbols *symbols, struct symbol symbol);

/* Joins the symbols in `text`, and returns that. */
char *symbols_to_text(const struct symbols *symbols, char text[SYMBOLS_TEXT_SIZE]);

#endif
