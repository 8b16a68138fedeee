/*
 * Runs the cases of the screens language in tests/screens, or in the files that $CASES
 * matches. Blank lines part the cases. A case begins with its screens file, and then has steps:
 *
 *   x: KEY = VALUE   a key of [source x]
 *   anything else    a line of the file. Unless it has a [screen] of its own, the file begins with
 *                    five lines: the commands x and y, and [screen s]. The keys of x come last.
 *   < TEXT           x delivers this. It may have \n, \r, \t, \e, \\ and \xNN
 *   << TEXT          a further line of that text
 *   y< TEXT          y delivers this
 *   ~ LEVELS TEXT    x gets a message under a wildcard;  ~r: a retained one
 *   + MS             time passes. It begins at 2026-12-24 22:00:30 CET, and `time` follows
 *   = SECONDS        it began so long after 1970 instead
 *   @ COLUMNSxROWS   the panel from here on; at first 20x4
 *   > PICTURE        the first screen, as picture_of() writes it
 *   ? shown|hidden   whether its tests hold
 *   ! MESSAGE        the next error of the file or of a text, or the next line of --check
 *   % NAME           only if HAVE_NAME. Before a file's first case it counts for all
 *   # comment
 *
 * In a case that has a ! step, every message must be named by one.
 */
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "clients/screens/check/report.h"
#include "clients/screens/evaluation/tests.h"
#include "clients/screens/sources/time.h"
#include "clients/screens/values/text.h"
#include "common/clock.h"
#include "tests/support/screens.h"

enum { START_DATE = 1798146030, START_MS = 1000, CASE_LINES_MAX = 100 };

struct test_case {
    struct strf file;
    int first_line;
    char *lines[CASE_LINES_MAX + 1];
};

static struct test_case *cases;
static int case_count;

struct run {
    struct program *program;
    struct store *store;
    struct problems problems;
    char *messages;
    size_t messages_size, messages_read;
    uint64_t now_ms;
    time_t start_date;
    int columns, rows;
    struct strf place;
};

static bool is_step(const char *line)
{
    return text_is_one_of(line, strcspn(line, " "), "< << y< ~ ~r + = @ > ? ! % #");
}

static const char *argument_of(const char *line)
{
    line += strcspn(line, " ");
    return *line ? line + 1 : line;
}

static char *file_of(char *const *lines)
{
    bool has_head = true;
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);

    for (char *const *line = lines; *line; line++)
        has_head = has_head && strncasecmp(*line, "[screen", 7) != 0;
    if (has_head)
        fputs("[source y]\nstream = y\n#\n#\n[screen s]\n", out);
    for (char *const *line = lines; *line; line++)
        if (!is_step(*line) && strncmp(*line, "x: ", 3) != 0)
            fprintf(out, "%s\n", *line);

    bool is_stream = false;
    for (char *const *line = lines; *line; line++)
        is_stream = is_stream || strncmp(*line, "x: merge", 8) == 0;
    if (has_head)
        fprintf(out, "[source x]\n%s = x\n", is_stream ? "stream" : "command");
    for (char *const *line = lines; *line; line++)
        if (strncmp(*line, "x: ", 3) == 0)
            fprintf(out, "%s\n", *line + 3);
    fclose(out);
    return text;
}

static void put_unescaped(FILE *out, const char *text)
{
    for (; *text; text++) {
        const char *letter = *text == '\\' && text[1] ? strchr("nrte\\", text[1]) : NULL;

        if (strncmp(text, "\\x", 2) == 0) {
            putc((int)strtol(strf("%.2s", text + 2).text, NULL, 16), out);
            text += 3;
        } else if (letter) {
            putc("\n\r\t\033\\"[strcspn("nrte\\", strf("%c", *++text).text)], out);
        } else {
            putc(*text, out);
        }
    }
}

