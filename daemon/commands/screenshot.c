/* `screenshot`: what the glass shows, as text or as dots. */
#include <stdio.h>
#include <string.h>

#include "common/color.h"
#include "common/macros.h"
#include "common/utf8.h"
#include "daemon/commands/commands.h"

static void send_border(const struct client *client, int columns)
{
    char dashes[FRAME_MAX_COLUMNS];

    memset(dashes, '-', sizeof dashes);
    client_sendf(client, "+%.*s+", columns, dashes);
}

/* Without the border, a row that reads "success" or "key Up" would pass for a reply or event. */
static void send_text(const struct client *client, const struct glass *glass)
{
    send_border(client, glass->columns);
    for (int y = 0; y < glass->rows; y++) {
        char row[UTF8_MAX_LENGTH * FRAME_MAX_COLUMNS];
        size_t length = 0;

        for (int x = 0; x < glass->columns; x++)
            length += utf8_encode((int32_t)glass->cells[y][x].ch, row + length);
        client_sendf(client, "|%.*s|", (int)length, row);
    }
    send_border(client, glass->columns);
}

static void send_dots(const struct client *client, const struct glass *glass)
{
    client_sendf(client, "size %dx%d", glass->columns, glass->rows);
    client_sendf(client, "backlight %s", glass->backlight.on ? "on" : "off");
    for (int y = 0; y < glass->rows; y++) {
        char row[FRAME_MAX_COLUMNS * (1 + 2 * CELL_HEIGHT) + 1] = "";
        size_t length = 0;

        for (int x = 0; x < glass->columns; x++)
            for (int i = 0; i < CELL_HEIGHT; i++)
                length += (size_t)snprintf(row + length, sizeof row - length, "%s%02x",
                                           i ? "" : " ", glass->cells[y][x].dots.rows[i]);
        client_sendf(client, "dots%s", row);
    }
    /* These come last, and not for a plain backlight, so that older readers are not confused. */
    if (glass->backlight.on && glass->backlight.level != 100)
        client_sendf(client, "brightness %d", glass->backlight.level);
    if (glass->backlight.color != COLOR_WHITE)
        client_sendf(client, "color %06x", (unsigned)glass->backlight.color);
}

static void cmd_screenshot(const struct call *call)
{
    if (call_check_flag(call, "-dots"))
        call->state->pending_screenshot = call->count ? send_dots : send_text;
}

static const struct command commands[] = {
    {
        .name = "screenshot",
        .usage = "[-dots]",
        .summary = "Show the picture as text, or each cell's eight rows of dots in hexadecimal.",
        .max_args = 1,
        .before_hello = true,
        .run = cmd_screenshot,
    },
};

const struct command_set screenshot_commands = { commands, ARRAY_SIZE(commands) };
