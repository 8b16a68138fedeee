/*
 * A value as the editors see it: a row of symbols, each the bytes of one character. They are never
 * converted, so a client gets its text back in the encoding in which it sent it.
 */
#ifndef DAEMON_MENU_WORD_H
#define DAEMON_MENU_WORD_H

struct model;

enum { SYMBOL_MAX_BYTES = 4, WORD_MAX_LENGTH = 1000 };
enum { WORD_TEXT_SIZE = WORD_MAX_LENGTH * SYMBOL_MAX_BYTES + 1 };

struct symbol {
    char bytes[SYMBOL_MAX_BYTES + 1];
};

struct word {
    int length;
    struct symbol symbols[WORD_MAX_LENGTH];
};

/* Takes the first symbol off *text. At the end of the text it is empty. */
struct symbol symbol_next(const struct model *model, const char **text);

/* Makes `word` the symbols of `text`, as far as they fit. */
void word_set(struct word *word, const struct model *model, const char *text);

/* Appends those symbols of `text` that `word` does not hold yet. */
void word_unite(struct word *word, const struct model *model, const char *text);

/* The first place of `symbol`, or the word's length if it has none. */
int word_find(const struct word *word, struct symbol symbol);

/* Returns `text`. */
char *word_spell(const struct word *word, char text[WORD_TEXT_SIZE]);

#endif
