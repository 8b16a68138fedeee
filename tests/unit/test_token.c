#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "protocol/number.h"
#include "protocol/token.h"
#include "tests/support/unit.h"

/* A line, and its tokens in angle brackets or its error. */
static const char *const lines[][2] = {
    { " a \t  b ", "<a><b>" },
    { "{say \"hi\"} \"\"", "<say \"hi\"><>" },
    { "ab\"c d\"", "<abc d>" },
    { "\"ab\"cd", "<ab><cd>" },
    { "{a{b}c}", "<a{b><c}>" },
    { "a\\ b \\q \"\\n\\r\\t\"", "<a b><q><\n\r\t>" },
    { "\"a", "a quote is still open; expected \"" },
    { "{a", "a brace is still open; expected }" },
    { "a\\", "the line ends in a backslash; write \\\\ for one" },
};

START_TEST(lines_split_as_documented)
{
    char line[64];
    char seen[128] = "";
    char *cursor = line;
    const char *token;
    int found;

    snprintf(line, sizeof line, "%s", lines[_i][0]);
    while ((found = token_next(&cursor, &token)) > 0)
        snprintf(seen + strlen(seen), sizeof seen - strlen(seen), "<%s>", token);
    ck_assert_str_eq(found < 0 ? token : seen, lines[_i][1]);
}
END_TEST

START_TEST(quoted_text_comes_back_as_one_token)
{
    static const char alphabet[] = "\"{}\\ \t\r\nnx\xff";
    uint64_t seed = 1;

    for (int round = 0; round < 500; round++) {
        char text[12] = "";
        char line[32];
        char *cursor = line;
        const char *token;

        for (uint32_t i = dice_roll(&seed, sizeof text); i > 0; i--)
            text[i - 1] = alphabet[dice_roll(&seed, sizeof alphabet - 1)];
        ck_assert_uint_lt(token_quote(line, sizeof line, text), sizeof line);
        ck_assert_ptr_null(strpbrk(line, "\r\n"));
        ck_assert_int_eq(token_next(&cursor, &token), 1);
        ck_assert_str_eq(token, text);
        ck_assert_int_eq(token_next(&cursor, &token), 0);
    }
}
END_TEST

START_TEST(numbers_are_read_as_far_as_they_go)
{
    int value = 0;

    ck_assert_int_eq(number_parse_prefix("-12x"), -12);
    ck_assert_int_eq(number_parse_prefix("x"), 0);
    ck_assert_int_eq(number_parse_prefix("100000000000000000000"), INT_MAX);
    ck_assert_int_eq(number_parse_prefix("-100000000000000000000"), INT_MIN);
    ck_assert(number_parse_unsigned("010x", &value) && value == 10);
    ck_assert(!number_parse_unsigned("-1", &value) && !number_parse_unsigned("", &value));
    ck_assert(number_parse_c("017", &value) && value == 15);
    ck_assert(number_parse_c("-0x1f", &value) && value == -31);
    ck_assert(!number_parse_c("1x", &value) && !number_parse_c("", &value));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, lines_split_as_documented, 0, ARRAY_SIZE(lines));
    tcase_add_test(tests, quoted_text_comes_back_as_one_token);
    tcase_add_test(tests, numbers_are_read_as_far_as_they_go);
}
