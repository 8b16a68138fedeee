/* Reading a screens file: its mistakes, its limits, and the ways in which editors save it. */
#include <stdlib.h>
#include <string.h>

#include "clients/common/strf.h"
#include "tests/support/screens.h"

/* A file, and the one error that it gets. SCREEN takes five lines. */
static const char *const mistakes[][2] = {
    { "|a|", "f:1: a row needs a [screen NAME] above it" },
    { "every = 1s", "f:1: every needs a [source NAME] or [screen NAME] above it" },
    { "[sreen s]\n|a|", "f:1: unknown section \"sreen\"; did you mean \"screen\"?" },
    { "[screen]", "f:1: a name is missing, as in [screen NAME]" },
    { "[screen s] # a", "f:1: a section's line must end with ], and nothing may follow" },
    { "[screen s]", "f:1: screen s has no rows; write each between bars, as |Hello|" },
    { SCREEN "||\n[Screen S]", "f:7: [screen S] is given twice; the first is at f:5" },
    { "[mqtt home]", "f:1: [mqtt] takes no name" },
    { "[mqtt]\nuser = me", "f:1: [mqtt] needs broker = HOST" },
    { "[mqtt]\nbroker = mqtt://me:secret@host",
      "f:2: bad broker: expected HOST or HOST:PORT, and nothing before it" },
    { "[mqtt]\npassword = secret",
      "f:2: [mqtt] has no key \"password\"; did you mean \"password_file\"?" },
    { "[mqtt]\nbroker = a\nkeys = Up",
      "f:1: keys needs announce = NAME, since they go to Home Assistant" },
    { "[mqtt]\ntls = maybe",
      "f:2: tls cannot be \"maybe\"; expected yes, no, true, false, on, off" },
    { "[mpd]\nport = 1", "f:2: [mpd] has no key \"port\"; expected server, password_file" },

    { "[source a]", "f:1: source a needs one of file, command, stream, url and topic" },
    { "[source a.b]", "f:1: a source's name is one word that begins with a letter, without dots" },
    { "[source gap]", "f:1: \"gap\" has a meaning in rows; give the source another name" },
    { "[source time]\nfile = a", "f:2: time is a built-in source; give yours another name" },
    { "[source a]\ncomand = a", "f:2: [source] has no key \"comand\"; did you mean \"command\"?" },
    { "[source a]\nfile =", "f:2: file has no value" },
    { "[source a]\nAuthorization: Bearer secret=",
      "f:2: expected KEY = VALUE, a [section], a |row| or a # comment" },
    { "[source a]\nheader = secret", "f:2: a header has the form \"Name: value\"" },
    { "[source a]\nurl = file:///secret", "f:2: an address must begin with http:// or https://" },
    { "[source a]\nevery = 1s\nstream = a", "f:2: every does not apply to a stream" },
    { SOURCES "file = a", "f:5: source y has a command already, and can have only one" },
    { SOURCES "every = 10", "f:5: every takes a time such as 500ms, 10s, 15m or 2h, not \"10\"" },
    { SOURCES "stale = 0s", "f:5: stale must be from 10ms to 7d, not 0s" },
    { SOURCES "scale = 0,5", "f:5: scale takes a number such as 0.001, not \"0,5\"" },
    { SOURCES "scale = 1\nscale = 2", "f:6: scale is given twice; the first is on line 5" },
    { SOURCES "every = 1s # often", "f:5: a comment needs a line of its own; if this is part of "
                                    "the value, put quotes around it" },

    { SCREEN "|a", "f:6: a row must end with |, and nothing may follow that" },
    { SCREEN "|{x|", "f:6: \"{x\" lacks its closing }; write {{ for a brace" },
    { SCREEN "|{}|", "f:6: {} is empty; write {{ for a brace" },
    { SCREEN "|{x y}|", "f:6: expected \"or\", \":\" or \"}\" before \"y\"" },
    { SCREEN "|{x or}|", "f:6: expected the name of a source at \"\"" },
    { SCREEN "|{tme}|", "f:6: there is no [source tme]; did you mean \"time\"?" },
    { SCREEN "|{cpu}|", "f:6: there is no [source cpu]; did you mean \"sys.cpu\"?" },
    { SCREEN "|{x or none}|", "f:6: there is no [source none]; plain text needs quotes" },
    { SCREEN "|{x or “none”}|", "f:6: text goes between straight double quotes, as in \"none\"" },
    { SCREEN "|{x:on=Open, off=Shut}|",
      "f:6: swaps have no comma between them, as in on=Open off=Shut" },
    { SCREEN "|{sys.memroy}|", "f:6: sys has no field \"memroy\"; did you mean \"memory\"?" },
    { SCREEN "|{sys}|", "f:6: sys needs a field, as in sys.cpu" },
    { SCREEN "|{x:duraton}|", "f:6: unknown format \"duraton\"; did you mean \"duration\"?" },
    { SCREEN "|{x:##%}|", "f:6: a number's format is like ### or ##.#; put \"%\" after the }" },
    { SCREEN "|{x:%Q}|", "f:6: \"%Q\" is not a date's format, such as %H:%M or %a %d %b" },
    { SCREEN "|{x:on=Wide open}|",
      "f:6: \"open\" has no =; put quotes around words with blanks, as in on=\"Wide open\"" },
    { SCREEN "|{x:bar 5}|", "f:6: expected a range with two dots, such as 0..100" },
    { SCREEN "|{x:bar 5..5}|", "f:6: the ends of a range must differ" },
    { SCREEN "|{x:big bar}|", "f:6: a bar cannot be big" },
    { SCREEN "priority = allert", "f:6: priority cannot be \"allert\"; did you mean \"alert\"?" },
    { SCREEN "when = x chnages", "f:6: unknown test \"chnages\"; did you mean \"changes\"?" },
    { SCREEN "when = x >= 1",
      "f:6: unknown test \">= 1\"; expected is, is not, has, <, >, in or changes" },
    { SCREEN "when = {x} is a", "f:6: a \"when\" line names its value without braces" },
    { SCREEN "when = x is 'on'", "f:6: text goes between straight double quotes, as in \"none\"" },
    { SCREEN "when = x is > 5", "f:6: <, > and \"in\" come straight after the field, as in x > 5" },
    { SCREEN "when = x is not in 1..5",
      "f:6: <, > and \"in\" come straight after the field, as in x > 5" },
    { SCREEN "when = x is off, unknown",
      "f:6: \"unknown\" counts as no value; write \"is stale\"" },
    { SCREEN "when = time > 18", "f:6: a time of day needs its minutes, as in 23:00" },
    { SCREEN "when = time.hour in 23..6", "f:6: a range of numbers begins with its lower end; only "
                                          "times can cross midnight, as in time in 23:00..06:00" },
    { SCREEN "when = x is a,", "f:6: a word is missing; write \"\" for an empty one" },
    { SCREEN "when = x > 1,5", "f:6: expected a number such as 21.5, a time such as 06:30, or a "
                               "field, not \"1,5\"" },
    { SCREEN "when = x is a and y is b",
      "f:6: a \"when\" line has one test. For \"and\" add a line, for \"or\" write \"is A, B\", "
      "and for the word itself use quotes" },
#ifndef HAVE_CURL
    { "[source a]\nurl = http://a",
      "f:1: url needs libcurl, and this lcdmux-screens was built without it" },
#endif
};

