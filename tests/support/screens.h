/* What the unit tests of lcdmux-screens share: reading a file from memory, and its picture. */
#ifndef TESTS_SUPPORT_SCREENS_H
#define TESTS_SUPPORT_SCREENS_H

#include "clients/screens/definitions.h"
#include "common/macros.h"
#include "tests/support/unit.h"

/* Source x is given a text, and y never is. */
#define SOURCES "[source x]\ncommand = x\n[source y]\ncommand = y\n"
#define SCREEN SOURCES "[screen s]\n"

#define ADD_TABLE(test, table) tcase_add_loop_test(tests, test, 0, ARRAY_SIZE(table))

/* The caller frees *errors. */
struct definitions *parse_bytes(const char *bytes, size_t length, char **errors);

/* Reads the two texts as one file, which must have no mistake. */
struct definitions *parse(const char *head, const char *tail);

/* All pages, with a / between two, and without blank rows at the end of each. */
void expect_picture(const struct definitions *definitions, int columns, int rows,
                    const char *expected);

#endif
