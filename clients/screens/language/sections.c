#include "clients/screens/language/sections.h"

#include <string.h>

#include "clients/screens/language/lexer.h"
#include "clients/screens/language/row.h"
#include "clients/screens/language/settings.h"
#include "clients/screens/values/text.h"
#include "common/cells.h"
#include "common/utf8.h"

enum { NAME_LENGTH_MAX = 40, MENU_PATH_MAX = 255 };

/* Each find() returns the structure for a section, whether or not that has been given before. */
struct section_form {
    const char *name_example; /* NULL if it takes no name */
    struct section *(*find)(struct parser *parser, const char *name);
    void (*check)(struct parser *parser, struct section *section);
};

/* Sources and screens */

static struct section *find_source(struct parser *parser, const char *name)
{
    if (name[word_length(name)] || strchr(name, '.') || strchr(DIGITS "+-", *name))
        parser_error(parser, "a source's name is one word that begins with a letter, without dots");
    else if (strcasecmp(name, "gap") == 0 || strcasecmp(name, "or") == 0)
        parser_error(parser, "\"%s\" has a meaning in rows; give the source another name", name);
    else
        return (struct section *)parser_add_source(parser, name);
    return NULL;
}

static void check_source(struct parser *parser, struct section *section)
{
    check_source_settings(parser, (struct source_def *)section);
}

static struct section *find_screen(struct parser *parser, const char *name)
{
    struct program *program = parser->program;
    const char *key = parser_lower(parser, name);
    struct hash_entry *entry = hash_find(&program->screens_by_name, key);

    if (entry)
        return &HASH_OWNER(entry, struct screen_def, entry)->section;
    if (program->screens_by_name.count == SCREENS_MAX) {
        parser_error(parser, "there are more than %d screens", SCREENS_MAX);
        return NULL;
    }

    struct screen_def *screen = parser_alloc(parser, sizeof *screen);
    screen->priority = "info";
    STAILQ_INSERT_TAIL(&program->screens, screen, link);
    parser_add_entry(&program->screens_by_name, &screen->entry, key);
    return &screen->section;
}

static void check_screen(struct parser *parser, struct section *section)
{
    const struct screen_def *screen = (struct screen_def *)section;

    if (!screen->row_count && (!screen->run.line || screen->bindings))
        parser_error(parser, "screen %s has no rows; write each between bars, as |Hello|",
                     section->name);
    else if (screen->each && screen->heading_count == screen->row_count)
        parser_error(parser,
                     "screen %s has no row after \"each\"; those are repeated for every item",
                     section->name);
}

static bool add_screen_row(struct parser *parser, struct screen_def *screen, const char *text)
{
    if (screen->row_count == ROWS_MAX)
        return parser_error(parser, "a screen has more than %d rows", ROWS_MAX);
    for (size_t i = 0; i <= strlen(text); i++)
        screen->rows_hash = 31 * screen->rows_hash + (unsigned char)text[i];
    parser->in_list = screen->each;
    return parse_row(parser, text, &screen->rows[screen->row_count++]);
}

/* Menus */

static struct menu_def *find_entry(struct parser *parser, struct menu_def *menu, const char *title)
{
    struct menu_def *entry;

    STAILQ_FOREACH (entry, &menu->entries, link)
        if (strcasecmp(entry->title, title) == 0)
            return entry;
    if (parser->menu_entry_count++ >= MENU_ENTRIES_MAX) {
        parser_error(parser, "there are more than %d menu entries", MENU_ENTRIES_MAX);
        return NULL;
    }
    entry = parser_alloc(parser, sizeof *entry);
    entry->title = title;
    entry->section.name =
        menu->title ? parser_printf(parser, "%s/%s", menu->section.name, title) : title;
    STAILQ_INIT(&entry->entries);
    STAILQ_INSERT_TAIL(&menu->entries, entry, link);
    return entry;
}

static struct section *find_menu(struct parser *parser, const char *path)
{
    struct menu_def *menu = &parser->program->menu;

    for (int depth = 0; menu; depth++, path++) {
        size_t length = strcspn(path, "/");
        const char *title = text_clean(&parser->program->arena, path, length);

        if (!*title || depth == MENU_DEPTH_MAX) {
            parser_error(parser, "a menu's name is up to %d labels with / between them",
                         MENU_DEPTH_MAX);
            return NULL;
        }
        menu = find_entry(parser, menu, title);
        path += length;
        if (!*path)
            break;
    }
    return (struct section *)menu;
}

