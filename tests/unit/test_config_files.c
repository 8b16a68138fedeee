/* Both kinds of file, as people and their editors save them. */
#include <ctype.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/macros.h"
#include "daemon/load/options.h"
#include "tests/support/loading.h"
#include "tests/support/unit.h"

static const char *const clean_files[] = {
    "[server]\nhello=\"Grüße; 20°\"\nheartbeat=off\n[panel]\nbus=i2c\nsize=16x2\naddress=0x3f\n",
    "[server]\nDriver=hd44780\nHello=\"Grüße; 20°\"\nHeartbeat=off\n"
    "[hd44780]\nConnectionType=piplate\nSize=16x2\nPort=0x21\n",
};

/* In a replacement, "@" stands for 5000 bytes of comment. */
static const struct variant {
    const char *start, *find, *replacement, *encoding;
    bool upper_case, no_final_newline;
} variants[] = {
    { .find = "\n", .replacement = "\r\n" },
    { .find = "\n", .replacement = "\r" },
    { .find = "\n", .replacement = "\r\r\n" },
    { .find = "\n", .replacement = " \t\n\n  " },
    { .find = "\n", .replacement = "\n\u00A0\t" },
    { .find = "\n", .replacement = " # a = \"b [c]\n" },
    { .find = "\n", .replacement = "#size=8x1\n" },
    { .find = "\n", .replacement = ";@\n" },
    { .find = "\n", .replacement = "\n# @ size=8x1\n" },
    { .find = "=", .replacement = "\t = \u00A0" },
    { .find = "[", .replacement = " [ " },
    { .start = "\uFEFF" },
    { .start = "\uFEFF", .find = "\n", .replacement = "\r\n", .encoding = "UTF-16LE" },
    { .start = "\uFEFF", .encoding = "UTF-16BE" },
    { .start = "\uFEFF", .encoding = "UTF-32LE" },
    { .encoding = "UTF-16LE" },
    { .encoding = "UTF-16BE" },
    { .encoding = "ISO-8859-1" },
    { .upper_case = true },
    { .no_final_newline = true },
};

enum { FILE_SIZE = 1 << 16, COMMENT_SIZE = 5000 };

static void apply_variant(FILE *out, const char *clean, const struct variant *variant)
{
    bool quoted = false;

    fputs(variant->start ? variant->start : "", out);
    for (const char *c = clean; *c && (c[1] || !variant->no_final_newline); c++) {
        quoted ^= *c == '"';
        if (!variant->find || *c != *variant->find) {
            fputc(variant->upper_case && !quoted ? toupper((unsigned char)*c) : *c, out);
            continue;
        }
        for (const char *r = variant->replacement; *r; r++)
            fprintf(out, "%*c", *r == '@' ? COMMENT_SIZE : 1, *r);
    }
}

static size_t save(char saved[FILE_SIZE], const char *clean, const struct variant *variant)
{
    char typed[FILE_SIZE];
    FILE *out = fmemopen(typed, sizeof typed, "w");
    iconv_t encoder = iconv_open(variant->encoding ? variant->encoding : "UTF-8", "UTF-8");
    size_t room = FILE_SIZE;

    apply_variant(out, clean, variant);
    fclose(out);
    ck_assert_uint_eq(iconv(encoder, &(char *){ typed }, &(size_t){ strlen(typed) }, &saved, &room),
                      0);
    iconv_close(encoder);
    return FILE_SIZE - room;
}

START_TEST(every_way_of_saving_gives_the_same_configuration)
{
    for (size_t i = 0; i < ARRAY_SIZE(clean_files); i++) {
        struct loading clean;
        struct loading loading;
        char saved[FILE_SIZE];

        loading_run(&clean, clean_files[i], strlen(clean_files[i]), NULL);
        ck_assert_str_eq(clean.config.server.hello.rows[0], "Grüße; 20°");
        ck_assert_int_eq(clean.config.panel.columns, 16);
        loading_run(&loading, saved, save(saved, clean_files[i], &variants[_i]), NULL);
        ck_assert_str_eq(loading.messages, "");
        ck_assert_str_eq(loading.printed, clean.printed);
    }
}
END_TEST

START_TEST(a_long_value_is_read_whole)
{
    char file[1024] = "[server]\nallow =";
    struct loading loading;

    for (int i = 0; i < NETWORK_LIST_MAX; i++)
        snprintf(strchr(file, '\0'), 32, " 2001:db8:%d::/48", i);
    loading_run(&loading, file, strlen(file), NULL);
    ck_assert_uint_eq(loading.config.server.allow.count, NETWORK_LIST_MAX);
}
END_TEST

#define DOUBT(line, text)                                               \
    "warning: f:" #line ": hello: is not UTF-8, and is read as \"" text \
    "\"; if that is wrong, save the file as UTF-8"

