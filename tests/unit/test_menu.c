/* What the menu scenarios cannot spell out: the limits, glyphs' dots, and long random walks. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/load/load.h"
#include "daemon/menu/menus.h"
#include "daemon/model/client.h"
#include "protocol/token.h"
#include "tests/support/simulator.h"
#include "tests/support/unit.h"

struct user {
    struct simulator *simulator;
    char reply[256]; /* the first line of the last one */
    char place[64];  /* where the events say that the user is; empty outside the client's menus */
};

/* Every `enter` must be matched by a `leave` before the next. */
static void read_events(struct user *user)
{
    char *line;
    char id[sizeof user->place];

    user->reply[0] = '\0';
    while ((line = evbuffer_readln(user->simulator->clients[0].received, NULL, EVBUFFER_EOL_LF))) {
        if (sscanf(line, "menuevent enter %63s", id) == 1) {
            ck_assert_str_eq(user->place, "");
            memcpy(user->place, id, sizeof id);
        } else if (sscanf(line, "menuevent leave %63s", id) == 1) {
            ck_assert_str_eq(user->place, id);
            user->place[0] = '\0';
        } else if (!user->reply[0]) {
            snprintf(user->reply, sizeof user->reply, "%s", line);
        }
        free(line);
    }
}

__attribute__((format(printf, 2, 3))) static const char *send_command(struct user *user,
                                                                      const char *format, ...)
{
    char line[PROTOCOL_LINE_MAX];
    va_list args;

    va_start(args, format);
    vsnprintf(line, sizeof line, format, args);
    va_end(args);
    simulator_send(user->simulator, 0, line, strlen(line) + 1);
    read_events(user);
    return user->reply;
}

static struct user user_begin(int columns, int rows)
{
    struct config config;

    config_defaults(&config);
    config.panel.columns = columns;
    config.panel.rows = rows;

    struct user user = { .simulator = simulator_new(&config) };

    send_command(&user, "hello");
    send_command(&user, "client_set -name App");
    return user;
}

START_TEST(a_client_has_room_for_4096_items)
{
    struct user user = user_begin(20, 4);

    for (int i = 0; i < 4096; i++)
        ck_assert_str_eq(
            send_command(&user, "menu_add_item {} item%d alpha {Item %d} -value AB", i, i),
            "success");
    ck_assert_str_eq(send_command(&user, "menu_add_item {} more action"),
                     "huh? over the limit of 4096 menu items for one client");
    ck_assert_str_eq(send_command(&user, "menu_del_item item7"), "success");
    ck_assert_str_eq(send_command(&user, "menu_add_item {} more action"), "success");
    simulator_free(user.simulator);
}
END_TEST

START_TEST(menus_nest_16_deep)
{
    struct user user = user_begin(20, 4);

    send_command(&user, "menu_add_item {} 1 menu");
    for (int i = 1; i < 16; i++)
        ck_assert_str_eq(send_command(&user, "menu_add_item %d %d menu", i, i + 1), "success");
    ck_assert_str_eq(send_command(&user, "menu_add_item 16 17 menu"),
                     "huh? over the limit of 16 menus within one another");
    ck_assert_str_eq(send_command(&user, "menu_add_item 16 17 action"), "success");
    simulator_free(user.simulator);
}
END_TEST

START_TEST(items_come_out_of_the_clients_memory)
{
    static const char refusal[] =
        "huh? over the limit of 1 MiB for one client; delete something first";
    struct user user = user_begin(20, 4);
    const struct client *client = TAILQ_FIRST(&user.simulator->core->model.clients);
    size_t used = client->budget.used;
    int count = 0;

    send_command(&user, "menu_add_item {} ring ring -strings a\\ b");
    while (strcmp(send_command(&user, "menu_add_item {} %d action %08000d", count, 0), "success") ==
           0)
        count++;
    ck_assert_str_eq(user.reply, refusal);
    ck_assert_int_lt(count, 132);
    ck_assert_str_ne(send_command(&user, "menu_goto %d", count), "success");
    ck_assert_str_eq(send_command(&user, "menu_set_item {} ring -strings %08150d", 0), refusal);
    ck_assert_str_eq(send_command(&user, "menu_del_item _client_menu_"), "success");
    ck_assert_uint_eq(client->budget.used, used);
    simulator_free(user.simulator);
}
END_TEST

