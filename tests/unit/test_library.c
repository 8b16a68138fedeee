/* liblcdmux against a peer that plays a script. The real daemons are in the system tests. */
#include <errno.h>
#include <netinet/in.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "clients/lib/handle.h"
#include "common/macros.h"
#include "protocol/token.h"
#include "tests/support/alloc_failure.h"
#include "tests/support/unit.h"

#define GREETING "connect LCDproc 0.5.9 protocol 0.3 lcd wid 16 hgt 2 cellwid 5 cellhgt 8\n"
#define DONE "noop complete\n"

struct peer {
    struct lcdmux *lcd;
    int listener, fd;
    const char *greeting;
    char received[3 * PROTOCOL_LINE_MAX];
};

static void peer_write(const struct peer *peer, const char *text)
{
    ck_assert_int_eq(send(peer->fd, text, strlen(text), MSG_NOSIGNAL), (ssize_t)strlen(text));
}

static void *accept_client(void *data)
{
    struct peer *peer = data;

    peer->fd = accept(peer->listener, NULL, NULL);
    peer_write(peer, peer->greeting);
    if (!strstr(peer->greeting, DONE))
        shutdown(peer->fd, SHUT_RDWR);
    return NULL;
}

/* What the library has sent since the last call. */
static char *peer_read(struct peer *peer)
{
    ssize_t length = recv(peer->fd, peer->received, sizeof peer->received - 1, MSG_DONTWAIT);

    peer->received[MAX(length, 0)] = '\0';
    return peer->received;
}

/* Returns 0 or the errno of lcdmux_connect(). Unless `words` answer the noop, the peer hangs up. */
static int peer_connect(struct peer *peer, const char *words)
{
    char folder[] = "/tmp/lcdmux-XXXXXX";
    struct sockaddr_un address = { .sun_family = AF_UNIX };
    pthread_t thread;

    snprintf(address.sun_path, sizeof address.sun_path, "%s/s", mkdtemp(folder));
    peer->lcd = lcdmux_new();
    peer->greeting = words;
    peer->listener = socket(AF_UNIX, SOCK_STREAM, 0);
    ck_assert_int_eq(bind(peer->listener, (struct sockaddr *)&address, sizeof address), 0);
    ck_assert_int_eq(listen(peer->listener, 1), 0);
    pthread_create(&thread, NULL, accept_client, peer);

    int failure = lcdmux_connect(peer->lcd, address.sun_path, NULL) < 0 ? errno : 0;
    pthread_join(thread, NULL);
    peer_read(peer);
    close(peer->listener);
    unlink(address.sun_path);
    rmdir(folder);
    return failure;
}

static void peer_close(struct peer *peer)
{
    lcdmux_free(peer->lcd);
    close(peer->fd);
}

/* The answer is put on its way first, which the library cannot tell from a very quick daemon. */
static int commit(struct peer *peer, const char *answer)
{
    peer_write(peer, answer);
    return lcdmux_commit(peer->lcd) < 0 ? errno : 0;
}

static void expect_error(const struct peer *peer, const char *words)
{
    ck_assert_msg(strstr(lcdmux_error(peer->lcd), words), "got: %s", lcdmux_error(peer->lcd));
}

START_TEST(each_call_is_one_line_of_the_protocol)
{
    struct peer peer;

    ck_assert_int_eq(peer_connect(&peer, GREETING DONE), 0);
    struct lcdmux *lcd = peer.lcd;
    ck_assert_int_eq(lcdmux_columns(lcd), 16);
    ck_assert_int_eq(lcdmux_rows(lcd), 2);
    lcdmux_set_title(lcd, "s", "w", "a\"\nbye\r\\");
    lcdmux_set_icon(lcd, "s", "w", 1, 2, "PLAY");
    lcdmux_set_scroller(lcd, "s", "w", 1, 2, 3, 4, 'm', -5, "{");
    lcdmux_command(lcd, "output 100%%");
    ck_assert_str_eq(peer_read(&peer), "");
    ck_assert_int_eq(commit(&peer, DONE), 0);
    ck_assert_str_eq(peer_read(&peer), "widget_set \"s\" \"w\" \"a\\\"\\nbye\\r\\\\\"\n"
                                       "widget_set \"s\" \"w\" 1 2 \"PLAY\"\n"
                                       "widget_set \"s\" \"w\" 1 2 3 4 \"m\" -5 \"{\"\n"
                                       "output 100%\n"
                                       "noop\n");
    ck_assert_int_eq(lcdmux_commit(lcd), 0);
    ck_assert_str_eq(peer_read(&peer), "");
    peer_close(&peer);
}
END_TEST

START_TEST(the_first_refusal_is_reported_and_the_connection_lives)
{
    struct peer peer;

    peer_connect(&peer, GREETING DONE);
    lcdmux_command(peer.lcd, "screen_set s -colour red");
    ck_assert_int_eq(commit(&peer, "huh? \033first\nlisten s\nhuh? second\n" DONE), EPROTO);
    ck_assert_str_eq(lcdmux_error(peer.lcd), "the daemon refused: ?first");
    ck_assert_str_eq(lcdmux_replies(peer.lcd), "huh? \033first\nhuh? second\n");

    lcdmux_command(peer.lcd, "info");
    lcdmux_command(peer.lcd, " {noop} x");
    lcdmux_command(peer.lcd, "noop {");
    ck_assert_int_eq(commit(&peer, "\n" DONE "huh? open\n" DONE), EPROTO);
    ck_assert_str_eq(lcdmux_replies(peer.lcd), "\n" DONE "huh? open\n");
    peer_close(&peer);
}
END_TEST

