/* Which pictures lcdmux-run passes on, for scripts that run on a clock of the test's own. */
#include <stdio.h>

#include "clients/run/pacer.h"
#include "common/clock.h"
#include "drivers/bus/pins.h"
#include "tests/support/unit.h"

enum { CLEAR = 0x01, DISPLAY_OFF = 0x08, DISPLAY_ON = 0x0C, SHIFT_LEFT = 0x18, TWO_LINES = 0x38 };

struct script {
    struct emulator emulator;
    struct pacer pacer;
    uint64_t now_ms, due_ms;
    unsigned byte_ms;
    char shown[4096]; /* each new picture as "FIRST ROW|SECOND ROW " */
    char last[32];
    int count;
};

static int length_without_blanks(const char *row)
{
    int length = (int)strlen(row);

    while (length && row[length - 1] == ' ')
        length--;
    return length;
}

static void record(struct script *script, const struct emulator *state)
{
    const struct panel_snapshot snapshot = snapshot_of(state, 12, 2);
    char text[sizeof script->last];

    snprintf(text, sizeof text, "%.*s|%.*s ", length_without_blanks(snapshot.rows[0]),
             snapshot.rows[0], length_without_blanks(snapshot.rows[1]), snapshot.rows[1]);
    if (strcmp(text, script->last) == 0)
        return;
    memcpy(script->last, text, sizeof text);
    strncat(script->shown, text, sizeof script->shown - strlen(script->shown) - 1);
    script->count++;
}

static void sleep_ms(struct script *script, unsigned duration_ms)
{
    for (uint64_t end_ms = script->now_ms + duration_ms; script->now_ms < end_ms;
         script->now_ms++) {
        const struct emulator *state = NULL;

        if (script->due_ms == NEVER || script->due_ms <= script->now_ms)
            state = pacer_take(&script->pacer, &script->emulator, script->now_ms, &script->due_ms);
        if (state)
            record(script, state);
    }
}

static void send_byte(struct script *script, unsigned signals)
{
    for (int enable = 1; enable >= 0; enable--) {
        const struct emulator before = script->emulator;

        emulator_drive(&script->emulator, signals | (unsigned)enable << SIGNAL_E, false,
                       script->now_ms * NS_PER_S);
        pacer_observe(&script->pacer, &before, &script->emulator, script->now_ms);
    }
    sleep_ms(script, script->byte_ms);
}

static void write_row(struct script *script, unsigned row0, const char *text)
{
    send_byte(script, 0x80 | row0 * 0x40);
    for (; *text; text++)
        send_byte(script, SIGNALS_RS | (uint8_t)*text);
}

static void initialise(struct script *script)
{
    send_byte(script, 0x30);
    send_byte(script, TWO_LINES);
    send_byte(script, DISPLAY_OFF);
    send_byte(script, CLEAR);
    send_byte(script, DISPLAY_ON);
}

/* The panel shows "old|old". */
static void start(struct script *script, unsigned byte_ms)
{
    *script = (struct script){ .now_ms = 1, .due_ms = NEVER, .byte_ms = byte_ms };
    emulator_init(&script->emulator, &(struct emulator_module){ 0 }, 0, 0);
    pacer_init(&script->pacer, 20, 4);
    initialise(script);
    write_row(script, 0, "old");
    write_row(script, 1, "old");
    sleep_ms(script, 50);
    ck_assert_str_eq(script->shown, "old|old ");
    script->shown[0] = '\0';
}

START_TEST(a_page_is_shown_whole_in_spite_of_slow_figures)
{
    struct script script;

    start(&script, 3);
    send_byte(&script, CLEAR);
    sleep_ms(&script, 300);
    write_row(&script, 0, "new");
    sleep_ms(&script, 300);
    write_row(&script, 1, "n");
    sleep_ms(&script, 80);
    send_byte(&script, SIGNALS_RS | 'e');
    send_byte(&script, SIGNALS_RS | 'w');
    sleep_ms(&script, 65);
    ck_assert_str_eq(script.shown, "new|new ");
}
END_TEST

START_TEST(text_that_is_meant_to_blink_does)
{
    struct script script;

    start(&script, 1);
    send_byte(&script, DISPLAY_OFF);
    sleep_ms(&script, 500);
    send_byte(&script, DISPLAY_ON);
    sleep_ms(&script, 500);
    ck_assert_str_eq(script.shown, "| old|old ");
}
END_TEST

enum style { CLEARS, INITIALISES, BLANKS_ROWS, OVERWRITES, STYLES };

static void write_page(struct script *script, enum style style, const char *text)
{
    if (style == CLEARS)
        send_byte(script, CLEAR);
    if (style == INITIALISES)
        initialise(script);
    for (unsigned row0 = 0; row0 < 2; row0++) {
        if (style == BLANKS_ROWS)
            write_row(script, row0, "            ");
        write_row(script, row0, text);
    }
}

START_TEST(a_script_that_never_pauses_is_shown_steadily_and_whole)
{
    struct script script;

    start(&script, _i / STYLES ? 7 : 1);
    for (int page = 0; script.now_ms < 5000; page++) {
        char text[6] = "";

        write_page(&script, (enum style)(_i % STYLES), memset(text, 'A' + page % 23, 5));
    }
    ck_assert_int_ge(script.count, 15);
    ck_assert_int_le(script.count, 51);
    for (const char *picture = script.shown; *picture; picture += strlen("AAAAA|AAAAA "))
        for (int cell = 0; cell < 11; cell++)
            ck_assert_msg(picture[cell] == (cell == 5 ? '|' : picture[0]), "%s", picture);
}
END_TEST

/* As RPLCD, which skips the cells that stay the same. */
START_TEST(a_number_is_never_caught_between_its_digits)
{
    struct script script;

    start(&script, 30);
    write_row(&script, 0, "18 ");
    sleep_ms(&script, 200);
    send_byte(&script, 0x81);
    send_byte(&script, SIGNALS_RS | '9');
    write_row(&script, 0, "20");
    for (int i = 0; i < 10; i++)
        send_byte(&script, DISPLAY_ON);
    sleep_ms(&script, 50);
    ck_assert_str_eq(script.shown, "18|old 19|old 20|old ");
}
END_TEST

START_TEST(endless_shifting_and_endless_instructions_are_shown)
{
    struct script script;

    start(&script, 20);
    write_row(&script, 0, "new");
    for (int i = 0; i < 80; i++)
        send_byte(&script, DISPLAY_ON);
    ck_assert_str_eq(script.shown, "new|old ");
    send_byte(&script, SHIFT_LEFT);
    for (int i = 0; i < 6; i++)
        send_byte(&script, DISPLAY_ON);
    ck_assert_str_eq(script.shown, "new|old ew|ld ");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_page_is_shown_whole_in_spite_of_slow_figures);
    tcase_add_test(tests, text_that_is_meant_to_blink_does);
    tcase_add_loop_test(tests, a_script_that_never_pauses_is_shown_steadily_and_whole, 0,
                        2 * STYLES);
    tcase_add_test(tests, a_number_is_never_caught_between_its_digits);
    tcase_add_test(tests, endless_shifting_and_endless_instructions_are_shown);
}
