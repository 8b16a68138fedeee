/*
 * Clients' bytes, key presses and clock steps, through to the emulator. Lines go to the current
 * client, but for those that begin with '@': see directions[].
 */
#include <string.h>

#include "daemon/base/duration.h"
#include "daemon/stage/compose.h"
#include "protocol/array.h"
#include "protocol/number.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/theatre.h"

enum { SEATS = 3, LONGEST_WAIT_MS = 5000, MOST_DIRECTIONS = 200 };

struct run {
    struct theatre *theatre;
    int seat;
};

static unsigned pick(const char *text, size_t bound)
{
    return (unsigned)number_int(text) % (unsigned)bound;
}

static void choose_client(struct run *run, const char *text)
{
    run->seat = (int)pick(text, SEATS);
}

static void disconnect(struct run *run, const char *text)
{
    (void)text;
    theatre_disconnect(run->theatre, run->seat);
}

static void press(struct run *run, const char *text)
{
    theatre_press(run->theatre, text);
}

static void pass_time(struct run *run, const char *text)
{
    theatre_wait(run->theatre, MILLISECONDS(pick(text, LONGEST_WAIT_MS)));
}

/* The number's digits choose one setting each. */
static void reload(struct run *run, const char *text)
{
    static const int sizes[][2] = {
        { 20, 4 }, { 16, 2 }, { 16, 1 }, { 8, 2 }, { 40, 4 }, { 8, 1 }
    };
    static const char encodings[][CONFIG_NAME_SIZE] = { "auto", "raw", "KOI8-R" };
    struct config config = run->theatre->config;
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
    theatre_configure(run->theatre, &config);
}

static const struct {
    char letter;
    void (*take)(struct run *run, const char *text);
} directions[] = {
    { 'c', choose_client }, { 'x', disconnect }, { 'k', press },
    { 'w', pass_time },     { 'r', reload },
};

static void direct(struct run *run, const char *line, size_t length)
{
    char text[32] = "";

    memcpy(text, line + 2, MIN(length - 2, sizeof text - 1));
    text[strcspn(text, "\n")] = '\0';
    for (size_t i = 0; i < ARRAY_SIZE(directions); i++)
        if (line[1] == directions[i].letter)
            directions[i].take(run, text);
}

/* What the stage believes up to date must be so: no change is unmarked, no wake-up missed. */
static void check_picture(const struct theatre *theatre)
{
    struct frame frame;

    if (stage_is_behind(theatre->stage))
        return;
    compose_frame(theatre->stage, &frame);
    DEMAND(frame_equal(&frame, &theatre->stage->frame));
}

static void check_glass(const struct theatre *theatre)
{
    struct glass glass;

    DEMAND(theatre_violations(theatre) == 0);
    display_glass(theatre->display, &glass);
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
    int directions_left = MOST_DIRECTIONS;

    config_defaults(&config);
    struct run run = { .theatre = theatre_new(&config) };
    for (const char *line = (const char *)data, *next; line < end; line = next) {
        next = memchr(line, '\n', (size_t)(end - line));
        next = next ? next + 1 : end;
        if (*line == '@' && next - line > 1 && directions_left-- > 0)
            direct(&run, line, (size_t)(next - line));
        else
            theatre_send(run.theatre, run.seat, line, (size_t)(next - line));
        check_picture(run.theatre);
    }
    theatre_settle(run.theatre);
    check_picture(run.theatre);
    check_glass(run.theatre);
    theatre_free(run.theatre);
    return 0;
}
