/*
 * Runs each file in tests/scenarios, or those that $SCENARIO matches. A line is one of:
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
 *   now |ROW|               likewise for the top row, without letting any time pass
 *   lit, dark               the backlight is so
 *   light LEVEL COLOR       the backlight is on, at this level and in this colour
 *   contrast LEVEL          the frame has this contrast, and from now on the panel can set it
 *   stop                    the daemon shows its goodbye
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

#include "common/clock.h"
#include "common/color.h"
#include "common/macros.h"
#include "common/utf8.h"
#include "daemon/load/load.h"
#include "tests/support/simulator.h"
#include "tests/support/unit.h"

struct scenario {
    const char *path;
    int line_number;
    struct simulator *simulator;
    struct config_override settings[64];
    size_t setting_count;
    bool switches;
    int row0;
    uint64_t wakeups, renders;
};

#define EXPECT(scenario, holds, format, ...) \
    ck_assert_msg(holds, "%s:%d: " format, (scenario)->path, (scenario)->line_number, __VA_ARGS__)

static bool begins(const char *text, const char *head)
{
    return strncmp(text, head, strlen(head)) == 0;
}

static void reject_setting(void *context, int priority, const char *message)
{
    (void)priority;
    EXPECT((struct scenario *)context, false, "%s", message);
}

static void configure(struct scenario *scenario)
{
    const struct config_source source = { "set", "", 0, scenario->settings,
                                          .override_count = scenario->setting_count };
    struct config config;

    ck_assert(config_load(&config, &source, &(struct config_reporter){ reject_setting, scenario }));
    if (scenario->simulator)
        simulator_configure(scenario->simulator, &config);
    else
        scenario->simulator = simulator_new(&config);
}

/* The caller frees it. NULL if there is none. */
static char *next_received(const struct scenario *scenario, int client)
{
    struct evbuffer *received = scenario->simulator->clients[client].received;
    char *line;

    while ((line = received ? evbuffer_readln(received, NULL, EVBUFFER_EOL_LF) : NULL) &&
           !scenario->switches && (begins(line, "listen ") || begins(line, "ignore ")))
        free(line);
    return line;
}

static void expect_no_line(const struct scenario *scenario)
{
    for (int client = 0; client < SIMULATOR_CLIENTS; client++) {
        const char *line = next_received(scenario, client);

        EXPECT(scenario, !line, "before this, %c also got \"%s\"", 'A' + client, line);
    }
}

static void expect_line(struct scenario *scenario, int client, const char *wanted)
{
    size_t length = strlen(wanted);
    bool open_ended = length >= 3 && strcmp(wanted + length - 3, "...") == 0;
    char *line = next_received(scenario, client);

    if (!line) {
        simulator_settle(scenario->simulator);
        line = next_received(scenario, client);
    }
    EXPECT(scenario, line && strncmp(line, wanted, open_ended ? length - 3 : length + 1) == 0,
           "%c got \"%s\"", 'A' + client, line ? line : "(nothing)");
    free(line);
}

static void send_line(struct scenario *scenario, int client, const char *line)
{
    expect_no_line(scenario);
    simulator_send(scenario->simulator, client, line, strlen(line) + 1);
}

static void client_step(struct scenario *scenario, int client, char kind, const char *text)
{
    if (kind == ':' && !scenario->simulator->clients[client].interpreter) {
        send_line(scenario, client, "hello");
        expect_line(scenario, client, "connect LCDproc ...");
    }
    if (kind == '>' || kind == ':')
        send_line(scenario, client, text);
    if (kind == '<' || kind == ':')
        expect_line(scenario, client, kind == ':' ? "success" : text);
}

static struct glass settled_glass(struct scenario *scenario)
{
    struct glass glass;

    simulator_settle(scenario->simulator);
    display_glass(scenario->simulator->display, &glass);
    return glass;
}

static void expect_row(struct scenario *scenario, const char *wanted, struct glass glass)
{
    char row[UTF8_MAX_LENGTH * FRAME_MAX_COLUMNS + 3] = "|";
    size_t length = 1;

    EXPECT(scenario, scenario->row0 < glass.rows, "the panel has only %d rows", glass.rows);
    for (int x = 0; x < glass.columns; x++)
        length += utf8_encode((int32_t)glass.cells[scenario->row0][x].ch, row + length);
    row[length] = '|';
    EXPECT(scenario, strcmp(row, wanted) == 0, "row %d is %s", scenario->row0 + 1, row);
}

static void expect_count(struct scenario *scenario, const char *wanted, uint64_t *last,
                         uint64_t now)
{
    if (strcmp(wanted, "any") != 0)
        EXPECT(scenario, now - *last == strtoull(wanted, NULL, 10), "there were %d",
               (int)(now - *last));
    *last = now;
}

static void step_set(struct scenario *scenario, const char *text)
{
    ck_assert_uint_lt(scenario->setting_count, ARRAY_SIZE(scenario->settings));
    scenario->settings[scenario->setting_count++] = (struct config_override){ 'o', strdup(text) };
    if (scenario->simulator)
        configure(scenario);
}

static void step_key(struct scenario *scenario, const char *text)
{
    expect_no_line(scenario);
    simulator_press(scenario->simulator, text);
}

