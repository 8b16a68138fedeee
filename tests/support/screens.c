#include "tests/support/screens.h"

#include <stdlib.h>
#include <string.h>

#include "clients/screens/check.h"

struct definitions *parse_bytes(const char *bytes, size_t length, char **errors)
{
    const struct screens_file file = { (char[]){ "f" }, (char *)bytes, length };
    size_t size;
    FILE *out = open_memstream(errors, &size);
    struct definitions *definitions = definitions_parse(&file, 1, out);

    fclose(out);
    return definitions;
}

struct definitions *parse(const char *head, const char *tail)
{
    char *text, *errors;

    ck_assert_int_ge(asprintf(&text, "%s%s", head, tail), 0);

    struct definitions *definitions = parse_bytes(text, strlen(text), &errors);
    ck_assert_str_eq(errors, "");
    free(errors);
    free(text);
    return definitions;
}

void expect_picture(const struct definitions *definitions, int columns, int rows,
                    const char *expected)
{
    const struct screen_def *screen = STAILQ_FIRST(&definitions->screens);
    const struct panel_shape panel = { columns, rows, true };
    char seen[2048] = "";

    for (int page0 = 0; page0 < layout_page_count(screen, &panel); page0++) {
        char *picture, *rest;
        size_t size;
        FILE *out = open_memstream(&picture, &size);
        char *end = stpcpy(strchr(seen, '\0'), page0 ? "/" : "");
        char *filled_end = end;

        check_print_page(out, screen, &panel, page0);
        fclose(out);
        for (char *row = strtok_r(picture, "\n", &rest); row; row = strtok_r(NULL, "\n", &rest)) {
            bool is_first = end == seen || end[-1] == '/';

            if (*row == '|')
                end = stpcpy(end, row);
            if (*row == '|' && (is_first || row[strspn(row, "| ")]))
                filled_end = end;
        }
        *filled_end = '\0';
        free(picture);
    }
    ck_assert_str_eq(seen, expected);
}
