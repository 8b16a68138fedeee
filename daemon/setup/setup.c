#include "daemon/setup/setup.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/config/builder.h"
#include "daemon/config/lcdd/lcdd.h"
#include "daemon/setup/content.h"
#include "daemon/setup/dialogue.h"
#include "daemon/setup/save.h"

#define PLAIN_IN_A_SHELL "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-+@"

/* The bus that the other flags imply; NULL if they leave it open. */
static const struct bus_type *implied_bus(const struct config_builder *builder)
{
    const struct panel_settings *panel = &builder->config.panel;

    if (panel->bus.wiring)
        return wiring_bus(panel->bus.wiring);
    if (builder_origin(builder, "panel.address") ||
        (!builder_origin(builder, "panel.pins") &&
         wiring_of_controller(&bus_type_i2c, panel->controller)))
        return &bus_type_i2c;
    return NULL;
}

/* Turns the flags into answers. */
static bool take_flags(struct dialogue *dialogue, const struct config_source *source,
                       struct config_report *report)
{
    struct config_builder builder;
    const struct config_key *key;

    builder_init(&builder, report);
    config_apply_overrides(&builder, source->overrides, source->override_count);

    const struct bus_type *bus = implied_bus(&builder);

    if (bus && !builder_origin(&builder, "panel.bus"))
        builder_set(&builder, "panel.bus", bus->name, (struct origin){ .key = "panel.bus" });
    dialogue->given = builder.config;
    for (size_t i = 0; (key = table_at(i)); i++) {
        if (builder_origin(&builder, key->name)) {
            answers_copy(&dialogue->answers, key->name, &dialogue->given);
            dialogue->answers.given[i] = true;
        }
    }
    return !report->failed;
}

/* A mistake in a key that no answer replaces would fail every trial. */
static bool has_lasting_mistake(const struct answers *flags)
{
    struct answers answers = { .source = flags->source };
    struct config config;
    char why[ANSWERS_ERROR_SIZE];
    const struct config_key *key;

    for (size_t i = 0; (key = table_at(i)); i++)
        if (flags->given[i] && table_in_section(key, "panel."))
            answers_set(&answers, key->name, NULL);
    answers_remove_module(&answers);
    answers_set(&answers, "panel.size", NULL);
    answers_set(&answers, "panel.keypad", NULL);

    const bool loaded = answers_load(&answers, &config, why);

    answers_release(&answers);
    return !loaded;
}

/* Finds out before the first question whatever would keep the answers from being saved. */
static bool check_file(const struct answers *answers, struct config_report *report)
{
    const struct config_source *source = &answers->source;
    const struct origin origin = { .file = source->name };
    struct document document;
    struct config config;

    if (document_read(&document, source->name, source->bytes, source->length, report) &&
        lcdd_recognise(&document, source))
        report_error(report, origin,
                     "is an LCDd.conf, which is never changed; --setup without -c "
                     "offers to take over /etc/LCDd.conf");
    document_release(&document);
    if (!report->failed && has_lasting_mistake(answers)) {
        config_load(&config, source, report->reporter);
        report_error(report, origin, "correct that first, and run --setup again");
    }
    if (!report->failed && save_check(source->name) < 0)
        report_error(report, origin, "cannot write it: %s%s", strerror(errno),
                     errno == EACCES ? "; run this with sudo" : "");
    return !report->failed;
}

/* Reads the file as it is now. One that does not exist is empty. Frees the bytes read before. */
static bool read_file(struct config_source *source, struct config_report *report)
{
    free((char *)source->bytes);
    source->bytes = options_read_file(source->name, &source->length);
    if (!source->bytes && errno == ENOENT) {
        source->bytes = strdup("");
        source->length = 0;
    }
    if (!source->bytes)
        return report_error(report, (struct origin){ .file = source->name }, "cannot read it: %s",
                            strerror(errno));
    return true;
}

/* The file is read again, in case it was edited during the dialogue. */
static bool save(struct dialogue *dialogue, struct config_report *report)
{
    struct config_source *source = &dialogue->answers.source;
    const struct origin origin = { .file = source->name };
    char why[ANSWERS_ERROR_SIZE];
    char copy[PATH_MAX] = "";

    if (!read_file(source, report))
        return false;
    if (!answers_load(&dialogue->answers, &dialogue->config, why))
        return report_error(report, origin, "%s", why);

    char *text = answers_apply(&dialogue->answers);
    const bool same =
        text && strlen(text) == source->length && memcmp(text, source->bytes, source->length) == 0;

    if (same)
        puts("The file says so already.");
    else if (!text || save_file(source, text, copy) < 0)
        report_error(report, origin, "cannot write it: %s", strerror(errno));
    else
        prompt_print("Saved.%s%s", *copy ? " The old file is " : "", copy);
    free(text);
    return !report->failed;
}

