/*
 * Plays each file in tests/scenarios, or those that $SCENARIO matches. A line is one of:
 *
 *   set SECTION.KEY=VALUE   configure; after the first step, as a reload. The heartbeat starts off
 *   A> COMMAND              client A sends a line, connecting first if need be
 *   A< LINE                 A gets this line next; one that ends in "..." need only begin so
 *   A: COMMAND              both at once for the reply "success"; a new client says hello first
 *   A close                 A disconnects
 *   A gone                  the server has closed A's connection
 *   key NAME                a key is pressed
 *   wait N ms|ticks         time passes
 *   |ROW|                   the glass shows this row; such lines in a row count from the top
 *   lit, dark               the backlight is so
 *   asleep                  no timer runs
 *   wakeups N, renders N    there were so many since the last such line; N may be "any"
 *   switches                from here on, `listen` and `ignore` are to be expected too
 *
 * Each line that a client gets must be expected before the next action. Looking, and expecting a
 * line that has not come, let just enough time pass for a change to take effect.
 */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/config/load.h"
#include "tests/support/simulator.h"
#include "tests/support/unit.h"

struct play {
    const char *path;
    int line_number;
    struct simulator *simulator;
    struct config_override settings[64];
    size_t setting_count;
    bool switches;
    int row0;
    uint64_t wakeups, renders;
};

#define EXPECT(play, holds, format, ...) \
    ck_assert_msg(holds, "%s:%d: " format, (play)->path, (play)->line_number, __VA_ARGS__)

static bool begins(const char *text, const char *head)
{
    return strncmp(text, head, strlen(head)) == 0;
}

static void reject_setting(void *context, int priority, const char *message)
{
    (void)priority;
    EXPECT((struct play *)context, false, "%s", message);
}

static void configure(struct play *play)
{
    const struct config_source source = { "set", "", 0, play->settings, play->setting_count };
    struct config config;

    ck_assert(config_load(&config, &source, &(struct config_reporter){ reject_setting, play }));
    if (play->simulator)
        simulator_configure(play->simulator, &config);
    else
        play->simulator = simulator_new(&config);
}

/* The caller frees it. NULL if there is none. */
static char *next_heard(const struct play *play, int seat)
{
    struct evbuffer *heard = play->simulator->seats[seat].heard;
    char *line;

    while ((line = heard ? evbuffer_readln(heard, NULL, EVBUFFER_EOL_LF) : NULL) &&
           !play->switches && (begins(line, "listen ") || begins(line, "ignore ")))
        free(line);
    return line;
}

static void expect_silence(const struct play *play)
{
    for (int seat = 0; seat < SIMULATOR_CLIENTS; seat++) {
        const char *line = next_heard(play, seat);

        EXPECT(play, !line, "before this, %c also got \"%s\"", 'A' + seat, line);
    }
}

static void expect_line(struct play *play, int seat, const char *wanted)
{
    size_t length = strlen(wanted);
    bool open_ended = length >= 3 && strcmp(wanted + length - 3, "...") == 0;
    char *line = next_heard(play, seat);

    if (!line) {
        simulator_settle(play->simulator);
        line = next_heard(play, seat);
    }
    EXPECT(play, line && strncmp(line, wanted, open_ended ? length - 3 : length + 1) == 0,
           "%c got \"%s\"", 'A' + seat, line ? line : "(nothing)");
    free(line);
}

static void send_line(struct play *play, int seat, const char *line)
{
    expect_silence(play);
    simulator_send(play->simulator, seat, line, strlen(line) + 1);
}

static void client_step(struct play *play, int seat, char kind, const char *text)
{
    if (kind == ':' && !play->simulator->seats[seat].session) {
        send_line(play, seat, "hello");
        expect_line(play, seat, "connect LCDproc ...");
    }
    if (kind == '>' || kind == ':')
        send_line(play, seat, text);
    if (kind == '<' || kind == ':')
        expect_line(play, seat, kind == ':' ? "success" : text);
}

static struct glass look(struct play *play)
{
    struct glass glass;

    simulator_settle(play->simulator);
    display_glass(play->simulator->display, &glass);
    return glass;
}

static void expect_row(struct play *play, const char *wanted)
{
    struct glass glass = look(play);
    utf8proc_uint8_t row[4 * FRAME_MAX_COLUMNS + 3] = "|";
    utf8proc_ssize_t length = 1;

    EXPECT(play, play->row0 < glass.rows, "the panel has only %d rows", glass.rows);
    for (int x = 0; x < glass.columns; x++)
        length +=
            utf8proc_encode_char((utf8proc_int32_t)glass.cells[play->row0][x].ch, row + length);
    row[length] = '|';
    EXPECT(play, strcmp((char *)row, wanted) == 0, "row %d is %s", play->row0 + 1, (char *)row);
}

