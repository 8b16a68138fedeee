/* `say`: shows a message, with no need for a screen or widgets. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "daemon/model/notes.h"

struct say_option {
    const char *name;
    bool (*read)(const struct call *call, const char *value, struct note *note);
};

static bool read_id(const struct call *call, const char *value, struct note *note)
{
    (void)call;
    note->id = value;
    return true;
}

static bool read_duration(const struct call *call, const char *value, struct note *note)
{
    enum { LONGEST_S = 1000000000 };
    char *end;
    double seconds = strtod(value, &end);

    if (end == value || *end || !(seconds >= 0 && seconds <= LONGEST_S))
        return call_fail(call, "bad time " QUOTED "; expected seconds, or 0 to keep it", value);
    note->duration_us = seconds > 0 ? MAX((uint64_t)(seconds * (double)SECONDS(1)), 1) : NEVER;
    return true;
}

static bool read_priority(const struct call *call, const char *value, struct note *note)
{
    return priority_parse(value, &note->priority) ||
           call_fail(call, "bad priority " QUOTED "; expected " PRIORITY_CHOICES, value);
}

static const struct say_option *find_option(const char *word)
{
    static const struct say_option options[] = {
        { "-id", read_id },
        { "-for", read_duration },
        { "-priority", read_priority },
    };

    for (size_t i = 0; i < ARRAY_SIZE(options); i++)
        if (strcmp(word, options[i].name) == 0)
            return &options[i];
    return NULL;
}

/* "-fro" is a mistyped option; "-5" and "->" are text. */
static bool looks_like_option(const char *word)
{
    return word[0] == '-' && word[1] && !word[1 + strspn(word + 1, "-abcdefghijklmnopqrstuvwxyz")];
}

/* Sets *first to the number of the text's first word. */
static bool read_options(const struct call *call, struct note *note, int *first)
{
    int i = 0;

    for (; i < call->count && looks_like_option(call->args[i]); i++) {
        const char *word = call->args[i];
        const struct say_option *option = find_option(word);

        if (strcmp(word, "--") == 0) {
            i++;
            break;
        }
        if (!option)
            return call_fail(call, "unknown option " QUOTED "; expected -id, -for, -priority or --",
                             word);
        if (++i == call->count)
            return call_fail(call, "%s needs a value", word);
        if (!option->read(call, call->args[i], note))
            return false;
    }
    *first = i;
    return i < call->count || note->id || call_fail_usage(call);
}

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
    char text[PROTOCOL_LINE_MAX + 1] = "";
    uint32_t chars[TEXT_MAX_LENGTH];
    struct note note = { .priority = PRIORITY_ALERT, .chars = chars };
    size_t used = 0;
    int first = 0;

    if (!read_options(call, &note, &first))
        return;
    for (int i = first; i < call->count && used < sizeof text; i++)
        used += (size_t)snprintf(text + used, sizeof text - used, "%s%s", i > first ? " " : "",
                                 call->args[i]);
    note.length = decode_lines(&call->core->model, text, chars);

    if (!note.length) {
        notes_remove(&call->core->model, note.id);
        call_succeed(call);
    } else if (notes_put(&call->core->model, &note) == 0) {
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
        .usage = "[-id NAME] [-for SECONDS] [-priority CLASS] TEXT...",
        .summary = "Show the text as an alert, for 5 seconds or long enough to read. It outlives\n"
                   "the connection. The same -id replaces it, empty text removes it, and\n"
                   "-for 0 keeps it.",
        .min_args = 1,
        .max_args = ANY_WORDS,
        .before_hello = true,
        .run = cmd_say,
    },
};

const struct command_set say_commands = { commands, ARRAY_SIZE(commands) };
