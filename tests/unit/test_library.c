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

#include "clients/lib/dial.h"
#include "clients/lib/events.h"
#include "clients/lib/lcdmux.h"
#include "common/macros.h"
#include "protocol/token.h"
#include "tests/support/alloc_failure.h"
#include "tests/support/unit.h"

#define GREETING "connect LCDproc 0.5.9 protocol 0.3 lcd wid 16 hgt 2 cellwid 5 cellhgt 8\n"
#define DONE "noop complete\n"

struct peer {
    struct lcdmux *lcd;
    int listener, fd;
    const char *opening;
    char heard[3 * PROTOCOL_LINE_MAX];
};

static void say(const struct peer *peer, const char *text)
{
    ck_assert_int_eq(send(peer->fd, text, strlen(text), MSG_NOSIGNAL), (ssize_t)strlen(text));
}

static void *open_door(void *data)
{
    struct peer *peer = data;

    peer->fd = accept(peer->listener, NULL, NULL);
    say(peer, peer->opening);
    if (!strstr(peer->opening, DONE))
        shutdown(peer->fd, SHUT_RDWR);
    return NULL;
}

/* What the library has sent since the last call. */
static char *hear(struct peer *peer)
{
    ssize_t length = recv(peer->fd, peer->heard, sizeof peer->heard - 1, MSG_DONTWAIT);

    peer->heard[MAX(length, 0)] = '\0';
    return peer->heard;
}

/* Returns 0 or the errno of lcdmux_connect(). Unless `words` answer the noop, the peer hangs up. */
static int meet(struct peer *peer, const char *words)
{
    char folder[] = "/tmp/lcdmux-XXXXXX";
    struct sockaddr_un address = { .sun_family = AF_UNIX };
    pthread_t thread;

    snprintf(address.sun_path, sizeof address.sun_path, "%s/s", mkdtemp(folder));
    peer->lcd = lcdmux_new();
    peer->opening = words;
    peer->listener = socket(AF_UNIX, SOCK_STREAM, 0);
    ck_assert_int_eq(bind(peer->listener, (struct sockaddr *)&address, sizeof address), 0);
    ck_assert_int_eq(listen(peer->listener, 1), 0);
    pthread_create(&thread, NULL, open_door, peer);

    int failure = lcdmux_connect(peer->lcd, address.sun_path, NULL) < 0 ? errno : 0;
    pthread_join(thread, NULL);
    hear(peer);
    close(peer->listener);
    unlink(address.sun_path);
    rmdir(folder);
    return failure;
}

static void part(struct peer *peer)
{
    lcdmux_free(peer->lcd);
    close(peer->fd);
}

/* The answer is put on its way first, which the library cannot tell from a very quick daemon. */
static int commit(struct peer *peer, const char *answer)
{
    say(peer, answer);
    return lcdmux_commit(peer->lcd) < 0 ? errno : 0;
}

static void expect_error(const struct peer *peer, const char *words)
{
    ck_assert_msg(strstr(lcdmux_error(peer->lcd), words), "got: %s", lcdmux_error(peer->lcd));
}

START_TEST(each_call_is_one_line_of_the_protocol)
{
    struct peer peer;

    ck_assert_int_eq(meet(&peer, GREETING DONE), 0);
    struct lcdmux *lcd = peer.lcd;
    ck_assert_int_eq(lcdmux_columns(lcd), 16);
    ck_assert_int_eq(lcdmux_rows(lcd), 2);
    lcdmux_set_title(lcd, "s", "w", "a\"\nbye\r\\");
    lcdmux_set_icon(lcd, "s", "w", 1, 2, "PLAY");
    lcdmux_set_scroller(lcd, "s", "w", 1, 2, 3, 4, 'm', -5, "{");
    lcdmux_command(lcd, "output 100%%");
    ck_assert_str_eq(hear(&peer), "");
    ck_assert_int_eq(commit(&peer, DONE), 0);
    ck_assert_str_eq(hear(&peer), "widget_set \"s\" \"w\" \"a\\\"\\nbye\\r\\\\\"\n"
                                  "widget_set \"s\" \"w\" 1 2 \"PLAY\"\n"
                                  "widget_set \"s\" \"w\" 1 2 3 4 \"m\" -5 \"{\"\n"
                                  "output 100%\n"
                                  "noop\n");
    ck_assert_int_eq(lcdmux_commit(lcd), 0);
    ck_assert_str_eq(hear(&peer), "");
    part(&peer);
}
END_TEST

