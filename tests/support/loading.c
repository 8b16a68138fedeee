#include "tests/support/loading.h"

#include <check.h>
#include <string.h>
#include <syslog.h>

#include "daemon/config/print.h"

static void collect(void *context, int priority, const char *message)
{
    struct loading *loading = context;
    size_t used = strlen(loading->messages);

    snprintf(loading->messages + used, sizeof loading->messages - used, "%s%s: %s",
             used ? "\n" : "", priority == LOG_ERR ? "error" : "warning", message);
}

static void load_and_print(struct loading *loading, const struct config_source *source)
{
    memset(loading, 0, sizeof *loading);
    loading->ok =
        config_load(&loading->config, source, &(struct config_reporter){ collect, loading });
    if (!loading->ok)
        return;

    FILE *out = fmemopen(loading->printed, sizeof loading->printed, "w");

    config_print(&loading->config, out);
    ck_assert_int_eq(fclose(out), 0);
}

void loading_run(struct loading *loading, const char *bytes, size_t length, const char *flags)
{
    struct config_override overrides[8];
    struct config_source source = { "f", bytes, length, .overrides = overrides };
    char words[256];
    char *rest = flags ? words : NULL;
    struct loading again;

    snprintf(words, sizeof words, "%s", flags ? flags : "");
    for (const char *word; (word = strsep(&rest, "|"));)
        overrides[source.override_count++] =
            (struct config_override){ word[1], word[2] ? word + 3 : NULL };
    load_and_print(loading, &source);
    if (!loading->ok)
        return;
    load_and_print(&again, &(struct config_source){ "printed", loading->printed,
                                                    .length = strlen(loading->printed) });
    ck_assert_msg(again.ok, "what was printed is refused: %s", again.messages);
    ck_assert_msg(strcmp(again.printed, loading->printed) == 0, "it reads back as another");
}

void loading_check(const struct loading_case *expected)
{
    struct loading loading;

    loading_run(&loading, expected->file, strlen(expected->file), expected->flags);
    ck_assert_str_eq(loading.messages, expected->messages ? expected->messages : "");
    ck_assert_int_eq(loading.ok, expected->lines != NULL);
    for (const char *line = expected->lines; line && *line; line += *line == '\n') {
        const int length = (int)strcspn(line, "\n");
        char whole[256];

        snprintf(whole, sizeof whole, "\n%.*s\n", length, line);
        ck_assert_msg(strstr(loading.printed, whole), "\"%.*s\" is not among\n%s", length, line,
                      loading.printed);
        line += length;
    }
}
