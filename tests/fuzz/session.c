/*
 * Clients' bytes, key presses and clock steps, through to the emulator. Lines go to the current
 * client, but for those that begin with '@': see directives[].
 */
#include <string.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/core/compose.h"
#include "daemon/load/load.h"
#include "protocol/number.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/simulator.h"

enum { CLIENTS = 3, LONGEST_WAIT_MS = 5000, MAX_DIRECTIVES = 200 };

struct run {
    struct simulator *simulator;
    int client;
};

static unsigned pick(const char *text, size_t bound)
{
    return (unsigned)number_parse_prefix(text) % (unsigned)bound;
}

static void choose_client(struct run *run, const char *text)
{
    run->client = (int)pick(text, CLIENTS);
}

static void disconnect(struct run *run, const char *text)
{
    (void)text;
    simulator_disconnect(run->simulator, run->client);
}

static void press(struct run *run, const char *text)
{
    simulator_press(run->simulator, text);
}

static void pass_time(struct run *run, const char *text)
{
    simulator_wait(run->simulator, MILLISECONDS(pick(text, LONGEST_WAIT_MS)));
}

/* The number's digits choose one setting each. */
static void reload(struct run *run, const char *text)
{
    static const int sizes[][2] = {
        { 20, 4 }, { 16, 2 }, { 16, 1 }, { 8, 2 }, { 40, 4 }, { 8, 1 }
    };
    static const char encodings[][CONFIG_NAME_SIZE] = { "auto", "raw", "KOI8-R" };
    struct config config = run->simulator->config;
    unsigned digits = pick(text, 100000);

    config.panel.columns = sizes[digits % 10 % ARRAY_SIZE(sizes)][0];
    config.panel.rows = sizes[digits % 10 % ARRAY_SIZE(sizes)][1];
    config.panel.rom = (enum rom_kind)(digits / 10 % 10 % (ROM_KS0073 + 1));
    memcpy(config.encoding, encodings[digits / 100 % 10 % ARRAY_SIZE(encodings)], CONFIG_NAME_SIZE);
    config.server.server_screen = (enum server_screen_mode)(digits / 1000 % 10 % 3);
    config.server.backlight_timeout_s = (int)(digits / 1000 % 10);
    config.menu.permissive_goto = digits / 10000 & 1;
    config.menu.left_key[0] = digits / 10000 & 2 ? '\0' : 'L';
    config.menu.right_key[0] = digits / 10000 & 2 ? '\0' : 'R';
    config.menu.up_key[0] = digits / 10000 & 4 ? '\0' : 'U';
    simulator_configure(run->simulator, &config);
}

static const struct {
    char letter;
    void (*take)(struct run *run, const char *text);
} directives[] = {
    { 'c', choose_client }, { 'x', disconnect }, { 'k', press },
    { 'w', pass_time },     { 'r', reload },
};

static void run_directive(struct run *run, const char *line, size_t length)
{
    char text[32] = "";

    memcpy(text, line + 2, MIN(length - 2, sizeof text - 1));
    text[strcspn(text, "\n")] = '\0';
    for (size_t i = 0; i < ARRAY_SIZE(directives); i++)
        if (line[1] == directives[i].letter)
            directives[i].take(run, text);
}

/* What the core believes up to date must be so: no change is unmarked, no wake-up missed. */
static void check_picture(const struct simulator *simulator)
{
    struct frame frame;

    if (core_is_behind(simulator->core))
        return;
    compose_frame(simulator->core, &frame);
    DEMAND(frame_equal(&frame, &simulator->core->frame));
}

static void check_glass(const struct simulator *simulator)
{
    struct glass glass;

    DEMAND(simulator_violations(simulator) == 0);
    display_glass(simulator->display, &glass);
    for (int y = 0; y < glass.rows; y++) {
        for (int x = 0; x < glass.columns; x++) {
            uint32_t ch = glass.cells[y][x].ch;

            DEMAND(ch >= ' ' && (ch < 0x7F || ch >= 0xA0) && ch < CHAR_RAW);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *end = (const char *)data + size;
    struct config config;
    int directives_left = MAX_DIRECTIVES;

    config_defaults(&config);
    struct run run = { .simulator = simulator_new(&config) };
    for (const char *line = (const char *)data, *next; line < end; line = next) {
        next = memchr(line, '\n', (size_t)(end - line));
        next = next ? next + 1 : end;
        if (*line == '@' && next - line > 1 && directives_left-- > 0)
            run_directive(&run, line, (size_t)(next - line));
        else
            simulator_send(run.simulator, run.client, line, (size_t)(next - line));
        check_picture(run.simulator);
    }
    simulator_settle(run.simulator);
    check_picture(run.simulator);
    check_glass(run.simulator);
    simulator_free(run.simulator);
    return 0;
}
