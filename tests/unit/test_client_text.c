/* How the client programs read text and write figures. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/encoding.h"
#include "clients/common/strf.h"
#include "clients/ctl/percent.h"
#include "clients/ctl/teletype.h"
#include "common/cells.h"
#include "common/macros.h"
#include "tests/support/unit.h"

enum { LOG = TELETYPE_SCROLL | TELETYPE_WRAP };

/* On a teletype of 6x2. */
static const struct {
    unsigned flags;
    const char *output, *rows;
} outputs[] = {
    { LOG, "one\ntwo\nthree\n", "two|three" },
    { LOG, "one\r\ntwo\r\n", "one|two" },
    { LOG, "one\n\n", "one|" },
    { LOG, "one\n\ntwo", "|two" },
    { LOG, "sixsix\nnext\n", "sixsix|next" },
    { LOG, "abcdefghijklmn", "ghijkl|mn" },
    { TELETYPE_SCROLL, "abcdefghij\nklmnopq\n", "abcdef|klmnop" },
    { 0, "one\ntwo\nthree\n", "one|two" },
    { TELETYPE_WRAP, "abcdefghijklmn\nx", "abcdef|ghijkl" },
    { LOG, "top\nlong\rup", "top|up" },
    { LOG, "wrapped line\rx", "x|" },
    { LOG, "a\tb\nab\bc\a", "a   b|ac" },
    { LOG, "abcde\tf", "abcde|f" },
    { LOG, "one\ntwo\n\fnew", "new|" },
    { LOG, "\033[1;31mred\033[0m\033(B!\n\033]0;title\a\033]8;;url\033\\ok", "red!|ok" },
    { LOG, "\033]never ends\nok", "|ok" },
    { LOG, "ガパabcd", "カﾞハﾟab|cd" },
    { LOG, "カ\u3099ﾊﾟabcd", "カﾞﾊﾟab|cd" },
    { LOG, "Grüße→!", "Grüße→|!" },
    { LOG, "abcdee\u0301f", "abcdee\u0301|f" },
    { LOG,
      "\ufeffab\xc2\x9b"
      "cdef",
      "abcdef|" },
    { LOG, "Küche\xc2\nab 21°\xe2\x82\r\n", "Küche|ab 21°" },
    { LOG, "top 21\xc2\ncaf\xe9\n", "top 21|caf\xe9" },
    { LOG, "a\u200bb\u0301c\u3164ﬁne", "ab\u0301cfin|e" },
    { LOG, "caf\xe9 \xff\xe2\x82!", "caf\xe9 \xff|\xe2\x82!" },
};

START_TEST(output_becomes_rows_however_it_is_cut)
{
    const char *output = outputs[_i].output;

    for (size_t cut = 0; cut <= strlen(output); cut++) {
        struct teletype *tty = teletype_new(6, 2, NULL, outputs[_i].flags);

        teletype_write(tty, output, cut);
        teletype_write(tty, output + cut, strlen(output) - cut);
        struct strf rows = strf("%s", teletype_row(tty, 0));
        rows = strf("%s|%s", rows.text, teletype_row(tty, 1));
        ck_assert_str_eq(rows.text, outputs[_i].rows);
        teletype_free(tty);
    }
}
END_TEST

START_TEST(no_bytes_put_a_control_character_on_a_row)
{
    static const char alphabet[] = "\0\a\b\t\n\f\r\033[]m a\xc3\xa9\xcc\x81\xe2\xf0\x9f\xff";
    uint64_t seed = (uint64_t)_i;

    for (int round = 0; round < 300; round++) {
        int rows = 1 + (int)dice_roll(&seed, 3);
        struct teletype *tty = teletype_new(1 + (int)dice_roll(&seed, 5), rows, NULL, (unsigned)_i);

        for (int i = 0; i < 200; i++)
            teletype_write(tty, &alphabet[dice_roll(&seed, sizeof alphabet - 1)], 1);
        for (int row0 = 0; row0 < rows; row0++)
            ck_assert_ptr_null(strpbrk(teletype_row(tty, row0), "\a\b\t\n\f\r\033"));
        teletype_free(tty);
    }
}
END_TEST

static const char *const progress_lines[][2] = {
    { "42", "0.42 <>" },
    { "  42.5% of it", "0.425 <of it>" },
    { "3/4\tphotos", "0.75 <photos>" },
    { "150", "1 <>" },
    { "7 files", "0.07 <files>" },
    { "32768  7%  1.2MB/s", "0.07 <>" },
    { "  1,238,099  50%  146MB/s", "0.5 <>" },
    { "Receiving objects:  12% (3/25)", "0.12 <>" },
    { "12,5% fertig", "0.125 <fertig>" },
    { "Copie : 12,5 %", "0.125 <>" },
    { "42 % done", "0.42 <done>" },
    { "1,238", "none" },
    { "1500 files copied", "none" },
    { "2097152", "none" },
    { "512", "none" },
    { "1024/4096", "0.25 <>" },
    { "####      25.0%", "0.25 <>" },
    { "#          1.5%", "0.015 <>" },
    { "######## [ 50%]", "0.5 <>" },
    { "0%...10%...20%...", "0.2 <>" },
    { "##O#- #   ", "none" },
    { "# 50% of the mail", "note <50% of the mail>" },
    { "#On 3/7", "note <On 3/7>" },
    { "#", "note <>" },
    { "-5", "none" },
    { "-5%", "none" },
    { "1/0", "none" },
    { "1/", "none" },
    { "0x10", "none" },
    { "nan", "none" },
    { "2024-06-01 started", "none" },
};

