/* Finding the daemon and greeting it. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/lib/dial.h"
#include "clients/lib/handle.h"
#include "common/macros.h"
#include "protocol/number.h"

#define SERVER_VARIABLE "LCDMUX_SERVER"

/* Larger figures in a greeting are nonsense, and callers size their buffers by them. */
enum { DIMENSION_MAX = 256 };

static const struct address local_daemon[] = {
    { .is_unix = true, .name = ADDRESS_DEFAULT_SOCKET },
    { .name = "localhost", .port = ADDRESS_DEFAULT_PORT },
};

static int open_first(struct lcdmux *lcd, const struct address *places, size_t count,
                      const char *origin)
{
    char tried[HANDLE_ERROR_SIZE] = "";
    int cause = 0;

    for (size_t i = 0; i < count; i++) {
        const char *why;
        size_t used = strlen(tried);

        address_format(&places[i], lcd->peer);
        lcd->fd = dial(&places[i], lcd->timeout_ms, &why);
        if (lcd->fd >= 0)
            return 0;
        cause = errno;
        snprintf(tried + used, sizeof tried - used, "%s%s%s (%s)", i ? " or " : "", lcd->peer,
                 origin, why);
    }
    return handle_fail(lcd, cause, "cannot reach a daemon at %s", tried);
}

static int open_socket(struct lcdmux *lcd, const char *server)
{
    const char *origin = "";
    struct address address;

    if (!server) {
        server = secure_getenv(SERVER_VARIABLE);
        if (!server || !*server)
            return open_first(lcd, local_daemon, ARRAY_SIZE(local_daemon), origin);
        origin = " from $" SERVER_VARIABLE;
    }

    const char *wrong = address_parse(&address, server, ADDRESS_DEFAULT_PORT);
    if (wrong)
        return handle_fail(lcd, EINVAL, "bad address \"%s\"%s: %s", server, origin, wrong);
    return open_first(lcd, &address, 1, origin);
}

static bool read_dimension(const char *greeting, const char *label, int *value)
{
    const char *found = strstr(greeting, label);
    int number = found ? number_int(found + strlen(label)) : 0;

    if (number < 1 || number > DIMENSION_MAX)
        return false;
    *value = number;
    return true;
}

static bool read_greeting(struct lcdmux *lcd, const char *greeting)
{
    return strncmp(greeting, "connect ", strlen("connect ")) == 0 &&
           read_dimension(greeting, " wid ", &lcd->columns) &&
           read_dimension(greeting, " hgt ", &lcd->rows) &&
           read_dimension(greeting, " cellwid ", &lcd->cell_width) &&
           read_dimension(greeting, " cellhgt ", &lcd->cell_height);
}

static int greet(struct lcdmux *lcd, const char *name)
{
    lcdmux_command(lcd, "hello");
    if (name)
        lcdmux_command(lcd, "client_set -name %s", name);

    int result = lcdmux_commit(lcd);
    int cause = errno;
    const char *answer = lcdmux_replies(lcd);
    if ((result < 0 && !*answer) || read_greeting(lcd, answer)) {
        lcd->failure = result < 0 ? cause : 0;
        return result;
    }
    /* A daemon that is full, or some other service: its own words explain that best. */
    return handle_fail(lcd, EPROTO, "%s answered \"%.*s\" instead of a greeting", lcd->peer,
                       (int)MIN(strcspn(answer, "\n"), 200), answer);
}

int lcdmux_connect(struct lcdmux *lcd, const char *server, const char *name)
{
    handle_close(lcd);
    events_clear(&lcd->events);
    lcd->replies_length = 0;
    if (open_socket(lcd, server) == 0 && greet(lcd, name) == 0)
        return 0;

    int cause = lcd->failure;
    handle_close(lcd);
    errno = cause;
    return -1;
}
