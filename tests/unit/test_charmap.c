#include <string.h>
#include <uchar.h>
#include <utf8proc.h>

#include "common/macros.h"
#include "drivers/font/charmap.h"
#include "tests/support/unit.h"

enum { ROM_COUNT = ROM_KS0073 + 1 };

/* Text, the codes that show it without slots, and what each of its characters then loses. */
static const struct {
    enum rom_kind rom;
    enum loss loss;
    const char32_t *text;
    const char *codes;
} texts[] = {
    { ROM_A00, LOSS_NONE, U"gjpqy °äöüß µμ\u2126\u03A9",
      "gjpqy \xDF\xE1\xEF\xF5\xE2 \xE4\xE4\xF4\xF4" },
    { ROM_A00, LOSS_NONE, U"¥→←█", "\x5C\x7E\x7F\xFF" },
    { ROM_A00, LOSS_NONE, U"ｶカかﾞﾟー。", "\xB6\xB6\xB6\xDE\xDF\xB0\xA1" },
    { ROM_A00, LOSS_NONE, U"АВЕ аео ΑΒΕ ’–—", "ABE aeo ABE '--" },
    { ROM_A00, LOSS_NONE, U"Ａ！𝐛③ﬁ ǎ ⸺⁅", "A!b3f a -(" },
    { ROM_A00, LOSS_NONE, U"❶➄➒", "159" },
    { ROM_A00, LOSS_NONE, U"漢א⑩∉\uFFFD", "?????" },
    { ROM_A00, LOSS_STYLE, U"🦊⚽\U0001FAE0", "\xA5\xA5\xA5" },
    { ROM_A00, LOSS_ACCENT, U"🔥🎸🎧📻💡🎉🔒", "\xA5\xA5\xA5\xA5\xA5\xA5\xA5" },
    { ROM_A00, LOSS_STYLE, U"“”„‘•", "\"\"\"'\xA5" },
    { ROM_A00, LOSS_ACCENT, U"éłİșőệё×²…«", "elIsoeex2.<" },
    { ROM_A00, LOSS_SHAPE, U"\\~€ЖдпчλΔ♥", "/-EJdn4lD*" },
    { ROM_A00, LOSS_MEANING, U"⎲⅓", "??" },
    { ROM_A02, LOSS_NONE, U"\\~éÿЯФГΓ♥❤", "\\~\xE9\xFF\xAD\xD8\x92\x92\x9D\x9D" },
    { ROM_A02, LOSS_ACCENT, U"бя", "\x80\xAD" },
    { ROM_A02, LOSS_SHAPE, U"█▇", "##" },
    { ROM_0B, LOSS_NONE, U"éç°£λП", "\x82\x87\xB2\xA5\xE9\xD9" },
    { ROM_0B, LOSS_SHAPE, U"█", "#" },
    { ROM_0T, LOSS_NONE, U"Привет Ёё Π", "\xA8p\xB8\xB3\x65\xBF \xA2\xB5 \xA8" },
    { ROM_0T, LOSS_ACCENT, U"{}°", "()\xEF" },
    { ROM_0T, LOSS_SHAPE, U"\\|", "/!" },
    { ROM_KS0073, LOSS_NONE, U"Az09#", "Az09#" },
    { ROM_KS0073, LOSS_ACCENT, U"[]{}`", "()()'" },
    { ROM_KS0073, LOSS_SHAPE, U"$@\\^_|~", "Sa/'-!-" },
};

/* Ranges of ASCII, Latin, Greek and Cyrillic; the gaps are unassigned or in no alphabet. */
static const char32_t alphabets[][2] = {
    { '!', '~' },   { U'À', U'ň' }, { U'Ŋ', U'ž' }, { U'Ș', U'ț' }, { U'Έ', U'Ί' }, { U'Ύ', U'Ρ' },
    { U'Σ', U'ώ' }, { U'Ё', U'Ќ' }, { U'Ў', U'я' }, { U'ё', U'ќ' }, { U'ў', U'џ' }, { U'Ґ', U'ґ' },
};

static bool same_dots(struct bitmap a, struct bitmap b)
{
    return memcmp(&a, &b, sizeof a) == 0;
}

static struct bitmap dots_of(enum rom_kind rom, uint32_t ch)
{
    struct rendition rendition = charmap_render(rom, ch);

    return rendition.loss ? rendition.dots : charmap_glass_cell(rom, rendition.code).dots;
}

START_TEST(text_takes_the_stated_codes)
{
    size_t i = 0;

    for (; texts[_i].text[i]; i++) {
        struct rendition rendition = charmap_render(texts[_i].rom, texts[_i].text[i]);

        ck_assert_msg(rendition.code == (uint8_t)texts[_i].codes[i] &&
                          rendition.loss == texts[_i].loss,
                      "U+%04X gives code %02X with loss %d", texts[_i].text[i], rendition.code,
                      rendition.loss);
    }
    ck_assert_uint_eq(i, strlen(texts[_i].codes));
}
END_TEST

