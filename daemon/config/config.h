/*
 * Everything that can be configured, as one value that points only to constant tables, and so may
 * be copied. It is the same whether it came from lcdmuxd.conf, an LCDd.conf or flags, and
 * config_load() has validated it. An empty string means "not set".
 */
#ifndef DAEMON_CONFIG_CONFIG_H
#define DAEMON_CONFIG_CONFIG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include "daemon/config/network.h"
#include "drivers/frame.h"
#include "drivers/keys/settings.h"
#include "drivers/settings.h"
#include "protocol/address.h"

enum { CONFIG_MAX_ADDRESSES = 8, CONFIG_NAME_SIZE = 64, CONFIG_ROW_SIZE = 256 };
enum { CONFIG_DEFAULT_WEB_PORT = 13667 };

/* On, off, or "open": left to the next level, which is the client and then its screen. */
enum tristate { TRISTATE_OPEN, TRISTATE_ON, TRISTATE_OFF };

enum server_screen_mode { SERVER_SCREEN_NO, SERVER_SCREEN_YES, SERVER_SCREEN_BLANK };

/* Auto: if the bus is virtual and standard output is a terminal. */
enum terminal_view_mode { TERMINAL_VIEW_AUTO, TERMINAL_VIEW_YES, TERMINAL_VIEW_NO };

struct address_list {
    size_t count;
    struct address items[CONFIG_MAX_ADDRESSES];
};

/* Compares as they are written; no name is looked up. */
bool address_list_has(const struct address_list *list, const struct address *address);

/* The rows of the hello or goodbye screen, in the clients' encoding. None: the built-in screen. */
struct banner {
    size_t count;
    char rows[FRAME_MAX_ROWS][CONFIG_ROW_SIZE];
};

struct server_config {
    struct address_list listen;
    struct network_list allow;
    int max_connections;

    enum server_screen_mode server_screen;
    enum tristate heartbeat, backlight;
    int backlight_timeout_s; /* 0: never */
    int duration_ms;         /* default for a screen */
    bool auto_rotate;
    int title_speed;    /* 0-10 */
    int scroll_rest_ms; /* before a new text starts to move */
    int tick_us;
    struct banner hello, goodbye;
    char toggle_rotate_key[KEYPAD_NAME_SIZE];
    char prev_screen_key[KEYPAD_NAME_SIZE];
    char next_screen_key[KEYPAD_NAME_SIZE];

    char user[CONFIG_NAME_SIZE]; /* the user to switch to, if started as root */
    bool foreground;
    int log_level; /* the least urgent syslog priority that is logged */
    bool syslog;
};

struct menu_config {
    char menu_key[KEYPAD_NAME_SIZE];
    char enter_key[KEYPAD_NAME_SIZE];
    char up_key[KEYPAD_NAME_SIZE];
    char down_key[KEYPAD_NAME_SIZE];
    char left_key[KEYPAD_NAME_SIZE];
    char right_key[KEYPAD_NAME_SIZE];
    bool permissive_goto;
};

struct web_config {
    struct address_list listen;  /* empty: no web view */
    bool keys;                   /* the page may press keys */
    char hosts[CONFIG_ROW_SIZE]; /* extra host names, separated by blanks or commas */
};

struct terminal_config {
    enum terminal_view_mode view;
};

struct config {
    struct server_config server;
    struct menu_config menu;
    struct panel_settings panel;
    char encoding[CONFIG_NAME_SIZE]; /* of clients' text, for decoder_new() */
    struct keypad_settings keys;
    struct web_config web;
    struct terminal_config terminal;
};

#endif
