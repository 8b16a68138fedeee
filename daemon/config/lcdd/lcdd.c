/* Recognising an LCDd.conf, its Driver lines, and every section but the panel's. */
#include "daemon/config/lcdd/lcdd.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/macros.h"
#include "common/suggestion.h"
#include "daemon/config/lcdd/hd44780.h"
#include "daemon/config/lcdd/mtxorb.h"
#include "daemon/config/quoting.h"
#include "protocol/number.h"

#define NO_DRIVER "lcdmuxd has no driver \"%.60s\""

enum driver {
    DRIVER_HD44780,
    DRIVER_MTXORB,
    DRIVER_TEXT,
    DRIVER_CURSES,
    DRIVER_LINUX_INPUT,
    DRIVER_COUNT
};

static const char *const driver_names[DRIVER_COUNT] = { "hd44780", "MtxOrb", "text", "curses",
                                                        "linux_input" };

/* The drivers that the file or -d names, and where. */
struct drivers {
    bool wanted[DRIVER_COUNT];
    struct origin origins[DRIVER_COUNT];
    enum driver first_virtual;
    enum driver panel;           /* the first for real hardware; DRIVER_COUNT if there is none */
    const char *foreign_display; /* the first display driver that we do not have */
    struct origin foreign_origin;
};

/* An LCDd key whose values our key accepts unchanged. */
struct renaming {
    const char *theirs, *ours;
    const char *default_text; /* LCDd's default */
    const char *meaning_of_2; /* the value that LCDd also accepts as "2"; NULL if none */
};

static const struct renaming server_renamings[] = {
    { "User", "server.user", .default_text = "nobody" },
    { "Foreground", "server.foreground", .default_text = "no" },
    { "ReportToSyslog", "server.syslog", .default_text = "no" },
    { "AutoRotate", "server.auto_rotate", .default_text = "yes" },
    { "ServerScreen", "server.server_screen", "no", "blank" }, /* LCDd's default is yes */
    { "Backlight", "server.backlight", "open", "open" },
    { "Heartbeat", "server.heartbeat", "open", "open" },
    { "ToggleRotateKey", "server.toggle_rotate_key", .default_text = "Enter" },
    { "PrevScreenKey", "server.prev_screen_key", .default_text = "Left" },
    { "NextScreenKey", "server.next_screen_key", .default_text = "Right" },
};

static const struct renaming menu_renamings[] = {
    { "MenuKey", "menu.menu_key", .default_text = "" },
    { "EnterKey", "menu.enter_key", .default_text = "" },
    { "UpKey", "menu.up_key", .default_text = "" },
    { "DownKey", "menu.down_key", .default_text = "" },
    { "LeftKey", "menu.left_key", .default_text = "" },
    { "RightKey", "menu.right_key", .default_text = "" },
    { "PermissiveGoto", "menu.permissive_goto", .default_text = "no" },
};

static bool has(const struct document *document, const char *section, const char *key)
{
    return document_find(document, section, key, NULL);
}

static bool has_driver_flag(const struct config_source *source)
{
    for (size_t i = 0; i < source->override_count; i++)
        if (source->overrides[i].flag == 'd')
            return true;
    return false;
}

bool lcdd_recognise(const struct document *document, const struct config_source *source)
{
    /* Not Port or Bind, which a user might also try in an lcdmuxd.conf. */
    static const char *const lcdd_only[] = { "DriverPath", "WaitTime", "ServerScreen",
                                             "ReportLevel", "ReportToSyslog" };
    bool is_lcdd = has_driver_flag(source) || has(document, "menu", "MenuKey");

    if (has(document, "server", "Driver"))
        return true;
    if (has(document, "panel", NULL) || has(document, "server", "listen"))
        return false;
    for (size_t i = 0; i < ARRAY_SIZE(lcdd_only); i++)
        is_lcdd |= has(document, "server", lcdd_only[i]);
    for (size_t i = 0; i < DRIVER_COUNT; i++)
        is_lcdd |= has(document, driver_names[i], NULL);
    return is_lcdd;
}

