/*
 * A screens file, then a NUL, then the text that each of its sources delivers. A refusal must say
 * why. Whatever is accepted must stay on the panel at any size, and reach it as clean UTF-8.
 */
#include <string.h>

#include "clients/screens/condition.h"
#include "clients/screens/fields.h"
#include "clients/screens/layout.h"
#include "common/macros.h"
#include "common/utf8.h"
#include "tests/fuzz/fuzz.h"

static void demand_clean(const char *text)
{
    DEMAND(utf8_is_valid(text, strlen(text)));
    for (; *text; text++)
        DEMAND((unsigned char)*text >= ' ' && *text != 0x7F);
}

static void check_item(void *data, const struct item *item)
{
    const struct panel_shape *panel = data;

    DEMAND(item->row0 >= 0 && item->row0 < panel->rows);
    DEMAND(item->col0 >= 0 && item->width >= 0 && item->col0 + item->width <= panel->columns);
    DEMAND(item->fraction >= 0 && item->fraction <= 1);
    if (item->text)
        demand_clean(item->text);
}

static void lay_out(const struct screen_def *screen)
{
    struct panel_shape panels[] = { { 20, 4, true }, { 16, 2, false }, { 3, 1, true } };

    conditions_hold_until(screen, 1);
    for (size_t i = 0; i < ARRAY_SIZE(panels); i++)
        for (int page0 = 0; page0 < layout_page_count(screen, &panels[i]); page0++)
            layout_page(screen, &panels[i], page0, check_item, &panels[i]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *bytes = (const char *)data;
    const struct screens_file file = { (char[]){ "f" }, (char *)bytes, strnlen(bytes, size) };
    size_t skipped = MIN(file.length + 1, size);
    char *text = strndup(bytes + skipped, size - skipped);
    size_t length;
    char *errors;
    FILE *out = open_memstream(&errors, &length);

    DEMAND(text && out);

    struct definitions *definitions = definitions_parse(&file, 1, out);
    fclose(out);
    DEMAND(definitions || length);
    for (const char *at = errors; *at; at++)
        DEMAND((unsigned char)*at >= ' ' || *at == '\n');

    if (definitions) {
        const struct screen_def *screen;
        struct source_def *source;

        STAILQ_FOREACH (source, &definitions->sources, link)
            fields_update(source, text, 1);
        STAILQ_FOREACH (screen, &definitions->screens, link)
            lay_out(screen);
    }
    definitions_free(definitions);
    free(errors);
    free(text);
    return 0;
}