static bool uses_item(const struct menu_def *menu)
{
    for (int i = 0; menu->label && i < menu->label->count; i++)
        if (menu->label->pieces[i].expression && menu->label->pieces[i].expression->uses_item)
            return true;
    return menu->value && menu->value->uses_item;
}

/* An entry without `run` is a submenu if it turns out to have entries. */
static enum menu_type menu_type_of(const struct menu_def *menu)
{
    if (menu->each)
        return MENU_LIST;
    if (menu->choices)
        return MENU_CHOICE;
    if (menu->range.step)
        return MENU_NUMBER;
    return menu->run.line ? MENU_ACTION : MENU_INFO;
}

static const char *find_menu_mistake(const struct menu_def *menu)
{
    bool is_adjustable = menu->type == MENU_CHOICE || menu->type == MENU_NUMBER;

    if ((menu->each != NULL) + (menu->choices != NULL) + (menu->range.step != 0) > 1)
        return "can have only one of each, choices and range";
    if (!menu->each && uses_item(menu))
        return "has a path that begins with a dot, and needs each = LIST for that";
    if (is_adjustable && !menu->value)
        return "needs value = FIELD, which tells what is set now";
    if (menu->value && !is_adjustable && !menu->each)
        return "has a value, and needs choices, range or each for it; to show it, use label";
    if (!menu->run.line && (menu->type != MENU_INFO || menu->confirms))
        return "needs run = COMMAND";
    if (menu->confirms && is_adjustable)
        return "cannot have confirm, which is for an action";
    return NULL;
}

static void check_menu(struct parser *parser, struct section *section)
{
    struct menu_def *menu = (struct menu_def *)section;

    menu->type = menu_type_of(menu);

    const char *mistake = find_menu_mistake(menu);
    if (mistake)
        parser_error(parser, "menu %s %s", section->name, mistake);
}

/* Keys, lights and glyphs */

/* Each file of a folder may have its own. */
static struct section *find_keys(struct parser *parser, const char *name)
{
    (void)name;
    return parser_alloc(parser, sizeof(struct section));
}

static struct section *find_light(struct parser *parser, const char *name)
{
    struct light_def *light;
    int count = 0;

    STAILQ_FOREACH (light, &parser->program->lights, link) {
        if (strcasecmp(light->section.name, name) == 0)
            return &light->section;
        count++;
    }
    if (count == WORDS_MAX) {
        parser_error(parser, "there are more than %d lights", WORDS_MAX);
        return NULL;
    }
    light = parser_alloc(parser, sizeof *light);
    light->brightness = -1;
    STAILQ_INSERT_TAIL(&parser->program->lights, light, link);
    return &light->section;
}

static void check_light(struct parser *parser, struct section *section)
{
    const struct light_def *light = (struct light_def *)section;

    if (light->brightness < 0 && !light->backlight && !light->color)
        parser_error(parser, "light %s needs brightness, backlight or color", section->name);
}

static struct section *find_glyph(struct parser *parser, const char *name)
{
    struct glyph_def *glyph;

    if (cells_count(name) != 1) {
        parser_error(parser, "a glyph's name is the one character that it draws, as in [glyph ☂]");
        return NULL;
    }
    STAILQ_FOREACH (glyph, &parser->program->glyphs, link)
        if (strcmp(glyph->section.name, name) == 0)
            return &glyph->section;
    if (parser->glyph_count++ >= GLYPHS_MAX) {
        parser_error(parser, "there are more than %d glyphs", GLYPHS_MAX);
        return NULL;
    }
    glyph = parser_alloc(parser, sizeof *glyph);
    STAILQ_INSERT_TAIL(&parser->program->glyphs, glyph, link);
    return &glyph->section;
}

static void check_glyph(struct parser *parser, struct section *section)
{
    int count = ((struct glyph_def *)section)->row_count;

    if (count != GLYPH_ROWS)
        parser_error(parser, "glyph %s has %d rows, and needs eight such as |.###.|", section->name,
                     count);
}

static bool add_glyph_row(struct parser *parser, struct glyph_def *glyph, const char *text)
{
    int dots = 0;

    if (strlen(text) != GLYPH_COLUMNS || text[strspn(text, "#. ")])
        return parser_error(parser,
                            "a glyph's row is five dots, # for dark and . for clear: |.###.|");
    for (; *text; text++)
        dots = 2 * dots + (*text == '#');
    if (glyph->row_count < GLYPH_ROWS)
        glyph->rows[glyph->row_count] = dots;
    glyph->row_count++;
    return true;
}

/* Servers */