static void rename_keys(struct lcdd_section *section, const struct renaming *renamings,
                        size_t count)
{
    for (const struct renaming *key = renamings; key < renamings + count; key++) {
        const struct document_entry *entry = lcdd_entry(section, key->theirs);

        lcdd_set(section, key->theirs, key->ours, "%s", key->default_text);
        if (entry)
            lcdd_try_set(section, entry, key->ours,
                         key->meaning_of_2 && strcmp(entry->value, "2") == 0 ? key->meaning_of_2
                                                                             : entry->value);
    }
}

/* LCDd's other drivers for keys alone. Every other driver is for a display. */
static bool is_foreign_input(const char *name)
{
    return strcasecmp(name, "lirc") == 0 || strcasecmp(name, "irman") == 0 ||
           strcasecmp(name, "joy") == 0;
}

static void add_foreign_driver(struct drivers *drivers, const char *name, struct origin origin,
                               struct config_report *report)
{
    if (is_foreign_input(name)) {
        report_warning(report, origin,
                       "lcdmuxd has no driver \"%s\", so its keys will not work; linux_input reads "
                       "most remote controls and game pads",
                       name);
    } else if (!drivers->foreign_display) {
        drivers->foreign_display = name;
        drivers->foreign_origin = origin;
    } else {
        report_warning(report, origin, NO_DRIVER ", so that display stays unused", name);
    }
}

/* Beside a panel of ours, another display is a warning. A virtual one is no replacement for it. */
static void report_foreign_display(const struct drivers *drivers, bool has_panel,
                                   struct config_report *report)
{
    const char *name = drivers->foreign_display;
    struct suggestion suggestion = { .word = name };

    for (size_t i = 0; i < DRIVER_COUNT; i++)
        suggestion_consider(&suggestion, driver_names[i], driver_names[i]);
    if (suggestion.best && has_panel)
        report_warning(report, drivers->foreign_origin, NO_DRIVER "; did you mean %s?", name,
                       suggestion.best);
    else if (suggestion.best)
        report_error(report, drivers->foreign_origin, NO_DRIVER "; did you mean %s?", name,
                     suggestion.best);
    else if (has_panel)
        report_warning(report, drivers->foreign_origin, NO_DRIVER ", so that display stays unused",
                       name);
    else
        report_error(report, drivers->foreign_origin, NO_DRIVER "; this panel still needs LCDd",
                     name);
}

static void add_driver(struct drivers *drivers, const char *name, struct origin origin,
                       struct config_report *report)
{
    enum driver driver = 0;

    while (driver < DRIVER_COUNT && strcasecmp(driver_names[driver], name) != 0)
        driver++;
    if (driver == DRIVER_COUNT) {
        add_foreign_driver(drivers, name, origin, report);
        return;
    }
    if (!drivers->first_virtual && (driver == DRIVER_TEXT || driver == DRIVER_CURSES))
        drivers->first_virtual = driver;
    if (driver <= DRIVER_MTXORB && drivers->panel == DRIVER_COUNT)
        drivers->panel = driver;
    else if (driver <= DRIVER_MTXORB && driver != drivers->panel)
        report_warning(report, origin,
                       "has no effect; a daemon drives one panel, so run a second for %s",
                       driver_names[driver]);
    drivers->wanted[driver] = true;
    drivers->origins[driver] = origin;
}

static struct drivers choose_drivers(struct lcdd_section *server,
                                     const struct config_source *source)
{
    struct config_report *report = server->builder->report;
    struct drivers drivers = { .panel = DRIVER_COUNT };
    const bool by_flag = has_driver_flag(source);

    for (size_t i = 0; i < source->override_count; i++)
        if (source->overrides[i].flag == 'd')
            add_driver(&drivers, source->overrides[i].value, (struct origin){ .key = "-d" },
                       report);
    for (struct document_entry *entry = lcdd_next_entry(server, "Driver", NULL); entry;
         entry = lcdd_next_entry(server, "Driver", entry))
        if (!by_flag)
            add_driver(&drivers, entry->value, document_origin(server->document, entry), report);
    if (!by_flag && !has(server->document, "server", "Driver")) {
        report_warning(report, lcdd_origin(server, "Driver"),
                       "is not set, so the panel is virtual; a real one needs Driver=hd44780");
        add_driver(&drivers, "curses", lcdd_origin(server, "Driver"), report);
    }

    const bool has_panel = drivers.panel != DRIVER_COUNT;

    if (drivers.foreign_display)
        report_foreign_display(&drivers, has_panel, report);
    /* With no file at all, LCDd's defaults would pulse whatever is on the parallel port. */
    if (has_panel && !server->document->count)
        report_error(report, drivers.origins[drivers.panel],
                     "%s needs its settings; expected -c /etc/LCDd.conf as well",
                     driver_names[drivers.panel]);
    if (!report->failed && !has_panel && !drivers.first_virtual)
        report_error(report, lcdd_origin(server, "Driver"),
                     "no driver shows anything; expected hd44780, text or curses as well");
    return drivers;
}

