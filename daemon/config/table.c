#include "daemon/config/table.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <syslog.h>

#include "common/macros.h"
#include "common/suggestion.h"

enum { DAY_S = 24 * 60 * 60 };

#define FIELD(member)                          \
    .offset = offsetof(struct config, member), \
    .size = sizeof(__typeof__(((struct config *)0)->member))
#define SERVER(member) FIELD(server.member)
#define MENU(member) FIELD(menu.member)
#define PANEL(member) FIELD(panel.member)
#define KEYS(member) FIELD(keys.member)

/* clang-format off */
static const struct choice server_screens[] = {
    { "no", SERVER_SCREEN_NO }, { "yes", SERVER_SCREEN_YES }, { "blank", SERVER_SCREEN_BLANK }, { 0 },
};
static const struct choice tristates[] = {
    { "open", TRISTATE_OPEN }, { "on", TRISTATE_ON }, { "off", TRISTATE_OFF }, { 0 },
};
static const struct choice log_levels[] = {
    { "critical", LOG_CRIT }, { "error", LOG_ERR }, { "warning", LOG_WARNING },
    { "notice", LOG_NOTICE }, { "info", LOG_INFO }, { "debug", LOG_DEBUG },
    { "0", LOG_CRIT }, { "1", LOG_ERR }, { "2", LOG_WARNING },
    { "3", LOG_NOTICE }, { "4", LOG_INFO }, { "5", LOG_DEBUG }, { 0 },
};
static const struct choice expanders[] = {
    { "pcf8574", EXPANDER_PCF8574 }, { "pca9554", EXPANDER_PCA9554 },
    { "mcp23008", EXPANDER_MCP23008 }, { "mcp23017", EXPANDER_MCP23017 },
    { "pcf8574a", EXPANDER_PCF8574 }, { "pca9554a", EXPANDER_PCA9554 }, { 0 },
};
static const struct choice roms[] = {
    { "A00", ROM_A00 }, { "A02", ROM_A02 }, { "0B", ROM_0B }, { "0T", ROM_0T },
    { "0D", ROM_0D }, { "KS0073", ROM_KS0073 }, { 0 },
};
static const struct choice controllers[] = {
    { "hd44780", CONTROLLER_HD44780 }, { "ks0073", CONTROLLER_KS0073 },
    { "ws0010", CONTROLLER_WS0010 }, { "aip31068", CONTROLLER_AIP31068 },
    { "st7032", CONTROLLER_ST7032 }, { "us2066", CONTROLLER_US2066 },
    { "rw1063", CONTROLLER_AIP31068 }, { "ssd1311", CONTROLLER_US2066 }, { 0 },
};
static const struct choice supplies[] = {
    { "unknown", SUPPLY_UNKNOWN }, { "3.3", SUPPLY_3V3 }, { "5", SUPPLY_5V },
    { "3.3V", SUPPLY_3V3 }, { "5V", SUPPLY_5V }, { "5.0", SUPPLY_5V }, { 0 },
};
static const struct choice glyph_counts[] = { { "8", 0 }, { "6", 2 }, { "0", 8 }, { 0 } };
static const struct choice read_backs[] = {
    { "auto", READ_BACK_AUTO }, { "yes", READ_BACK_YES }, { "no", READ_BACK_NO }, { 0 },
};
static const struct choice button_wirings[] = {
    { "pull-up", BUTTONS_PULL_UP }, { "pull-down", BUTTONS_PULL_DOWN },
    { "active-low", BUTTONS_ACTIVE_LOW }, { "active-high", BUTTONS_ACTIVE_HIGH }, { 0 },
};
static const struct choice terminal_views[] = {
    { "auto", TERMINAL_VIEW_AUTO }, { "yes", TERMINAL_VIEW_YES }, { "no", TERMINAL_VIEW_NO }, { 0 },
};