START_TEST(a_command_that_cannot_be_sent_is_left_out)
{
    char text[PROTOCOL_LINE_MAX] = "";
    struct peer peer;

    peer_connect(&peer, GREETING DONE);
    lcdmux_screen_add(peer.lcd, NULL);
    ck_assert_int_eq(commit(&peer, ""), EINVAL);
    lcdmux_command(peer.lcd, "output %x", 1U);
    ck_assert_int_eq(commit(&peer, ""), EINVAL);
    lcdmux_raw_command(peer.lcd, NULL);
    ck_assert_int_eq(commit(&peer, ""), EINVAL);
    expect_error(&peer, "a command is NULL");
    lcdmux_raw_command(peer.lcd, "one\ntwo");
    ck_assert_int_eq(commit(&peer, ""), EINVAL);

    memset(text, 'x', PROTOCOL_LINE_MAX - strlen("say \"\""));
    lcdmux_command(peer.lcd, "says %s", text);
    lcdmux_command(peer.lcd, "info");
    ck_assert_int_eq(commit(&peer, "\n" DONE), EMSGSIZE);
    ck_assert_str_eq(peer_read(&peer), "info\nnoop\n");
    lcdmux_command(peer.lcd, "say %s", text);
    ck_assert_int_eq(commit(&peer, DONE), 0);
    ck_assert_uint_eq(strlen(peer_read(&peer)), PROTOCOL_LINE_MAX + strlen("\nnoop\n"));
    peer_close(&peer);
}
END_TEST

START_TEST(a_long_queue_goes_early_and_its_refusal_is_kept)
{
    char text[3000] = "";
    struct peer peer;

    peer_connect(&peer, GREETING DONE);
    memset(text, 'x', sizeof text - 1);
    peer_write(&peer, "huh? early\n" DONE);
    lcdmux_raw_command(peer.lcd, text);
    lcdmux_raw_command(peer.lcd, text);
    ck_assert_uint_eq(strlen(peer_read(&peer)), sizeof text + strlen("noop\n"));
    ck_assert_int_eq(commit(&peer, "success\n" DONE), EPROTO);
    ck_assert_str_eq(lcdmux_replies(peer.lcd), "huh? early\nsuccess\n");
    peer_close(&peer);
}
END_TEST

static const char *const events[][2] = {
    { "listen my screen\n", "0 <my screen> <> <>" },
    { "ignore s\n", "1 <s> <> <>" },
    { "key Up\n", "2 <Up> <> <>" },
    { "key Up s\n", "2 <Up> <> <s>" },
    { "menuevent select go\n", "3 <go> <select> <>" },
    { "menuevent update name A B\n", "3 <name> <update> <A B>" },
};

START_TEST(an_event_is_cut_into_fields_once_it_is_whole)
{
    const struct lcdmux_event *event;
    struct peer peer;
    char seen[64];

    peer_connect(&peer, GREETING DONE);
    peer_write(&peer, "news of an unknown kind\n");
    send(peer.fd, events[_i][0], 3, 0);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, 0), 0);
    peer_write(&peer, events[_i][0] + 3);
    ck_assert_int_eq(poll(&(struct pollfd){ lcdmux_fd(peer.lcd), POLLIN, 0 }, 1, 0), 1);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, -1), 1);
    snprintf(seen, sizeof seen, "%d <%s> <%s> <%s>", (int)event->type, event->name, event->action,
             event->value);
    ck_assert_str_eq(seen, events[_i][1]);
    peer_close(&peer);
}
END_TEST

START_TEST(the_oldest_unread_events_are_dropped)
{
    const struct lcdmux_event *event;
    char flood[(EVENTS_MAX + 1) * 12];
    char *end = flood;
    struct peer peer;

    peer_connect(&peer, GREETING DONE);
    for (int i = 0; i <= EVENTS_MAX; i++)
        end += sprintf(end, "key %d\n", i);
    peer_write(&peer, flood);
    lcdmux_command(peer.lcd, "info");
    ck_assert_int_eq(commit(&peer, DONE), 0);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, 0), 1);
    ck_assert_str_eq(event->line, "key 1");
    peer_close(&peer);
}
END_TEST

START_TEST(a_silent_daemon_times_out)
{
    const struct lcdmux_event *event;
    struct peer peer;

    peer_connect(&peer, GREETING DONE);
    lcdmux_set_timeout(peer.lcd, 10);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, 10), 0);
    lcdmux_command(peer.lcd, "info");
    ck_assert_int_eq(commit(&peer, "huh? and no more\n"), ETIMEDOUT);
    expect_error(&peer, "/s did not answer in time");
    ck_assert_int_eq(lcdmux_fd(peer.lcd), -1);
    lcdmux_command(peer.lcd, "info");
    ck_assert_int_eq(lcdmux_commit(peer.lcd), -1);
    ck_assert_int_eq(errno, ENOTCONN);
    peer_close(&peer);
}
END_TEST