static bool ask_to_start(struct dialogue *dialogue)
{
    const struct units *units = &dialogue->units;
    char question[UNIT_NAME_SIZE + 80];

    if (!*units->own)
        return false;
    snprintf(question, sizeof question, "Then run the service %s, now and at every boot%s?",
             units->own, units->stopped_lcdd ? ", in place of LCDd" : "");
    return prompt_confirm(&dialogue->prompt, question);
}

static void print_next_command(const struct dialogue *dialogue, bool started)
{
    const struct units *units = &dialogue->units;
    const char *path = dialogue->answers.source.name;
    const char *instance = dialogue->answers.source.default_listen; /* @NAME, or NULL */
    const bool needs_quotes = strspn(path, PLAIN_IN_A_SHELL) < strlen(path);
    const char *quote = needs_quotes ? "'" : "";

    puts("\nThe panel is set up. Next, type:\n");
    if (started)
        prompt_print("    lcdmuxctl%s%s say Hello, world", *units->server ? " -s " : "",
                     units->server);
    else if (*units->own)
        prompt_print("    sudo systemctl restart %s", units->own);
    else if (!instance && strcmp(path, OPTIONS_DEFAULT_FILE) == 0)
        prompt_print("    sudo %s", program_invocation_name);
    else
        prompt_print("    sudo %s%s%s -c %s%s%s", program_invocation_name,
                     instance ? " --instance " : "", instance ? instance + 1 : "", quote,
                     strchr(path, '\'') ? "FILE" : path, quote);
}

/* All that is asked about the panel, up to the consent to save it. */
static bool ask_settings(struct dialogue *dialogue)
{
    if (!units_stop_lcdd(&dialogue->units, &dialogue->prompt) ||
        !dialogue_choose_device(dialogue) || !dialogue_find_wiring(dialogue) ||
        !dialogue_ask_size(dialogue) || !dialogue_ask_rom(dialogue))
        return false;
    putchar('\n');
    answers_print(&dialogue->answers);
    return prompt_confirm(&dialogue->prompt, "\nSave these settings?");
}

/* Returns false, for the caller to pass on. */
static bool give_up(struct dialogue *dialogue)
{
    dialogue_close_panel(dialogue);
    units_restore(&dialogue->units);
    puts(dialogue->switched_i2c_on ? "Nothing was changed, except that I2C stays on."
                                   : "Nothing was changed.");
    return false;
}

/* `content` may be NULL. */
static bool start_services(const struct dialogue *dialogue, const struct content *content)
{
    if (!units_start_own(&dialogue->units))
        return false;
    if (!content) {
        units_show_note(&dialogue->units, TEST_PAGE_GREETING);
        print_next_command(dialogue, true);
        return true;
    }
    if (!content_start(content))
        return false;
    printf("\nThe panel is set up. %s\n", content->next_step);
    return true;
}

static bool run_dialogue(struct dialogue *dialogue, struct config_report *report)
{
    struct prompt *prompt = &dialogue->prompt;
    struct units *units = &dialogue->units;

    prompt_print("Setting up the panel in %s.", dialogue->answers.source.name);
    if (!prompt->assume_defaults)
        puts("Enter takes the answer in brackets. Ctrl-C leaves the file as it is.");
    putchar('\n');
    units_init(units, dialogue->answers.source.name);
    if (!ask_settings(dialogue))
        return give_up(dialogue);

    const bool start = ask_to_start(dialogue);
    const struct content *content = start ? content_ask(prompt, units) : NULL;

    if (prompt_cancelled(prompt) || !save(dialogue, report))
        return give_up(dialogue);
    if (!content)
        dialogue_greet(dialogue);
    dialogue_close_panel(dialogue);
    if (start)
        return start_services(dialogue, content);
    if (!*units->own && units->stopped_lcdmux)
        prompt_print("The service %s stays stopped, since it wants the same panel.",
                     units->stopped_lcdmux);
    print_next_command(dialogue, false);
    return true;
}

int setup_run(const struct options *options, const struct config_reporter *reporter)
{
    const struct config_source flags = options_source(options);
    struct config_report report = { .reporter = reporter };
    struct dialogue dialogue = {
        .answers.source = { .name = flags.name, .default_listen = flags.default_listen },
    };
    struct config_source *source = &dialogue.answers.source;
    bool done = false;

    if (take_flags(&dialogue, &flags, &report) && read_file(source, &report) &&
        check_file(&dialogue.answers, &report)) {
        if (prompt_init(&dialogue.prompt, options_assume_yes(options)) < 0)
            report_error(&report, (struct origin){ 0 }, "%s", strerror(errno));
        else
            done = run_dialogue(&dialogue, &report);
        prompt_release(&dialogue.prompt);
    }
    answers_release(&dialogue.answers);
    free((char *)source->bytes);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
