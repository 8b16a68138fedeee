/* Text files that users write, in whatever encoding and with whatever line ends an editor chose. */
#ifndef COMMON_TEXT_FILE_H
#define COMMON_TEXT_FILE_H

#include <stdbool.h>
#include <stddef.h>

struct text_file_error {
    int line; /* 0 if it concerns no line */
    char text[96];
};

/*
 * The file's bytes as a string, which the caller frees, with no byte-order mark and \n for every
 * line end. UTF-16 and UTF-32 become UTF-8. Other bytes stay as they are, since only the caller
 * knows which lines are text: see text_file_line_to_utf8(). NULL, with `error` set, on failure.
 */
char *text_file_decode(const char *bytes, size_t length, struct text_file_error *error);

/*
 * A line, or part of one, as lenient_to_utf8() reads it. *doubtful is set if that may not be what
 * was meant, as with damaged UTF-8, or with CP1251 taken for CP1252; warn with TEXT_FILE_DOUBT
 * then.
 */
char *text_file_line_to_utf8(const char *line, bool *doubtful);

/* A format, which takes the converted line. */
#define TEXT_FILE_DOUBT \
    "is not UTF-8, and is read as \"%s\"; if that is wrong, save the file as UTF-8"

#endif