static void translate_listen(struct lcdd_section *server)
{
    const char *host = lcdd_text(server, "Bind", "127.0.0.1");
    const int port = lcdd_int(server, "Port", ADDRESS_DEFAULT_PORT);
    const bool bracket = strchr(host, ':') && *host != '[';

    lcdd_set(server, port < 1 || port > UINT16_MAX ? "Port" : "Bind", "server.listen",
             bracket ? "[%s]:%d" : "%s:%d", host, port);
}

static void translate_wait_time(struct lcdd_section *server)
{
    const struct document_entry *entry = lcdd_entry(server, "WaitTime");
    char *end;
    double seconds = entry ? strtod(entry->value, &end) : 0;

    if (!entry || (!*end && seconds == 0))
        return;
    if (*end || seconds >= 2) {
        lcdd_try_set(server, entry, "server.duration", entry->value);
        return;
    }
    report_warning(server->builder->report, lcdd_origin(server, "WaitTime"),
                   "is less than 2 seconds; using 2, as LCDd does");
    lcdd_set(server, "WaitTime", "server.duration", "2");
}

static void translate_rows(struct lcdd_section *server, const char *theirs, const char *ours)
{
    for (struct document_entry *entry = lcdd_next_entry(server, theirs, NULL); entry;
         entry = lcdd_next_entry(server, theirs, entry)) {
        for (char *c = entry->value; *c; c++)
            if (*c == '\n') /* in our banners it would start a new row */
                *c = ' ';
        lcdd_try_set(server, entry, ours, entry->value);
    }
}

static void translate_server(struct lcdd_section *server)
{
    const int level = lcdd_int(server, "ReportLevel", 2);
    const int title_speed = lcdd_int(server, "TitleSpeed", 10);
    const int tick_us = lcdd_int(server, "FrameInterval", 125000);

    rename_keys(server, server_renamings, ARRAY_SIZE(server_renamings));
    translate_listen(server);
    translate_wait_time(server);
    translate_rows(server, "Hello", "server.hello");
    translate_rows(server, "GoodBye", "server.goodbye");
    lcdd_set(server, "ReportLevel", "server.log_level", "%d", CLAMP(level, 0, 5));
    lcdd_set(server, "TitleSpeed", "server.title_speed", "%d", CLAMP(title_speed, 0, 10));
    lcdd_set(server, "TitleSpeed", "server.scroll_rest", "0"); /* LCDd has no such rest */
    lcdd_set(server, "FrameInterval", "server.tick", "%d.%03d", MAX(tick_us, 1000) / 1000,
             MAX(tick_us, 1000) % 1000);
    lcdd_entry(server, "DriverPath"); /* every file has it, and we load no modules */
    lcdd_warn_unused(server, "Scroll", ", as in LCDd");
    lcdd_warn_unknown(server);
}

static void translate_menu(struct lcdd_section *menu)
{
    rename_keys(menu, menu_renamings, ARRAY_SIZE(menu_renamings));
    lcdd_warn_unknown(menu);
}

