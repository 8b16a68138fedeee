#include <event2/buffer.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/color.h"
#include "common/macros.h"
#include "daemon/config/config.h"
#include "daemon/view/console.h"
#include "daemon/view/terminal_picture.h"
#include "daemon/view/web.h"
#include "tests/support/unit.h"

static const struct {
    const char *bytes;
    size_t taken;
    const char *button;
    char ch;
} strokes[] = {
    { "\033[Ax", 3, "Up", 0 },        { "\033OB", 3, "Down", 0 }, { "\033[1;5C", 6, "Right", 0 },
    { "\033\033[D", 1, "Escape", 0 }, { "\r", 1, "Enter", 0 },    { "ab", 1, NULL, 'a' },
    { "\033[15~", 5, NULL, 0 },       { "\033[[A", 4, NULL, 0 },  { "\033", 0, NULL, 0 },
    { "\033[1;", 0, NULL, 0 },        { "\033[[", 0, NULL, 0 },
};

START_TEST(keystrokes_are_read_whole)
{
    struct keystroke stroke;

    ck_assert_uint_eq(keystroke_read(&stroke, strokes[_i].bytes, strlen(strokes[_i].bytes)),
                      strokes[_i].taken);
    ck_assert_pstr_eq(stroke.button, strokes[_i].button);
    ck_assert_int_eq(stroke.ch, strokes[_i].ch);
}
END_TEST

static const struct {
    const char *host;
    bool known;
} hosts[] = {
    { "localhost:13667", true },    { "LOCALHOST", true },
    { "192.0.2.7:80", true },       { "[::1]:13667", true },
    { "lcd.example:443", true },    { "bound.example", true },
    { "lcd.example.org", false },   { "lcd", false },
    { "localhost.example", false }, { "127.0.0.1.example", false },
    { "unix:localhost", false },    { "", false },
};

START_TEST(hosts_are_known_by_their_whole_name)
{
    const struct web_config config = {
        .listen = { 1, { { .name = "bound.example" } } },
        .hosts = "first.example, lcd.example",
    };

    ck_assert_int_eq(web_host_is_known(&config, hosts[_i].host), hosts[_i].known);
}
END_TEST

START_TEST(the_machine_is_known_by_its_own_name)
{
    const struct web_config config = { 0 };
    char own[128] = "";
    char host[160];

    ck_assert_int_eq(gethostname(own, sizeof own - 1), 0);
    own[strcspn(own, ".")] = '\0';
    (void)snprintf(host, sizeof host, "%s.local:13667", own);
    ck_assert(web_host_is_known(&config, host));
    (void)snprintf(host, sizeof host, "%s.invalid", own);
    ck_assert(!web_host_is_known(&config, host));
}
END_TEST

static void assert_line(struct picture_style style, const struct glass *glass, int line0,
                        const char *expected)
{
    struct evbuffer *out = evbuffer_new();

    picture_add_line(style, glass, line0, out);
    evbuffer_add(out, "", 1);
    ck_assert_str_eq((const char *)evbuffer_pullup(out, -1), expected);
    evbuffer_free(out);
}

START_TEST(a_cell_is_one_harmless_column)
{
    /* ESC, CSI, a bidi override, a combining accent, a wide one, a surrogate, a raw code */
    static const uint32_t chars[] = { 0x1b,   0x9b,     0x202e, 0x301,      0x4e00,
                                      0xd800, CHAR_RAW, 0xe9,   CHAR_BLOCK, 'a' };
    struct glass glass = { .columns = ARRAY_SIZE(chars), .rows = 1 };

    for (size_t x = 0; x < ARRAY_SIZE(chars); x++)
        glass.cells[0][x].ch = chars[x];
    assert_line((struct picture_style){ PICTURE_PLAIN, true }, &glass, 1, "|???????é█a|");
    assert_line((struct picture_style){ PICTURE_PLAIN, false }, &glass, 1, "|????????#a|");
}
END_TEST

START_TEST(two_dots_share_a_character)
{
    struct glass glass = { .columns = 1, .rows = 1, .backlight = { true, 100, COLOR_WHITE } };

    glass.cells[0][0].dots = (struct bitmap){ { 0x18, 0x11 } };
    assert_line((struct picture_style){ PICTURE_DOTS, true }, &glass, 1,
                "\033[48;5;27m  \033[48;5;231m \033[38;5;26m▄\033[48;5;26m  \033[38;5;231m▄"
                "\033[48;5;27m  \033[m");
}
END_TEST

static const struct {
    struct backlight light;
    int dots, glass; /* the terminal's colour numbers */
} lights[] = {
    { { true, 100, COLOR_WHITE }, 231, 26 }, /* white on blue */
    { { true, 20, COLOR_WHITE }, 146, 18 },  /* both darker */
    { { true, 50, 0x000000 }, 61, 17 },      /* black light is none */
    { { false, 0, 0xFF0000 }, 61, 17 },
    { { true, 100, 0xFF0000 }, 233, 167 }, /* black on red */
    { { true, 100, 0x004000 }, 233, 65 },  /* a dark colour is a dim one */
};

START_TEST(the_glass_shows_the_level_and_colour_of_the_backlight)
{
    struct glass glass = { .columns = 1, .rows = 1, .backlight = lights[_i].light };
    char expected[64];

    glass.cells[0][0].ch = 'a';
    snprintf(expected, sizeof expected, "\033[38;5;%d;48;5;%dm a \033[m", lights[_i].dots,
             lights[_i].glass);
    assert_line((struct picture_style){ PICTURE_COLOURED, true }, &glass, 1, expected);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, keystrokes_are_read_whole, 0, ARRAY_SIZE(strokes));
    tcase_add_loop_test(tests, hosts_are_known_by_their_whole_name, 0, ARRAY_SIZE(hosts));
    tcase_add_test(tests, the_machine_is_known_by_its_own_name);
    tcase_add_test(tests, a_cell_is_one_harmless_column);
    tcase_add_test(tests, two_dots_share_a_character);
    tcase_add_loop_test(tests, the_glass_shows_the_level_and_colour_of_the_backlight, 0,
                        ARRAY_SIZE(lights));
}
