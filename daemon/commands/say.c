/* `say`: shows a message, with no need for a screen or widgets. */
#include <errno.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "daemon/commands/message.h"
#include "daemon/model/notes.h"

/* Line by line, since the decoder lets no control character through. */
static size_t decode_lines(const struct model *model, char *text, uint32_t chars[TEXT_MAX_LENGTH])
{
    size_t length = 0;

    while (text) {
        const char *line = strsep(&text, "\n");

        length += model_decode(model, line, chars + length, TEXT_MAX_LENGTH - length);
        if (text && length < TEXT_MAX_LENGTH)
            chars[length++] = '\n';
    }
    return length;
}

static void cmd_say(const struct call *call)
{
    struct model *model = &call->core->model;
    struct message_options options = { .priority = PRIORITY_ALERT, .color = SCREEN_NO_COLOR };
    char *rest = call->rest;
    char text[PROTOCOL_LINE_MAX + 1];
    uint32_t chars[TEXT_MAX_LENGTH];

    if (!message_read_options(call, MESSAGE_SAY, &rest, &options))
        return;
    if (!*rest && !options.id) {
        call_fail_usage(call);
        return;
    }

    bool has_text = message_read_text(rest, text);
    const struct note note = {
        .id = options.id,
        .duration_us = options.duration_us,
        .priority = options.priority,
        .color = options.color,
        .chars = chars,
        .length = decode_lines(model, text, chars),
    };

    if (!note.length) {
        /* A stray colour code must not remove all the notes that have no id. */
        if (!has_text || note.id)
            notes_remove(model, note.id);
        call_succeed(call);
    } else if (notes_put(model, &note) == 0) {
        call_succeed(call);
    } else if (errno == E2BIG) {
        call_fail(call, "over the limit of %d notes; use -id to replace one", NOTES_MAX);
    } else {
        call_fail_memory(call);
    }
}

static const struct command commands[] = {
    {
        .name = "say",
        .usage = "[-id NAME] [-for SECONDS] [-priority CLASS] [-color COLOR] TEXT...",
        .summary = "Show the text as an alert, for 5 seconds or long enough to read. It outlives\n"
                   "the connection. The same -id replaces it, empty text removes it, and\n"
                   "-for 0 keeps it.",
        .before_hello = true,
        .unsplit = true,
        .run = cmd_say,
    },
};

const struct command_set say_commands = { commands, ARRAY_SIZE(commands) };