static void translate_linux_input(struct lcdd_section *input)
{
    lcdd_set(input, "Device", "keys.input_device", "%s",
             lcdd_text(input, "Device", "/dev/input/event0"));
    for (struct document_entry *entry = lcdd_next_entry(input, "key", NULL); entry;
         entry = lcdd_next_entry(input, "key", entry)) {
        const char *comma = strchr(entry->value, ',');
        char code[16];
        int number;

        snprintf(code, sizeof code, "%.*s", comma ? (int)(comma - entry->value) : 0, entry->value);
        if (!comma || !number_parse_c(code, &number)) {
            report_warning(input->builder->report, document_origin(input->document, entry),
                           "has no effect: expected CODE,NAME, such as 28,Enter");
            continue;
        }
        snprintf(code, sizeof code, "%d", number);
        lcdd_try_binding(input, entry, "keys.input_keys", code, comma + 1);
    }
    lcdd_warn_unknown(input);
}

/* The other keys of [text] and [curses] only set their appearance, and are ignored. */
static void translate_virtual(struct lcdd_section *section)
{
    lcdd_set(section, "Size", "panel.size", "%s", lcdd_text(section, "Size", "20x4"));
}

static void translate_drivers(struct config_builder *builder, const struct document *document,
                              const struct drivers *drivers)
{
    static void (*const translators[DRIVER_COUNT])(
        struct lcdd_section *) = { lcdd_translate_hd44780, lcdd_translate_mtxorb, translate_virtual,
                                   translate_virtual, translate_linux_input };
    const enum driver display =
        drivers->panel != DRIVER_COUNT ? drivers->panel : drivers->first_virtual;

    for (enum driver driver = 0; driver < DRIVER_COUNT; driver++) {
        if (driver != display && (driver != DRIVER_LINUX_INPUT || !drivers->wanted[driver]))
            continue;

        struct lcdd_section section = { builder, document, .name = driver_names[driver] };

        translators[driver](&section);
    }
    if (drivers->first_virtual && display == drivers->panel)
        builder_set(builder, "terminal.view", "yes", drivers->origins[drivers->first_virtual]);
    if (drivers->wanted[DRIVER_CURSES]) /* it has a terminal to draw on */
        builder_set(builder, "server.foreground", "yes", drivers->origins[DRIVER_CURSES]);
}

/*
 * Warns of a misspelt section, or one of lcdmuxd.conf. Other unknown sections are the stock file's,
 * for other drivers.
 */
static void check_section(struct config_report *report, struct origin origin, const char *name)
{
    static const char *const ours[] = { "panel", "keys", "web", "terminal" };
    struct suggestion suggestion = { .word = name };

    for (size_t i = 0; i < ARRAY_SIZE(ours); i++)
        if (strcasecmp(name, ours[i]) == 0)
            report_warning(report, origin,
                           "[%s] has no effect in an LCDd.conf; convert the file with "
                           "--print-config, or use -o",
                           name);
    suggestion_consider(&suggestion, "server", "server");
    suggestion_consider(&suggestion, "menu", "menu");
    for (size_t i = 0; i < DRIVER_COUNT; i++)
        suggestion_consider(&suggestion, driver_names[i], driver_names[i]);
    if (suggestion.best && suggestion.distance)
        report_warning(report, origin, "[%s] has no effect; did you mean [%s]?", name,
                       suggestion.best);
}

static void read_values(struct config_report *report, struct document *document)
{
    for (size_t i = 0; i < document->count; i++) {
        struct document_entry *entry = &document->entries[i];
        const struct origin origin = document_origin(document, entry);
        const char *problem = quoting_read(entry->value, QUOTING_WORD);

        if (problem)
            report_error(report, origin, "%s", problem);
        if (i == 0 || strcmp(entry[-1].section, entry->section) != 0)
            check_section(report, origin, entry->section);
    }
}

void lcdd_translate(struct config_builder *builder, struct document *document,
                    const struct config_source *source)
{
    struct lcdd_section server = { .builder = builder, .document = document, .name = "server" };
    struct lcdd_section menu = { .builder = builder, .document = document, .name = "menu" };

    read_values(builder->report, document);
    if (builder->report->failed)
        return;

    const struct drivers drivers = choose_drivers(&server, source);

    if (builder->report->failed)
        return;
    translate_server(&server);
    translate_menu(&menu);
    translate_drivers(builder, document, &drivers);
}
