/* The pure parts of lcdmux-screens: reading the file, finding fields, formats, tests and layout. */
#include <stdlib.h>
#include <string.h>

#include "clients/screens/check.h"
#include "clients/screens/condition.h"
#include "clients/screens/fields.h"
#include "common/cells.h"
#include "common/clock.h"
#include "common/macros.h"
#include "tests/support/unit.h"

/* Source x is given a text, and y never is. */
#define SOURCES "[source x]\ncommand = x\n[source y]\ncommand = y\n"
#define SCREEN SOURCES "[screen s]\n"

static void use_a_fixed_zone(void)
{
    setenv("TZ", "CET-1", true);
    tzset();
}

/* The caller frees *errors. */
static struct definitions *parse_bytes(const char *bytes, size_t length, char **errors)
{
    const struct screens_file file = { (char[]){ "f" }, (char *)bytes, length };
    size_t size;
    FILE *out = open_memstream(errors, &size);
    struct definitions *definitions = definitions_parse(&file, 1, out);

    fclose(out);
    return definitions;
}

static struct definitions *parse(const char *head, const char *tail)
{
    char *text, *errors;

    ck_assert_int_ge(asprintf(&text, "%s%s", head, tail), 0);

    struct definitions *definitions = parse_bytes(text, strlen(text), &errors);
    ck_assert_str_eq(errors, "");
    free(errors);
    free(text);
    return definitions;
}

static const char *deliver(struct definitions *definitions, const char *text, uint64_t now_ms)
{
    return text ? fields_update(STAILQ_FIRST(&definitions->sources), text, now_ms) : NULL;
}

/* All pages, with a / between two, and without blank rows at the end of each. */
static void expect_picture(const struct definitions *definitions, int columns, int rows,
                           const char *expected)
{
    const struct screen_def *screen = STAILQ_FIRST(&definitions->screens);
    const struct panel_shape panel = { columns, rows, true };
    char seen[2048] = "";

    for (int page0 = 0; page0 < layout_page_count(screen, &panel); page0++) {
        char *picture, *rest;
        size_t size;
        FILE *out = open_memstream(&picture, &size);
        char *end = stpcpy(strchr(seen, '\0'), page0 ? "/" : "");
        char *filled_end = end;

        check_print_page(out, screen, &panel, page0);
        fclose(out);
        for (char *row = strtok_r(picture, "\n", &rest); row; row = strtok_r(NULL, "\n", &rest)) {
            bool is_first = end == seen || end[-1] == '/';

            if (*row == '|')
                end = stpcpy(end, row);
            if (*row == '|' && (is_first || row[strspn(row, "| ")]))
                filled_end = end;
        }
        *filled_end = '\0';
        free(picture);
    }
    ck_assert_str_eq(seen, expected);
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

#define ADD_TABLE(test, table) tcase_add_loop_test(tests, test, 0, ARRAY_SIZE(table))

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
    ADD_TABLE(a_mistake_gets_its_line_and_cause, mistakes);
    ADD_TABLE(a_limit_can_be_reached_but_not_passed, limits);
    ADD_TABLE(a_file_reads_the_same_however_it_was_saved, savings);
}