static void expect_error(const char *bytes, size_t length, const char *expected)
{
    char *errors;

    ck_assert_ptr_null(parse_bytes(bytes, length, &errors));
    ck_assert_int_eq(errors[strlen(errors) - 1], '\n');
    errors[strlen(errors) - 1] = '\0';
    ck_assert_str_eq(errors, expected);
    free(errors);
}

START_TEST(a_mistake_gets_its_line_and_cause)
{
    expect_error(mistakes[_i][0], strlen(mistakes[_i][0]), mistakes[_i][1]);
}
END_TEST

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
    { SCREEN "|{x:", " #=a", "}|", LIST_LENGTH_MAX, "f:6: a list has more than 64 words" },
    { SCREEN "when=x is a", ",#", "\n||", LIST_LENGTH_MAX - 1,
      "f:6: a list has more than 64 words" },
    { SCREEN "|{x", " or y", "}|", LIST_LENGTH_MAX - 1,
      "f:6: a value has more than 64 alternatives" },
};

START_TEST(a_limit_can_be_reached_but_not_passed)
{
    for (int count = limits[_i].limit; count <= limits[_i].limit + 1; count++) {
        const char *middle = limits[_i].middle;
        int before = (int)strcspn(middle, "#");
        size_t length;
        char *text;
        FILE *out = open_memstream(&text, &length);

        fputs(limits[_i].head, out);
        for (int i = 0; i < count; i++)
            fprintf(out, "%.*s%s", before, middle,
                    middle[before] ? strf("%d%s", i, middle + before + 1).text : "");
        fputs(limits[_i].tail, out);
        fclose(out);
        if (count > limits[_i].limit)
            expect_error(text, length, limits[_i].error);
        else
            definitions_free(parse(text, ""));
        free(text);
    }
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
    struct definitions *definitions = parse_bytes(savings[_i].bytes, savings[_i].length, &errors);

    ck_assert_str_eq(errors, "");
    ck_assert_int_eq(STAILQ_FIRST(&definitions->screens)->for_ms, 2000);
    expect_picture(definitions, 2, 1, "|° |");
    definitions_free(definitions);
    free(errors);
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_TABLE(a_mistake_gets_its_line_and_cause, mistakes);
    ADD_TABLE(a_limit_can_be_reached_but_not_passed, limits);
    ADD_TABLE(a_file_reads_the_same_however_it_was_saved, savings);
}
