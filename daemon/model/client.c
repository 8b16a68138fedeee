#include "daemon/model/client.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/macros.h"
#include "daemon/model/keys.h"
#include "daemon/model/model.h"
#include "daemon/model/screen.h"
#include "protocol/token.h"

struct client *client_new(struct model *model, const struct client_transport *link)
{
    struct client *client = calloc(1, sizeof *client);

    if (!client)
        return NULL;
    client->model = model;
    client->budget = (struct budget){ .communal = !link, .total_used = &model->bytes_used };
    TAILQ_INIT(&client->screens);
    if (link) {
        client->link = *link;
        client->serial = ++model->clients_accepted;
        TAILQ_INSERT_TAIL(&model->clients, client, in_model);
        model->client_count++;
    }
    return client;
}

void client_free(struct client *client)
{
    if (!client)
        return;
    client->link.send = NULL;
    while (!TAILQ_EMPTY(&client->screens))
        screen_free(TAILQ_FIRST(&client->screens));
    arbiter_dismiss(&client->model->arbiter, client);
    keys_release_all(client);
    glyphs_clear(&client->glyphs, &client->budget);
    budget_free_string(&client->budget, client->name);
    assert(!client->budget.used);

    if (!client_is_house(client)) {
        TAILQ_REMOVE(&client->model->clients, client, in_model);
        client->model->client_count--;
    }
    free(client);
}

void client_send(const struct client *client, const char *line, size_t length)
{
    if (client->link.send)
        client->link.send(client->link.context, line, length);
}

void client_sendf(const struct client *client, const char *format, ...)
{
    char line[2 * PROTOCOL_LINE_MAX]; /* an event names at most two things that the client chose */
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
