/* From a source's text to the picture in lcdmux-screens: fields, formats, tests and layout. */
#include <stdlib.h>
#include <string.h>

#include "clients/screens/condition.h"
#include "clients/screens/fields.h"
#include "common/cells.h"
#include "common/clock.h"
#include "common/macros.h"
#include "tests/support/screens.h"

static void use_a_fixed_zone(void)
{
    setenv("TZ", "CET-1", true);
    tzset();
}

static const char *deliver(struct definitions *definitions, const char *text, uint64_t now_ms)
{
    return text ? fields_update(STAILQ_FIRST(&definitions->sources), text, now_ms) : NULL;
}

/* A row, the text of x, and what 20 columns show, without the blanks at its end. */
static const char *const values[][3] = {
    { "{x}", "\n  first \r\nsecond", "first" },
    { "{x}",
      "\xEF\xBB\xBF"
      "caf\xC3\xA9",
      "café" },
    { "{x}", "48\260C", "48°C" },
    { "{x}",
      "\033[1ma\033[0m\tb\a\xC2\x9B"
      "c",
      "a b  c" },
    { "{x}", "\033é\033[1ü\033]0;Tür\aß", "éüß" },
    { "{x}", "{y} {gap} \"|", "{y} {gap} \"|" },
    { "{{x} a|b } #", "", "{x} a|b } #" },
    { "<{x}><{y}>", "", "<><-->" },
    { "{x}", "unavailable", "--" },
    { "{x.a} {x.b}", "a: unknown\nb: Unknown", "-- Unknown" },
    { "{x.a.0.b} {x.c}", "a.0.b: 1: 2\n c = 3 \nc=4", "1: 2 3" },
    { "{x.Core_0} {x.name}", "Core 0 : +45\nNAME=\"A b\"", "+45 A b" },
    { "{x.t} {x.T} {X.u}", "T: big\nt: small\nU: any", "small big any" },
    { "{x.a}", "[INFO] ready\n[section]\na=1", "1" },
    { "{y or x.no or x.e or x.a}", "e:\na: one", "one" },
    { "<{y or x.e}>", "e:", "<>" },
    { "{y or x.no OR \"no}ne\"}", "", "no}ne" },
    { "{y or \"off\":###}<{y or \"0\":##}", "", "off< 0" },

    { "{x:###.#}", "23.125", " 23.1" },
    { "{x:#} {x:#.##}", "2.5", "3 2.50" },
    { "{x:#.##}", "1.005", "1.01" },
    { "{x:##.#}", "-0.04", " 0.0" },
    { "{x:##.#}", "99.96", " 100" },
    { "{x:##.##}", "-12.34", "-12.3" },
    { "{x:##.#}", "123456.7", "123457" },
    { "{x:##}", "1e300", "1e+300" },
    { "{x:##,#}", "-1,5 V", "-1,5" },
    { "{x.temp:##.#}", "temp=48.3'C", "48.3" },
    { "{x.a:#}{x.b:#}{x.c:#}{x.d:#}{x.e:#}", "a=1,234\nb=12:30\nc=0x1f\nd=nan\ne=1e999", "-----" },
    { "{y:##.#} {y:duration} {y:size}", "", "--.- -:-- --" },
    { "{x:size} {x:SIZE}", "1288490188", "1.2G 1.2G" },
    { "{x.a:size} {x.b:size} {x.c:size}", "a: 16384000 kB\nb: 1,2G\nc: 7 Mbit", "16G 1.2G --" },
    { "{x.a:duration} {x.b:duration}", "a: 45.0 Minutes\nb: 61.5 120.3", "45:00 1:01" },
    { "{x.a:duration} {x.b:duration}", "a: 3h 20m\nb: 2 weeks", "-:-- -:--" },
    { "{x:#.###}", "0,125", "0.125" },
    { "{x:duration}", "187.9", "3:07" },
    { "{x:duration}", "-3723", "-1:02:03" },
    { "{x:duration}", "274325", "3d 4h" },

    { "{x:%F %H:%M}", "1700000000", "2023-11-14 23:13" },
    { "{x:%F %H:%M}", "1700000000000", "2023-11-14 23:13" },
    { "{x:%a %H:%M}", "2024-06-01T05:12", "Sat 05:12" },
    { "{x:%d %T}", "2024-06-01T23:12:07.5Z", "02 00:12:07" },
    { "{x:%H:%M}", "2024-06-01 05:12:00-03:30", "09:42" },
    { "{x:%H:%M}", "2024-06-01 12:00:00 +0200", "11:00" },
    { "{x:%d}", "42", "--" },
    { "{x:%a %H:%M}", "soon", "--- --:--" },
    { "{x:on=Open off=Shut}", "OFF", "Shut" },
    { "{x:on=Open} {y:on=Open}", "ajar", "ajar --" },
    { "{x:0= 1=\"Wide open\" bar=a}", "1.0", "Wide open" },
    { "<{x:bar= \"a b\"=c}>", "bar", "<>" },

    { "{x:bar}", "50", "██████████.........." },
    { "a {x.v:bar 10..x.top} b", "v=21\ntop=42", "a █████▌.......... b" },
    { "{x:bar -1..1}{gap}{x:bar 9..10}", "7", "█████████ .........." },
    { "a {x:bar 0..y}", "5", "a ------------------" },
    { "{y:graph}!", "", "-------------------!" },
    { "a{gap}b", "", "a                  b" },
    { "{gap}odd{gap}", "", "        odd" },
};

