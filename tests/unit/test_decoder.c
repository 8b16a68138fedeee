#include <errno.h>
#include <string.h>
#include <uchar.h>
#include <utf8proc.h>

#include "common/macros.h"
#include "daemon/text/decoder.h"
#include "drivers/frame.h"
#include "tests/support/unit.h"

enum { ROOM = 8192 };

static const struct {
    const char *encoding;
    const char *bytes;
    const char32_t *chars;
} texts[] = {
    { "auto", "", U"" },
    { "auto", "plain \\ text~", U"plain \\ text~" },

    /* One word in three spellings. */
    { "auto", "café", U"café" },
    { "auto", "cafe\u0301", U"café" },
    { "auto", "caf\xE9", U"café" },
    { "auto", "\xC0\xAF \xED\xA0\xBF", U"À¯ í ¿" },

    /* UTF-8 that was cut at a byte count loses only the cut character. */
    { "auto", "Küche innen 21\xC2", U"Küche innen 21" },
    { "auto", "innen 21\xC2  ", U"innen 21  " },
    { "auto", "Gr\xC3", U"Gr" },
    { "auto", "9 \xE2", U"9 " },
    { "auto", "Don\xE2\x80", U"Don" },
    { "auto", "Hot \xF0\x9F\x94", U"Hot " },
    { "auto", "Приве\xD1", U"Приве" },
    { "auto", "日本\xE8\xAA", U"日本" },
    { "auto", "Grüße, Gr\xC3|21°C", U"Grüße, Gr|21°C" },
    { "auto", "Caf\xC3...", U"Caf..." },
    { "auto", "innen 21\xC2 12:30", U"innen 21 12:30" },
    { "auto", "Don\xE2\x80|up", U"Don|up" },
    { "auto", "\x82\xAC für", U" für" },

    /* A Latin-1 byte spoils no UTF-8 beside it. */
    { "auto", "Küche 21\260C", U"Küche 21°C" },
    { "auto", "Größe: caf\xE9 \xC4pfel", U"Größe: café Äpfel" },

    /* Latin-1 that ends like cut UTF-8, or holds UTF-8 by chance. */
    { "auto", "\xC2", U"Â" },
    { "auto", "CAF\xC9", U"CAFÉ" },
    { "auto", "AMANH\xC3", U"AMANHÃ" },
    { "auto", "amanh\xE3", U"amanhã" },
    { "auto", "Gru\xDF", U"Gruß" },
    { "auto", "de 9 \xE0", U"de 9 à" },
    { "auto", "AMANH\xC3, 9h", U"AMANHÃ, 9h" },
    { "auto", "de 9 \xE0\24010h", U"de 9 à 10h" },
    { "auto", "\260C", U"°C" },
    { "auto", "\xBBGru\xDF\xAB", U"»Gruß«" },
    { "auto", "\xAB\240caf\xE9\xA0\xBB", U"« café »" },

    /* Windows' punctuation. */
    { "auto", "Don\x92t \x93pay\x94 \x80\x96\x99\x9F\x81.", U"Don’t “pay” €–™Ÿ ." },
    { "auto", "caf\xE9\x85", U"café…" },

    /* Several letters in one character, unless the font draws it. */
    { "auto", "ﬁne ﬄ ǆ Ⅷ ⑩ ㎒", U"fine ffl dž VIII 10 MHz" },
    { "auto", "œĳ™℃ 1⅔…Ａ", U"œĳ™℃ 1⅔…Ａ" },

    /* Marks in either order, with no letter to join, and with no composed form. */
    { "auto", "e\u0323\u0302 e\u0302\u0323", U"ệ ệ" },
    { "auto", "\u0301x\n\u0301", U"x " },
    { "auto", "q\u0301 \u2126", U"q \u03A9" },
    { "auto", "\u1112\u1161\u11AB", U"한" },

    { "auto", "\uFEFFa\u200Bb\u00ADc\u200Fd\u2060e\u3164", U"abcde" },
    { "auto", "x\xADy\xA0z", U"xy z" },
    { "auto", "a\u00A0b\u2009c\u3000d\u2028e", U"a b c d e" },
    { "auto", "a\tb\r\nc\x01\x7F\xC2\x85.", U"a b  c   ." },

    /* What Latin-1 clients of LCDd send. */
    { "auto", "\xFF\xFF\xFF \xFF\xFF", U"███ ██" },
    { "auto", "ÿ", U"ÿ" },
    { "auto", "\x1B \x1A", U"← →" },

    { "auto", "ガパ ば ヴ", U"カﾞハﾟ はﾞ ウﾞ" },
    { "auto", "ｶﾞﾊﾟ カ\u3099", U"ｶﾞﾊﾟ カﾞ" },

    { "auto", "👨\u200D👩\u200D👧👍\U0001F3FD❤\uFE0F1\uFE0F\u20E3", U"👨👍❤1" },
    { "auto", "🇩🇪🇫🇷🇮x🇯🇵", U"🇩🇫🇮x🇯" },

    { "KOI8-R", "\xF0\xD2\xC9\xD7\xC5\xD4", U"Привет" },
    { "CP1251", "\xFF\x98\x1A!", U"я\uFFFD→!" },
    { "ISO-8859-1", "\xFF\xC3\xA9", U"ÿÃ©" },
    { "CP1258", "e\xEC a", U"é a" }, /* the converter holds each letter back for its accent */
    { "SHIFT_JIS", "\x83\x4B\x83", U"カﾞ" },
    { "UTF-8", "a\xFFz\xE2\x82", U"a\uFFFDz" },
};