START_TEST(the_first_refusal_is_reported_and_the_connection_lives)
{
    struct peer peer;

    meet(&peer, GREETING DONE);
    lcdmux_command(peer.lcd, "screen_set s -colour red");
    ck_assert_int_eq(commit(&peer, "huh? \033first\nlisten s\nhuh? second\n" DONE), EPROTO);
    ck_assert_str_eq(lcdmux_error(peer.lcd), "the daemon refused: ?first");
    ck_assert_str_eq(lcdmux_replies(peer.lcd), "huh? \033first\nhuh? second\n");

    lcdmux_command(peer.lcd, "info");
    lcdmux_command(peer.lcd, " {noop} x");
    lcdmux_command(peer.lcd, "noop {");
    ck_assert_int_eq(commit(&peer, "\n" DONE "huh? open\n" DONE), EPROTO);
    ck_assert_str_eq(lcdmux_replies(peer.lcd), "\n" DONE "huh? open\n");
    part(&peer);
}
END_TEST

START_TEST(a_command_that_cannot_be_sent_is_left_out)
{
    char text[PROTOCOL_LINE_MAX] = "";
    struct peer peer;

    meet(&peer, GREETING DONE);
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
    ck_assert_str_eq(hear(&peer), "info\nnoop\n");
    lcdmux_command(peer.lcd, "say %s", text);
    ck_assert_int_eq(commit(&peer, DONE), 0);
    ck_assert_uint_eq(strlen(hear(&peer)), PROTOCOL_LINE_MAX + strlen("\nnoop\n"));
    part(&peer);
}
END_TEST

START_TEST(a_long_queue_goes_early_and_its_refusal_is_kept)
{
    char text[3000] = "";
    struct peer peer;

    meet(&peer, GREETING DONE);
    memset(text, 'x', sizeof text - 1);
    say(&peer, "huh? early\n" DONE);
    lcdmux_raw_command(peer.lcd, text);
    lcdmux_raw_command(peer.lcd, text);
    ck_assert_uint_eq(strlen(hear(&peer)), sizeof text + strlen("noop\n"));
    ck_assert_int_eq(commit(&peer, "success\n" DONE), EPROTO);
    ck_assert_str_eq(lcdmux_replies(peer.lcd), "huh? early\nsuccess\n");
    part(&peer);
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

    meet(&peer, GREETING DONE);
    say(&peer, "news of an unknown kind\n");
    send(peer.fd, events[_i][0], 3, 0);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, 0), 0);
    say(&peer, events[_i][0] + 3);
    ck_assert_int_eq(poll(&(struct pollfd){ lcdmux_fd(peer.lcd), POLLIN, 0 }, 1, 0), 1);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, -1), 1);
    snprintf(seen, sizeof seen, "%d <%s> <%s> <%s>", (int)event->type, event->name, event->action,
             event->value);
    ck_assert_str_eq(seen, events[_i][1]);
    part(&peer);
}
END_TEST

START_TEST(events_that_nobody_takes_give_way_to_newer_ones)
{
    const struct lcdmux_event *event;
    char flood[(EVENTS_MAX + 1) * 12];
    char *end = flood;
    struct peer peer;

    meet(&peer, GREETING DONE);
    for (int i = 0; i <= EVENTS_MAX; i++)
        end += sprintf(end, "key %d\n", i);
    say(&peer, flood);
    lcdmux_command(peer.lcd, "info");
    ck_assert_int_eq(commit(&peer, DONE), 0);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, 0), 1);
    ck_assert_str_eq(event->line, "key 1");
    part(&peer);
}
END_TEST