static void want_everything(struct run *run)
{
    store_expire(run->store, run->now_ms);
    store_forget_wants(run->store);
    store_want_all(run->store, run->now_ms);
    store_finish_wants(run->store, run->now_ms);
}

static void deliver_time(struct run *run)
{
    const struct source_def *time = program_find_source(run->program, "time");
    struct fields fields = { 0 };

    if (!time)
        return;
    time_add_fields(&fields, run->start_date + (time_t)((run->now_ms - START_MS) / 1000));
    store_put_value(run->store, time, &fields.tree, fields_finish(&fields),
                    &(struct arrival){ .now_ms = run->now_ms, .expires_at_ms = NEVER });
}

static void deliver(struct run *run, char *const *line)
{
    const struct source_def *source = program_find_source(run->program, **line == 'y' ? "y" : "x");
    const char *first = argument_of(*line);
    struct strf levels = strf("%.*s", **line == '~' ? (int)strcspn(first, " ") : 0, first);
    struct arrival arrival = { ++run->now_ms,
                               source->stale_ms ? run->now_ms + (uint64_t)source->stale_ms : NEVER,
                               source->type->keys & KEYS_MESSAGES, strncmp(*line, "~r", 2) == 0,
                               levels.text };
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);

    put_unescaped(out, **line == '~' ? argument_of(first) : first);
    while (*++line && strncmp(*line, "<<", 2) == 0) {
        putc('\n', out);
        put_unescaped(out, argument_of(*line));
    }
    fclose(out);

    const char *error = store_put_text(run->store, source, text, &arrival);
    if (error)
        fprintf(run->problems.report, "%s\n", error);
    free(text);
}

static void expect(const struct run *run, const char *seen, const char *expected)
{
    ck_assert_msg(strcmp(seen, expected) == 0, "%s: got [%s], not [%s]", run->place.text, seen,
                  expected);
}

/* The report of --check is made only when the other messages have been named. */
static void expect_message(struct run *run, const char *expected)
{
    fflush(run->problems.report);
    if (run->program && run->messages_read == run->messages_size) {
        FILE *nowhere = fopen("/dev/null", "w");

        report_print(nowhere, store_scope(run->store), &run->problems,
                     &(struct panel_shape){ run->columns, run->rows, true }, run->now_ms);
        fclose(nowhere);
        fflush(run->problems.report);
    }

    const char *next = run->messages + run->messages_read;
    char *message = strndup(next, strcspn(next, "\n"));
    run->messages_read += strlen(message) + (*message ? 1 : 0);
    expect(run, message, expected);
    free(message);
}

static void take_step(struct run *run, char *const *line)
{
    const char *argument = argument_of(*line);
    char *rest;

    if (**line == '!') {
        expect_message(run, argument);
        return;
    }
    ck_assert_msg(run->program, "%s: %s", run->place.text, run->messages);

    struct scope scope = *store_scope(run->store);
    scope.report = NULL;
    if (**line == '@') {
        run->columns = (int)strtol(argument, &rest, 10);
        run->rows = (int)strtol(rest + 1, NULL, 10);
    } else if (**line == '+') {
        run->now_ms += strtoul(argument, NULL, 10);
        deliver_time(run);
    } else if (**line == '=') {
        run->start_date = strtol(argument, NULL, 10);
        deliver_time(run);
    } else if (**line == '>') {
        char *picture = picture_of(&scope, run->program, run->columns, run->rows);

        expect(run, picture, argument);
        free(picture);
    } else if (**line == '?') {
        const struct screen_def *screen = STAILQ_FIRST(&run->program->screens);
        struct verdict verdict =
            conditions_test(&scope, screen->section.conditions, DEFAULT_FOR_MS);

        expect(run, run->now_ms < verdict.until_ms ? "shown" : "hidden", argument);
    } else if (strncmp(*line, "<<", 2) != 0) {
        deliver(run, line);
    }
    want_everything(run);
}

