#include "daemon/view/web.h"

#include <arpa/inet.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "common/clock.h"
#include "daemon/config/config.h"
#include "daemon/view/assets.h"
#include "daemon/view/event_stream.h"
#include "daemon/view/http_server.h"

#define FORBIDDEN "403 Forbidden"
#define NOT_FOUND "404 Not Found"

struct web_view {
    struct view_callbacks callbacks;
    const struct config *config;
    struct http_server *server;
    struct event_stream *stream;
};

static void serve_events(struct web_view *web, struct http_connection *connection, const char *rest)
{
    if (*rest)
        http_refuse(connection, NOT_FOUND, "The event stream is at /events.\n");
    else if (!event_stream_add_viewer(web->stream, connection))
        http_refuse(connection, "503 Service Unavailable",
                    "Too many viewers: close one of the other pages.\n");
}

/*
 * A request can wait in the browser, in a proxy or in our socket, and a key that acts late acts on
 * a menu that the user has not seen. So the page says by when it must act, on the `clock_ms` of the
 * status. A time far ahead was reckoned before the machine restarted. Scripts need not send one.
 */
static bool is_too_late(const struct http_connection *connection)
{
    enum { LONGEST_LEAD_MS = 10000 };
    const char *header = http_header(connection, "Press-Before");

    if (!header)
        return false;

    uint64_t deadline_ms = strtoull(header, NULL, 10);
    uint64_t now_ms = monotonic_ms();
    return now_ms > deadline_ms || deadline_ms - now_ms > LONGEST_LEAD_MS;
}

static void serve_key(struct web_view *web, struct http_connection *connection, const char *button)
{
    const char *key = view_button_key(&web->config->menu, button);

    if (!web->config->web.keys) {
        http_refuse(connection, FORBIDDEN, "The keypad is off: set keys = yes under [web].\n");
    } else if (!key) {
        http_refuse(connection, NOT_FOUND,
                    "The buttons are Escape, Enter, Up, Down, Left, Right.\n");
    } else if (is_too_late(connection)) {
        http_refuse(connection, "409 Conflict", "The key came too late, and was not pressed.\n");
    } else {
        web->callbacks.press_key(web->callbacks.context, key);
        http_reply(connection, "204 No Content", NULL, NULL, 0);
    }
}

static void serve_asset(struct web_view *web, struct http_connection *connection, const char *path)
{
    (void)web;
    for (const struct asset *asset = assets; asset->path; asset++) {
        if (strcmp(asset->path, path) == 0) {
            http_reply(connection, "200 OK", asset->media_type, asset->bytes, asset->size);
            return;
        }
    }
    http_refuse(connection, NOT_FOUND, "There is no such page; the web view is at /.\n");
}

/* The first route whose prefix matches is given the rest of the path. */
static const struct web_route {
    const char *prefix;
    const char *methods;
    bool linkable; /* another site may link to it */
    void (*serve)(struct web_view *web, struct http_connection *connection, const char *rest);
} routes[] = {
    { "/events", "GET", false, serve_events },
    { "/keys/", "POST", false, serve_key },
    { "", "GET, HEAD", true, serve_asset },
};

/* Whether `word` is in a list that is separated by commas or blanks, in any case. */
static bool list_contains(const char *list, const char *word)
{
    static const char separators[] = ", \t";

    for (list += strspn(list, separators); *list; list += strspn(list, separators)) {
        size_t length = strcspn(list, separators);

        if (length == strlen(word) && strncasecmp(list, word, length) == 0)
            return true;
        list += length;
    }
    return false;
}

static bool is_numeric(const char *name)
{
    struct in6_addr address;

    return inet_pton(AF_INET, name, &address) == 1 || inet_pton(AF_INET6, name, &address) == 1;
}

static bool is_own_name(const char *name)
{
    char own[HOST_NAME_MAX + 1] = "";

    if (gethostname(own, sizeof own - 1) < 0)
        return false;

    size_t label = strcspn(own, ".");

    if (strcasecmp(name, own) == 0)
        return true;
    if (strncasecmp(name, own, label) != 0)
        return false;
    return !name[label] || strcasecmp(name + label, ".local") == 0;
}

bool web_host_is_known(const struct web_config *config, const char *host)
{
    struct address address;

    if (address_parse(&address, host, CONFIG_DEFAULT_WEB_PORT) || address.is_unix)
        return false;
    for (size_t i = 0; i < config->listen.count; i++)
        if (strcasecmp(config->listen.items[i].name, address.name) == 0)
            return true;
    return is_numeric(address.name) || strcasecmp(address.name, "localhost") == 0 ||
           is_own_name(address.name) || list_contains(config->hosts, address.name);
}

/* A browser lets any site's page send requests to this machine, but says where they come from. */
static bool sent_by_other_site(const struct http_connection *connection,
                               const struct web_route *route)
{
    const char *origin = http_header(connection, "Origin");
    const char *site = http_header(connection, "Sec-Fetch-Site");

    if (origin) {
        const char *authority = strstr(origin, "://");

        /* Either scheme will do: a proxy in front of us may speak HTTPS. */
        return !authority ||
               strcasecmp(authority + strlen("://"), http_header(connection, "Host")) != 0;
    }
    /* An <img> or <script> sends no Origin. It cannot read the stream, but counts as a viewer. */
    return site && !route->linkable && strcmp(site, "same-origin") != 0 &&
           strcmp(site, "none") != 0;
}

static void serve(void *context, struct http_connection *connection, const char *method,
                  const char *path)
{
    struct web_view *web = context;
    const char *host = http_header(connection, "Host");
    const struct web_route *route = routes;

    while (strncmp(path, route->prefix, strlen(route->prefix)) != 0)
        route++;
    if (!host || !web_host_is_known(&web->config->web, host))
        http_refuse(
            connection, FORBIDDEN,
            "Unknown host name: use the machine's address, or list it in hosts under [web].\n");
    else if (sent_by_other_site(connection, route))
        http_refuse(connection, FORBIDDEN, "Requests from other sites' pages are refused.\n");
    else if (!list_contains(route->methods, method))
        http_refuse_method(connection, route->methods);
    else
        route->serve(web, connection, path + strlen(route->prefix));
}

struct web_view *web_view_new(struct event_base *base, const struct view_callbacks *callbacks,
                              struct log *log)
{
    struct web_view *web = calloc(1, sizeof *web);

    if (!web)
        return NULL;
    web->callbacks = *callbacks;
    web->server = http_server_new(base, log, serve, web);
    web->stream = event_stream_new(base, &web->callbacks);
    if (!web->server || !web->stream) {
        web_view_free(web);
        return NULL;
    }
    return web;
}

void web_view_free(struct web_view *web)
{
    if (!web)
        return;
    http_server_free(web->server);
    event_stream_free(web->stream);
    free(web);
}

int web_view_configure(struct web_view *web, const struct config *config,
                       const struct listen_sockets *sockets)
{
    web->config = config;
    event_stream_set_keys(web->stream, config->web.keys);
    return http_server_configure(web->server, &config->server.allow, sockets);
}

void web_view_changed(struct web_view *web)
{
    if (web)
        event_stream_changed(web->stream);
}
