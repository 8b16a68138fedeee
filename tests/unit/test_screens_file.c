/* What the cases in tests/screens cannot say: limits, encodings, reloads, and what is worked out.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/strf.h"
#include "common/clock.h"
#include "tests/support/screens.h"

static void expect_error(const char *bytes, size_t length, const char *expected)
{
    char *errors;

    ck_assert_ptr_null(parse_bytes(bytes, length, &errors));
    ck_assert_int_eq(errors[strlen(errors) - 1], '\n');
    errors[strlen(errors) - 1] = '\0';
    ck_assert_str_eq(errors, expected);
    free(errors);
}

/* `middle` is repeated, with its # replaced by a number, as often as the limit allows. */
static const struct {
    const char *head, *middle, *tail;
    int limit;
    const char *error;
} limits[] = {
    { "", "[screen s#]\n||\n", "", SCREENS_MAX, "f:513: there are more than 256 screens" },
    { "", "[source s#]\nfile=a\n", "", SOURCES_MAX, "f:513: there are more than 256 sources" },
    { SCREEN, "||\n", "", ROWS_MAX, "f:70: a screen has more than 64 rows" },
    { SCREEN "|", "{x}", "|", PIECES_MAX, "f:6: a row has more than 128 parts" },
    { SCREEN "|", "a", "|", LINE_LENGTH_MAX - 2, "f:6: the line is longer than 4096 bytes" },
    { SCREEN, "when=x\n", "||", CONDITIONS_MAX, "f:22: a screen has more than 16 \"when\" lines" },
    { SCREEN "|{x:", " #=a", "}|", WORDS_MAX, "f:6: a list has more than 64 words" },
    { SCREEN "when=x is a", ",#", "\n||", WORDS_MAX - 1, "f:6: a list has more than 64 words" },
    { SCREEN "|{x", " or y", "}|", 255, "f:6: an expression has more than 256 operands" },
    { "", "[menu m#]\nrun=a\n", "", MENU_ENTRIES_MAX,
      "f:513: there are more than 256 menu entries" },
};

static char *repeat(const char *head, const char *middle, int count, const char *tail)
{
    int before = (int)strcspn(middle, "#");
    size_t length;
    char *text;
    FILE *out = open_memstream(&text, &length);

    fputs(head, out);
    for (int i = 0; i < count; i++)
        fprintf(out, "%.*s%s", before, middle,
                middle[before] ? strf("%d%s", i, middle + before + 1).text : "");
    fputs(tail, out);
    fclose(out);
    return text;
}

START_TEST(a_limit_can_be_reached_but_not_passed)
{
    char *most = repeat(limits[_i].head, limits[_i].middle, limits[_i].limit, limits[_i].tail);
    char *more = repeat(limits[_i].head, limits[_i].middle, limits[_i].limit + 1, limits[_i].tail);

    program_free(parse(most, ""));
    expect_error(more, strlen(more), limits[_i].error);
    free(most);
    free(more);
}
END_TEST

START_TEST(parentheses_have_a_limit)
{
    char *text = repeat(SCREEN "|{", "(", PARENTHESES_MAX + 1, "x}|");

    expect_error(text, strlen(text), "f:6: parentheses are nested more than 32 deep");
    free(text);
}
END_TEST

static struct store *store_with(const struct program *program)
{
    struct store *store = store_new(NULL, NULL);

    store_load(store, program, 1);
    return store;
}

static const char *put(struct store *store, const struct program *program, const char *name,
                       const char *text)
{
    return store_put_text(store, program_find_source(program, name), text,
                          &(struct arrival){ .now_ms = 1, .expires_at_ms = NEVER });
}

static void want_screen(struct store *store, const struct program *program)
{
    store_forget_wants(store);
    store_want_section(store, &STAILQ_FIRST(&program->screens)->section, 1);
    store_finish_wants(store, 1);
}

static void expect_row(struct store *store, const struct program *program, const char *expected)
{
    want_screen(store, program);

    char *picture = picture_of(store_scope(store), program, 6, 1);
    ck_assert_str_eq(picture, expected);
    free(picture);
}

/* The keys of x, its text as for repeat(), and the error; or NULL if it is within the limits. */
static const struct {
    const char *keys, *head, *middle;
    int count;
    const char *tail, *error;
} texts[] = {
    { "", "", "a#=1\n", TREE_VALUES_MAX + 1, "", "the text has more than 150000 values" },
    { "", "", "a=1 b=2\n", TREE_VALUES_MAX, "", NULL },
    { "columns=a,b", "", "1,2\n", TREE_VALUES_MAX / 3 + 1, "",
      "the text has more than 150000 values" },
    { "columns=auto", "", "c#,", 256, "last", "the table has more than 256 columns" },
#ifdef HAVE_JSON
    { "", "[", "{},", TREE_VALUES_MAX - 3, "]", NULL },
    { "", "[", "{},", TREE_VALUES_MAX, "]", "the text has more than 150000 values" },
    { "", "{\"a\":\"", ",[", TREE_VALUES_MAX, "\"}", NULL },
    { "", "", "[", TREE_DEPTH_MAX, "", "the JSON ends too early" },
    { "", "", "[", TREE_DEPTH_MAX + 1, "", "the JSON is nested more than 64 deep" },
#else
    { "", "{}", "", 0, "", "the text is JSON, and this lcdmux-screens was built without json-c" },
#endif
#ifdef HAVE_EXPAT
    { "", "", "<a>", TREE_DEPTH_MAX + 1, "", "the XML is nested more than 64 deep" },
    { "", "<a>", "<b/>", TREE_VALUES_MAX, "</a>", "the XML has more than 100000 values" },
#else
    { "", "<?xml", "", 0, "", "the text is XML, and this lcdmux-screens was built without expat" },
#endif
};