static const char *const encodings[] = { "auto", "KOI8-R", "UTF-8", "UTF-16", "ISO-2022-JP" };

static size_t decode(const char *encoding, const char *bytes, size_t length, uint32_t *chars,
                     size_t room)
{
    struct decoder *decoder = decoder_new(encoding);

    ck_assert_ptr_nonnull(decoder);

    size_t count = decoder_run(decoder, bytes, length, chars, room);

    decoder_free(decoder);
    return count;
}

START_TEST(text_gives_one_character_a_cell)
{
    uint32_t chars[ROOM];
    size_t count =
        decode(texts[_i].encoding, texts[_i].bytes, strlen(texts[_i].bytes), chars, ROOM - 1);

    chars[count] = 0;
    for (size_t i = 0; i <= count; i++)
        ck_assert_msg(chars[i] == texts[_i].chars[i], "cell %zu is U+%04X, not U+%04X", i, chars[i],
                      texts[_i].chars[i]);
}
END_TEST

START_TEST(raw_passes_even_valid_utf8)
{
    const uint32_t expected[] = { CHAR_RAW + 'a', ' ', CHAR_RAW + 0xC3, CHAR_RAW + 0xA9 };
    uint32_t chars[ARRAY_SIZE(expected)];

    ck_assert_uint_eq(decode("raw", "a é!", 5, chars, ARRAY_SIZE(chars)), ARRAY_SIZE(expected));
    ck_assert_mem_eq(chars, expected, sizeof expected);
}
END_TEST

START_TEST(unknown_encodings_are_refused)
{
    errno = 0;
    ck_assert_ptr_null(decoder_new(_i ? "no-such-encoding" : ""));
    ck_assert_int_eq(errno, EINVAL);
}
END_TEST

START_TEST(a_shift_state_ends_with_its_string)
{
    struct decoder *decoder = decoder_new("ISO-2022-JP");
    uint32_t chars[4];

    ck_assert_uint_eq(decoder_run(decoder, "\x1B$B%+", 5, chars, 4), 1);
    ck_assert_uint_eq(chars[0], U'カ');
    ck_assert_uint_eq(decoder_run(decoder, "%+", 2, chars, 4), 2);
    decoder_free(decoder);
}
END_TEST

