#include "tests/support/screens.h"

#include <stdlib.h>
#include <string.h>

#include "clients/screens/check/picture.h"
#include "clients/screens/language/parse.h"
#include "clients/screens/sources/kinds.h"

struct program *parse_bytes(const char *bytes, size_t length, char **errors)
{
    const struct screens_file file = { (char[]){ "f" }, (char *)bytes, length };
    size_t size;
    FILE *out = open_memstream(errors, &size);
    struct program *program = program_parse(&file, 1, source_types, out);

    fclose(out);
    return program;
}

struct program *parse(const char *head, const char *tail)
{
    char *text, *errors;

    ck_assert_int_ge(asprintf(&text, "%s%s", head, tail), 0);

    struct program *program = parse_bytes(text, strlen(text), &errors);
    ck_assert_str_eq(errors, "");
    free(errors);
    free(text);
    return program;
}

static void print_rows(FILE *out, char *picture)
{
    int separators = -1;

    for (char *row = strtok(picture, "\n"); row; row = strtok(NULL, "\n")) {
        size_t end = strlen(row) - 1;

        if (*row != '|')
            continue;
        while (row[end - 1] == ' ')
            end--;
        for (separators++; end > 1 && separators; separators--)
            fputs("¦", out);
        fwrite(row + 1, 1, end - 1, out);
    }
}

char *picture_of(const struct scope *scope, const struct program *program, int columns, int rows)
{
    const struct screen_def *screen = STAILQ_FIRST(&program->screens);
    const struct panel_shape panel = { columns, rows, true };
    char *all, *picture;
    size_t all_size, size;
    FILE *out = open_memstream(&all, &all_size);

    for (int page0 = 0; page0 < layout_page_count(scope, screen, &panel); page0++) {
        FILE *page = open_memstream(&picture, &size);

        picture_print(page, scope, screen, &panel, page0);
        fclose(page);
        fputs(page0 ? " § " : "", out);
        print_rows(out, picture);
        free(picture);
    }
    fclose(out);
    return all;
}
