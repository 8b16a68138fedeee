#include "clients/screens/check/report.h"

#include <math.h>
#include <string.h>

#include "clients/screens/check/picture.h"
#include "clients/screens/evaluation/tests.h"
#include "clients/screens/layout/menu_tree.h"
#include "clients/screens/values/path.h"
#include "clients/screens/values/text.h"
#include "common/macros.h"

/* Of a long list, only the beginning is printed. */
enum { PAGES_MAX = ROWS_MAX, ITEMS_MAX = 10 };

struct report {
    FILE *out;
    const struct scope *scope;
    struct problems *problems;
    const struct program *program;
    uint64_t now_ms;
};

/* A change or an arrival does not count, since it would be over before the report is read. */
static bool holds(const struct report *report, const struct section *section)
{
    return conditions_test(report->scope, section->conditions, 0).until_ms > report->now_ms;
}

static void print_screen(const struct report *report, const struct screen_def *screen,
                         const struct panel_shape *panel)
{
    bool is_visible = holds(report, &screen->section) && strcmp(screen->priority, "hidden") != 0;

    report->problems->is_strict = is_visible;
    report->problems->list = screen->each;

    int count = screen->row_count ? layout_page_count(report->scope, screen, panel) : 0;
    for (int page0 = 0; page0 < MIN(count, PAGES_MAX); page0++) {
        text_print_line(report->out, "screen %s%s%s", screen->section.name,
                        count > 1 ? strf(", page %d of %d", page0 + 1, count).text : "",
                        is_visible ? "" : " (hidden now)");
        picture_print(report->out, report->scope, screen, panel, page0);
        putc('\n', report->out);
    }
    if (count > PAGES_MAX)
        fprintf(report->out, "(and %d more pages)\n\n", count - PAGES_MAX);
    report->problems->is_strict = false;
}

/* An action is told by its place, since its line may hold a secret. */
static struct strf place_of(const struct action *action)
{
    const char *slash = strrchr(action->at.file, '/');
    struct strf place = strf("%.60s:%d", slash ? slash + 1 : action->at.file, action->at.line);

    text_blank_controls(place.text);
    return place;
}

/* The menu */

static void print_setting(FILE *out, const struct entry *entry)
{
    const struct menu_def *def = entry->def;
    struct strf buffers[3];

    fprintf(out, ": %s  (",
            entry->other_text ? entry->other_text
                              : entry_setting_text(def, entry->setting, buffers));
    for (const char *const *choice = def->choices; choice && *choice; choice++)
        fprintf(out, "%s%s", *choice, choice[1] ? ", " : ")");
    if (!def->choices)
        fprintf(out, "%s..%s step %s)", entry_setting_text(def, def->range.low, &buffers[0]),
                entry_setting_text(def, def->range.high, &buffers[1]),
                entry_setting_text(def, def->range.step, &buffers[2]));
}

static void print_entries(FILE *out, const struct entry *menu, int depth);

static void print_entry(FILE *out, const struct entry *entry, int depth)
{
    bool asks = entry->count && entry->entries[0]->type == ENTRY_NO;

    fprintf(out, "%*s%s", 2 * depth, "", entry->text);
    if (entry->type == ENTRY_CHOICE || entry->type == ENTRY_NUMBER)
        print_setting(out, entry);
    else if (entry->type == ENTRY_ACTION || asks)
        fprintf(out, "  (runs %s%s)", place_of(&entry->def->run).text,
                asks ? ", after asking" : "");
    else if (entry->type == ENTRY_MORE)
        fputs("  (the daemon's own menu)", out);
    putc('\n', out);
    if (!asks)
        print_entries(out, entry, depth + 1);
}

static void print_entries(FILE *out, const struct entry *menu, int depth)
{
    bool is_list = menu->def && menu->def->each;
    int count = is_list ? MIN(menu->count, ITEMS_MAX) : menu->count;

    for (int i = 0; i < count; i++)
        print_entry(out, menu->entries[i], depth);
    if (count < menu->count)
        fprintf(out, "%*s(and %d more)\n", 2 * depth, "", menu->count - count);
}