static const struct config_key keys[] = {
    { "server.listen", SERVER(listen), &value_addresses, "localhost", .min = ADDRESS_DEFAULT_PORT },
    { "server.allow", SERVER(allow), &value_networks },
    { "server.max_connections", SERVER(max_connections), &value_int, "1024", 1, 1000000 },
    { "server.server_screen", SERVER(server_screen), &value_choice, "no", .choices = server_screens },
    { "server.heartbeat", SERVER(heartbeat), &value_choice, "open", .choices = tristates },
    { "server.backlight", SERVER(backlight), &value_choice, "open", .choices = tristates },
    { "server.backlight_timeout", SERVER(backlight_timeout_s), &value_int, "0",
      0, DAY_S, "seconds" },
    { "server.duration", SERVER(duration_ms), &value_thousandths, "4",
      125, DAY_S * 1000, "seconds" },
    { "server.auto_rotate", SERVER(auto_rotate), &value_bool, "yes" },
    { "server.title_speed", SERVER(title_speed), &value_int, "10", 0, 10 },
    { "server.scroll_rest", SERVER(scroll_rest_ms), &value_thousandths, "1",
      0, 60 * 1000, "seconds" },
    { "server.tick", SERVER(tick_us), &value_thousandths, "125",
      1000, 10000 * 1000, "milliseconds" },
    { "server.hello", SERVER(hello), &value_banner },
    { "server.goodbye", SERVER(goodbye), &value_banner },
    { "server.toggle_rotate_key", SERVER(toggle_rotate_key), &value_text, "Enter" },
    { "server.prev_screen_key", SERVER(prev_screen_key), &value_text, "Left" },
    { "server.next_screen_key", SERVER(next_screen_key), &value_text, "Right" },
    { "server.user", SERVER(user), &value_text },
    { "server.foreground", SERVER(foreground), &value_bool, "yes" },
    { "server.log_level", SERVER(log_level), &value_choice, "notice", .choices = log_levels },
    { "server.syslog", SERVER(syslog), &value_bool, "no" },

    { "panel.bus", PANEL(bus.type), &value_bus, "virtual" },
    { "panel.device", PANEL(bus.device), &value_text },
    { "panel.address", PANEL(bus.address), &value_i2c_address, "0x27", 0x03, 0x77 },
    { "panel.expander", PANEL(bus.expander), &value_choice, "pcf8574", .choices = expanders },
    { "panel.size", FIELD(panel), &value_size, "20x4" },
    { "panel.linear", PANEL(linear), &value_bool, "no" },
    { "panel.rom", PANEL(rom), &value_choice, "A00", .choices = roms },
    { "panel.controller", PANEL(controller), &value_choice, "hd44780", .choices = controllers },
    { "panel.supply", PANEL(supply), &value_choice, "unknown", .choices = supplies },
    { "panel.glyphs", PANEL(absent_slots), &value_choice, "8", .choices = glyph_counts },
    { "panel.font_bank", PANEL(font_bank), &value_int, "0", 0, 3 },
    { "panel.wiring", PANEL(bus.wiring), &value_wiring },
    { "panel.pins", PANEL(bus.map), &value_pins },
    { "panel.contrast", PANEL(contrast), &value_int, "50", 0, 100, "percent" },
    { "panel.brightness", PANEL(brightness), &value_int, "100", 0, 100, "percent" },
    { "panel.off_brightness", PANEL(off_brightness), &value_int, "0", 0, 100, "percent" },
    { "panel.color", PANEL(color), &value_color, "white" },
    { "panel.dimmer", PANEL(dimmer), &value_dimmer },
    { "panel.read_back", PANEL(bus.read_back), &value_choice, "auto", .choices = read_backs },
    { "panel.encoding", FIELD(encoding), &value_encoding, "auto" },
    { "panel.delay_multiplier", PANEL(delay_multiplier), &value_int, "1", 1, 100 },
    { "panel.repair_interval", PANEL(repair_interval_s), &value_int, "10",
      0, DAY_S, "seconds" },
    { "panel.i2c_clock", PANEL(bus.i2c_clock_hz), &value_int, "0", 0, 5000000, "hertz" },
    { "panel.i2c_max_length", PANEL(bus.i2c_max_length), &value_int, "0", 0, 8192 },
    { "panel.usb_max_length", PANEL(bus.usb_max_length), &value_int, "4", 1, 4 },
    { "panel.baud", PANEL(bus.baud), &value_int, "0", 0, 115200 },
    { "panel.backlight_commands", PANEL(bus.backlight_commands), &value_bool, "yes" },
    { "panel.keypad", PANEL(bus.keypad), &value_bool, "no" },

    { "keys.repeat_delay", KEYS(repeat_delay_ms), &value_int, "500",
      0, 10000, "milliseconds" },
    { "keys.repeat_interval", KEYS(repeat_interval_ms), &value_int, "67",
      10, 10000, "milliseconds" },
    { "keys.long_press", KEYS(long_presses), &value_long_presses },
    { "keys.long_press_time", KEYS(long_press_ms), &value_int, "1000",
      100, 60000, "milliseconds" },
    { "keys.gpio_device", KEYS(gpio_device), &value_text },
    { "keys.buttons", KEYS(buttons), &value_buttons },
    { "keys.button_wiring", KEYS(button_wiring), &value_choice, "pull-up", .choices = button_wirings },
    { "keys.debounce", KEYS(debounce_ms), &value_int, "20", 0, 1000, "milliseconds" },
    { "keys.input_device", KEYS(inputs), &value_input_devices },
    { "keys.input_keys", KEYS(input_keys), &value_input_keys },
    { "keys.panel_keys", KEYS(panel_keys), &value_panel_keys,
      "1=Enter 2=Up 3=Down 4=Left 5=Right" },

    { "menu.menu_key", MENU(menu_key), &value_text, "Escape" },
    { "menu.enter_key", MENU(enter_key), &value_text, "Enter" },
    { "menu.up_key", MENU(up_key), &value_text, "Up" },
    { "menu.down_key", MENU(down_key), &value_text, "Down" },
    { "menu.left_key", MENU(left_key), &value_text, "Left" },
    { "menu.right_key", MENU(right_key), &value_text, "Right" },
    { "menu.permissive_goto", MENU(permissive_goto), &value_bool, "no" },

    { "web.listen", FIELD(web.listen), &value_addresses, .min = CONFIG_DEFAULT_WEB_PORT },
    { "web.hosts", FIELD(web.hosts), &value_text },
    { "web.keys", FIELD(web.keys), &value_bool, "no" },

    { "terminal.view", FIELD(terminal.view), &value_choice, "auto", .choices = terminal_views },
};
/* clang-format on */

