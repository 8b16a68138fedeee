#include "daemon/load/load.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/config/builder.h"
#include "daemon/config/document.h"
#include "daemon/config/finish.h"
#include "daemon/config/lcdd/lcdd.h"
#include "daemon/config/quoting.h"

enum { SHORTEST_WAIT_MS = 2000 };

/* The flags that are just other names for keys. */
static const struct {
    const char *flag, *key;
} aliases[] = {
    { "-f", "server.foreground" }, { "-i", "server.server_screen" }, { "-r", "server.log_level" },
    { "-s", "server.syslog" },     { "-u", "server.user" },          { "-w", "server.duration" },
};

/* The shell has already delimited the value, so it is unescaped only if it is in quotes. */
static void apply_assignment(struct config_builder *builder, char *text)
{
    const char *name = quoting_trim(strsep(&text, "="));
    const struct config_key *key = table_find(name);
    const struct origin origin = { .key = key ? key->name : name };
    char *value = text ? quoting_trim(text) : NULL;
    const char *problem = value && *value == '"' ? quoting_read(value, QUOTING_WHOLE) : NULL;

    if (!value || !strchr(name, '.'))
        problem = "expected -o SECTION.KEY=VALUE";
    if (problem)
        report_error(builder->report, origin, "%s", problem);
    else
        builder_set(builder, name, value, origin);
}

static void apply_option(struct config_builder *builder, const char *assignment)
{
    char *copy = strdup(assignment);

    if (copy)
        apply_assignment(builder, copy);
    else
        report_error(builder->report, (struct origin){ .key = "-o" }, "%s", strerror(ENOMEM));
    free(copy);
}

static void apply_alias(struct config_builder *builder, const struct config_override *override)
{
    for (size_t i = 0; i < ARRAY_SIZE(aliases); i++) {
        const struct origin origin = { .key = aliases[i].flag };

        if (aliases[i].flag[1] != override->flag ||
            !builder_set(builder, aliases[i].key, override->value ? override->value : "yes",
                         origin))
            continue;
        if (override->flag == 'w' && builder->config.server.duration_ms < SHORTEST_WAIT_MS)
            report_error(builder->report, origin,
                         "\"%s\" is too short; expected at least 2 seconds", override->value);
    }
}

/* Adds HOST:PORT to `list`, taking each part from its flag if that was given. */
static void add_endpoint(FILE *list, const struct address *address, const char *host,
                         const char *port)
{
    host = host ? host : address->name;
    fprintf(list, strchr(host, ':') && *host != '[' ? " [%s]:" : " %s:", host);
    if (port)
        fputs(port, list);
    else
        fprintf(list, "%d", address->port);
}

/* Gives every TCP address this host, this port or both, and leaves the Unix sockets alone. */
static void apply_endpoint(struct config_builder *builder, const char *host, const char *port)
{
    static const struct address default_address = { .name = "localhost",
                                                    .port = ADDRESS_DEFAULT_PORT };
    const struct address_list *listen = &builder->config.server.listen;
    const char *one_flag = host ? "-a" : "-p";
    const struct origin origin = { .key = host && port ? "-a, -p" : one_flag };
    bool has_tcp = false;
    char *text = NULL;
    size_t length;
    FILE *list = open_memstream(&text, &length);

    for (size_t i = 0; list && i < listen->count; i++) {
        char path[ADDRESS_TEXT_SIZE];

        if (listen->items[i].is_unix)
            fprintf(list, " %s", address_format(&listen->items[i], path));
        else
            add_endpoint(list, &listen->items[i], host, port);
        has_tcp |= !listen->items[i].is_unix;
    }
    if (list && !has_tcp)
        add_endpoint(list, &default_address, host, port);
    if (list && fclose(list) == 0)
        builder_set(builder, "server.listen", text, origin);
    else
        report_error(builder->report, origin, "%s", strerror(ENOMEM));
    free(text);
}

void config_apply_overrides(struct config_builder *builder, const struct config_override *overrides,
                            size_t count)
{
    const char *host = NULL;
    const char *port = NULL;

    for (size_t i = 0; i < count; i++) {
        if (overrides[i].flag == 'a')
            host = overrides[i].value;
        else if (overrides[i].flag == 'p')
            port = overrides[i].value;
        else if (overrides[i].flag == 'o')
            apply_option(builder, overrides[i].value);
        else
            apply_alias(builder, &overrides[i]);
    }
    if (host || port)
        apply_endpoint(builder, host, port);
}

static void read_entry(struct config_builder *builder, const struct document *document,
                       struct document_entry *entry)
{
    const struct origin origin = document_origin(document, entry);
    const char *problem = quoting_read(entry->value, QUOTING_WHOLE);
    char name[2 * DOCUMENT_NAME_SIZE];

    snprintf(name, sizeof name, "%s.%s", entry->section, entry->key);

    const struct config_key *key = table_find(name);
    const struct origin *earlier = key ? builder_origin(builder, name) : NULL;

    if (earlier && key->type->shape == VALUE_SINGLE)
        report_warning(builder->report, origin,
                       "replaces the value from line %d; keep one of the two", earlier->line);
    if (problem)
        report_error(builder->report, origin, "%s", problem);
    else
        builder_set(builder, name, entry->value, origin);
}

static void read_file(struct config_builder *builder, struct document *document,
                      const struct config_source *source)
{
    if (lcdd_recognise(document, source)) {
        lcdd_translate(builder, document, source);
        return;
    }
    for (size_t i = 0; i < document->count; i++)
        read_entry(builder, document, &document->entries[i]);
    for (size_t i = 0; i < source->override_count; i++)
        if (source->overrides[i].flag == 'd')
            report_error(builder->report, (struct origin){ .key = "-d" },
                         "is for an LCDd.conf; with this file, use -o panel.bus=BUS");
}

bool config_load(struct config *config, const struct config_source *source,
                 const struct config_reporter *reporter)
{
    struct config_report report = { .reporter = reporter };
    struct document document;
    struct config_builder builder;

    if (document_read(&document, source->name, source->bytes, source->length, &report)) {
        builder_init(&builder, &report);
        if (source->default_listen) /* with no origin, so that the file replaces it */
            builder_set(&builder, "server.listen", source->default_listen, (struct origin){ 0 });
        read_file(&builder, &document, source);
        config_apply_overrides(&builder, source->overrides, source->override_count);
        if (!report.failed)
            finish_config(&builder);
        if (source->check_libraries)
            finish_check_libraries(&builder);
        if (!report.failed)
            *config = builder.config;
    }
    document_release(&document);
    return !report.failed;
}

void config_defaults(struct config *config)
{
    config_load(config, &(struct config_source){ .name = "" }, &config_silent_reporter);
}