static const struct loading_case encodings[] = {
    { "# caf\xE9\n[server]\nhello = Küche\nhello = K\xF6ln 21\xB0\nhello = Don\x92t pay 5\x80",
      .lines = "hello = Küche\nhello = Köln 21°\nhello = Don’t pay 5€" },
    { "[server]\nhello = \xAB\xC9t\xE9 \xE0 Montr\xE9\x61l\xBB",
      .lines = "hello = «Été à Montréal»" },
    { "[server]\nhello = Küche 21\xB0\nhello = a", "hello = Küche 21°",
      .messages = DOUBT(2, "Küche 21°") },
    { "[server]\nhello = a\nhello = \xCF\xF0\xE8\xE2\xE5\xF2", "hello = Ïðèâåò",
      .messages = DOUBT(3, "Ïðèâåò") },
    { "[server]\nDriver=text\nhello=\xCC\xEE\xFF", "", .messages = DOUBT(3, "Ìîÿ") },
    { "[server]\nhello = Bia\xB3ystok", "", .messages = DOUBT(2, "Bia³ystok") },
    { "[server]\nhello = Küche 21\xC2", "", .messages = DOUBT(2, "Küche 21") },
    { "[server]\nhello = \xC4\xE0\n[panel]\nencoding = CP1251", .lines = "hello = \"\\xC4\\xE0\"" },
    { "[server]\nhello = Köln\n[panel]\nencoding = KOI8-R", "",
      .messages = "warning: f:2: hello: has characters that the encoding KOI8-R lacks" },
    { "[keys]\ninput_device = Pav\xE9", .lines = "input_device = Pavé" },
};

START_TEST(text_in_a_legacy_encoding_is_read_right_or_warned_of)
{
    loading_check(&encodings[_i]);
}
END_TEST

#define BYTES(text) text, sizeof(text) - 1

static const struct {
    const char *bytes;
    size_t length;
    const char *message;
} broken[] = {
    { BYTES("size = 16x2"),
      "error: f:1: size: is in no section; expected a heading such as [server] above" },
    { BYTES("[panel]\r\n\r\nsize: 16x2"), "error: f:3: cannot read \"size: 16x2\"; expected "
                                          "[section], key = value, or a comment after # or ;" },
    { BYTES("\n[panel\n"),
      "error: f:2: \"[panel\" is not a heading; expected [section] on a line of its own" },
    { BYTES("[panel] rom=A02"),
      "error: f:1: \"[panel] rom=A02\" is not a heading; expected [section] on a line of its own" },
    { BYTES("[server]\nhello = \"a\\"),
      "error: f:2: hello: the quote is not closed; expected \" before the end of the line" },
    { BYTES("[server]\nhello = \"\\x00\""), "error: f:2: hello: \\x00 cannot be part of a value" },
    { BYTES("[server]\nDriver=text\nHello=“a b”"),
      "error: f:3: Hello: more follows the value; put all of it in one pair of straight double "
      "quotes" },
    { BYTES("[server]\n\0\0\0"), "error: f:2: this line holds a NUL byte; expected a text file" },
    { BYTES("\xFF\xFE#\0\n\0#"),
      "error: f:2: the file begins as UTF-16LE but cannot be read as that; save it as UTF-8" },
};

START_TEST(a_broken_file_is_refused_with_the_cause)
{
    struct loading loading;

    loading_run(&loading, broken[_i].bytes, broken[_i].length, NULL);
    ck_assert_str_eq(loading.messages, broken[_i].message);
    ck_assert(!loading.ok);
}
END_TEST

static void keep_message(void *context, int priority, const char *message)
{
    (void)priority;
    snprintf(context, LOADING_TEXT_SIZE, "%s", message);
}

START_TEST(the_default_file_may_be_absent_until_it_has_been_read)
{
    char path[] = "/tmp/lcdmux-default-XXXXXX";
    char message[LOADING_TEXT_SIZE] = "";
    const struct config_reporter reporter = { keep_message, message };
    struct config config;

    close(mkstemp(path));
    unlink(path);

    struct options *options = options_new(1, (char *[]){ path, NULL }, path, &reporter);

    ck_assert(options_load(options, &config, &reporter));
    ck_assert(options_load(options, &config, &reporter));

    FILE *file = fopen(path, "wx");

    fputs("[panel]\nsize = 16x2\n", file);
    fclose(file);
    ck_assert(options_load(options, &config, &reporter));
    unlink(path);
    ck_assert(!options_load(options, &config, &reporter));
    ck_assert_str_eq(message + strlen(path), ": cannot read it: No such file or directory");
    ck_assert_int_eq(config.panel.columns, 16);
    options_free(options);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_default_file_may_be_absent_until_it_has_been_read);
    tcase_add_loop_test(tests, every_way_of_saving_gives_the_same_configuration, 0,
                        ARRAY_SIZE(variants));
    tcase_add_test(tests, a_long_value_is_read_whole);
    tcase_add_loop_test(tests, text_in_a_legacy_encoding_is_read_right_or_warned_of, 0,
                        ARRAY_SIZE(encodings));
    tcase_add_loop_test(tests, a_broken_file_is_refused_with_the_cause, 0, ARRAY_SIZE(broken));
}
