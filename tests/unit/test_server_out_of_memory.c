/* The whole server with each allocation failing in turn: as it starts, reloads and accepts a
 * client. */
#include <dirent.h>
#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/macros.h"
#include "daemon/server.h"
#include "tests/support/alloc_failure.h"
#include "tests/support/unit.h"

#define PLAIN "[server]\nlisten = unix:socket\n[terminal]\nview = no\n"
#define RICH                                                                             \
    "[server]\nlisten = unix:socket\n[terminal]\nview = yes\n[web]\nlisten = unix:web\n" \
    "[keys]\ninput_device = /nonexistent\n"
#define BUTTONS "gpio_device = /nonexistent\nbuttons = 5=Up\n"
#define SERVED "cannot wait for events: Input/output error"
#define RELOADED "reloaded the configuration"
#define NOT_RELOADED "the reload failed; keeping the running configuration"

/* NOLINTBEGIN: the linker chooses the names, and gives its wrappers no context. */
static void (*while_serving)(struct event_base *base);
static int log_ends[2];
static char logged[4096];

__typeof__(event_new) __real_event_new, __wrap_event_new;
__typeof__(evbuffer_new) __real_evbuffer_new, __wrap_evbuffer_new;
__typeof__(event_base_loop) __real_event_base_loop, __wrap_event_base_loop;

struct event *__wrap_event_new(struct event_base *base, evutil_socket_t fd, short what,
                               event_callback_fn callback, void *context)
{
    return alloc_failure_is_due() ? NULL : __real_event_new(base, fd, what, callback, context);
}

struct evbuffer *__wrap_evbuffer_new(void)
{
    return alloc_failure_is_due() ? NULL : __real_evbuffer_new();
}

/* The test takes the place of the server's first wait, which then fails; so the server ends. */
int __wrap_event_base_loop(struct event_base *base, int flags)
{
    (void)flags;
    while_serving(base);
    errno = EIO;
    return -1;
}

static void run_loop_once(struct event_base *base)
{
    if (__real_event_base_loop(base, EVLOOP_ONCE) != 0)
        ck_abort_msg("the loop has stopped");
}
/* NOLINTEND */

static bool has_logged(const char *words)
{
    size_t used = strlen(logged);
    ssize_t length = read(log_ends[0], logged + used, sizeof logged - 1 - used);

    logged[used + (size_t)MAX(length, 0)] = '\0';
    return strstr(logged, words) != NULL;
}

static void report_to_log(void *log, int priority, const char *message)
{
    log_write(log, priority, "%s", message);
}

static void configure(const char *text)
{
    FILE *file = fopen("conf", "w");

    ck_assert_ptr_nonnull(file);
    fputs(text, file);
    fclose(file);
}

static int count_descriptors(void)
{
    DIR *folder = opendir("/proc/self/fd");
    int count = 0;

    ck_assert_ptr_nonnull(folder);
    while (readdir(folder))
        count++;
    closedir(folder);
    return count;
}

/*
 * Runs the server in a folder of its own, and sees that it leaves no file or descriptor behind.
 * Returns whether it asked for more allocations than were to succeed.
 */
static bool serve(const char *config, int successes, void (*action)(struct event_base *base))
{
    char folder[] = "/tmp/lcdmux-XXXXXX";
    char *argv[] = { (char[]){ "lcdmuxd" }, (char[]){ "-cconf" }, NULL };

    ck_assert(mkdtemp(folder) && chdir(folder) == 0 && pipe2(log_ends, O_NONBLOCK) == 0);
    ck_assert_ptr_nonnull(freopen("/dev/null", "w", stdout)); /* for the terminal view */
    configure(config);
    while_serving = action;
    *logged = '\0';

    struct log *log = log_new(log_ends[1]);
    const struct config_reporter reporter = { report_to_log, log };
    int descriptors = count_descriptors();

    alloc_failure_begin(successes);
    struct options *options = options_new(2, argv, "/dev/null", &reporter);
    int status = options ? server_run(options, &reporter, log) : EXIT_FAILURE;
    bool failed = alloc_failure_end();

    ck_assert_int_eq(status, EXIT_FAILURE);
    ck_assert_int_eq(count_descriptors(), descriptors);
    ck_assert(unlink("conf") == 0 && rmdir(folder) == 0);
    options_free(options);
    log_free(log);
    has_logged("");
    close(log_ends[0]);
    close(log_ends[1]);
    return failed;
}

static void do_nothing(struct event_base *base)
{
    (void)base;
}

START_TEST(a_start_without_memory_says_so_and_leaves_nothing)
{
    int successes = 0;

    /* Buttons are tried again later, like any device that cannot be opened. */
    for (; serve(RICH BUTTONS, successes, do_nothing); successes++)
        ck_assert_msg(has_logged(SERVED) ? has_logged("keys: buttons: out of memory")
                                         : has_logged(strerror(ENOMEM)),
                      "%d: %s", successes, logged);
    ck_assert(has_logged(SERVED));
    ck_assert_int_gt(successes, 20);
}
END_TEST

/* Returns what a new client is told in answer to its hello. */
static const char *send_hello(struct event_base *base, char reply[static 80])
{
    const struct sockaddr_un address = { AF_UNIX, "socket" };
    int fd = socket(AF_UNIX, SOCK_STREAM, 0);
    ssize_t length;

    if (connect(fd, (const struct sockaddr *)&address, sizeof address) < 0 ||
        dprintf(fd, "hello\n") < 0)
        ck_abort_msg("cannot reach the server: %s", strerror(errno));
    while ((length = recv(fd, reply, 79, MSG_DONTWAIT)) < 0 && errno == EAGAIN)
        run_loop_once(base);
    close(fd);
    reply[MAX(length, 0)] = '\0';
    return reply;
}

static bool is_greeting(const char *reply)
{
    return strncmp(reply, "connect ", strlen("connect ")) == 0;
}

static void fail_reloads(struct event_base *base)
{
    char reply[80];
    bool failed = true;

    configure(RICH);
    for (int successes = 0; failed; successes++) {
        *logged = '\0';
        alloc_failure_begin(successes);
        raise(SIGHUP);
        while (!has_logged(RELOADED) && !has_logged(NOT_RELOADED))
            run_loop_once(base);
        failed = alloc_failure_end();
        ck_assert_msg(has_logged(failed ? NOT_RELOADED : RELOADED), "%d: %s", successes, logged);
        ck_assert_msg(has_logged(strerror(ENOMEM)) == failed, "%d: %s", successes, logged);
        ck_assert_int_eq(access("web", F_OK) == 0, !failed);
        ck_assert(is_greeting(send_hello(base, reply)));
    }
}

START_TEST(a_reload_without_memory_keeps_the_running_configuration)
{
    serve(PLAIN, -1, fail_reloads);
    ck_assert(has_logged(RELOADED));
}
END_TEST

static void fail_new_clients(struct event_base *base)
{
    char reply[80];

    for (int successes = 0;; successes++) {
        alloc_failure_begin(successes);
        send_hello(base, reply);
        if (!alloc_failure_end())
            break;
        ck_assert_str_eq(reply, "huh? the server is out of memory\n");
    }
    ck_assert(is_greeting(reply));
}

START_TEST(a_client_that_there_is_no_memory_for_is_told)
{
    serve(PLAIN, -1, fail_new_clients);
    ck_assert_msg(has_logged("refused unix: the server is out of memory"), "%s", logged);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_start_without_memory_says_so_and_leaves_nothing);
    tcase_add_test(tests, a_reload_without_memory_keeps_the_running_configuration);
    tcase_add_test(tests, a_client_that_there_is_no_memory_for_is_told);
}
