#include "clients/screens/problems.h"

#include <string.h>

#include "clients/common/cli.h"
#include "clients/common/log.h"
#include "clients/screens/language/respell.h"
#include "clients/screens/values/path.h"
#include "clients/screens/values/text.h"
#include "common/suggestion.h"

/* The search for the path that a missing one is closest to. */
struct nearest {
    struct suggestion suggestion;
    char path[PATH_SIZE];
};

static void consider_path(void *data, const char *path, const struct value *value)
{
    struct nearest *nearest = data;
    struct suggestion before = nearest->suggestion;

    (void)value;
    if (*path)
        suggestion_consider(&nearest->suggestion, path, nearest->path);
    if (nearest->suggestion.best != before.best || nearest->suggestion.distance != before.distance)
        snprintf(nearest->path, sizeof nearest->path, "%s", path);
}

/* "; did you mean {x.y}?", or "". */
static const char *hint_for(struct problems *problems, const struct value *missing)
{
    const char *dot = strchr(missing->name, '.');
    const char *meant = NULL;

    if (missing->absence != ABSENCE_NO_FIELD || !dot)
        return "";

    struct nearest nearest = { .suggestion.word = dot + 1 };
    path_walk(missing->own, consider_path, &nearest);
    if (strpbrk(dot, "[+*") || !*nearest.path)
        meant = respell(&problems->arena, problems->program, missing->name);
    if (!meant && *nearest.path)
        meant = arena_printf(&problems->arena, "%.*s.%s", (int)(dot - missing->name), missing->name,
                             nearest.path);
    return meant ? arena_printf(&problems->arena, "; did you mean {%s}?", meant) : "";
}

/* One that is read whole each time, so that what it lacks now it will always lack. */
static bool uses_polled_text(const struct program *program, struct field_range fields, int depth)
{
    for (int i = fields.first; i < fields.end && depth; i++) {
        const struct source_def *source = program->fields[i].source;

        if (source->value ? uses_polled_text(program, source->value->fields, depth - 1)
                          : source->type->keys & KEYS_POLLED && !source_is_built_in(source))
            return true;
    }
    return false;
}

/* A row need not be wrong if its screen is hidden, or if another message may have the field. */
static bool is_mistake(const struct problems *problems, const struct problem *problem)
{
    enum { NAMED_VALUES_FOLLOWED = 3 };
    const struct expression *expression = problem->expression;

    if (expression->uses_item && problems->list)
        expression = problems->list;
    return problems->is_strict && problem->is_shown &&
           problem->missing.absence >= ABSENCE_NO_FIELD &&
           uses_polled_text(problems->program, expression->fields, NAMED_VALUES_FOLLOWED);
}

static bool is_new(struct problems *problems, const struct problem *problem)
{
    struct strf key =
        strf("%p %p", (const void *)problem->expression, (const void *)problem->missing.name);

    snprintf(strchr(key.text, '\0'), sizeof key.text / 2, " %s", problem->missing.text);
    if (hash_find(&problems->told, key.text))
        return false;

    struct hash_entry *entry = arena_alloc(&problems->arena, sizeof *entry);
    const char *kept_key = arena_printf(&problems->arena, "%s", key.text);
    check_alloc(hash_add(&problems->told, entry, kept_key) ? entry : NULL);
    return true;
}

void problems_note(void *context, const struct problem *problem)
{
    struct problems *problems = context;
    const struct value *missing = &problem->missing;
    struct location at = problem->expression->at;

    if (missing->absence < ABSENCE_NO_VALUE || !(problem->is_shown || problems->report) ||
        !is_new(problems, problem))
        return;
    if (!problems->report) {
        log_line("%s:%d: {%s} %s%s", at.file, at.line, missing->name, missing->text,
                 missing->absence >= ABSENCE_NO_FIELD ? "; --check lists the fields" : "");
        return;
    }

    bool is_wrong = is_mistake(problems, problem);
    problems->has_mistake |= is_wrong;
    text_print_line(problems->report, "%s:%d: %s{%s} %s%s", at.file, at.line,
                    is_wrong ? "" : "warning: ", missing->name, missing->text,
                    hint_for(problems, missing));
}

void problems_reset(struct problems *problems, const struct program *program)
{
    hash_take_all(&problems->told);
    arena_free(&problems->arena);
    problems->program = program;
}