START_TEST(long_text_is_converted_whole)
{
    char bytes[ROOM];
    uint32_t chars[ROOM];

    memset(bytes, 0xF6, sizeof bytes);
    ck_assert_uint_eq(decode("KOI8-R", bytes, sizeof bytes, chars, ROOM), ROOM);
    ck_assert_uint_eq(chars[ROOM - 1], U'Ж');
}
END_TEST

/* Marks of two classes in the wrong order are the worst case for sorting them. */
START_TEST(a_heap_of_marks_is_one_cell)
{
    char bytes[ROOM] = "e";
    char *end = bytes + 1;
    uint32_t chars[4];

    while (end < bytes + ROOM - 8)
        end = stpcpy(end, "\u0301\u0316");
    end = stpcpy(end, "!");
    ck_assert_uint_eq(decode("auto", bytes, (size_t)(end - bytes), chars, 4), 2);
    ck_assert_uint_eq(chars[0], U'é');
    ck_assert_uint_eq(chars[1], '!');
}
END_TEST

/* Random bytes are hardly ever UTF-8, so two strings in three are built from code points. */
static size_t random_bytes(uint64_t *seed, uint8_t *bytes, size_t size)
{
    static const int32_t blocks[] = { 0,      0x80,   0x300,  0x380,  0xF00,   0x1100,  0x1F80,
                                      0x2000, 0x3080, 0xFE00, 0xFF80, 0x1D180, 0x1F180, 0x1F380 };
    bool valid = dice_roll(seed, 3) > 0;
    size_t goal = dice_roll(seed, (uint32_t)size - 4);
    size_t length = 0;

    while (length < goal) {
        int32_t ch = blocks[dice_roll(seed, ARRAY_SIZE(blocks))] + (int32_t)dice_roll(seed, 0x80);

        if (valid)
            length += (size_t)utf8proc_encode_char(ch, bytes + length);
        else
            bytes[length++] = (uint8_t)dice_roll(seed, 0x100);
    }
    return length;
}

static bool fills_a_cell(uint32_t ch)
{
    const char *category = utf8proc_category_string((int32_t)ch);

    return utf8proc_codepoint_valid((int32_t)ch) &&
           (ch == ' ' || !strstr("Cc Cf Me Mn Zl Zp Zs", category));
}

START_TEST(any_bytes_give_visible_characters_and_less_room_gives_their_start)
{
    struct decoder *decoder = decoder_new(encodings[_i]);
    uint64_t seed = (uint64_t)_i + 1;

    for (int round = 0; round < 2000; round++) {
        uint8_t bytes[64];
        uint32_t whole[2 * sizeof bytes];
        uint32_t part[ARRAY_SIZE(whole) + 1] = { 0 };
        size_t length = random_bytes(&seed, bytes, sizeof bytes);
        size_t count = decoder_run(decoder, (char *)bytes, length, whole, ARRAY_SIZE(whole));
        size_t room = dice_roll(&seed, (uint32_t)count + 1);

        if (count > 2 * length)
            ck_abort_msg("round %d: %zu cells from %zu bytes", round, count, length);
        for (size_t i = 0; i < count; i++)
            if (!fills_a_cell(whole[i]))
                ck_abort_msg("round %d: cell %zu is U+%04X", round, i, whole[i]);
        if (decoder_run(decoder, (char *)bytes, length, part, room) != room || part[room] != 0 ||
            memcmp(part, whole, room * sizeof *part) != 0)
            ck_abort_msg("round %d: cut to %zu cells, the text differs", round, room);
    }
    decoder_free(decoder);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, text_gives_one_character_a_cell, 0, ARRAY_SIZE(texts));
    tcase_add_test(tests, raw_passes_even_valid_utf8);
    tcase_add_loop_test(tests, unknown_encodings_are_refused, 0, 2);
    tcase_add_test(tests, a_shift_state_ends_with_its_string);
    tcase_add_test(tests, long_text_is_converted_whole);
    tcase_add_test(tests, a_heap_of_marks_is_one_cell);
    tcase_add_loop_test(tests, any_bytes_give_visible_characters_and_less_room_gives_their_start, 0,
                        ARRAY_SIZE(encodings));
}
