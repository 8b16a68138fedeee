/*
 * A screens file, then a NUL, then texts with NULs between them, which each of its sources
 * delivers in turn: lines, JSON, XML or a table. A refusal must say why. Whatever is accepted must
 * stay on the panel at any size, and reach it as clean UTF-8.
 */
#include <string.h>

#include "clients/screens/check/report.h"
#include "clients/screens/evaluation/store.h"
#include "clients/screens/language/parse.h"
#include "clients/screens/sources/kinds.h"
#include "common/macros.h"
#include "common/utf8.h"
#include "tests/fuzz/fuzz.h"

static void demand_clean(const char *text)
{
    DEMAND(utf8_is_valid(text, strlen(text)));
    for (; *text; text++)
        DEMAND((unsigned char)*text >= ' ' && *text != 0x7F);
}

static void check_shape(void *data, const struct shape *shape)
{
    const struct panel_shape *panel = data;

    DEMAND(shape->row0 >= 0 && shape->row0 < panel->rows);
    DEMAND(shape->col0 >= 0 && shape->width >= 0 && shape->col0 + shape->width <= panel->columns);
    DEMAND(shape->fraction >= 0 && shape->fraction <= 1);
    if (shape->text)
        demand_clean(shape->text);
}

static void lay_out(const struct scope *scope, const struct screen_def *screen)
{
    struct panel_shape panels[] = { { 20, 4, true }, { 16, 2, false }, { 3, 1, true } };

    for (size_t i = 0; i < ARRAY_SIZE(panels); i++) {
        int count = layout_page_count(scope, screen, &panels[i]);

        for (int page0 = 0; page0 < MIN(count, 4); page0++)
            layout_page(scope, screen, &panels[i], page0, check_shape, &panels[i]);
    }
}

static void deliver_all(struct store *store, const struct program *program, const char *at,
                        const char *end)
{
    for (uint64_t now_ms = 1; at < end && now_ms < 10; now_ms++) {
        char *text = strndup(at, (size_t)(end - at));
        const struct arrival arrival = { now_ms, now_ms + 3, .is_message = now_ms % 2,
                                         .levels = now_ms % 3 ? NULL : "a.b" };

        DEMAND(text);
        for (int i = 0; i < program->source_count; i++)
            if (program->sources[i]->type)
                store_put_text(store, program->sources[i], text, &arrival);
        store_expire(store, now_ms);
        store_forget_wants(store);
        store_want_all(store, now_ms);
        store_finish_wants(store, now_ms);
        at += strlen(text) + 1;
        free(text);
    }
}

static void run(const struct program *program, const char *texts, const char *end, FILE *out)
{
    struct problems problems = { .program = program, .report = out };
    struct store *store = store_new(problems_note, &problems);
    const struct screen_def *screen;

    store_load(store, program, 1);
    deliver_all(store, program, texts, end);
    store_want_all(store, 1);
    STAILQ_FOREACH (screen, &program->screens, link)
        lay_out(store_scope(store), screen);
    report_print(out, store_scope(store), &problems, &(struct panel_shape){ 8, 4, true }, 1);
    problems_reset(&problems, NULL);
    store_free(store);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *bytes = (const char *)data;
    const struct screens_file file = { (char[]){ "f" }, (char *)bytes, strnlen(bytes, size) };
    size_t length;
    char *printed;
    FILE *out = open_memstream(&printed, &length);

    DEMAND(out);

    struct program *program = program_parse(&file, 1, source_types, out);
    if (program)
        run(program, bytes + MIN(file.length + 1, size), bytes + size, out);
    fclose(out);
    DEMAND(program || length);
    for (const char *at = printed; *at; at++)
        DEMAND((unsigned char)*at >= ' ' || *at == '\n');
    program_free(program);
    free(printed);
    return 0;
}
