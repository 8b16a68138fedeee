/* The commands for screens that outlive their connection: row, screen_keep and screen_replace. */
#include "daemon/model/kept.h"

#include <errno.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "daemon/commands/message.h"
#include "daemon/core/rows.h"
#include "protocol/number.h"

#define DEFAULT_ID "rows"

static bool check_id(const struct call *call, const char *id)
{
    if (!*id || strlen(id) > KEPT_ID_MAX_BYTES)
        return call_fail(call, "bad id " QUOTED "; expected 1 to %d bytes", id, KEPT_ID_MAX_BYTES);
    return true;
}

/* `result` is 0, or -1 with errno as from kept_new(). */
static void reply(const struct call *call, int result)
{
    if (result == 0)
        call_succeed(call);
    else if (errno == E2BIG)
        call_fail(call, "over the limit of %d kept screens; remove one with row -id NAME -clear",
                  KEPT_MAX);
    else
        call_fail_memory(call);
}

/* Takes the row's number off *rest. All of the word must be digits, or "21.5" would be row 21. */
static bool read_row_number(const struct call *call, char **rest, int *row0)
{
    int rows = call->core->model.config->panel.rows;
    const char *word;
    int found = token_next(rest, &word);

    if (found < 0)
        return call_fail(call, "%s", word);
    if (found == 0)
        return call_fail_usage(call);

    int number = number_parse_prefix(word);
    if (word[strspn(word, "0123456789")] || number < 1 || number > rows)
        return call_fail(call, "bad row " QUOTED "; expected 1 to %d", word, rows);
    *row0 = number - 1;
    return true;
}

static void set_row(const struct call *call, const struct message_options *options, char *rest)
{
    struct model *model = &call->core->model;
    char text[PROTOCOL_LINE_MAX + 1];
    uint32_t chars[TEXT_MAX_LENGTH];
    struct row_update update = {
        .id = options->id,
        .duration_us = options->duration_us,
        .has_priority = options->has_priority,
        .priority = options->priority,
        .chars = chars,
    };

    if (!read_row_number(call, &rest, &update.row0))
        return;
    message_read_text(rest, text);
    update.length = model_decode(model, text, chars, ARRAY_SIZE(chars));

    /* Padding to the width of a larger panel must not make the row scroll. */
    while (update.length && chars[update.length - 1] == ' ')
        update.length--;
    reply(call, rows_set(model, &update));
}

static void cmd_row(const struct call *call)
{
    struct message_options options = { .id = DEFAULT_ID, .duration_us = NEVER };
    char *rest = call->rest;

    if (!message_read_options(call, MESSAGE_ROW, &rest, &options) || !check_id(call, options.id))
        return;
    if (!options.clear) {
        set_row(call, &options, rest);
    } else if (*rest) {
        call_fail(call, "-clear removes all rows, so it takes no row number and no text");
    } else {
        kept_delete(kept_find(&call->core->model, options.id));
        call_succeed(call);
    }
}

static void cmd_screen_keep(const struct call *call)
{
    struct screen *screen = call_screen(call, call->args[0]);

    if (screen && check_id(call, screen->id))
        reply(call, kept_take_over(screen));
}

static void cmd_screen_replace(const struct call *call)
{
    struct screen *screen = call_screen(call, call->args[0]);

    if (!screen)
        return;
    kept_replace(kept_find(&call->core->model, screen->id), screen);
    call_succeed(call);
}

static const struct command commands[] = {
    {
        .name = "row",
        .usage = "[-id NAME] [-for SECONDS] [-priority CLASS] NUMBER [TEXT...]",
        .summary = "Show the text on that row of a screen that outlives the connection. No text\n"
                   "blanks the row, and so does -for after its time. Each -id is a screen.\n"
                   "row [-id NAME] -clear removes the screen.",
        .before_hello = true,
        .unsplit = true,
        .run = cmd_row,
    },
    {
        .name = "screen_keep",
        .usage = "SCREEN",
        .summary = "Hand the screen over to the server, which shows it as it is until\n"
                   "row -id SCREEN -clear removes it or another screen replaces it.",
        .min_args = 1,
        .max_args = 1,
        .run = cmd_screen_keep,
    },
    {
        .name = "screen_replace",
        .usage = "SCREEN",
        .summary = "Remove the kept screen with this id, if any. Yours takes its place and turn.",
        .min_args = 1,
        .max_args = 1,
        .run = cmd_screen_replace,
    },
};

const struct command_set kept_commands = { commands, ARRAY_SIZE(commands) };