static struct section *find_mqtt(struct parser *parser, const char *name)
{
    (void)name;
    return &parser->program->mqtt.section;
}

static void check_mqtt(struct parser *parser, struct section *section)
{
    const struct mqtt_def *mqtt = (struct mqtt_def *)section;

    if (!*mqtt->broker.name)
        parser_error(parser, "[mqtt] needs broker = HOST");
    else if (mqtt->keys && !mqtt->announce)
        parser_error(parser, "keys needs announce = NAME, since they go to Home Assistant");
}

static struct section *find_mpd(struct parser *parser, const char *name)
{
    (void)name;
    return &parser->program->mpd.section;
}

static const struct section_form forms[SECTION_NONE] = {
    [SECTION_SOURCE] = { "NAME", find_source, check_source },
    [SECTION_SCREEN] = { "NAME", find_screen, check_screen },
    [SECTION_MENU] = { "LABEL", find_menu, check_menu },
    [SECTION_KEYS] = { NULL, find_keys, NULL },
    [SECTION_LIGHT] = { "NAME", find_light, check_light },
    [SECTION_GLYPH] = { "☂", find_glyph, check_glyph },
    [SECTION_MQTT] = { NULL, find_mqtt, check_mqtt },
    [SECTION_MPD] = { NULL, find_mpd, NULL },
};

/* All of them */

static bool check_name(struct parser *parser, enum section_type type, const char *name)
{
    int most = type == SECTION_MENU ? MENU_PATH_MAX : NAME_LENGTH_MAX;

    if (!forms[type].name_example)
        return !*name || parser_error(parser, "[%s] takes no name", section_names[type]);
    if (!*name)
        return parser_error(parser, "a name is missing, as in [%s %s]", section_names[type],
                            forms[type].name_example);
    return (int)strlen(name) <= most ||
           parser_error(parser, "a name is longer than %d bytes", most);
}

/* SECTION_BAD after an error. */
static enum section_type read_heading(struct parser *parser, const char *text, const char **name)
{
    struct suggestion suggestion = { .word = parser_copy(parser, text, word_length(text)) };

    for (enum section_type type = 0; type < SECTION_NONE; type++) {
        if (accept_word(&text, section_names[type])) {
            *name = unquote(parser, text);
            return check_name(parser, type, *name) ? type : SECTION_BAD;
        }
        suggestion_consider(&suggestion, section_names[type], section_names[type]);
    }
    parser_error(parser, "unknown section \"%.40s\"%s", suggestion.word,
                 parser_hint(parser, &suggestion,
                             "; expected source, screen, menu, keys, light, glyph, mqtt or mpd"));
    return SECTION_BAD;
}

bool declare_section(struct parser *parser, const char *text)
{
    const char *name;
    enum section_type type = read_heading(parser, text, &name);

    return type == SECTION_SOURCE ? find_source(parser, name) != NULL : type != SECTION_BAD;
}

bool begin_section(struct parser *parser, const char *text)
{
    const char *name;
    enum section_type type = read_heading(parser, text, &name);
    struct section *section = type == SECTION_BAD ? NULL : forms[type].find(parser, name);
    int field_count = parser->program->field_count;

    if (!section)
        return false;
    if (section->at.file)
        return parser_error(parser, "[%s%s%s] is given twice; the first is at %s:%d",
                            section_names[type], *name ? " " : "", name, section->at.file,
                            section->at.line);
    *section = (struct section){ .name = type == SECTION_MENU ? section->name : name,
                                 .at = parser->at,
                                 .folder = parser->folder,
                                 .fields = { field_count, field_count },
                                 .signature = parser->folder };
    parser->section = section;
    parser->type = type;
    parser->condition_count = 0;
    memset(parser->key_lines, 0, sizeof parser->key_lines);
    return true;
}

void end_section(struct parser *parser)
{
    struct location here = parser->at;

    parser->section->fields.end = parser->program->field_count;
    parser->at = parser->section->at;
    if (forms[parser->type].check)
        forms[parser->type].check(parser, parser->section);
    parser->at = here;
}

bool add_row(struct parser *parser, const char *text)
{
    if (parser->type == SECTION_GLYPH)
        return add_glyph_row(parser, (struct glyph_def *)parser->section, text);
    if (parser->type == SECTION_MENU)
        return parser_error(parser, "a menu entry has no rows; write label = TEXT");
    if (parser->type != SECTION_SCREEN)
        return parser_error(parser, "a row needs a [screen NAME] above it");
    return add_screen_row(parser, (struct screen_def *)parser->section, text);
}