START_TEST(a_silent_daemon_times_out)
{
    const struct lcdmux_event *event;
    struct peer peer;

    meet(&peer, GREETING DONE);
    lcdmux_set_timeout(peer.lcd, 10);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, 10), 0);
    lcdmux_command(peer.lcd, "info");
    ck_assert_int_eq(commit(&peer, "huh? and no more\n"), ETIMEDOUT);
    expect_error(&peer, "/s did not answer in time");
    ck_assert_int_eq(lcdmux_fd(peer.lcd), -1);
    lcdmux_command(peer.lcd, "info");
    ck_assert_int_eq(lcdmux_commit(peer.lcd), -1);
    ck_assert_int_eq(errno, ENOTCONN);
    part(&peer);
}
END_TEST

START_TEST(a_daemon_that_has_gone_raises_no_signal)
{
    const struct lcdmux_event *event;
    struct peer peer;

    meet(&peer, GREETING DONE);
    say(&peer, "ignore s\n");
    shutdown(peer.fd, SHUT_RDWR);
    lcdmux_command(peer.lcd, "info");
    ck_assert_int_eq(lcdmux_commit(peer.lcd), -1);
    ck_assert_int_eq(errno, ECONNRESET);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, -1), 1);
    ck_assert_int_eq(lcdmux_next_event(peer.lcd, &event, -1), -1);
    part(&peer);
}
END_TEST

START_TEST(a_daemon_that_does_not_read_times_out)
{
    struct peer peer;

    meet(&peer, GREETING DONE);
    while (send(lcdmux_fd(peer.lcd), peer.heard, sizeof peer.heard, MSG_DONTWAIT) > 0)
        continue;
    lcdmux_set_timeout(peer.lcd, 10);
    lcdmux_command(peer.lcd, "info");
    ck_assert_int_eq(commit(&peer, DONE), ETIMEDOUT);
    expect_error(&peer, "/s did not answer in time");
    part(&peer);
}
END_TEST

START_TEST(a_line_that_cannot_be_kept_ends_the_connection)
{
    struct peer peer;
    bool starved = true;

    alloc_failure_begin(0);
    ck_assert_ptr_null(lcdmux_new());
    lcdmux_free(NULL);
    for (int nth = 0; starved; nth++) {
        meet(&peer, GREETING DONE);
        lcdmux_command(peer.lcd, "info");
        say(&peer, "listen s\nsuccess\n" DONE);
        alloc_failure_begin(nth);
        int failure = lcdmux_commit(peer.lcd) < 0 ? errno : 0;
        starved = alloc_failure_end();
        ck_assert(starved || nth >= 2);
        ck_assert_int_eq(failure, starved ? ENOMEM : 0);
        ck_assert_int_eq(lcdmux_fd(peer.lcd) < 0, starved);
        if (starved)
            expect_error(&peer, strerror(ENOMEM));
        part(&peer);
    }
}
END_TEST

static const struct {
    const char *words;
    int failure;
    const char *error;
} strangers[] = {
    { "", ECONNRESET, "/s closed the connection" },
    { "huh? too many clients\n", EPROTO, "answered \"huh? too many clients\" instead" },
    { "HTTP/1.1 400 Bad Request\r\n", EPROTO, "answered \"HTTP/1.1 400 Bad Request\" instead" },
    { "connect wid 0 hgt 2 cellwid 5 cellhgt 8\n" DONE, EPROTO, "instead of a greeting" },
};

START_TEST(a_peer_that_does_not_greet_is_quoted)
{
    struct peer peer;

    ck_assert_int_eq(meet(&peer, strangers[_i].words), strangers[_i].failure);
    expect_error(&peer, strangers[_i].error);
    ck_assert_int_eq(lcdmux_fd(peer.lcd), -1);
    part(&peer);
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

    int fd =
        dial(&(struct address){ .name = "127.0.0.1", .port = ntohs(local.sin_port) }, -1, &why);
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
    tcase_add_test(tests, events_that_nobody_takes_give_way_to_newer_ones);
    tcase_add_test(tests, a_silent_daemon_times_out);
    tcase_add_test(tests, a_daemon_that_does_not_read_times_out);
    tcase_add_test(tests, a_line_that_cannot_be_kept_ends_the_connection);
    tcase_add_test(tests, a_daemon_that_has_gone_raises_no_signal);
    tcase_add_loop_test(tests, a_peer_that_does_not_greet_is_quoted, 0, ARRAY_SIZE(strangers));
}
