#include "daemon/model/client.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "protocol/token.h"

void client_send(const struct client *client, const char *line, size_t length)
{
    if (client->transport.send)
        client->transport.send(client->transport.context, line, length);
}

void client_sendf(const struct client *client, const char *format, ...)
{
    char line[2 * PROTOCOL_LINE_MAX]; /* an event quotes at most two of the client's words */
    va_list args;

    va_start(args, format);
    int wanted = vsnprintf(line, sizeof line, format, args);
    va_end(args);
    if (wanted < 0)
        return;

    size_t length = MIN((size_t)wanted, sizeof line - 1);
    for (size_t i = 0; i < length; i++)
        if (line[i] == '\n' || line[i] == '\r')
            line[i] = ' ';
    line[length] = '\n';
    client_send(client, line, length + 1);
}

bool tristate_parse(const char *word, enum tristate *state)
{
    static const char *const names[] = {
        [TRISTATE_OPEN] = "open",
        [TRISTATE_ON] = "on",
        [TRISTATE_OFF] = "off",
    };

    for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
        if (strcmp(word, names[i]) == 0) {
            *state = (enum tristate)i;
            return true;
        }
    }
    return false;
}

static void toggle(struct backlight_request *request)
{
    if (request->steady != TRISTATE_OPEN && !request->blink && !request->flash)
        request->steady = request->steady == TRISTATE_ON ? TRISTATE_OFF : TRISTATE_ON;
}

bool backlight_request_parse(const char *word, struct backlight_request *request)
{
    if (tristate_parse(word, &request->steady))
        request->blink = request->flash = false;
    else if (strcmp(word, "blink") == 0)
        request->blink = true;
    else if (strcmp(word, "flash") == 0)
        request->flash = true;
    else if (strcmp(word, "toggle") == 0)
        toggle(request);
    else
        return false;
    return true;
}
