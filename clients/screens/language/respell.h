/* The valid form of what people write from habit: a+b, x[0] and count(x). */
#ifndef CLIENTS_SCREENS_LANGUAGE_RESPELL_H
#define CLIENTS_SCREENS_LANGUAGE_RESPELL_H

#include "clients/screens/language/program.h"

/* `word` was taken for one path. Returns what was probably meant, or NULL. */
const char *respell(struct arena *arena, const struct program *program, const char *word);

#endif
