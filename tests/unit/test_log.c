#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/macros.h"
#include "daemon/system/log.h"
#include "tests/support/unit.h"

static int ends[2];
static struct log *logger;

static void open_log(void)
{
    ck_assert_int_eq(pipe(ends), 0);
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    logger = log_new(ends[1]);
}

static void close_log(void)
{
    log_free(logger);
    close(ends[0]);
    close(ends[1]);
}

/* What has been written since the last call. */
static const char *logged(void)
{
    static char text[1 << 21];
    ssize_t length = read(ends[0], text, sizeof text - 1);

    text[MAX(length, 0)] = '\0';
    return text;
}

START_TEST(the_level_decides_what_is_logged)
{
    log_write(logger, LOG_ERR, "%d", 1);
    log_write(logger, LOG_WARNING, "2");
    log_write(logger, LOG_NOTICE, "3");
    log_write(logger, LOG_INFO, "4");
    log_configure(logger, LOG_DEBUG, false);
    log_limited(logger, LOG_DEBUG, "5");
    ck_assert_str_eq(logged(), "lcdmuxd: error: 1\nlcdmuxd: warning: 2\nlcdmuxd: 3\nlcdmuxd: 5\n");
}
END_TEST

static const char *const escapes[][2] = {
    { "a\n<0>b\r", "lcdmuxd: a\\x0a<0>b\\x0d\n" },
    { "\033[2J\177", "lcdmuxd: \\x1b[2J\\x7f\n" },
    { "21 °C ☃ 😀", "lcdmuxd: 21 °C ☃ 😀\n" },
    { "\xc2\x9b \x9b", "lcdmuxd: \\xc2\\x9b \\x9b\n" },
    { "\xe2\x80\xa8\xe2\x80\x8f", "lcdmuxd: \\xe2\\x80\\xa8\\xe2\\x80\\x8f\n" },
    { "\xc0\x8a cut \xe2\x98", "lcdmuxd: \\xc0\\x8a cut \\xe2\\x98\n" },
};

START_TEST(control_characters_and_invalid_bytes_are_escaped)
{
    log_write(logger, LOG_NOTICE, "%s", escapes[_i][0]);
    ck_assert_str_eq(logged(), escapes[_i][1]);
}
END_TEST

START_TEST(a_long_message_is_cut_and_says_so)
{
    char text[3 * ESCAPED_LINE_SIZE] = "";
    const char *line;

    memset(text, "x\n"[_i], sizeof text - 1);
    log_write(logger, LOG_NOTICE, "%s", text);
    line = logged();
    ck_assert_uint_le(strlen(line), strlen("lcdmuxd: ") + ESCAPED_LINE_SIZE);
    ck_assert_str_eq(strchr(line, '.'), "...\n");
}
END_TEST

START_TEST(only_the_journal_gets_priority_prefixes)
{
    struct stat file;
    char stream[48];

    fstat(ends[1], &file);
    snprintf(stream, sizeof stream, "%ju:%ju", (uintmax_t)file.st_dev,
             (uintmax_t)file.st_ino + (unsigned)_i);
    setenv("JOURNAL_STREAM", stream, 1);
    log_free(logger);
    logger = log_new(ends[1]);
    log_write(logger, LOG_WARNING, "hot");
    ck_assert_str_eq(logged(), _i == 0 ? "<4>hot\n" : "lcdmuxd: warning: hot\n");
}
END_TEST

START_TEST(a_flood_is_cut_short_and_counted)
{
    for (int i = 0; i < LOG_BURST + 500; i++)
        log_limited(logger, LOG_NOTICE, "x");
    ck_assert_uint_eq(strlen(logged()), LOG_BURST * strlen("lcdmuxd: x\n"));
    log_write(logger, LOG_NOTICE, "ours");
    ck_assert_str_eq(logged(), "lcdmuxd: warning: 500 messages left out: clients caused too many\n"
                               "lcdmuxd: ours\n");
}
END_TEST

START_TEST(lines_dropped_for_a_stalled_reader_are_counted)
{
    int capacity = fcntl(ends[1], F_GETPIPE_SZ);

    for (int i = 0; i < capacity; i += 8)
        ck_assert_int_eq(write(ends[1], "full up\n", 8), 8);
    errno = ENOENT;
    for (int i = 0; i < 1000; i++)
        log_write(logger, LOG_NOTICE, "lost");
    ck_assert_int_eq(errno, ENOENT);
    ck_assert_ptr_null(strstr(logged(), "lost"));
    log_write(logger, LOG_NOTICE, "back");
    ck_assert_str_eq(logged(),
                     "lcdmuxd: warning: 1000 messages left out: the log was not being read\n"
                     "lcdmuxd: back\n");
}
END_TEST

START_TEST(a_throttle_recovers_one_event_a_period_up_to_its_burst)
{
    static const struct {
        uint64_t now_us;
        int admitted;
    } steps[] = { { 0, 3 }, { 9, 0 }, { 10, 1 }, { 35, 2 }, { 1000, 3 } };
    struct throttle throttle = { .burst = 3, .period_us = 10 };

    for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
        int admitted = 0;

        for (int tries = 0; tries < 10; tries++)
            admitted += throttle_admit(&throttle, steps[i].now_us);
        ck_assert_int_eq(admitted, steps[i].admitted);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_log, close_log);
    tcase_add_test(tests, the_level_decides_what_is_logged);
    tcase_add_loop_test(tests, control_characters_and_invalid_bytes_are_escaped, 0,
                        ARRAY_SIZE(escapes));
    tcase_add_loop_test(tests, a_long_message_is_cut_and_says_so, 0, 2);
    tcase_add_loop_test(tests, only_the_journal_gets_priority_prefixes, 0, 2);
    tcase_add_test(tests, a_flood_is_cut_short_and_counted);
    tcase_add_test(tests, lines_dropped_for_a_stalled_reader_are_counted);
    tcase_add_test(tests, a_throttle_recovers_one_event_a_period_up_to_its_burst);
}