static void print_hidden_entries(const struct report *report, const struct menu_def *menu)
{
    const struct menu_def *def;

    STAILQ_FOREACH (def, &menu->entries, link) {
        if (holds(report, &def->section))
            print_hidden_entries(report, def);
        else
            text_print_line(report->out, "  (hidden now: %s)", def->section.name);
    }
}

static void print_menu(const struct report *report, int columns)
{
    struct menu_tree *tree =
        menu_tree_new(report->scope, report->program, columns, NULL, report->now_ms);

    if (tree->top.count) {
        fputs("menu\n", report->out);
        print_entries(report->out, &tree->top, 1);
        print_hidden_entries(report, &report->program->menu);
        putc('\n', report->out);
    }
    menu_tree_free(tree);
}

/* Keys, and what else acts */

static int print_bindings(FILE *out, const struct binding *binding, const char *screen, int count)
{
    for (; binding; binding = binding->next, count++) {
        if (!count)
            fputs("keys\n", out);
        text_print_line(out, "  %s%s%s  (runs %s)", binding->key, screen ? " on screen " : "",
                        screen ? screen : "", place_of(&binding->action).text);
    }
    return count;
}

static void print_keys_and_light(const struct report *report)
{
    const struct program *program = report->program;
    int count = print_bindings(report->out, program->bindings, NULL, 0);
    const struct screen_def *screen;
    const struct light_def *light;
    bool is_lit = false;

    STAILQ_FOREACH (screen, &program->screens, link)
        count = print_bindings(report->out, screen->bindings, screen->section.name, count);
    if (count)
        putc('\n', report->out);
    STAILQ_FOREACH (screen, &program->screens, link)
        if (screen->run.line)
            text_print_line(report->out, "screen %s runs %s  (its tests %s now)",
                            screen->section.name, place_of(&screen->run).text,
                            holds(report, &screen->section) ? "hold" : "fail");
    STAILQ_FOREACH (light, &program->lights, link) {
        bool is_first = holds(report, &light->section) && !is_lit;

        text_print_line(report->out, "light %s (%s now)", light->section.name,
                        is_first ? "in force" : "not in force");
        is_lit |= is_first;
    }
}

/* A scale is rarely right for two different fields. */
static void check_scale(const struct report *report, const struct source_def *source)
{
    const struct program *program = report->program;
    const struct value *first = NULL;

    for (int i = 0; i < program->field_count; i++) {
        const struct field *field = &program->fields[i];
        const struct value *found =
            field->source == source ? path_find(report->scope->sources[source->index], field->path)
                                    : NULL;

        if (found && found->kind != VALUE_LIST && isnan(value_scalar(found).number))
            continue;
        if (found && (field->is_list || (first && found != first))) {
            text_print_line(report->problems->report,
                            "%s:%d: warning: scale and offset reach more than one field of %s; for "
                            "just one, use arithmetic, as in {%s%s%s / 1000}",
                            source->section.at.file, source->section.at.line, source->section.name,
                            source->section.name, *field->path ? "." : "", field->path);
            return;
        }
        if (found)
            first = found;
    }
}

void report_print(FILE *out, const struct scope *scope, struct problems *problems,
                  const struct panel_shape *panel, uint64_t now_ms)
{
    const struct program *program = problems->program;
    const struct report report = { out, scope, problems, program, now_ms };
    const struct screen_def *screen;

    fputs(program->warnings, problems->report);
    for (int i = 0; i < program->source_count; i++)
        if (source_def_scales(program->sources[i]))
            check_scale(&report, program->sources[i]);
    STAILQ_FOREACH (screen, &program->screens, link)
        print_screen(&report, screen, panel);
    print_menu(&report, panel->columns);
    print_keys_and_light(&report);
}
