/* Who gets in. Loopback always does, so the peers here are made up. */
#include <arpa/inet.h>
#include <errno.h>
#include <event2/event.h>
#include <event2/http.h>
#include <string.h>
#include <unistd.h>

#include "daemon/config/network.h"
#include "daemon/view/http_server.h"
#include "tests/support/unit.h"

static const char *made_up_peer;

/* Takes the place of the C library's in this program. */
int made_up_getpeername(int fd, struct sockaddr_in *peer, socklen_t *size) __asm__("getpeername");

int made_up_getpeername(int fd, struct sockaddr_in *peer, socklen_t *size)
{
    (void)fd;
    *peer =
        (struct sockaddr_in){ .sin_family = AF_INET, .sin_addr.s_addr = inet_addr(made_up_peer) };
    *size = sizeof *peer;
    return 0;
}

struct site {
    struct event_base *base;
    struct http_server *gate;
    struct sockaddr_in address;
    int served, ended;
};

static void on_ended(void *arg)
{
    ((struct site *)arg)->ended++;
}

static void serve(struct evhttp_request *request, void *arg)
{
    struct site *site = arg;

    site->served++;
    ck_assert(http_server_keep(site->gate, request, on_ended, site));
    evhttp_send_reply_start(request, HTTP_OK, NULL);
}

static void allow(const struct site *site, const char *network)
{
    struct network_list list = { .count = 1 };

    ck_assert(network_parse(&list.items[0], network));
    http_server_allow(site->gate, &list);
}

static void site_open(struct site *site)
{
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    socklen_t size = sizeof site->address;

    *site = (struct site){
        .base = event_base_new(),
        .address = { .sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) },
    };
    site->gate = http_server_new(site->base, serve, site);
    ck_assert_int_eq(bind(fd, (struct sockaddr *)&site->address, size), 0);
    ck_assert_int_eq(getsockname(fd, (struct sockaddr *)&site->address, &size), 0);
    ck_assert_int_eq(listen(fd, 8), 0);
    ck_assert_int_eq(http_server_adopt(site->gate, fd), 0);
}

/* Sends a request as `peer`, and returns the connection once there is an answer or an end. */
static int visit(const struct site *site, const char *peer)
{
    static const char request[] = "GET / HTTP/1.1\r\n\r\n";
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    char byte;

    made_up_peer = peer;
    ck_assert_int_eq(connect(fd, (const struct sockaddr *)&site->address, sizeof site->address), 0);
    ck_assert_int_eq(write(fd, request, strlen(request)), (ssize_t)strlen(request));
    while (recv(fd, &byte, 1, MSG_DONTWAIT) < 0 && errno == EAGAIN)
        event_base_loop(site->base, EVLOOP_NONBLOCK);
    return fd;
}

START_TEST(only_listed_networks_are_served_and_a_new_list_acts_at_once)
{
    struct site site;

    site_open(&site);
    allow(&site, "192.0.2.0/24");
    close(visit(&site, "198.51.100.1"));
    ck_assert_int_eq(site.served, 0);

    int viewer = visit(&site, "192.0.2.1");

    ck_assert_int_eq(site.served, 1);
    ck_assert_int_eq(site.ended, 0);
    allow(&site, "198.51.100.0/24");
    event_base_loop(site.base, EVLOOP_NONBLOCK);
    ck_assert_int_eq(site.ended, 1);
    close(viewer);
    http_server_free(site.gate);
    event_base_free(site.base);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, only_listed_networks_are_served_and_a_new_list_acts_at_once);
}