static void expect_count(struct play *play, const char *wanted, uint64_t *last, uint64_t now)
{
    if (strcmp(wanted, "any") != 0)
        EXPECT(play, now - *last == strtoull(wanted, NULL, 10), "there were %d",
               (int)(now - *last));
    *last = now;
}

static void step_set(struct play *play, const char *text)
{
    ck_assert_uint_lt(play->setting_count, ARRAY_SIZE(play->settings));
    play->settings[play->setting_count++] = (struct config_override){ 'o', strdup(text) };
    if (play->simulator)
        configure(play);
}

static void step_key(struct play *play, const char *text)
{
    expect_silence(play);
    simulator_press(play->simulator, text);
}

static void step_wait(struct play *play, const char *text)
{
    char *unit;
    uint64_t count = strtoull(text, &unit, 10);

    EXPECT(play, begins(unit, " ms") || begins(unit, " tick"), "unknown unit \"%s\"", unit);
    expect_silence(play);
    simulator_wait(play->simulator, begins(unit, " ms")
                                        ? MILLISECONDS(count)
                                        : count * play->simulator->core->model.tick_us);
}

static void step_lit(struct play *play, const char *text)
{
    EXPECT(play, look(play).backlight, "the backlight is off%s", text);
}

static void step_dark(struct play *play, const char *text)
{
    EXPECT(play, !look(play).backlight, "the backlight is on%s", text);
}

static void step_asleep(struct play *play, const char *text)
{
    simulator_settle(play->simulator);
    EXPECT(play, play->simulator->due_at_us == NEVER, "a timer runs%s", text);
}

static void step_wakeups(struct play *play, const char *text)
{
    expect_count(play, text, &play->wakeups, play->simulator->wakeups);
}

static void step_renders(struct play *play, const char *text)
{
    expect_count(play, text, &play->renders, play->simulator->core->renders);
}

static void step_switches(struct play *play, const char *text)
{
    (void)text;
    expect_silence(play);
    play->switches = true;
}

static const struct {
    const char *head;
    void (*take)(struct play *play, const char *text);
} steps[] = {
    { "set ", step_set },         { "key ", step_key },         { "wait ", step_wait },
    { "lit", step_lit },          { "dark", step_dark },        { "asleep", step_asleep },
    { "wakeups ", step_wakeups }, { "renders ", step_renders }, { "switches", step_switches },
};

static void take_client_step(struct play *play, const char *line)
{
    int seat = line[0] - 'A';

    if (strcmp(line + 1, " close") == 0) {
        expect_silence(play);
        simulator_disconnect(play->simulator, seat);
    } else if (strcmp(line + 1, " gone") == 0) {
        EXPECT(play, !play->simulator->seats[seat].session, "%c is still connected", line[0]);
    } else {
        EXPECT(play, line[1] && strchr("><:", line[1]), "unknown step \"%s\"", line);
        client_step(play, seat, line[1], line + 2 + (line[2] == ' '));
    }
}

static void take_step(struct play *play, const char *line)
{
    if (!play->simulator && !begins(line, "set "))
        configure(play);
    if (*line == '|') {
        expect_row(play, line);
        return;
    }
    for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
        if (begins(line, steps[i].head)) {
            steps[i].take(play, line + strlen(steps[i].head));
            return;
        }
    }
    EXPECT(play, *line >= 'A' && *line <= 'Z', "unknown step \"%s\"", line);
    take_client_step(play, line);
}

static void play_file(const char *path)
{
    struct play play = { .path = path };
    FILE *file = fopen(path, "r");
    char line[1024];

    ck_assert_msg(file, "cannot open %s", path);
    step_set(&play, "server.heartbeat=off");
    while (fgets(line, sizeof line, file)) {
        play.line_number++;
        line[strcspn(line, "\n")] = '\0';
        if (*line && *line != '#')
            take_step(&play, line);
        play.row0 = *line == '|' ? play.row0 + 1 : 0;
    }
    fclose(file);
    ck_assert_msg(play.simulator, "%s has no steps", path);
    expect_silence(&play);
    ck_assert_uint_eq(simulator_violations(play.simulator), 0);
    simulator_free(play.simulator);
    while (play.setting_count)
        free((char *)play.settings[--play.setting_count].value);
}

static glob_t find_files(void)
{
    const char *source = getenv("LCDMUX_SOURCE");
    const char *word = getenv("SCENARIO");
    char pattern[4096];
    glob_t files = { 0 };

    snprintf(pattern, sizeof pattern, "%s/tests/scenarios/*%s*.txt", source ? source : ".",
             word ? word : "");
    glob(pattern, GLOB_NOCHECK, NULL, &files);
    return files;
}

START_TEST(scenario_plays_as_written)
{
    glob_t files = find_files();

    play_file(files.gl_pathv[_i]);
    globfree(&files);
}
END_TEST

void add_tests(TCase *tests)
{
    glob_t files = find_files();

    tcase_add_loop_test(tests, scenario_plays_as_written, 0, (int)files.gl_pathc);
    globfree(&files);
}
