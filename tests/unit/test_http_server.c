/* Which peers are admitted. Loopback always is, so the peers here have fake addresses. */
#include <arpa/inet.h>
#include <errno.h>
#include <event2/event.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "daemon/config/network.h"
#include "daemon/view/http_server.h"
#include "tests/support/unit.h"

static const char *fake_peer;

/* Replaces the C library's accept4() in this program. */
int fake_accept(int fd, struct sockaddr_in *peer, socklen_t *size, int flags) __asm__("accept4");

int fake_accept(int fd, struct sockaddr_in *peer, socklen_t *size, int flags)
{
    *peer = (struct sockaddr_in){ .sin_family = AF_INET, .sin_addr.s_addr = inet_addr(fake_peer) };
    *size = sizeof *peer;
    return (int)syscall(SYS_accept4, fd, NULL, NULL, flags);
}

struct site {
    struct event_base *base;
    struct http_server *server;
    struct sockaddr_in address;
    struct listen_sockets sockets;
    int served, ended;
};

static void on_ended(void *arg)
{
    ((struct site *)arg)->ended++;
}

static void on_drained(void *arg)
{
    (void)arg;
}

static void serve(void *arg, struct http_connection *connection, const char *method,
                  const char *path)
{
    struct site *site = arg;

    ck_assert_str_eq(method, "GET");
    ck_assert_str_eq(path, "/");
    site->served++;
    http_start_stream(connection, "text/plain",
                      &(struct http_stream_callbacks){ site, on_drained, on_ended });
}

static void allow(const struct site *site, const char *network)
{
    struct network_list list = { .count = 1 };

    ck_assert(network_parse(&list.items[0], network));
    ck_assert_int_eq(http_server_configure(site->server, &list, &site->sockets), 0);
}

static void site_open(struct site *site)
{
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
    socklen_t size = sizeof site->address;

    *site = (struct site){
        .base = event_base_new(),
        .sockets = { 1, { { .fd = fd, .role = LISTEN_WEB } } },
        .address = { .sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) },
    };
    site->server = http_server_new(site->base, NULL, serve, site);
    ck_assert_int_eq(bind(fd, (struct sockaddr *)&site->address, size), 0);
    ck_assert_int_eq(getsockname(fd, (struct sockaddr *)&site->address, &size), 0);
    ck_assert_int_eq(listen(fd, 8), 0);
}

/* Sends a request as `peer`, and returns the connection once there is an answer or an end. */
static int request_from(const struct site *site, const char *peer)
{
    static const char request[] = "GET / HTTP/1.1\r\n\r\n";
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    char byte;

    fake_peer = peer;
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
    close(request_from(&site, "198.51.100.1"));
    ck_assert_int_eq(site.served, 0);

    int viewer = request_from(&site, "192.0.2.1");

    ck_assert_int_eq(site.served, 1);
    ck_assert_int_eq(site.ended, 0);
    allow(&site, "198.51.100.0/24");
    event_base_loop(site.base, EVLOOP_NONBLOCK);
    ck_assert_int_eq(site.ended, 1);
    close(viewer);
    http_server_free(site.server);
    event_base_free(site.base);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, only_listed_networks_are_served_and_a_new_list_acts_at_once);
}