static void expect_row(const char *row, const char *text, const char *shown)
{
    struct definitions *definitions = parse(SCREEN, strf("|%s|", row).text);
    char expected[256];

    ck_assert_pstr_eq(deliver(definitions, text, 1), NULL);
    snprintf(expected, sizeof expected, "|%s%*s|", shown, 20 - cells_count(shown), "");
    expect_picture(definitions, 20, 1, expected);
    definitions_free(definitions);
}

START_TEST(a_value_is_found_and_formatted)
{
    expect_row(values[_i][0], values[_i][1], values[_i][2]);
}
END_TEST

#ifdef HAVE_JSON

static const char *const json_values[][3] = {
    { "{x.a.1.b} {x.t} {x.n}", "\n{\"a\":[0,{\"b\":1.50}],\"t\":true,\"n\":null}", "1.50 true --" },
    { "{x.1} {x.2}", "[1, 2]", "2 --" },
    { "{x.a.b} {x.c_d}", "{\"a.b\":1,\"c d\":\"\\u00e9\\n\\u001b[1m!\"}", "1 é !" },
    { "{x.a}", "{\"a\":{\"b\":1}}", "--" },
    { "{x}", "{not JSON", "{not JSON" },
};

START_TEST(a_path_reaches_into_json)
{
    expect_row(json_values[_i][0], json_values[_i][1], json_values[_i][2]);
}
END_TEST

START_TEST(bad_json_is_refused_and_changes_no_value)
{
    struct definitions *definitions = parse(SCREEN, "|{x.a}|");
    char *text = calloc(1, 3 * JSON_VALUES_MAX);

    deliver(definitions, "{\"a\":1}", 1);
    ck_assert_str_eq(deliver(definitions, "{\"a\":2,\"b\":", 2), "the JSON ends too early");
    ck_assert_str_eq(deliver(definitions, "{a}", 2), "the text begins as JSON but is not valid");
    ck_assert_str_eq(deliver(definitions, memset(text, '[', JSON_DEPTH_MAX + 2), 2),
                     "the JSON is nested more than 64 deep");
    ck_assert_str_eq(deliver(definitions, memset(text, '[', JSON_VALUES_MAX + 1), 2),
                     "the JSON has more than 100000 values");
    expect_picture(definitions, 1, 1, "|1|");
    definitions_free(definitions);
    free(text);
}
END_TEST

#else

START_TEST(json_names_the_library_that_it_needs)
{
    struct definitions *definitions = parse(SCREEN, "|{x.a}|");

    ck_assert_ptr_nonnull(strstr(deliver(definitions, "{\"a\":1}", 1), "without json-c"));
    definitions_free(definitions);
}
END_TEST

#endif

