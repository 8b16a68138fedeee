/* Every allocation of a command, and of reading a configuration, fails in its turn. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/load/load.h"
#include "tests/support/alloc_failure.h"
#include "tests/support/simulator.h"
#include "tests/support/unit.h"

static const char *const commands[] = {
    "client_set -name thrifty",
    "screen_add s",
    "screen_set s -name Screen",
    "widget_add s f frame",
    "widget_add s w string -in f",
    "widget_set s w 1 1 Żółw",
    "glyph_set dot 0 0 0 4 0 0 0 0",
    "key_add s F1 F2 F3 F4 F5",
    "client_add_key F6",
    "say -id n hello",
    "say -id n hello again",
    "row 1 first",
    "row 2 second",
    "row 2 replaced",
    "screen_add k",
    "widget_add k w title",
    "widget_set k w Kept",
    "screen_keep k",
    "menu_add_item {} m menu Settings",
    "menu_add_item m r ring Colour",
    "menu_set_item m r -strings red",
    "menu_set_item m r -next _close_",
    "menu_set_item m r -text {A longer text}",
};

/* Runs the line with its nth allocation failing; false if it did not need that many. */
static bool run_with_failure(struct simulator *simulator, const char *line, int nth)
{
    struct evbuffer *received = simulator->clients[0].received;
    size_t bytes_used = simulator->core->model.bytes_used;
    char bytes[80];

    evbuffer_drain(received, evbuffer_get_length(received));
    snprintf(bytes, sizeof bytes, "%s\n", line);
    alloc_failure_begin(nth);
    interpreter_step(simulator->clients[0].interpreter,
                     &(struct line_input){ bytes, strlen(bytes) });
    bool failed = alloc_failure_end();

    char *reply = evbuffer_readln(received, NULL, EVBUFFER_EOL_LF);
    ck_assert_pstr_eq(reply, failed ? "huh? the server is out of memory" : "success");
    free(reply);
    if (failed)
        ck_assert_uint_eq(simulator->core->model.bytes_used, bytes_used);
    return failed;
}

static struct simulator *greeted_simulator(void)
{
    struct config config;

    config_defaults(&config);
    struct simulator *simulator = simulator_new(&config);
    simulator_send(simulator, 0, "hello", sizeof "hello");
    return simulator;
}

START_TEST(a_command_without_memory_says_so_and_changes_nothing)
{
    struct simulator *simulator = greeted_simulator();

    for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
        int nth = 0;

        while (run_with_failure(simulator, commands[i], nth))
            nth++;
        ck_assert_msg(nth > 0, "%s allocated nothing", commands[i]);
    }
    simulator_free(simulator);
}
END_TEST

static bool has_received(struct evbuffer *received, const char *words)
{
    return evbuffer_search(received, words, strlen(words), NULL).pos >= 0;
}

static const char *const fields[][2] = {
    { "menu_add_item {} f alpha Name\nmenu_goto f\n", "menuevent update f A" },
    { "menu_add_item {} f ip Router -value 10.0.0.1\nmenu_goto f\n",
      "menuevent update f 110.0.0.1" },
};

START_TEST(a_field_that_cannot_be_stored_says_so_and_can_be_confirmed_again)
{
    struct simulator *simulator = greeted_simulator();
    struct evbuffer *received = simulator->clients[0].received;

    simulator_send(simulator, 0, "client_set -name App", sizeof "client_set -name App");
    simulator_send(simulator, 0, fields[_i][0], strlen(fields[_i][0]));
    simulator_press(simulator, "Up");
    evbuffer_drain(received, evbuffer_get_length(received));
    alloc_failure_begin(0);
    simulator_press(simulator, "Enter");
    ck_assert(alloc_failure_end());
    simulator_send(simulator, 0, "screenshot", sizeof "screenshot");
    ck_assert(has_received(received, "Out of memory") && !has_received(received, "menuevent"));

    simulator_press(simulator, "Enter");
    ck_assert(has_received(received, fields[_i][1]));
    simulator_free(simulator);
}
END_TEST

static const char *const files[] = {
    "[server]\nhello = Да\n[panel]\nencoding = KOI8-R",
    "[server]\nDriver=text\nHello=Hi",
};

static void expect_enomem(void *reported, int priority, const char *message)
{
    (void)priority;
    ck_assert_msg(strstr(message, strerror(ENOMEM)), "%s", message);
    *(bool *)reported = true;
}

START_TEST(a_configuration_is_not_blamed_for_a_lack_of_memory)
{
    const struct config_override overrides[] = { { 'o', "server.goodbye=Bye" }, { 'p', "9" } };
    const struct config_source source = { "f", files[_i], strlen(files[_i]), overrides,
                                          .override_count = ARRAY_SIZE(overrides) };
    struct config config;
    bool failed = true;

    for (int nth = 0; failed; nth++) {
        bool reported = false;

        alloc_failure_begin(nth);
        bool loaded =
            config_load(&config, &source, &(struct config_reporter){ expect_enomem, &reported });
        failed = alloc_failure_end();
        ck_assert(failed || nth > 0);
        ck_assert_int_eq(loaded, !failed);
        ck_assert_int_eq(reported, failed);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_field_that_cannot_be_stored_says_so_and_can_be_confirmed_again, 0,
                        ARRAY_SIZE(fields));
    tcase_add_loop_test(tests, a_configuration_is_not_blamed_for_a_lack_of_memory, 0,
                        ARRAY_SIZE(files));
    tcase_add_test(tests, a_command_without_memory_says_so_and_changes_nothing);
}
