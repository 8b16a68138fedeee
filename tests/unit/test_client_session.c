/* What a long-running client logs about a daemon that is away, comes back, and refuses things. */
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "clients/common/session.h"
#include "common/clock.h"
#include "tests/support/unit.h"

#define PROGRAM "test_client_session: "

/* Greets one client, and refuses whatever else it sends. */
static void *refuse_all(void *listener)
{
    const char *answer = "connect wid 16 hgt 2 cellwid 5 cellhgt 8";
    int fd = accept(*(int *)listener, NULL, NULL);
    FILE *lines = fdopen(fd, "r");
    char line[80];

    while (fgets(line, sizeof line, lines)) {
        if (strcmp(line, "noop\n") != 0)
            continue;
        dprintf(fd, "%s\nnoop complete\n", answer);
        answer = "huh? no";
    }
    fclose(lines);
    return NULL;
}

static void expect_stderr(int fd, const char *expected)
{
    char text[256] = "";

    ck_assert_int_lt(read(fd, text, sizeof text), (ssize_t)sizeof text);
    ck_assert_str_eq(text, expected);
}

static bool reconnect_now(struct session *session)
{
    session->retry_at_ms = 0;
    return session_reconnect(session);
}

START_TEST(a_long_outage_its_end_and_a_refusal_are_each_logged_once)
{
    char folder[] = "/tmp/lcdmux-XXXXXX";
    const struct sockaddr_un address = { AF_UNIX, "s" };
    struct session session = { .lcd = lcdmux_new(), .server = "unix:s" };
    int listener = socket(AF_UNIX, SOCK_STREAM, 0);
    int ends[2];
    pthread_t thread;

    ck_assert(mkdtemp(folder) && chdir(folder) == 0 && pipe2(ends, O_NONBLOCK) == 0);
    dup2(ends[1], STDERR_FILENO);
    ck_assert(!reconnect_now(&session));
    expect_stderr(ends[0], "");

    session.down_since_ms = monotonic_ms() - 3000;
    ck_assert(!reconnect_now(&session) && !reconnect_now(&session));
    expect_stderr(
        ends[0],
        PROGRAM "cannot reach a daemon at unix:s (No such file or directory); will keep trying\n");

    ck_assert_int_eq(bind(listener, (const struct sockaddr *)&address, sizeof address), 0);
    ck_assert_int_eq(listen(listener, 1), 0);
    pthread_create(&thread, NULL, refuse_all, &listener);
    ck_assert(reconnect_now(&session));
    expect_stderr(ends[0], PROGRAM "connected\n");

    for (int i = 0; i < 2; i++) {
        lcdmux_screen_add(session.lcd, "s");
        session_commit(&session);
    }
    expect_stderr(ends[0], PROGRAM "the daemon refused: no\n");

    lcdmux_free(session.lcd);
    pthread_join(thread, NULL);
    ck_assert(unlink("s") == 0 && rmdir(folder) == 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_long_outage_its_end_and_a_refusal_are_each_logged_once);
}
