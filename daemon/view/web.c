#include "daemon/view/web.h"

#include <event2/buffer.h>
#include <event2/http.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/config/config.h"
#include "daemon/view/assets.h"
#include "daemon/view/button.h"
#include "daemon/view/event_stream.h"
#include "daemon/view/http_server.h"
#include "daemon/view/origin.h"

enum { STATUS_FORBIDDEN = 403 }; /* libevent 2.1 has no name for it */

struct web_view {
    struct view_host host;
    const struct config *config;
    struct http_server *gate;
    struct event_stream *stream;
};

static const char *const standing_headers[][2] = {
    { "Cache-Control", "no-store" },
    { "Connection", "close" },
    /* Only our own files run, and no other page may frame the keypad to steal a click. */
    { "Content-Security-Policy",
      "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'" },
    { "Cross-Origin-Resource-Policy", "same-origin" },
    { "X-Content-Type-Options", "nosniff" },
};

static const char *get_header(struct evhttp_request *request, const char *name)
{
    return evhttp_find_header(evhttp_request_get_input_headers(request), name);
}

static void set_header(struct evhttp_request *request, const char *name, const char *value)
{
    evhttp_add_header(evhttp_request_get_output_headers(request), name, value);
}

/* `body` must be constant. */
static void reply(struct evhttp_request *request, int status, const char *media_type,
                  const void *body, size_t size)
{
    set_header(request, "Content-Type", media_type);
    if (evhttp_request_get_command(request) != EVHTTP_REQ_HEAD)
        evbuffer_add_reference(evhttp_request_get_output_buffer(request), body, size, NULL, NULL);
    evhttp_send_reply(request, status, NULL, NULL);
}

static void refuse(struct evhttp_request *request, int status, const char *cause)
{
    reply(request, status, "text/plain; charset=utf-8", cause, strlen(cause));
}

static void serve_events(struct web_view *web, struct evhttp_request *request, const char *rest)
{
    if (*rest)
        refuse(request, HTTP_NOTFOUND, "The event stream is at /events.\n");
    else if (!event_stream_join(web->stream, web->gate, request))
        refuse(request, HTTP_SERVUNAVAIL, "Too many viewers: close one of the other pages.\n");
}

static void serve_key(struct web_view *web, struct evhttp_request *request, const char *button)
{
    const char *key = button_key(&web->config->menu, button);

    if (!web->config->web.keys) {
        refuse(request, STATUS_FORBIDDEN, "The keypad is off: set keys = yes under [web].\n");
    } else if (!key) {
        refuse(request, HTTP_NOTFOUND, "The buttons are Escape, Enter, Up, Down, Left, Right.\n");
    } else {
        web->host.press_key(web->host.context, key);
        evhttp_send_reply(request, HTTP_NOCONTENT, NULL, NULL);
    }
}

static void serve_asset(struct web_view *web, struct evhttp_request *request, const char *path)
{
    (void)web;
    for (const struct asset *asset = assets; asset->path; asset++) {
        if (strcmp(asset->path, path) == 0) {
            reply(request, HTTP_OK, asset->media_type, asset->bytes, asset->size);
            return;
        }
    }
    refuse(request, HTTP_NOTFOUND, "There is no such page; the web view is at /.\n");
}

/* The first whose prefix fits is taken, and is given the rest of the path. */
static const struct route {
    const char *prefix;
    unsigned methods;
    const char *method_names;
    bool linkable; /* from another site */
    void (*serve)(struct web_view *web, struct evhttp_request *request, const char *rest);
} routes[] = {
    { "/events", EVHTTP_REQ_GET, "GET", false, serve_events },
    { "/keys/", EVHTTP_REQ_POST, "POST", false, serve_key },
    { "", EVHTTP_REQ_GET | EVHTTP_REQ_HEAD, "GET, HEAD", true, serve_asset },
};

static bool sent_by_other_site(struct evhttp_request *request, const struct route *route)
{
    const char *origin = get_header(request, "Origin");
    const char *site = get_header(request, "Sec-Fetch-Site");

    if (origin)
        return !origin_is_own(origin, get_header(request, "Host"));
    /* An <img> or <script> sends no Origin. It cannot read the stream, but could hold a place. */
    return site && !route->linkable && strcmp(site, "same-origin") != 0 &&
           strcmp(site, "none") != 0;
}

static void serve(struct evhttp_request *request, void *arg)
{
    struct web_view *web = arg;
    const char *host = get_header(request, "Host");
    const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
    const struct route *route = routes;

    if (!path)
        path = "";
    while (strncmp(path, route->prefix, strlen(route->prefix)) != 0)
        route++;
    for (size_t i = 0; i < ARRAY_SIZE(standing_headers); i++)
        set_header(request, standing_headers[i][0], standing_headers[i][1]);

    if (!host || !origin_host_known(&web->config->web, host)) {
        refuse(request, STATUS_FORBIDDEN,
               "Unknown host name: use the machine's address, or list it in hosts under [web].\n");
    } else if (sent_by_other_site(request, route)) {
        refuse(request, STATUS_FORBIDDEN, "Requests from other sites' pages are refused.\n");
    } else if (!(evhttp_request_get_command(request) & route->methods)) {
        set_header(request, "Allow", route->method_names);
        refuse(request, HTTP_BADMETHOD, "Wrong method: see the Allow header.\n");
    } else {
        route->serve(web, request, path + strlen(route->prefix));
    }
}

struct web_view *web_view_new(struct event_base *base, const struct view_host *host,
                              const struct config *config)
{
    struct web_view *web = calloc(1, sizeof *web);

    if (!web)
        return NULL;
    web->host = *host;
    web->gate = http_server_new(base, serve, web);
    web->stream = event_stream_new(base, &web->host);
    if (!web->gate || !web->stream) {
        web_view_free(web);
        return NULL;
    }
    web_view_configure(web, config);
    return web;
}

void web_view_free(struct web_view *web)
{
    if (!web)
        return;
    http_server_free(web->gate);
    event_stream_free(web->stream);
    free(web);
}

int web_view_adopt(struct web_view *web, int fd)
{
    return http_server_adopt(web->gate, fd);
}

void web_view_configure(struct web_view *web, const struct config *config)
{
    web->config = config;
    http_server_allow(web->gate, &config->server.allow);
    event_stream_set_keys(web->stream, config->web.keys);
}

void web_view_changed(struct web_view *web)
{
    if (web)
        event_stream_changed(web->stream);
}