START_TEST(a_letter_keeps_the_marks_that_we_can_draw)
{
    ck_assert(same_dots(dots_of(ROM_A00, U'ệ'), dots_of(ROM_A00, U'ê')));
    ck_assert(same_dots(dots_of(ROM_A00, U'ớ'), dots_of(ROM_A00, U'ơ')));
    ck_assert_uint_eq(charmap_render(ROM_A02, U'ế').code, 0xEA);
}
END_TEST

START_TEST(the_alphabets_are_whole)
{
    enum rom_kind rom = (enum rom_kind)_i;

    for (size_t i = 0; i < ARRAY_SIZE(alphabets); i++) {
        for (uint32_t ch = alphabets[i][0]; ch <= alphabets[i][1]; ch++) {
            int32_t pieces[4];
            bool accented =
                utf8proc_decompose_char((int32_t)ch, pieces, 4, UTF8PROC_DECOMPOSE, NULL) > 1;

            if (ch != '?' && charmap_render(rom, ch).code == '?')
                ck_abort_msg("U+%04X has no fallback", ch);
            if (accented && same_dots(dots_of(rom, ch), dots_of(rom, (uint32_t)pieces[0])))
                ck_abort_msg("U+%04X is drawn without its accent", ch);
        }
    }
}
END_TEST

START_TEST(what_a_rom_shows_needs_no_slot)
{
    enum rom_kind rom = (enum rom_kind)_i;

    for (int code = 0; code <= UINT8_MAX; code++) {
        uint32_t ch = charmap_glass_cell(rom, (uint8_t)code).ch;
        struct rendition rendition = charmap_render(rom, ch);

        ck_assert_int_eq(rendition.loss, LOSS_NONE);
        ck_assert_uint_eq(charmap_glass_cell(rom, rendition.code).ch, ch == 0xFFFD ? '?' : ch);
    }
}
END_TEST

START_TEST(no_pictograph_is_a_question_mark)
{
    static const char32_t blocks[][2] = { { 0x2600, 0x2752 }, { 0x1F300, 0x1FAFF } };

    for (size_t i = 0; i < ARRAY_SIZE(blocks); i++)
        for (uint32_t ch = blocks[i][0]; ch <= blocks[i][1]; ch++)
            if (charmap_render((enum rom_kind)_i, ch).code == '?')
                ck_abort_msg("U+%04X falls back to a question mark", ch);
}
END_TEST

START_TEST(raw_codes_pass_but_for_the_slot_numbers)
{
    for (uint32_t code = 0; code <= UINT8_MAX; code++) {
        struct rendition rendition = charmap_render(ROM_A02, CHAR_RAW + code);

        ck_assert_uint_eq(rendition.code, code < 0x10 ? ' ' : code);
        ck_assert_int_eq(rendition.loss, LOSS_NONE);
    }
    ck_assert_uint_eq(charmap_render(ROM_A02, CHAR_RAW + 0x100).code, '?');
    ck_assert_uint_eq(charmap_render(ROM_A02, UINT32_MAX).code, '?');
}
END_TEST

START_TEST(every_character_gets_a_known_code_and_dots_for_its_loss)
{
    enum rom_kind rom = (enum rom_kind)_i;

    for (uint32_t ch = 0; ch < 0x20000; ch++) {
        struct rendition rendition = charmap_render(rom, ch);

        if (rendition.code < 0x10 || charmap_glass_cell(rom, rendition.code).ch == 0xFFFD)
            ck_abort_msg("U+%04X gives code %02X", ch, rendition.code);
        if (same_dots(rendition.dots, (struct bitmap){ 0 }) != (rendition.loss == LOSS_NONE))
            ck_abort_msg("U+%04X has loss %d, which its dots contradict", ch, rendition.loss);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, text_takes_the_stated_codes, 0, ARRAY_SIZE(texts));
    tcase_add_test(tests, a_letter_keeps_the_marks_that_we_can_draw);
    tcase_add_loop_test(tests, the_alphabets_are_whole, 0, ROM_COUNT);
    tcase_add_loop_test(tests, what_a_rom_shows_needs_no_slot, 0, ROM_COUNT);
    tcase_add_loop_test(tests, no_pictograph_is_a_question_mark, 0, ROM_COUNT);
    tcase_add_test(tests, raw_codes_pass_but_for_the_slot_numbers);
    tcase_add_loop_test(tests, every_character_gets_a_known_code_and_dots_for_its_loss, 0,
                        ROM_COUNT);
}
