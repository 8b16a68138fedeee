#include "clients/screens/check.h"

#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/condition.h"
#include "clients/screens/fields.h"
#include "clients/screens/sources/secrets.h"
#include "clients/screens/value.h"
#include "common/cells.h"
#include "common/clock.h"
#include "common/event.h"
#include "common/suggestion.h"
#include "common/utf8.h"
#include "drivers/font/artwork.h"

/* How long a stream or a topic may stay quiet before the report goes on without it. */
enum { QUIET_MS = 2000 };

enum { NAME_COLUMNS = 30, VALUE_COLUMNS = 60 };

/* Pictures */

struct picture {
    const struct panel_shape *panel;
    char cells[FRAME_MAX_ROWS][FRAME_MAX_COLUMNS][32];
};

static void put_text(struct picture *picture, int col0, int row0, int width, const char *text)
{
    for (int end = MIN(col0 + width, picture->panel->columns); *text && col0 < end; col0++) {
        size_t length = cells_fit(text, 1);

        /* A voiced kana takes two cells here, as it takes two columns of a terminal. */
        if (!length && col0 + 1 < end) {
            length = cells_fit(text, 2);
            *picture->cells[row0][col0++] = '\0';
        }
        snprintf(picture->cells[row0][col0], sizeof **picture->cells, "%.*s", (int)length, text);
        text += length;
    }
}

static void put_cell(struct picture *picture, int col0, int row0, struct cell cell)
{
    char text[UTF8_MAX_LENGTH + 1] = "";

    utf8_encode((int32_t)cell.ch, text);
    put_text(picture, col0, row0, 1, text);
}

static void put_bar(struct picture *picture, const struct item *item)
{
    int pixels = (int)(item->fraction * item->width * CELL_WIDTH + 0.5);

    for (int i = 0; i < item->width; i++, pixels -= CELL_WIDTH)
        put_cell(picture, item->col0 + i, item->row0,
                 pixels > 0 ? artwork_hbar(MIN(pixels, CELL_WIDTH)) : cell_of_char('.'));
}

static void put_digit(struct picture *picture, const struct item *item)
{
    int width = item->digit == BIG_COLON ? BIG_COLON_WIDTH : BIG_DIGIT_WIDTH;
    int height = picture->panel->rows / 2 * 2;

    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            put_cell(picture, item->col0 + x, y, artwork_big_digit(item->digit, height, x, y));
}

static void put_item(void *picture, const struct item *item)
{
    if (item->type == ITEM_BAR)
        put_bar(picture, item);
    else if (item->type == ITEM_DIGIT)
        put_digit(picture, item);
    else if (item->type == ITEM_COLUMN)
        put_cell(picture, item->col0, item->row0,
                 artwork_vbar(MAX((int)(item->fraction * CELL_HEIGHT + 0.5), 1)));
    else
        put_text(picture, item->col0, item->row0, item->width ? item->width : FRAME_MAX_COLUMNS,
                 item->text);
}

static void print_border(FILE *out, int columns)
{
    fprintf(out, "+%.*s+\n", columns, "----------------------------------------");
}

void check_print_page(FILE *out, const struct screen_def *screen, const struct panel_shape *panel,
                      int page0)
{
    struct picture picture = { .panel = panel };

    for (int row0 = 0; row0 < panel->rows; row0++)
        for (int col0 = 0; col0 < panel->columns; col0++)
            *picture.cells[row0][col0] = ' ';
    layout_page(screen, panel, page0, put_item, &picture);

    print_border(out, panel->columns);
    for (int row0 = 0; row0 < panel->rows; row0++) {
        putc('|', out);
        for (int col0 = 0; col0 < panel->columns; col0++)
            fputs(picture.cells[row0][col0], out);
        fputs("|\n", out);
    }
    print_border(out, panel->columns);
}

static bool is_hidden(const struct screen_def *screen)
{
    return !conditions_hold_until(screen, 0) || strcmp(screen->priority, "hidden") == 0;
}

static void print_screen(const struct screen_def *screen, const struct panel_shape *panel)
{
    int page_count = layout_page_count(screen, panel);

    for (int page0 = 0; page0 < page_count; page0++) {
        text_print_line(stdout, "screen %s%s%s", screen->section.name,
                        page_count > 1 ? strf(", page %d of %d", page0 + 1, page_count).text : "",
                        is_hidden(screen) ? " (hidden now)" : "");
        check_print_page(stdout, screen, panel, page0);
        putchar('\n');
    }
}

/* Fields */

struct listing {
    const struct source_def *def;
    struct secrets *secrets;
};

