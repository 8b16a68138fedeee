/*
 * Any bytes as a configuration file. Its content chooses the reader, so this one target runs with
 * two corpora. A refusal must say why, and what is accepted must print as a file that means the
 * same.
 */
#include <string.h>
#include <syslog.h>

#include "daemon/config/print.h"
#include "daemon/load/load.h"
#include "tests/fuzz/fuzz.h"

static void count_error(void *errors, int priority, const char *message)
{
    for (const char *at = message; *at; at++)
        DEMAND((unsigned char)*at >= ' ' && *at != 0x7F);
    *(int *)errors += priority == LOG_ERR;
}

/* The caller frees it. NULL if the file is refused. */
static char *load_and_print(const char *bytes, size_t length)
{
    const struct config_source source = { .name = "file", .bytes = bytes, .length = length };
    struct config config;
    int errors = 0;
    char *text;

    bool loaded = config_load(&config, &source, &(struct config_reporter){ count_error, &errors });
    DEMAND(loaded == !errors);
    if (!loaded)
        return NULL;

    FILE *out = open_memstream(&text, &length);
    DEMAND(out);
    config_print(&config, out);
    fclose(out);
    return text;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *once = load_and_print((const char *)data, size);
    char *twice = once ? load_and_print(once, strlen(once)) : NULL;

    DEMAND(!once || (twice && strcmp(once, twice) == 0));
    free(once);
    free(twice);
    return 0;
}
