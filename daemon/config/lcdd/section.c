#include "daemon/config/lcdd/section.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/macros.h"
#include "common/suggestion.h"
#include "protocol/number.h"

static struct origin origin_of(const struct lcdd_section *section,
                               const struct document_entry *entry)
{
    return document_origin(section->document, entry);
}

static void record_lookup(struct lcdd_section *section, const char *key)
{
    for (size_t i = 0; i < section->asked_count; i++)
        if (strcmp(section->asked[i], key) == 0)
            return;
    if (section->asked_count < LCDD_MAX_KEYS)
        snprintf(section->asked[section->asked_count++], LCDD_KEY_SIZE, "%s", key);
}

struct document_entry *lcdd_next_entry(struct lcdd_section *section, const char *key,
                                       struct document_entry *previous)
{
    struct document_entry *entry = document_find(section->document, section->name, key, previous);

    record_lookup(section, key);
    if (entry)
        entry->taken = true;
    return entry;
}

struct document_entry *lcdd_entry(struct lcdd_section *section, const char *key)
{
    struct document_entry *first = lcdd_next_entry(section, key, NULL);

    if (!first)
        return NULL;
    for (struct document_entry *later = document_find(section->document, section->name, key, first);
         later; later = document_find(section->document, section->name, key, later)) {
        if (!later->taken && strcasecmp(later->value, first->value) != 0)
            report_warning(section->builder->report, origin_of(section, later),
                           "has no effect; the first one wins, on line %d", first->line);
        later->taken = true;
    }
    return first;
}

const char *lcdd_text(struct lcdd_section *section, const char *key, const char *default_text)
{
    const struct document_entry *entry = lcdd_entry(section, key);

    return entry ? entry->value : default_text;
}

static void warn_invalid(struct lcdd_section *section, const struct document_entry *entry,
                         const char *expected)
{
    report_warning(section->builder->report, origin_of(section, entry),
                   "has no effect: \"%.60s\" is not valid; expected %s", entry->value, expected);
}

bool lcdd_bool(struct lcdd_section *section, const char *key, bool default_value)
{
    const struct document_entry *entry = lcdd_entry(section, key);
    bool value = default_value;

    if (entry && !value_read_bool(entry->value, &value))
        warn_invalid(section, entry, "yes or no");
    return value;
}

int lcdd_int(struct lcdd_section *section, const char *key, int default_value)
{
    const struct document_entry *entry = lcdd_entry(section, key);
    int value = default_value;

    if (entry && !number_parse_c(entry->value, &value))
        warn_invalid(section, entry, "a number: decimal, hexadecimal after 0x, or octal after 0");
    return value;
}

struct origin lcdd_origin(const struct lcdd_section *section, const char *key)
{
    struct origin origin =
        origin_of(section, document_find(section->document, section->name, key, NULL));

    if (!origin.key)
        origin.key = key;
    return origin;
}

void lcdd_set(struct lcdd_section *section, const char *key, const char *ours, const char *format,
              ...)
{
    char text[VALUE_TEXT_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    builder_set(section->builder, ours, text, lcdd_origin(section, key));
}

void lcdd_set_level(struct lcdd_section *section, const char *key, const char *ours,
                    int default_value)
{
    int level = lcdd_int(section, key, default_value);

    if (level < 0 || level > 1000) {
        report_warning(section->builder->report, lcdd_origin(section, key),
                       "%d is not from 0 to 1000; using %d", level, default_value);
        level = default_value;
    }

    const int percent = (level + 5) / 10;

    /* A dim light must not be rounded to none. */
    lcdd_set(section, key, ours, "%d", level > 0 ? MAX(percent, 1) : 0);
}

void lcdd_try_set(struct lcdd_section *section, const struct document_entry *entry,
                  const char *ours, const char *text)
{
    const struct origin origin = origin_of(section, entry);
    struct driver_error why;

    if (builder_try(section->builder, ours, text, origin, &why) < 0)
        report_warning(section->builder->report, origin, "has no effect: %s", why.text);
}

void lcdd_try_binding(struct lcdd_section *section, const struct document_entry *entry,
                      const char *ours, const char *code, const char *name)
{
    char binding[VALUE_TEXT_SIZE];

    snprintf(binding, sizeof binding, "%s=%s", code, name);
    if (!*name || strpbrk(name, " \t,"))
        warn_invalid(section, entry, "a key's name, without blanks or commas");
    else
        lcdd_try_set(section, entry, ours, binding);
}

static struct document_entry *take_unused(struct lcdd_section *section, const char *prefix,
                                          struct document_entry *entry)
{
    do
        entry = document_find(section->document, section->name, NULL, entry);
    while (entry && (entry->taken || strncasecmp(entry->key, prefix, strlen(prefix)) != 0));
    if (entry)
        entry->taken = true;
    return entry;
}

void lcdd_warn_unused(struct lcdd_section *section, const char *prefix, const char *why)
{
    for (struct document_entry *entry = take_unused(section, prefix, NULL); entry;
         entry = take_unused(section, prefix, entry))
        report_warning(section->builder->report, origin_of(section, entry), "has no effect%s", why);
}

/* Common mistakes that are too unlike LCDd's key for a spelling suggestion. */
static const struct {
    const char *written, *meant;
} synonyms[] = {
    { "Address", "Port" },        { "Addr", "Port" },
    { "i2c_address", "Port" },    { "Connection", "ConnectionType" },
    { "Type", "ConnectionType" }, { "E", "pin_EN" },
    { "E", "i2c_line_EN" },       { "Host", "Bind" },
    { "Listen", "Bind" },         { "Chip", "gpiochip" },
    { "Duration", "WaitTime" },   { "ROM", "CharMap" },
};

static const char *likely_meaning(const struct lcdd_section *section, const char *key)
{
    struct suggestion suggestion = { .word = key };

    for (size_t i = 0; i < section->asked_count; i++) {
        const char *known = section->asked[i];

        suggestion_consider(&suggestion, known, known);
        for (size_t s = 0; s < ARRAY_SIZE(synonyms); s++)
            if (strcmp(synonyms[s].meant, known) == 0 && strcasecmp(synonyms[s].written, key) == 0)
                return known;
    }
    return suggestion.best;
}

void lcdd_warn_unknown(struct lcdd_section *section)
{
    for (struct document_entry *entry = take_unused(section, "", NULL); entry;
         entry = take_unused(section, "", entry)) {
        const char *meant = likely_meaning(section, entry->key);
        const struct origin origin = origin_of(section, entry);
        struct config_report *report = section->builder->report;
        const struct document_entry *set =
            meant ? document_find(section->document, section->name, meant, NULL) : NULL;

        if (set)
            report_warning(report, origin,
                           "has no effect in [%s]; LCDd's key is %s, set on line %d", section->name,
                           meant, set->line);
        else if (meant)
            report_warning(report, origin, "has no effect in [%s]; did you mean %s?", section->name,
                           meant);
        else
            report_warning(report, origin, "has no effect in [%s]", section->name);
    }
}