static void print_field(void *data, const char *path, const char *bytes, size_t length)
{
    const struct listing *listing = data;
    const struct source_def *def = listing->def;

    /* The first line of a built-in source is only its first field over again. */
    if (!*path && def->kind->fields && **def->kind->fields)
        return;

    char *value = field_scale(def, secrets_hide(listing->secrets, value_clean(bytes, length)));
    char *name = secrets_hide_in_name(listing->secrets, value_clean(path, strlen(path)));
    int padding = NAME_COLUMNS - cells_count(def->section.name) - cells_count(name) - !!*name;
    size_t shown = cells_fit(value, VALUE_COLUMNS);
    text_print_line(stdout, "  {%s%s%s}%*s %.*s%s", def->section.name, *name ? "." : "", name,
                    MAX(padding, 0), "", (int)shown, value, value[shown] ? "..." : "");
    free(name);
    free(value);
}

static void print_source(const struct source *source)
{
    text_print_line(stdout, "source %s", source_name(source->def));

    const struct source_def *def = source->def;
    struct listing listing = { def, secrets_new(def->kind == &source_url ? def->target : NULL,
                                                def->headers, def->token_file) };
    bool has_fields =
        source->text && !source->unavailable && (*source->text || !source->def->kind->fields);
    const char *error = has_fields         ? fields_walk(source->text, print_field, &listing)
                        : source->answered ? "no value"
                                           : "nothing has come so far";
    if (error)
        printf("  (%s)\n", error);
    putchar('\n');
    secrets_free(listing.secrets);
}

/* The search for the path that a missing field is closest to. */
struct nearest {
    struct suggestion suggestion;
    char path[FIELD_PATH_SIZE];
};

static void consider_path(void *data, const char *path, const char *value, size_t length)
{
    struct nearest *nearest = data;
    struct suggestion before = nearest->suggestion;

    (void)value, (void)length;
    if (*path)
        suggestion_consider(&nearest->suggestion, path, nearest->path);
    if (nearest->suggestion.best != before.best || nearest->suggestion.distance != before.distance)
        snprintf(nearest->path, sizeof nearest->path, "%s", path);
}

/*
 * False if a row is surely wrong. It need not be if the source is built in or lasting, or the
 * screen is hidden: another machine may have that sensor, and another text that field.
 */
static bool check_fields(const struct source *source)
{
    const struct source_def *def = source->def;
    const struct field *field;
    bool ok = true;

    STAILQ_FOREACH (field, &def->fields, link) {
        const char *problem = source->text ? field_problem(field) : NULL;
        struct nearest nearest = { .suggestion.word = field->path };

        if (!problem)
            continue;

        bool is_mistake = field->wanted && !field_is_harmlessly_missing(field) &&
                          def->kind->every_ms && !def->kind->fields;
        if (field->missing)
            fields_walk(source->text, consider_path, &nearest);
        text_print_line(stderr, "%s:%d: %s{%s} %s%s", field->used_at.file, field->used_at.line,
                        is_mistake ? "" : "warning: ", field_name(field).text, problem,
                        *nearest.path
                            ? strf("; did you mean {%s.%s}?", def->section.name, nearest.path).text
                            : "");
        ok &= !is_mistake;
    }
    return ok;
}

/* Reading */

static void on_quiet(evutil_socket_t fd, short what, void *waited)
{
    (void)fd, (void)what;
    *(bool *)waited = true;
}

/* Pauses each source that has answered. A polled one always does, at its time-out if not before. */
static bool is_waiting(struct sources *sources, bool waited)
{
    struct source *source;
    bool waiting = false;

    TAILQ_FOREACH (source, &sources->list, link) {
        if (source->answered)
            source_pause(source);
        else
            waiting |= !waited || source->def->kind->every_ms;
    }
    return waiting;
}

bool check_run(struct sources *sources, const struct panel_shape *panel, const bool *interrupted)
{
    struct timeval quiet = timeval_of_us(MILLISECONDS(QUIET_MS));
    bool waited = false;
    struct event *timer = check_alloc(evtimer_new(sources->base, on_quiet, &waited));
    const struct screen_def *screen;
    const struct source *source;
    bool ok = true;

    evtimer_add(timer, &quiet);
    sources_follow_wants(sources);
    while (is_waiting(sources, waited) && !*interrupted)
        event_base_loop(sources->base, EVLOOP_ONCE);
    event_free(timer);

    TAILQ_FOREACH (source, &sources->list, link)
        print_source(source);
    STAILQ_FOREACH (screen, &sources->definitions->screens, link) {
        print_screen(screen, panel);
        for (struct field_use *use = is_hidden(screen) ? NULL : screen->uses; use; use = use->next)
            use->field->wanted = true;
    }
    fflush(stdout);
    TAILQ_FOREACH (source, &sources->list, link)
        ok &= check_fields(source);
    return ok && !*interrupted;
}