START_TEST(scale_and_offset_apply_to_numbers_only)
{
    struct definitions *definitions =
        parse("[source x]\nfile = x\nscale = 0.01\noffset = -273.15\n[screen s]\n", "|{x}|");

    deliver(definitions, "29615", 1);
    expect_picture(definitions, 4, 1, "|23  |");
    deliver(definitions, "27315", 1);
    expect_picture(definitions, 4, 1, "|0   |");
    deliver(definitions, "170000000027315", 1);
    expect_picture(definitions, 14, 1, "|1700000000000 |");
    deliver(definitions, "none", 1);
    expect_picture(definitions, 4, 1, "|none|");
    definitions_free(definitions);
}
END_TEST

START_TEST(a_graph_has_a_column_for_each_reading_and_outlives_a_reload)
{
    struct definitions *old = parse(SCREEN, "|{x:graph 0..8}|");
    struct definitions *new = parse(SCREEN, "|>{x:graph 0..8}|");

    for (const char *digit = "08844"; *digit; digit++)
        deliver(old, strf("%c", *digit).text, 1);
    expect_picture(old, 6, 1, "| ▁██▄▄|");
    fields_inherit(STAILQ_FIRST(&new->sources), STAILQ_FIRST(&old->sources), "4");
    definitions_free(old);
    expect_picture(new, 4, 1, "|>█▄▄|");
    definitions_free(new);
}
END_TEST

static const struct {
    int columns, rows;
    const char *screen, *text, *picture;
} layouts[] = {
    /* Blanks shrink before anything scrolls, and evenly. */
    { 12, 1, "|Temp         {x:##.#}C|", "21.5", "|Temp   21.5C|" },
    { 9, 1, "|     Hello     |", "", "|  Hello  |" },
    { 12, 1, "|<{x}>{gap}{x.n:##}|", "a long title\nn=7", "|<a long >  7|" },
    { 12, 1, "|{x.a} {x.b}|", "a=one\nb=the longer one", "|one the long|" },
    { 12, 1, "|{x.a}-{x.b} {x.n:#}|", "a=long enough\nb=longer than that\nn=7", "|long enoug 7|" },
    { 12, 1, "|Outside temperature {x:##.#}C|", "21.5", "|Outsid 21.5C|" },
    { 8, 1, "|{x:###} {x:###} {x:###}|", "123", "|123 123 |" },
    { 4, 1, "|ガパa|", "", "|ガパ|" },

    { 1, 2, "|a|\n||\n| |\n|d|", "", "|a||d|" },
    { 1, 2, "|a|\n||\n|c|\n|d|\n||\n||", "", "|a|/|c||d|" },
    { 1, 4, "||\n|b|", "", "| ||b|" },
    { 1, 2, "||", "", "| |" },

    { 12, 2, "|{x:big ##.#}C|", "-4.1", "|▂▂ ▐▄▌   ▌C ||     ▌.  ▌  |" },
    { 4, 4, "|{x:big}|", "-.", "|    ||▃▃  ||    ||   ▃|" },
    { 7, 2, "|{y:big #.#}|", "", "|▂▂  ▂▂ ||   .   |" },
    { 6, 2, "|{x:big ###}|", "1", "|  ▌   ||  ▌   |" },
    { 5, 2, "|{x:big ###}|", "111", "|111  |" },
    { 5, 1, "|{x:big ###}|", "1", "|  1  |" },
    { 8, 2, "|{gap}{x:big}|\n|{gap}ab|", "1", "|       ▌||   ab  ▌|" },
    { 8, 2, "|{x:big}|\n|{gap}ab|", "1", "|  ▌     ||  ▌   ab|" },
    { 3, 2, "|{x:big}|\n|{x:big 1=4}|", "1", "|  ▌||  ▌|/|▐▄▌||  ▌|" },
};

START_TEST(rows_are_fitted_to_the_panel)
{
    struct definitions *definitions = parse(SCREEN, layouts[_i].screen);

    deliver(definitions, layouts[_i].text, 1);
    expect_picture(definitions, layouts[_i].columns, layouts[_i].rows, layouts[_i].picture);
    definitions_free(definitions);
}
END_TEST