START_TEST(a_glyph_shows_only_in_its_owners_rows)
{
    static const char other[] = "hello\nclient_set -name App\nmenu_add_item {} a action\n";
    const struct bitmap dots = { { 1, 2, 3, 4, 5, 6, 7, 8 } };
    struct user user = user_begin(20, 4);
    struct glass glass;

    send_command(&user, "glyph_set A 1 2 3 4 5 6 7 8");
    send_command(&user, "menu_add_item {} a action");
    simulator_send(user.simulator, 1, other, strlen(other));
    simulator_press(user.simulator, "Escape");
    simulator_settle(user.simulator);
    display_glass(user.simulator->display, &glass);
    ck_assert(bitmap_equal(&glass.cells[2][1].dots, &dots));
    ck_assert(!bitmap_equal(&glass.cells[3][1].dots, &dots));
    simulator_free(user.simulator);
}
END_TEST

#define PICK(seed, words) (words)[dice_roll(seed, ARRAY_SIZE(words))]

static void take_random_step(struct user *user, uint64_t *seed)
{
    static const char *const ids[] = { "a", "b", "c", "d", "e", "f", "g", "{}" };
    static const char *const types[] = { "menu",   "action",  "checkbox", "ring",
                                         "slider", "numeric", "alpha",    "ip" };
    static const char *const keys[] = { "Escape", "Enter", "Enter", "Up", "Down",
                                        "Left",   "Right", "7",     "ä" };
    static const char *const options[] = {
        "-is_hidden true",   "-is_hidden false",
        "-next a",           "-next _close_",
        "-prev b",           "-value -7",
        "-value 2147483647", "-minvalue -99",
        "-maxvalue -5",      "-maxlength 0",
        "-v6 true",          "-strings a\\tb",
        "-text {}",          "-mintext {a long, long text}",
    };
    uint32_t kind = dice_roll(seed, 20);
    const char *id = ids[dice_roll(seed, ARRAY_SIZE(ids) - 1)];
    const char *menu = PICK(seed, ids);

    if (kind < 3)
        send_command(user, "menu_add_item %s %s %s Text", kind ? "{}" : menu, id,
                     PICK(seed, types));
    else if (kind < 7)
        send_command(user, "menu_set_item {} %s %s", id, PICK(seed, options));
    else if (kind < 10)
        send_command(user, "%s %s",
                     (const char *[]){ "menu_del_item", "menu_goto", "menu_set_main" }[kind - 7],
                     id);
    else
        send_command(user, "key_press %s", PICK(seed, keys));
}

START_TEST(any_walk_keeps_the_events_in_step)
{
    static const int sizes[][2] = { { 20, 4 }, { 16, 2 }, { 8, 1 } };
    struct user user = user_begin(sizes[_i][0], sizes[_i][1]);
    uint64_t seed = (uint64_t)_i + 1;
    int steps_inside = 0;

    for (int step = 0; step < 4000; step++) {
        take_random_step(&user, &seed);
        simulator_settle(user.simulator);
        steps_inside += user.place[0] != '\0';
        ck_assert(!user.place[0] || menus_are_open(user.simulator->core->menus));
    }
    ck_assert_int_gt(steps_inside, 1000);
    simulator_free(user.simulator);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_client_has_room_for_4096_items);
    tcase_add_test(tests, menus_nest_16_deep);
    tcase_add_test(tests, items_come_out_of_the_clients_memory);
    tcase_add_test(tests, a_glyph_shows_only_in_its_owners_rows);
    tcase_add_loop_test(tests, any_walk_keeps_the_events_in_step, 0, 3);
}
