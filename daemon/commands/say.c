/*
 * `say`: shows a message, with no need for a screen or widgets. People type it into a shell, and
 * scripts paste other programs' output into it, so only its options follow the protocol's quoting.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/ansi.h"
#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "daemon/model/notes.h"

#define BLANKS " \t"

enum { ESC = 0x1b };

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
    return call_duration(call, value, &note->duration_us);
}

static bool read_priority(const struct call *call, const char *value, struct note *note)
{
    return call_priority(call, value, &note->priority);
}

static bool read_color(const struct call *call, const char *value, struct note *note)
{
    return call_color(call, value, &note->color);
}

static const struct say_option options[] = {
    { "-id", read_id },
    { "-for", read_duration },
    { "-priority", read_priority },
    { "-color", read_color },
    { "--", NULL },
};

/* In "-- MARK --" the first dashes are text, and do not end the options. */
static bool is_between_dashes(const char *text)
{
    const char *last_word = strrchr(text, ' ');

    return strncmp(text, "-- ", 3) == 0 && text[3] != '-' && strcmp(last_word, " --") == 0;
}

/* If the next word, quoted or not, is an option, takes it off *rest. Else NULL. */
static const struct say_option *take_option(char **rest)
{
    char copy[sizeof "\"-priority\" "];
    char *cursor = copy;
    const char *word;

    snprintf(copy, sizeof copy, "%.*s", (int)sizeof copy - 1, *rest);
    if (is_between_dashes(*rest) || token_next(&cursor, &word) <= 0)
        return NULL;

    /* A message that is wholly quoted is never an option. */
    if (strchr("\"{", **rest) && !(*rest)[cursor - copy])
        return NULL;
    for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
        if (strcmp(word, options[i].name) == 0) {
            *rest += cursor - copy;
            return &options[i];
        }
    }
    return NULL;
}

/* "-fro" and "--for" are mistyped options; "-5", "->", "---" and "-off-" are text. */
static bool begins_with_option(const char *text)
{
    size_t dashes = strspn(text, "-");
    size_t letters = strspn(text + dashes, "abcdefghijklmnopqrstuvwxyz");

    return dashes && dashes <= 2 && letters && strchr(BLANKS, text[dashes + letters]);
}

/* Takes the options off *rest, and leaves the message. */
static bool read_options(const struct call *call, char **rest, struct note *note)
{
    for (;;) {
        *rest += strspn(*rest, BLANKS);

        const struct say_option *option = take_option(rest);
        const char *value;

        if (!option && begins_with_option(*rest))
            return call_fail(
                call, "unknown option " QUOTED "; expected -id, -for, -priority, -color or --",
                strsep(rest, BLANKS));
        if (!option || !option->read)
            break;

        int found = token_next(rest, &value);
        if (found < 0)
            return call_fail(call, "%s", value);
        if (found == 0)
            return call_fail(call, "%s needs a value", option->name);
        if (!option->read(call, value, note))
            return false;
    }
    *rest += strspn(*rest, BLANKS);
    return **rest || note->id || call_fail_usage(call);
}

/* If every word of `message` is quoted, writes them to `text` with a space between them. */
static bool unquote(const char *message, char text[PROTOCOL_LINE_MAX + 1])
{
    char *cursor = memcpy(text, message, strlen(message) + 1);
    char *end = text;

    for (bool first = true; *cursor; first = false) {
        const char *word;

        if (!strchr("\"{", *cursor) || token_next(&cursor, &word) < 0 || !strchr(BLANKS, *cursor))
            return false;
        if (!first)
            *end++ = ' ';

        size_t length = strlen(word);
        end = (char *)memmove(end, word, length) + length;
        cursor += strspn(cursor, BLANKS);
    }
    *end = '\0';
    return true;
}

/* Copies `message` without its trailing blanks, and replaces only the backslash escapes. */
static void unescape(const char *message, char *text)
{
    char *end = text;

    for (const char *in = message; *in; in++) {
        /* ESC and a backslash end a terminal's hyperlink, and are removed with it. */
        bool escaped = *in == '\\' && in[1] && (in == message || in[-1] != ESC);

        if (escaped)
            *text++ = token_unescape(*++in);
        else
            *text++ = *in;
        if (escaped || !strchr(BLANKS, *in))
            end = text;
    }
    *end = '\0';
}

/* Removes a terminal's colour codes and the like. An ESC that begins none is LCDd's left arrow. */
static void strip_escape_sequences(char *text)
{
    enum ansi_state state = ANSI_PLAIN;

    for (const char *in = text; *in; in++) {
        bool may_be_sequence = state != ANSI_PLAIN || (in[1] && strchr("[](", in[1]));

        if (!may_be_sequence || !ansi_consume(&state, *in))
            *text++ = *in;
    }
    *text = '\0';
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
    struct model *model = &call->core->model;
    char *message = call->rest;
    char text[PROTOCOL_LINE_MAX + 1];
    uint32_t chars[TEXT_MAX_LENGTH];
    struct note note = { .priority = PRIORITY_ALERT, .color = SCREEN_NO_COLOR, .chars = chars };

    if (!read_options(call, &message, &note))
        return;
    if (!unquote(message, text))
        unescape(message, text);

    bool is_empty = !*text;
    strip_escape_sequences(text);
    note.length = decode_lines(model, text, chars);

    if (!note.length) {
        /* A stray colour code must not remove all the notes that have no id. */
        if (is_empty || note.id)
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