START_TEST(a_text_is_refused_past_a_limit)
{
    struct program *program = parse("[screen s]\n|{x.a}|\n[source x]\nfile=x\n", texts[_i].keys);
    struct store *store = store_with(program);
    char *text = repeat(texts[_i].head, texts[_i].middle, texts[_i].count, texts[_i].tail);

    ck_assert_pstr_eq(put(store, program, "x", text), texts[_i].error);
    free(text);
    store_free(store);
    program_free(program);
}
END_TEST

START_TEST(a_reload_keeps_the_values_and_graphs_of_unchanged_sources)
{
    struct program *programs[] = {
        parse(SCREEN, "|{x:graph 0..8}|"),
        parse(SCREEN, "|{x}{x:graph 0..8}|"),
        parse("[source x]\ncommand = other\n[screen s]\n", "|{x}{x:graph 0..8}|"),
    };
    struct store *store = store_with(programs[0]);

    for (const char *digit = "0884"; *digit; digit++)
        put(store, programs[0], "x", strf("%c", *digit).text);
    store_load(store, programs[1], 1);
    program_free(programs[0]);
    expect_row(store, programs[1], "4 ▁██▄");
    store_load(store, programs[2], 1);
    program_free(programs[1]);
    expect_row(store, programs[2], "------");
    put(store, programs[2], "x", "4");
    expect_row(store, programs[2], "4    ▄");
    store_free(store);
    program_free(programs[2]);
}
END_TEST

START_TEST(a_named_value_is_worked_out_only_for_a_new_input_and_while_it_is_wanted)
{
    struct program *program = parse(SCREEN, "|{sum}|\n[source sum]\nvalue = x + 1");
    struct field_range fields = STAILQ_FIRST(&program->screens)->section.fields;
    struct store *store = store_with(program);

    put(store, program, "x", "1");
    expect_row(store, program, "2");

    unsigned version = store_version(store, fields);
    put(store, program, "y", "5");
    expect_row(store, program, "2");
    store_forget_wants(store);
    put(store, program, "x", "2");
    put(store, program, "x", "3");
    ck_assert_uint_eq(store_version(store, fields), version);
    expect_row(store, program, "4");
    ck_assert_uint_eq(store_version(store, fields), version + 1);
    store_free(store);
    program_free(program);
}
END_TEST

static const struct {
    const char *lines;
    bool needs_seconds;
} clocks[] = {
    { "|{time} {time:%a %H:%M} {x or time}|", false },
    { "when = time in 23:00..06:30\n||", false },
    { "|{time:%T}|", true },
    { "|{x - time:duration}|", true },
    { "when = x > time\n||", true },
    { "when = time > 06:30:15\n||", true },
};

START_TEST(the_clock_is_asked_for_seconds_only_if_they_count)
{
    struct program *program = parse(SCREEN, clocks[_i].lines);
    struct store *store = store_with(program);

    want_screen(store, program);
    ck_assert_int_eq(store_wants_seconds(store, program_find_source(program, "time"), ""),
                     clocks[_i].needs_seconds);
    store_free(store);
    program_free(program);
}
END_TEST

START_TEST(temperatures_are_read_apart_from_the_rest_of_sys)
{
    struct program *program =
        parse("[screen s]\n|{sys.cpu}{sys.Temperature}|\n", "[source sys]\nevery = 7s");

    ck_assert_ptr_ne(program->fields[0].source, program->fields[1].source);
    ck_assert_int_eq(program->fields[1].source->every_ms, 7000);
    program_free(program);
}
END_TEST

#define BYTES(literal) literal, sizeof(literal) - 1

static const struct {
    const char *bytes;
    size_t length;
} savings[] = {
    { BYTES("[screen s]\nfor=2s\n|°|\n") },
    { BYTES("\xEF\xBB\xBF[screen s]\r\nfor = 2s\r\n|°|") },
    { BYTES("# a\r; b\r\r\t[ SCREEN\u00A0 s ] \r\u00A0 For\t=\t\"2 S\"\u00A0\r  |°|  \r") },
    { BYTES("[screen s]\nfor=2000ms\n|\xB0|\n") },
    { BYTES("\xFF\xFE[\0s\0c\0r\0e\0e\0n\0 \0s\0]\0\n\0f\0o\0r\0=\0"
            "2\0s\0\n\0|\0\xB0\0|\0") },
};

START_TEST(a_file_reads_the_same_however_it_was_saved)
{
    char *errors;
    struct program *program = parse_bytes(savings[_i].bytes, savings[_i].length, &errors);

    ck_assert_str_eq(errors, "");
    ck_assert_int_eq(STAILQ_FIRST(&program->screens)->for_ms, 2000);
    ck_assert_str_eq(STAILQ_FIRST(&program->screens)->rows->pieces->text, "°");
    program_free(program);
    free(errors);
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_TABLE(a_limit_can_be_reached_but_not_passed, limits);
    tcase_add_test(tests, parentheses_have_a_limit);
    ADD_TABLE(a_text_is_refused_past_a_limit, texts);
    tcase_add_test(tests, a_reload_keeps_the_values_and_graphs_of_unchanged_sources);
    tcase_add_test(tests, a_named_value_is_worked_out_only_for_a_new_input_and_while_it_is_wanted);
    ADD_TABLE(the_clock_is_asked_for_seconds_only_if_they_count, clocks);
    tcase_add_test(tests, temperatures_are_read_apart_from_the_rest_of_sys);
    ADD_TABLE(a_file_reads_the_same_however_it_was_saved, savings);
}
