#include "daemon/commands/message.h"

#include <stdio.h>
#include <string.h>

#include "common/ansi.h"
#include "common/macros.h"

#define BLANKS " \t"

enum { ESC = 0x1b };

enum option_kind { OPTION_ID, OPTION_FOR, OPTION_PRIORITY, OPTION_COLOR, OPTION_CLEAR, OPTION_END };

static const struct message_option {
    const char *name;
    enum option_kind kind;
    unsigned commands;
    bool has_value;
} known_options[] = {
    { "-id", OPTION_ID, MESSAGE_SAY | MESSAGE_ROW, true },
    { "-for", OPTION_FOR, MESSAGE_SAY | MESSAGE_ROW, true },
    { "-priority", OPTION_PRIORITY, MESSAGE_SAY | MESSAGE_ROW, true },
    { "-color", OPTION_COLOR, MESSAGE_SAY, true },
    { "-clear", OPTION_CLEAR, MESSAGE_ROW, false },
    { "--", OPTION_END, MESSAGE_SAY | MESSAGE_ROW, false },
};

/* In "-- MARK --" the first dashes are text, and do not end the options. */
static bool is_between_dashes(const char *text)
{
    const char *last_word = strrchr(text, ' ');

    return strncmp(text, "-- ", 3) == 0 && text[3] != '-' && strcmp(last_word, " --") == 0;
}

/* If the next word, quoted or not, is an option of the command, takes it off *rest. Else NULL. */
static const struct message_option *take_option(enum message_command command, char **rest)
{
    char copy[sizeof "\"-priority\" "];
    char *cursor = copy;
    const char *word;

    snprintf(copy, sizeof copy, "%.*s", (int)sizeof copy - 1, *rest);
    if (token_next(&cursor, &word) <= 0)
        return NULL;

    char *after = *rest + (cursor - copy);
    bool is_wholly_quoted = strchr("\"{", **rest) && !*after;

    /* The text of `say` follows the options directly, and may look like one. */
    if (command == MESSAGE_SAY && (is_wholly_quoted || is_between_dashes(*rest)))
        return NULL;
    for (size_t i = 0; i < ARRAY_SIZE(known_options); i++) {
        if ((known_options[i].commands & command) && strcmp(word, known_options[i].name) == 0) {
            *rest = after;
            return &known_options[i];
        }
    }
    return NULL;
}

static bool apply_option(const struct call *call, const struct message_option *option, char **rest,
                         struct message_options *options)
{
    const char *value = NULL;

    if (option->has_value) {
        int found = token_next(rest, &value);

        if (found < 0)
            return call_fail(call, "%s", value);
        if (found == 0)
            return call_fail(call, "%s needs a value", option->name);
    }
    switch (option->kind) {
    case OPTION_ID:
        options->id = value;
        break;
    case OPTION_FOR:
        return call_duration(call, value, &options->duration_us);
    case OPTION_PRIORITY:
        options->has_priority = true;
        return call_priority(call, value, &options->priority);
    case OPTION_COLOR:
        return call_color(call, value, &options->color);
    case OPTION_CLEAR:
        options->clear = true;
        break;
    case OPTION_END:
        break;
    }
    return true;
}

/* "-fro" and "--for" are mistyped options; "-5", "->", "---" and "-off-" are text. */
static bool begins_with_option(const char *text)
{
    size_t dashes = strspn(text, "-");
    size_t letters = strspn(text + dashes, "abcdefghijklmnopqrstuvwxyz");

    return dashes && dashes <= 2 && letters && strchr(BLANKS, text[dashes + letters]);
}

bool message_read_options(const struct call *call, enum message_command command, char **rest,
                          struct message_options *options)
{
    const struct message_option *option;

    *rest += strspn(*rest, BLANKS);
    do {
        option = take_option(command, rest);
        if (!option && begins_with_option(*rest))
            return call_fail(call,
                             "unknown option " QUOTED "; expected -id, -for, -priority, %s or --",
                             strsep(rest, BLANKS), command == MESSAGE_SAY ? "-color" : "-clear");
        if (option && !apply_option(call, option, rest, options))
            return false;
        *rest += strspn(*rest, BLANKS);
    } while (option && option->kind != OPTION_END);
    return true;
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
        memmove(end, word, length);
        end += length;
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

bool message_read_text(const char *rest, char text[PROTOCOL_LINE_MAX + 1])
{
    rest += strspn(rest, BLANKS);
    if (!unquote(rest, text))
        unescape(rest, text);

    bool has_text = *text != '\0';
    strip_escape_sequences(text);
    return has_text;
}