START_TEST(the_case_holds)
{
    const struct test_case *test = &cases[_i];
    struct run run = { .now_ms = START_MS, .start_date = START_DATE, .columns = 20, .rows = 4 };
    char *file = file_of(test->lines);
    bool names_messages = false;
    int checks = 0;
    char *errors;

    setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", true);
    tzset();
    run.problems.program = run.program = parse_bytes(file, strlen(file), &errors);
    run.problems.report = open_memstream(&run.messages, &run.messages_size);
    fputs(errors, run.problems.report);
    fflush(run.problems.report);
    run.store = store_new(problems_note, &run.problems);
    if (run.program) {
        store_load(run.store, run.program, run.now_ms);
        want_everything(&run);
        deliver_time(&run);
    }
    for (char *const *line = test->lines; *line; line++) {
        run.place = strf("%s:%d", test->file.text, test->first_line + (int)(line - test->lines));
        if (is_step(*line) && !strchr("%#", **line))
            take_step(&run, line);
        names_messages = names_messages || **line == '!';
        checks += is_step(*line) && strchr("!>?", **line);
    }
    ck_assert_msg(checks, "%s: the case checks nothing", run.place.text);
    fclose(run.problems.report);
    if (names_messages)
        expect(&run, run.messages + run.messages_read, "");
    problems_reset(&run.problems, NULL);
    store_free(run.store);
    program_free(run.program);
    free(run.messages);
    free(errors);
    free(file);
}
END_TEST

static bool is_built_with(const char *name)
{
    static const char libraries[] = "none"
#ifdef HAVE_JSON
                                    " JSON"
#endif
#ifdef HAVE_EXPAT
                                    " EXPAT"
#endif
#ifdef HAVE_CURL
                                    " CURL"
#endif
        ;

    return text_is_one_of(name, strlen(name), libraries);
}

/* Returns how many were left out for want of a library. */
static int read_cases(const char *path)
{
    FILE *in = fopen(path, "r");
    struct test_case test = { 0 };
    bool file_can_run = true, can_run = true, has_steps = false;
    int count = 0, left_out = 0;
    char line[8192];

    test.file = strf("%s", strrchr(path, '/') + 1);

    for (int number = 1; in; number++) {
        bool is_end = !fgets(line, sizeof line, in);

        line[is_end ? 0 : strcspn(line, "\n")] = '\0';
        if (*line == '%')
            can_run = can_run && is_built_with(argument_of(line));
        if (*line && count < CASE_LINES_MAX) {
            test.first_line = number - count;
            test.lines[count++] = strdup(line);
            has_steps = has_steps || !strchr("%#", *line);
            continue;
        }
        test.lines[count] = NULL;
        if (!has_steps)
            file_can_run = file_can_run && can_run;
        left_out += has_steps && !(can_run && file_can_run);
        if (has_steps && can_run && file_can_run) {
            cases = array_grow(cases, case_count, sizeof *cases);
            cases[case_count++] = test;
        } else {
            while (count)
                free(test.lines[--count]);
        }
        can_run = true, has_steps = false, count = 0;
        if (is_end)
            break;
    }
    if (!in || fclose(in))
        abort();
    return left_out;
}

void add_tests(TCase *tests)
{
    const char *source = getenv("LCDMUX_SOURCE");
    const char *word = getenv("CASES");
    char pattern[PATH_MAX];
    glob_t files = { 0 };
    int left_out = 0;

    snprintf(pattern, sizeof pattern, "%s/tests/screens/*%s*.txt", source ? source : ".",
             word ? word : "");
    glob(pattern, GLOB_NOCHECK, NULL, &files);
    for (size_t i = 0; i < files.gl_pathc; i++)
        left_out += read_cases(files.gl_pathv[i]);
    globfree(&files);
    if (left_out)
        printf("# %d cases are skipped: this build lacks their library\n", left_out);
    tcase_add_loop_test(tests, the_case_holds, 0, case_count);
}