_Static_assert(ARRAY_SIZE(keys) <= TABLE_MAX_KEYS, "TABLE_MAX_KEYS must grow with the table");

const struct config_key *table_at(size_t index)
{
    return index < ARRAY_SIZE(keys) ? &keys[index] : NULL;
}

size_t table_index(const struct config_key *key)
{
    return (size_t)(key - keys);
}

const struct config_key *table_find(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
        if (strcasecmp(keys[i].name, name) == 0)
            return &keys[i];
    return NULL;
}

const char *table_short_name(const struct config_key *key)
{
    return strchr(key->name, '.') + 1;
}

int table_section_length(const struct config_key *key)
{
    return (int)strcspn(key->name, ".");
}

bool table_in_section(const struct config_key *key, const char *name)
{
    return strncasecmp(key->name, name, (size_t)table_section_length(key) + 1) == 0;
}

static void list_sections(struct driver_error *why)
{
    error_set(why, "no such section; expected one of");
    for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
        if (i == 0 || !table_in_section(&keys[i], keys[i - 1].name))
            error_append(why, " [%.*s]", table_section_length(&keys[i]), keys[i].name);
}

/* Names from other programs' files that are too unlike ours for a spelling suggestion. */
static const struct {
    const char *written, *meant;
} synonyms[] = {
    { "server.port", "listen" },       { "server.bind", "listen" },
    { "server.host", "listen" },       { "server.address", "listen" },
    { "server.socket", "listen" },     { "web.port", "listen" },
    { "web.bind", "listen" },          { "web.address", "listen" },
    { "web.enabled", "listen" },       { "panel.port", "address" },
    { "panel.addr", "address" },       { "panel.rows", "size" },
    { "panel.columns", "size" },       { "panel.cols", "size" },
    { "panel.width", "size" },         { "panel.height", "size" },
    { "panel.charmap", "rom" },        { "panel.type", "bus" },
    { "panel.driver", "bus" },         { "panel.colour", "color" },
    { "panel.connectiontype", "bus" }, { "panel.speed", "baud" },
    { "panel.baudrate", "baud" },
};

static const char *synonym_of(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(synonyms); i++)
        if (strcasecmp(synonyms[i].written, name) == 0)
            return synonyms[i].meant;
    return NULL;
}

void table_explain_unknown(const char *name, struct driver_error *why)
{
    const char *dot = strchr(name, '.');
    struct suggestion same_section = { .word = dot ? dot + 1 : name };
    struct suggestion other_section = same_section;
    size_t neighbours = 0;

    error_set(why, "no such key; expected one of");
    for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
        const char *known = table_short_name(&keys[i]);
        bool neighbour = table_in_section(&keys[i], name);

        suggestion_consider(neighbour ? &same_section : &other_section, known,
                            neighbour ? known : keys[i].name);
        if (neighbour)
            error_append(why, "%s %s", neighbours++ ? "," : "", known);
    }

    const bool exact_elsewhere = other_section.best && other_section.distance == 0;
    const struct config_key *elsewhere = exact_elsewhere ? table_find(other_section.best) : NULL;
    const char *synonym = synonym_of(name);

    if (elsewhere && !synonym)
        error_set(why, "no such key here; %s belongs in [%.*s]", table_short_name(elsewhere),
                  table_section_length(elsewhere), elsewhere->name);
    else if (synonym || same_section.best)
        error_set(why, "no such key; did you mean %s?", synonym ? synonym : same_section.best);
    else if (!neighbours)
        list_sections(why);
}
