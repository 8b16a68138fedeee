/*
 * Each distribution builds inih with different options: the longest line, what starts a comment,
 * whether indentation continues a value. So it is given only text that all builds parse alike:
 * "[section]" and "key=", without indentation, comments or values.
 */
#include "daemon/config/document.h"

#include <errno.h>
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/text_file.h"
#include "daemon/config/quoting.h"

#define LINE_FORMS "expected [section], key = value, or a comment after # or ;"

struct reader {
    struct document *document;
    struct config_report *report;
    char *rest; /* the unread lines; NULL after the last */
    int line;
    char *value; /* of the line that inih is at; NULL if it has none */
};

static struct origin here(const struct reader *reader)
{
    return (struct origin){ .file = reader->document->file, .line = reader->line };
}

static void prepare_section(struct reader *reader, char *line, char *for_inih, size_t size)
{
    char *end = strchr(line, ']');

    if (!end || !quoting_at_end(end + 1)) {
        report_error(reader->report, here(reader),
                     "\"%.40s\" is not a heading; expected [section] on a line of its own", line);
        return;
    }
    *end = '\0';
    snprintf(for_inih, size, "[%.*s]", DOCUMENT_NAME_SIZE - 1, quoting_trim(line + 1));
}

static void prepare_key(struct reader *reader, char *line, char *for_inih, size_t size)
{
    char *end = line + strcspn(line, "=:#;");

    if (*end != '=' || end == line) {
        report_error(reader->report, here(reader), "cannot read \"%.40s\"; " LINE_FORMS, line);
        return;
    }
    *end = '\0';
    reader->value = end + 1;
    snprintf(for_inih, size, "%.*s=", DOCUMENT_NAME_SIZE - 1, quoting_trim(line));
}

static char *next_line(char *for_inih, int size, void *context)
{
    struct reader *reader = context;

    if (!reader->rest || reader->report->failed)
        return NULL;

    char *line = quoting_skip_blanks(strsep(&reader->rest, "\n"));

    reader->line++;
    reader->value = NULL;
    *for_inih = '\0';
    if (*line == '[')
        prepare_section(reader, line, for_inih, (size_t)size);
    else if (!quoting_at_end(line))
        prepare_key(reader, line, for_inih, (size_t)size);
    return for_inih;
}

static int add_entry(void *context, const char *section, const char *key, const char *no_value)
{
    struct reader *reader = context;

    (void)no_value;
    if (!reader->value) /* some builds announce each section */
        return true;

    struct document_entry *entry = &reader->document->entries[reader->document->count++];

    *entry = (struct document_entry){ .value = reader->value, .line = reader->line };
    snprintf(entry->section, sizeof entry->section, "%s", section);
    snprintf(entry->key, sizeof entry->key, "%s", key);
    if (!*section)
        return report_error(reader->report, document_origin(reader->document, entry),
                            "is in no section; expected a heading such as [server] above");
    return true;
}

/* One more than there are lines with an "=". */
static size_t max_entries(const char *text)
{
    size_t count = 1;

    for (const char *at = strchr(text, '='); at; at = strchr(strchrnul(at, '\n'), '='))
        count++;
    return count;
}

bool document_read(struct document *document, const char *file, const char *bytes, size_t length,
                   struct config_report *report)
{
    struct text_file_error error;

    *document = (struct document){ .file = file, .text = text_file_decode(bytes, length, &error) };
    if (!document->text)
        return report_error(report, (struct origin){ .file = file, .line = error.line }, "%s",
                            error.text);

    struct reader reader = { .document = document, .report = report, .rest = document->text };

    document->entries = calloc(max_entries(document->text), sizeof *document->entries);
    if (!document->entries)
        return report_error(report, here(&reader), "%s", strerror(ENOMEM));

    int bad_line = ini_parse_stream(next_line, &reader, add_entry, &reader);

    if (bad_line && !report->failed) {
        reader.line = bad_line > 0 ? bad_line : 0;
        report_error(report, here(&reader), "%s", bad_line > 0 ? LINE_FORMS : strerror(ENOMEM));
    }
    return !report->failed;
}

void document_release(struct document *document)
{
    free(document->entries);
    free(document->text);
}

struct document_entry *document_find(const struct document *document, const char *section,
                                     const char *key, struct document_entry *previous)
{
    struct document_entry *end = document->entries + document->count;

    for (struct document_entry *entry = previous ? previous + 1 : document->entries; entry < end;
         entry++)
        if (strcasecmp(entry->section, section) == 0 && (!key || strcasecmp(entry->key, key) == 0))
            return entry;
    return NULL;
}

struct origin document_origin(const struct document *document, const struct document_entry *entry)
{
    if (!entry)
        return (struct origin){ .file = document->file };
    return (struct origin){ document->file, entry->line, entry->key };
}
