/*
 * The words of a line. What a word is depends on where it stands (a path may hold + and brackets,
 * and a swap almost anything), so there is no list of tokens: the parser asks for what may come
 * next. Each function skips blanks first, and leaves the cursor after what it has read.
 */
#ifndef CLIENTS_SCREENS_LANGUAGE_LEXER_H
#define CLIENTS_SCREENS_LANGUAGE_LEXER_H

#include "clients/screens/language/parser.h"

const char *skip_blanks(const char *text);

/* The length of the name, path or number that `text` starts with. */
size_t word_length(const char *text);

/* Passes `word` if that is next, in any letter case. Reports nothing. */
bool accept_word(const char **cursor, const char *word);

/* Passes one of + - * / if it stands between blanks, and returns it; or 0. */
char accept_operator(const char **cursor, const char *operators);

/* Reports anything but blanks, as something that `expected` should have come before. */
bool expect_end(struct parser *parser, const char *text, const char *expected);

/* Reports quotes other than straight double ones, which would become part of the text. */
bool check_quote(struct parser *parser, const char *text);

/* Reads "quoted text", or else up to a character of `stops`, without outer blanks. */
const char *read_text_until(struct parser *parser, const char **cursor, const char *stops);

/* Reads the rest of the line as texts with commas between them. The result ends with NULL. */
const char *const *read_words(struct parser *parser, const char *text);

/* The text without its quotes, if they are around all of it. */
const char *unquote(struct parser *parser, const char *text);

/* One of the six usual keys as the daemon spells it, or any other name as it is. */
const char *key_name_spelling(const char *name);

#endif