START_TEST(temperatures_are_read_apart_from_the_rest_of_sys)
{
    struct definitions *definitions =
        parse("[screen s]\n|{sys.cpu}{sys.Temperature}|\n", "[source sys]\nevery = 7s");
    const struct piece *pieces = STAILQ_FIRST(&definitions->screens)->rows->pieces;
    const struct field *temperature = pieces[1].alternatives->field;

    ck_assert_ptr_ne(temperature->source, pieces[0].alternatives->field->source);
    ck_assert_int_eq(temperature->source->every_ms, 7000);
    ck_assert_int_eq(strcmp(field_name(temperature).text, "sys.Temperature"), 0);
    definitions_free(definitions);
}
END_TEST

/* A test; texts of x for which it holds; and texts for which it fails. */
static const char *const conditions[][3] = {
    { "x", "0|a", "|unknown" },
    { "x is play, pause", "play|PAUSE", "stop|playing|unknown" },
    { "x IS NOT a b, \"c, d\"", "a|c|", "a b|c, d|unknown" },
    { "x is 1", "1.0|+1", "10|1 V" },
    { "x is \"stale\"", "stale", "unknown" },
    { "x is nothing", "nothing", "hing" },
    { "x has OB, lb", "OB DISCHRG|OL LB", "OL|unknown" },
    { "x<-5", "-5.1|-6 C", "-5|cold|unknown" },
    { "x is in use, \">\"", "in use|>", "use" },
    { "x > 1e3", "1001", "1000|" },
    { "x.a > x.b", "a=2\nb=1", "a=1\nb=2|a=2" },
    { "x in 1.5..2.5", "1.5|2.5", "1.4|2.6|two" },
    { "x in 8:00..17:30", "08:00|17:29:59|2024-06-01T07:00Z", "07:59|17:30|soon" },
    { "x in 23:00 .. 06:30", "23:00|00:00|06:29", "06:30|22:59" },
    { "x in 18:00..24:00", "23:59", "00:00" },
    { "x > 18:00", "18:01", "18:00" },
    { "x is stale", "unknown|unavailable", "|a" },
    { "x is not stale", "|a", "unknown" },
    { "x > 1\nwhen = x < 3", "2", "1|3" },
};

START_TEST(a_condition_holds_or_fails)
{
    struct definitions *definitions = parse(SCREEN "||\nwhen = ", conditions[_i][0]);

    for (int fails = 0; fails < 2; fails++) {
        struct strf texts = strf("%s", conditions[_i][1 + fails]);

        for (char *rest = texts.text, *text; (text = strsep(&rest, "|"));) {
            deliver(definitions, text, 1);
            ck_assert_msg(conditions_hold_until(STAILQ_FIRST(&definitions->screens), 0) ==
                              (fails ? 0 : NEVER),
                          "%s, for \"%s\"", conditions[_i][0], text);
        }
    }
    definitions_free(definitions);
}
END_TEST

START_TEST(a_change_is_one_value_after_another)
{
    static const struct {
        const char *text;
        uint64_t until_ms;
    } readings[] = { { "a", 0 },  { "a", 0 },       { "unknown", 0 }, { "a", 0 },
                     { "b", 55 }, { "unknown", 0 }, { "b", 55 },      { "a", 85 } };
    struct definitions *definitions = parse(SCREEN, "||\nwhen = x changes");

    for (size_t i = 0; i < ARRAY_SIZE(readings); i++) {
        deliver(definitions, readings[i].text, 10 * (i + 1));
        ck_assert_uint_eq(conditions_hold_until(STAILQ_FIRST(&definitions->screens), 5),
                          readings[i].until_ms);
    }
    definitions_free(definitions);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, use_a_fixed_zone, NULL);
    ADD_TABLE(a_value_is_found_and_formatted, values);
#ifdef HAVE_JSON
    ADD_TABLE(a_path_reaches_into_json, json_values);
    tcase_add_test(tests, bad_json_is_refused_and_changes_no_value);
#else
    tcase_add_test(tests, json_names_the_library_that_it_needs);
#endif
    tcase_add_test(tests, scale_and_offset_apply_to_numbers_only);
    tcase_add_test(tests, a_graph_has_a_column_for_each_reading_and_outlives_a_reload);
    ADD_TABLE(rows_are_fitted_to_the_panel, layouts);
    tcase_add_test(tests, temperatures_are_read_apart_from_the_rest_of_sys);
    ADD_TABLE(a_condition_holds_or_fails, conditions);
    tcase_add_test(tests, a_change_is_one_value_after_another);
}