START_TEST(percentages_are_found_as_tools_print_them)
{
    double share;
    const char *note;
    struct strf seen = { "none" };

    if ((note = percent_find_detail(progress_lines[_i][0])))
        seen = strf("note <%s>", note);
    else if (percent_find(progress_lines[_i][0], &share, &note))
        seen = strf("%g <%s>", share, note);
    ck_assert_str_eq(seen.text, progress_lines[_i][1]);
}
END_TEST

static const struct {
    uint64_t bytes;
    const char *text;
} sizes[] = {
    { 0, "0B" },      { 999, "999B" },     { 1000, "1.0K" },    { 10188, "9.9K" },
    { 10189, "10K" }, { 1023487, "999K" }, { 1023488, "1.0M" }, { UINT64_MAX, "16E" },
};

START_TEST(sizes_take_at_most_four_cells)
{
    struct strf seen = strf_bytes(sizes[_i].bytes);

    ck_assert_str_eq(seen.text, sizes[_i].text);
}
END_TEST

START_TEST(durations_keep_their_largest_units)
{
    struct strf seen = strf("%s, %s, %s, %s", strf_duration(0, 2).text, strf_duration(60, 2).text,
                            strf_duration(86459, 3).text, strf_duration(7199, 1).text);

    ck_assert_str_eq(seen.text, "0s, 1m 0s, 1d 0h 0m, 1h");
}
END_TEST

START_TEST(text_is_measured_and_cut_in_cells)
{
    ck_assert_int_eq(cells_count("ne\u0301e→"), 4);
    ck_assert_int_eq(cells_count("48\260C\xe2"), 5);
    ck_assert_uint_eq(cells_fit("ne\u0301e", 2), 4);
    ck_assert_int_eq(cells_count("ガカ\u3099ﾊﾟﾞカ"), 8);
    ck_assert_uint_eq(cells_fit("aガ", 2), 1);
    ck_assert_int_eq(cells_count("\ufeffa\u200bb\u00adﬁ 21°\xe2"), 8);
    ck_assert_uint_eq(cells_fit("ab", 5), 2);
    ck_assert_uint_eq(cells_fit("ab", -1), 0);
}
END_TEST

/* The daemon's encoding, our text, and what is sent. */
static const char *const conversions[][3] = {
    { "auto", "é→", "é→" },
    { "raw", "\xc3\xb1", "\xc3\xb1" },
    { "KOI8-R", "Да°é!", "\xe4\xc1\x9c?!" },
    { "ISO-8859-1", "e\u0301→😀", "\xe9??" },
    { "ISO-8859-1", "caf\xe9", "caf\xe9" },
    { "ISO-8859-1", "Kü 21\xc2", "K\xfc 21" },
    { "ISO-8859-1", "", "" },
    { "unknown here", "é", "é" },
};

START_TEST(text_is_sent_in_the_encoding_of_the_daemon)
{
    struct encoding encoding;

    snprintf(encoding.name, sizeof encoding.name, "%s", conversions[_i][0]);

    char *sent = encoding_convert(&encoding, conversions[_i][1]);
    ck_assert_str_eq(sent, conversions[_i][2]);
    free(sent);
}
END_TEST

START_TEST(the_time_left_follows_the_pace_since_the_first_figure)
{
    ck_assert_uint_eq(percent_seconds_left(0, 0.25, 10100), 31);
    ck_assert_uint_eq(percent_seconds_left(0.5, 0.75, 10100), 11);
    ck_assert_uint_eq(percent_seconds_left(0, 0.25, 1999), 0);
    ck_assert_uint_eq(percent_seconds_left(0.5, 0.5, 10000), 0);
    ck_assert_uint_eq(percent_seconds_left(0, 1e-7, 10000), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_time_left_follows_the_pace_since_the_first_figure);
    tcase_add_loop_test(tests, text_is_sent_in_the_encoding_of_the_daemon, 0,
                        ARRAY_SIZE(conversions));
    tcase_add_loop_test(tests, output_becomes_rows_however_it_is_cut, 0, ARRAY_SIZE(outputs));
    tcase_add_loop_test(tests, no_bytes_put_a_control_character_on_a_row, 0, LOG + 1);
    tcase_add_loop_test(tests, percentages_are_found_as_tools_print_them, 0,
                        ARRAY_SIZE(progress_lines));
    tcase_add_loop_test(tests, sizes_take_at_most_four_cells, 0, ARRAY_SIZE(sizes));
    tcase_add_test(tests, durations_keep_their_largest_units);
    tcase_add_test(tests, text_is_measured_and_cut_in_cells);
}
