#include "daemon/setup/answers.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>

#include "common/macros.h"
#include "common/text_file.h"
#include "daemon/config/print.h"
#include "daemon/config/quoting.h"

#define UTF8_BOM "\xEF\xBB\xBF"

enum { NAME_SIZE = 128 };

void answers_release(struct answers *answers)
{
    for (size_t i = 0; i < TABLE_MAX_KEYS; i++)
        free(answers->lines[i]);
}

bool answers_given(const struct answers *answers, const char *name)
{
    return answers->given[table_index(table_find(name))];
}

/* From `config` unless that is NULL, else from `value` unless that is. */
static void set_lines(struct answers *answers, const char *name, const struct config *config,
                      const char *value)
{
    const struct config_key *key = table_find(name);
    char **lines = &answers->lines[table_index(key)];
    size_t length;

    if (answers_given(answers, name))
        return;
    free(*lines);
    *lines = NULL;

    FILE *out = open_memstream(lines, &length);

    if (out && config)
        config_print_key(config, key, out);
    else if (out && value)
        config_print_line(key, value, out);
    if (!out || fclose(out) != 0)
        answers->out_of_memory = true;
}

void answers_set(struct answers *answers, const char *name, const char *value)
{
    set_lines(answers, name, NULL, value);
}

void answers_copy(struct answers *answers, const char *name, const struct config *config)
{
    set_lines(answers, name, config, NULL);
}

void answers_remove_module(struct answers *answers)
{
    static const char *const names[] = {
        "panel.bus",    "panel.device",    "panel.address",    "panel.expander",
        "panel.wiring", "panel.pins",      "panel.controller", "panel.linear",
        "panel.rom",    "panel.font_bank", "panel.read_back",  "panel.contrast",
        "panel.baud",   "panel.supply",    "panel.glyphs",     "panel.backlight_commands",
    };

    for (size_t i = 0; i < ARRAY_SIZE(names); i++)
        answers_set(answers, names[i], NULL);
}

struct writer {
    const struct answers *answers;
    FILE *out;
    const char *line_end;
    bool written[TABLE_MAX_KEYS];
};

static void write_lines(const struct writer *writer, const char *lines)
{
    for (const char *end; (end = strchr(lines, '\n')); lines = end + 1)
        fprintf(writer->out, "%.*s%s", (int)(end - lines), lines, writer->line_end);
}

static bool is_pending(const struct writer *writer, size_t index)
{
    const char *lines = writer->answers->lines[index];

    return lines && *lines && !writer->written[index];
}

/* Writes the answers in the same section as the SECTION.KEY `name`, unless that has been done. */
static void write_section(struct writer *writer, const char *name)
{
    const struct config_key *key;

    for (size_t i = 0; (key = table_at(i)); i++) {
        if (is_pending(writer, i) && table_in_section(key, name)) {
            write_lines(writer, writer->answers->lines[i]);
            writer->written[i] = true;
        }
    }
}

static void write_new_sections(struct writer *writer)
{
    const struct config_key *key;

    for (size_t i = 0; (key = table_at(i)); i++) {
        if (is_pending(writer, i)) {
            fprintf(writer->out, "%s[%.*s]%s", ftell(writer->out) > 0 ? writer->line_end : "",
                    table_section_length(key), key->name, writer->line_end);
            write_section(writer, key->name);
        }
    }
}

/* The text before the first of `delimiters`, without blanks. */
static const char *read_name(const char *text, const char *delimiters, char name[NAME_SIZE])
{
    snprintf(name, NAME_SIZE, "%.*s", (int)strcspn(text, delimiters), text);
    return quoting_trim(name);
}

/*
 * The answers go right below their section's heading, and the lines that they replace go. One that
 * may end in a comment becomes a comment itself, so that none of the user's words are lost.
 */
static void write_old_line(struct writer *writer, char *line, char section[NAME_SIZE + 1])
{
    const char *start = quoting_skip_blanks(line);
    char word[NAME_SIZE];
    char name[2 * NAME_SIZE];

    if (*start == '[') {
        snprintf(section, NAME_SIZE + 1, "%s.", read_name(start + 1, "]", word));
        fprintf(writer->out, "%s%s", line, writer->line_end);
        write_section(writer, section);
        return;
    }
    snprintf(name, sizeof name, "%s%s", section, read_name(start, "=", word));

    const struct config_key *key = table_find(name);
    const bool replaced = key && writer->answers->lines[table_index(key)];

    if (!replaced)
        fprintf(writer->out, "%s%s", line, writer->line_end);
    else if (strpbrk(line, "#;"))
        fprintf(writer->out, "#%s%s", line, writer->line_end);
}

char *answers_apply(const struct answers *answers)
{
    const struct config_source *source = &answers->source;
    struct text_file_error error;
    char *old = text_file_decode(source->bytes, source->length, &error);
    char section[NAME_SIZE + 1] = "";
    char *text = NULL;
    size_t length;
    struct writer writer = {
        .answers = answers,
        .out = old && !answers->out_of_memory ? open_memstream(&text, &length) : NULL,
        .line_end = memchr(source->bytes, '\r', source->length) ? "\r\n" : "\n",
    };

    if (writer.out) {
        if (source->length >= strlen(UTF8_BOM) &&
            !memcmp(source->bytes, UTF8_BOM, strlen(UTF8_BOM)))
            fputs(UTF8_BOM, writer.out);
        for (char *rest = old; rest && *rest;)
            write_old_line(&writer, strsep(&rest, "\n"), section);
        write_new_sections(&writer);
        if (fclose(writer.out) != 0) {
            free(text);
            text = NULL;
        }
    }
    free(old);
    return text;
}

/* Drops the "FILE:LINE: " in front, since the user has not seen those lines yet. */
static void keep_first_error(void *context, int priority, const char *message)
{
    char *why = context;
    const bool has_line_number = *message == ':'; /* the file's name is empty */
    const char *blank = strchr(message, ' ');

    if (priority == LOG_ERR && !*why)
        snprintf(why, ANSWERS_ERROR_SIZE, "%s", has_line_number && blank ? blank + 1 : message);
}

bool answers_load(const struct answers *answers, struct config *config,
                  char why[ANSWERS_ERROR_SIZE])
{
    char *text = answers_apply(answers);

    if (!text) {
        snprintf(why, ANSWERS_ERROR_SIZE, "%s", strerror(ENOMEM));
        return false;
    }
    *why = '\0';

    const struct config_source source = {
        .name = "",
        .bytes = text,
        .length = strlen(text),
        .default_listen = answers->source.default_listen,
    };
    const struct config_reporter reporter = { keep_first_error, why };
    const bool loaded = config_load(config, &source, &reporter);

    free(text);
    return loaded;
}

void answers_print(const struct answers *answers)
{
    struct answers alone = *answers;

    alone.source.length = 0;

    char *text = answers_apply(&alone);

    for (char *rest = text; rest && *rest;) {
        const char *line = strsep(&rest, "\n");

        printf("%s%s\n", *line ? "    " : "", line);
    }
    free(text);
}
