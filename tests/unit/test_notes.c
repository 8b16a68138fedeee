/* What happens at the limit of 64 notes, and what `status` says of notes and of the backlight. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/load/load.h"
#include "daemon/model/notes.h"
#include "tests/support/simulator.h"
#include "tests/support/unit.h"

static struct simulator *begin(void)
{
    struct config config;

    config_defaults(&config);
    return simulator_new(&config);
}

/* Sends the line, and tells whether the reply holds `words`. */
static bool reply_has(struct simulator *simulator, const char *line, const char *words)
{
    simulator_send(simulator, 0, line, strlen(line) + 1);

    struct evbuffer *received = simulator->clients[0].received;
    bool found = evbuffer_search(received, words, strlen(words), NULL).pos >= 0;

    evbuffer_drain(received, evbuffer_get_length(received));
    return found;
}

static void fill(struct simulator *simulator, const char *options)
{
    for (size_t i = notes_count(&simulator->core->model); i < NOTES_MAX; i++) {
        char line[80];

        snprintf(line, sizeof line, "say -id job%zu %s x", i, options);
        ck_assert(reply_has(simulator, line, "success"));
    }
}

START_TEST(the_oldest_of_the_least_important_notes_gives_way)
{
    struct simulator *simulator = begin();

    ck_assert(reply_has(simulator, "say -id info -priority info x", "success"));
    ck_assert(reply_has(simulator, "say -id permanent -for 0 -priority background x", "success"));
    fill(simulator, "-for 1 -priority background");
    ck_assert(reply_has(simulator, "say DISK FAILED", "success"));
    ck_assert(reply_has(simulator, "screenshot", "|DISK FAILED "));
    ck_assert_uint_eq(notes_count(&simulator->core->model), NOTES_MAX);
    ck_assert(!reply_has(simulator, "status", "\"job2\""));
    ck_assert(reply_has(simulator, "status", "\"job3\""));
    ck_assert(reply_has(simulator, "status", "id \"permanent\""));
    ck_assert(reply_has(simulator, "status", "id \"info\""));
    simulator_free(simulator);
}
END_TEST

START_TEST(permanent_notes_refuse_only_lesser_notes_and_their_like)
{
    struct simulator *simulator = begin();

    fill(simulator, "-for 0");
    ck_assert(reply_has(simulator, "say -priority info x", "huh? over the limit of 64 notes"));
    ck_assert(reply_has(simulator, "say -for 0 x", "huh? over the limit of 64 notes"));
    ck_assert(reply_has(simulator, "say DISK FAILED", "success"));
    ck_assert(reply_has(simulator, "screenshot", "|DISK FAILED "));
    simulator_free(simulator);
}
END_TEST

START_TEST(notes_that_never_get_the_panel_expire)
{
    struct simulator *simulator = begin();

    ck_assert(reply_has(simulator, "hello\nscreen_add s", "success"));
    fill(simulator, "-for 1 -priority background");
    simulator_wait(simulator, SECONDS(10) - 1);
    ck_assert_uint_eq(notes_count(&simulator->core->model), NOTES_MAX);
    simulator_wait(simulator, 1);
    ck_assert_uint_eq(notes_count(&simulator->core->model), 0);
    simulator_free(simulator);
}
END_TEST

static bool is_probe(const struct screen *screen)
{
    return screen && screen->note.is_note && strcmp(notes_id(screen), "probe") == 0;
}

/* Whatever came before, a note of the best class is shown, and in the end no timed note is left. */
START_TEST(no_mix_of_screens_notes_and_keys_starves_a_note)
{
    static const char *const classes[] = { "background", "info", "alert" };
    static const int seconds[] = { 0, 1, 5, 100 };
    struct simulator *simulator = begin();
    const struct model *model = &simulator->core->model;
    uint64_t seed = (uint64_t)_i + 1;
    char line[80];

    ck_assert(reply_has(simulator, "hello\nscreen_add 0\nscreen_add 1\nscreen_add 2", "success"));
    for (int step = 0; step < 300; step++) {
        const char *class = classes[dice_roll(&seed, ARRAY_SIZE(classes))];
        unsigned id = dice_roll(&seed, 3), kind = dice_roll(&seed, 5);

        if (kind < 2)
            snprintf(line, sizeof line, "say -id %u -for %d -priority %s x", id,
                     seconds[dice_roll(&seed, ARRAY_SIZE(seconds))], class);
        else if (kind == 2)
            snprintf(line, sizeof line, "screen_set %u -priority %s -duration 9999", id, class);
        else if (kind == 3)
            snprintf(line, sizeof line, "screen_del %u\nscreen_add %u", id, id);
        else
            snprintf(line, sizeof line, "key_press %s", id ? "Enter" : "Right");
        ck_assert(reply_has(simulator, line, "success"));
        simulator_wait(simulator, MILLISECONDS(dice_roll(&seed, 3000)));
        if (step % 10)
            continue;

        snprintf(line, sizeof line, "say -id probe -for 2 -priority %s x",
                 priority_name(arbiter_best_class(&model->arbiter)));
        ck_assert(reply_has(simulator, line, "success"));
        for (int s = 0; !is_probe(model->arbiter.shown); s++) {
            ck_assert_int_le(s, 6 * 30); /* each of the six others may have one turn first */
            simulator_wait(simulator, SECONDS(1));
        }
    }
    ck_assert(reply_has(simulator, "say -id 0\nsay -id 1\nsay -id 2", "success"));
    simulator_wait(simulator, SECONDS(200));
    ck_assert_uint_eq(notes_count(model), 0);
    simulator_free(simulator);
}
END_TEST

START_TEST(status_lists_the_notes)
{
    struct simulator *simulator = begin();

    ck_assert(reply_has(simulator, "say -for 9 3.5\"\\nfull\nsay -id d -for 0 Tür", "success"));
    simulator_wait(simulator, MILLISECONDS(2500));
    ck_assert(reply_has(simulator, "status",
                        "note: \"3.5\\\" full\", alert, 7 s left, shown\n"
                        "note: \"Tür\", id \"d\", alert\n"));
    ck_assert(reply_has(simulator, "status -json",
                        "\"notes\":[{\"id\":\"\",\"text\":\"3.5\\\" full\",\"priority\":\"alert\","
                        "\"remaining_s\":7,\"shown\":true},{\"id\":\"d\",\"text\":\"Tür\","
                        "\"priority\":\"alert\",\"remaining_s\":null,\"shown\":false}]"));
    simulator_free(simulator);
}
END_TEST

START_TEST(status_gives_the_backlight_as_it_is_shown)
{
    struct simulator *simulator = begin();

    ck_assert(reply_has(simulator, "light on -brightness 40\nsay -color cyan x", "success"));
    simulator_settle(simulator);
    ck_assert(
        reply_has(simulator, "status", "\nbacklight: on, brightness 40, color cyan, mode on\n"));
    ck_assert(reply_has(simulator, "status -json",
                        "\"backlight\":{\"on\":true,\"mode\":\"on\",\"brightness\":40,"
                        "\"color\":\"00ffff\",\"can_dim\":true,\"can_color\":true}"));
    simulator_free(simulator);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, status_gives_the_backlight_as_it_is_shown);
    tcase_add_test(tests, the_oldest_of_the_least_important_notes_gives_way);
    tcase_add_test(tests, permanent_notes_refuse_only_lesser_notes_and_their_like);
    tcase_add_test(tests, notes_that_never_get_the_panel_expire);
    tcase_add_loop_test(tests, no_mix_of_screens_notes_and_keys_starves_a_note, 0, 4);
    tcase_add_test(tests, status_lists_the_notes);
}