static void step_wait(struct scenario *scenario, const char *text)
{
    char *unit;
    uint64_t count = strtoull(text, &unit, 10);

    EXPECT(scenario, begins(unit, " ms") || begins(unit, " tick"), "unknown unit \"%s\"", unit);
    expect_no_line(scenario);
    simulator_wait(scenario->simulator, begins(unit, " ms")
                                            ? MILLISECONDS(count)
                                            : count * scenario->simulator->core->model.tick_us);
}

static void step_now(struct scenario *scenario, const char *text)
{
    struct glass glass;

    display_glass(scenario->simulator->display, &glass);
    scenario->row0 = 0;
    expect_row(scenario, text, glass);
}

static void step_stop(struct scenario *scenario, const char *text)
{
    (void)text;
    simulator_settle(scenario->simulator);
    core_show_goodbye(scenario->simulator->core);
}

static void step_light(struct scenario *scenario, const char *text)
{
    struct backlight backlight = settled_glass(scenario).backlight;
    char color[COLOR_TEXT_SIZE], found[32];

    snprintf(found, sizeof found, "%d %s", backlight.level, color_format(backlight.color, color));
    EXPECT(scenario, backlight.on && strcmp(found, text) == 0, "the light is %s",
           backlight.on ? found : "off");
}

static void step_contrast(struct scenario *scenario, const char *text)
{
    const struct frame *frame = &scenario->simulator->core->frame;

    scenario->simulator->more_features = BACKLIGHT_CONTRAST;
    simulator_settle(scenario->simulator);
    EXPECT(scenario, frame->contrast == strtol(text, NULL, 10), "the contrast is %d",
           frame->contrast);
}

static void step_lit(struct scenario *scenario, const char *text)
{
    EXPECT(scenario, settled_glass(scenario).backlight.on, "the backlight is off%s", text);
}

static void step_dark(struct scenario *scenario, const char *text)
{
    EXPECT(scenario, !settled_glass(scenario).backlight.on, "the backlight is on%s", text);
}

static void step_asleep(struct scenario *scenario, const char *text)
{
    simulator_settle(scenario->simulator);
    EXPECT(scenario, scenario->simulator->due_at_us == NEVER, "a timer runs%s", text);
}

static void step_wakeups(struct scenario *scenario, const char *text)
{
    expect_count(scenario, text, &scenario->wakeups, scenario->simulator->wakeups);
}

static void step_renders(struct scenario *scenario, const char *text)
{
    expect_count(scenario, text, &scenario->renders, scenario->simulator->core->renders);
}

static void step_switches(struct scenario *scenario, const char *text)
{
    (void)text;
    expect_no_line(scenario);
    scenario->switches = true;
}

static const struct {
    const char *head;
    void (*take)(struct scenario *scenario, const char *text);
} steps[] = {
    { "set ", step_set },           { "key ", step_key },
    { "wait ", step_wait },         { "lit", step_lit },
    { "dark", step_dark },          { "asleep", step_asleep },
    { "wakeups ", step_wakeups },   { "renders ", step_renders },
    { "switches", step_switches },  { "now ", step_now },
    { "stop", step_stop },          { "light ", step_light },
    { "contrast ", step_contrast },
};

static void take_client_step(struct scenario *scenario, const char *line)
{
    int client = line[0] - 'A';

    if (strcmp(line + 1, " close") == 0) {
        expect_no_line(scenario);
        simulator_disconnect(scenario->simulator, client);
    } else if (strcmp(line + 1, " gone") == 0) {
        EXPECT(scenario, !scenario->simulator->clients[client].interpreter, "%c is still connected",
               line[0]);
    } else {
        EXPECT(scenario, line[1] && strchr("><:", line[1]), "unknown step \"%s\"", line);
        client_step(scenario, client, line[1], line + 2 + (line[2] == ' '));
    }
}

static void take_step(struct scenario *scenario, const char *line)
{
    if (!scenario->simulator && !begins(line, "set "))
        configure(scenario);
    if (*line == '|') {
        expect_row(scenario, line, settled_glass(scenario));
        return;
    }
    for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
        if (begins(line, steps[i].head)) {
            steps[i].take(scenario, line + strlen(steps[i].head));
            return;
        }
    }
    EXPECT(scenario, *line >= 'A' && *line <= 'Z', "unknown step \"%s\"", line);
    take_client_step(scenario, line);
}

static void run_file(const char *path)
{
    struct scenario scenario = { .path = path };
    FILE *file = fopen(path, "r");
    char line[1024];

    ck_assert_msg(file, "cannot open %s", path);
    step_set(&scenario, "server.heartbeat=off");
    while (fgets(line, sizeof line, file)) {
        scenario.line_number++;
        line[strcspn(line, "\n")] = '\0';
        if (*line && *line != '#')
            take_step(&scenario, line);
        scenario.row0 = *line == '|' ? scenario.row0 + 1 : 0;
    }
    fclose(file);
    ck_assert_msg(scenario.simulator, "%s has no steps", path);
    expect_no_line(&scenario);
    ck_assert_uint_eq(simulator_violations(scenario.simulator), 0);
    simulator_free(scenario.simulator);
    while (scenario.setting_count)
        free((char *)scenario.settings[--scenario.setting_count].value);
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

START_TEST(scenario_runs_as_written)
{
    glob_t files = find_files();

    run_file(files.gl_pathv[_i]);
    globfree(&files);
}
END_TEST

void add_tests(TCase *tests)
{
    glob_t files = find_files();

    tcase_add_loop_test(tests, scenario_runs_as_written, 0, (int)files.gl_pathc);
    globfree(&files);
}
