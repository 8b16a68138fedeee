/* What the unit tests of lcdmux-screens share: reading a file from memory, and its picture. */
#ifndef TESTS_SUPPORT_SCREENS_H
#define TESTS_SUPPORT_SCREENS_H

#include "clients/screens/evaluation/store.h"
#include "common/macros.h"
#include "tests/support/unit.h"

#define SOURCES "[source x]\ncommand = x\n[source y]\ncommand = y\n"
#define SCREEN SOURCES "[screen s]\n"

#define ADD_TABLE(test, table) tcase_add_loop_test(tests, test, 0, ARRAY_SIZE(table))

/* The file is called f. The caller frees *errors. */
struct program *parse_bytes(const char *bytes, size_t length, char **errors);

/* Reads the two texts as one file, which must have no mistake. */
struct program *parse(const char *head, const char *tail);

/*
 * All pages of the first screen, with " § " between two pages and ¦ between two rows, and without
 * the blanks and blank rows at their ends. The caller frees it.
 */
char *picture_of(const struct scope *scope, const struct program *program, int columns, int rows);

#endif