START_TEST(a_daemon_that_has_gone_raises_no_signal)
{
    const struct lcdmux_event *event;
    struct peer peer;

    peer_connect(&peer, GREETING DONE);
    peer_write(&peer, "ignore s\n");
    shutdown(peer.fd, SHUT_RDWR);
    lcdmux_command(peer.lcd, "info");
    ck_assert_int_eq(lcdmux_commit(peer.lcd), -1);
    ck_assert_int_eq(errno, ECONNRESET);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, -1), 1);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, -1), -1);
    peer_close(&peer);
}
END_TEST

START_TEST(a_daemon_that_does_not_read_times_out)
{
    struct peer peer;

    peer_connect(&peer, GREETING DONE);
    while (send(lcdmux_fd(peer.lcd), peer.received, sizeof peer.received, MSG_DONTWAIT) > 0)
        continue;
    lcdmux_set_timeout(peer.lcd, 10);
    lcdmux_command(peer.lcd, "info");
    ck_assert_int_eq(commit(&peer, DONE), ETIMEDOUT);
    expect_error(&peer, "/s did not answer in time");
    peer_close(&peer);
}
END_TEST

START_TEST(a_line_that_cannot_be_kept_ends_the_connection)
{
    struct peer peer;
    bool failed = true;

    alloc_failure_begin(0);
    ck_assert_ptr_null(lcdmux_new());
    lcdmux_free(NULL);
    for (int nth = 0; failed; nth++) {
        peer_connect(&peer, GREETING DONE);
        lcdmux_command(peer.lcd, "info");
        peer_write(&peer, "listen s\nsuccess\n" DONE);
        alloc_failure_begin(nth);
        int failure = lcdmux_commit(peer.lcd) < 0 ? errno : 0;
        failed = alloc_failure_end();
        ck_assert(failed || nth >= 2);
        ck_assert_int_eq(failure, failed ? ENOMEM : 0);
        ck_assert_int_eq(lcdmux_fd(peer.lcd) < 0, failed);
        if (failed)
            expect_error(&peer, strerror(ENOMEM));
        peer_close(&peer);
    }
}
END_TEST

static const struct {
    const char *words;
    int failure;
    const char *error;
} bad_greetings[] = {
    { "", ECONNRESET, "/s closed the connection" },
    { "huh? too many clients\n", EPROTO, "answered \"huh? too many clients\" instead" },
    { "HTTP/1.1 400 Bad Request\r\n", EPROTO, "answered \"HTTP/1.1 400 Bad Request\" instead" },
    { "connect wid 0 hgt 2 cellwid 5 cellhgt 8\n" DONE, EPROTO, "instead of a greeting" },
};

START_TEST(a_peer_that_does_not_greet_is_quoted)
{
    struct peer peer;

    ck_assert_int_eq(peer_connect(&peer, bad_greetings[_i].words), bad_greetings[_i].failure);
    expect_error(&peer, bad_greetings[_i].error);
    ck_assert_int_eq(lcdmux_fd(peer.lcd), -1);
    peer_close(&peer);
}
END_TEST

START_TEST(an_idle_tcp_connection_is_probed)
{
    struct sockaddr_in local = { .sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
    socklen_t size = sizeof local;
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    const char *why;
    int probed = 0;

    ck_assert_int_eq(bind(listener, (struct sockaddr *)&local, size), 0);
    ck_assert_int_eq(getsockname(listener, (struct sockaddr *)&local, &size), 0);
    ck_assert_int_eq(listen(listener, 1), 0);

    int fd = socket_connect(&(struct address){ .name = "127.0.0.1", .port = ntohs(local.sin_port) },
                            -1, &why);
    getsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &probed, &(socklen_t){ sizeof probed });
    ck_assert(probed);
    close(fd);
    close(listener);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_idle_tcp_connection_is_probed);
    tcase_add_test(tests, each_call_is_one_line_of_the_protocol);
    tcase_add_test(tests, the_first_refusal_is_reported_and_the_connection_lives);
    tcase_add_test(tests, a_command_that_cannot_be_sent_is_left_out);
    tcase_add_test(tests, a_long_queue_goes_early_and_its_refusal_is_kept);
    tcase_add_loop_test(tests, an_event_is_cut_into_fields_once_it_is_whole, 0, ARRAY_SIZE(events));
    tcase_add_test(tests, the_oldest_unread_events_are_dropped);
    tcase_add_test(tests, a_silent_daemon_times_out);
    tcase_add_test(tests, a_daemon_that_does_not_read_times_out);
    tcase_add_test(tests, a_line_that_cannot_be_kept_ends_the_connection);
    tcase_add_test(tests, a_daemon_that_has_gone_raises_no_signal);
    tcase_add_loop_test(tests, a_peer_that_does_not_greet_is_quoted, 0, ARRAY_SIZE(bad_greetings));
}
