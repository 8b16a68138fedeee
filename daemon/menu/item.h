/*
 * Menu items and their tree. The root is the main menu, which holds Options and one menu for each
 * client that has items. Every item is also in its owner's hash table, so an id is looked up only
 * among one client's items.
 *
 * All that differs between types is in an item_type, so the tree, the navigation and the commands
 * name no type. A new type is a file that defines one, and a row in types.c.
 */
#ifndef DAEMON_MENU_ITEM_H
#define DAEMON_MENU_ITEM_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/queue.h>

#include "common/hash.h"
#include "daemon/menu/symbols.h"

/* Targets of -prev and -next that are not item ids. */
#define LINK_STAY "_none_"
#define LINK_CLOSE "_close_"
#define LINK_QUIT "_quit_"

/* Stands for the main menu wherever an id is jumped to. */
#define MAIN_MENU_ALIAS "_main_"

enum checkbox_state { CHECK_OFF, CHECK_ON, CHECK_GRAY };

enum { SLIDER_NO_NUMBER = -1, SLIDER_MAX_DECIMALS = 6 };

struct item_range {
    int value, min, max;
};

/* Strings are in the owner's budget and encoding; NULL stands for the option's default. */
union item_state {
    struct menu {
        TAILQ_HEAD(item_list, menu_item) items;
        struct menu_item *selected; /* if it is NULL or hidden, see list_view() */
        int top_line;               /* the title is line 0 */
        bool pinned;                /* keep top_line even if the list ends above the last row */
    } menu;
    struct checkbox {
        enum checkbox_state value;
        bool allow_gray;
    } checkbox;
    struct ring {
        char *strings; /* with tabs between them */
        int value;
    } ring;
    struct slider {
        struct item_range range;
        int step;
        int decimals; /* SLIDER_NO_NUMBER: none, and the editor shows only the bar, as in LCDd */
        char *min_text, *max_text;
        char *value_text; /* unless it is empty, shown in place of the number until the next step */
    } slider;
    struct item_range numeric;
    struct alpha {
        char *value, *password_char, *extra;
        int min_length, max_length;
        bool caps, noncaps, numbers;
    } alpha;
    struct ip {
        char *value;
        bool v6;
    } ip;
};

struct menu_item {
    struct hash_entry entry; /* in its owner's menu_items */
    TAILQ_ENTRY(menu_item) in_parent;
    struct menu_item *parent; /* NULL for the main menu */
    struct client *owner;
    const struct item_type *type;
    char *text;
    char *prev, *next; /* ids, looked up when they are followed: the items may have gone */
    union item_state as;
    bool hidden;
    char id[];
};

enum item_option_kind {
    ITEM_OPTION_FLAG,     /* bool */
    ITEM_OPTION_NUMBER,   /* int */
    ITEM_OPTION_LENGTH,   /* int, up to SYMBOLS_MAX */
    ITEM_OPTION_DECIMALS, /* int, up to SLIDER_MAX_DECIMALS */
    ITEM_OPTION_POSITION, /* moves the item, and sets no member */
    ITEM_OPTION_CHECK,    /* enum checkbox_state */
    ITEM_OPTION_STRING,   /* this and the rest are char * */
    ITEM_OPTION_PREV,
    ITEM_OPTION_NEXT,
    ITEM_OPTION_RESULT,
};

/* A list of them ends with one that has no name. */
struct item_option {
    const char *name;
    enum item_option_kind kind;
    size_t offset;
};

#define ITEM_OPTION(name, kind, member)                              \
    {                                                                \
        name, ITEM_OPTION_##kind, offsetof(struct menu_item, member) \
    }

/* What a list shows of an item beside its text. */
enum row_style {
    ROW_PLAIN,
    ROW_SUBMENU,
    ROW_CHECKBOX,
    ROW_VALUE_START, /* the value; if it is too long, its start */
    ROW_VALUE_END,   /* ... its end */
    ROW_VALUE_ALONE, /* ... the value without the text */
};

/* Any of the functions may be NULL. */
struct item_type {
    const char *name;
    const struct item_option *options; /* beside item_common_options */
    union item_state defaults;
    enum row_style row;

    /* Brings the value within its limits, once a whole line of options has been read. */
    void (*apply_limits)(struct menu_item *item);

    /* The value as a list shows it; it may be written into `buffer`. */
    const char *(*format_value)(const struct menu_item *item, char buffer[SYMBOLS_TEXT_SIZE]);

    /* One of these three says what Enter does, unless it is a menu. Each sends an event. */
    void (*select)(struct menu_item *item);
    void (*step)(struct menu_item *item, int direction); /* +1 or -1 */
    const struct editor *editor;
};

extern const struct item_option item_common_options[];

/* Makes an item that is in no menu yet. `id` is new to `owner`. NULL with errno as from
 * budget_resize(). */
struct menu_item *item_new(struct client *owner, const char *id, const struct item_type *type,
                           const char *text);

/* Takes it out of its menu, and frees it with all that is below it. Accepts NULL. */
void item_free(struct menu_item *item);

void item_append(struct menu_item *menu, struct menu_item *item);

/* Moves it within its menu, so that `position` items come before it, or as many as there are. */
void item_move(struct menu_item *item, int position);

/* Borrowed; valid until the item or its owner is deleted. NULL if the id is unknown. */
struct menu_item *item_find(const struct client *owner, const char *id);

/* Whether `item` is `ancestor` or below it. Accepts NULL for `item`. */
bool item_is_within(const struct menu_item *item, const struct menu_item *ancestor);

/* Sends `menuevent` to the owner. `value` may be NULL. */
void item_send_event(const struct menu_item *item, const char *event, const char *value);
void item_send_number(const struct menu_item *item, const char *event, int value);

static inline void *item_member(struct menu_item *item, const struct item_option *option)
{
    return (char *)item + option->offset;
}

static inline bool item_is_menu(const struct menu_item *item)
{
    return item->type->row == ROW_SUBMENU;
}

/* A menu or an editor: it takes the whole panel, and is entered and left. */
static inline bool item_opens(const struct menu_item *item)
{
    return item_is_menu(item) || item->type->editor;
}

#define CLIENT_MENU_ID "_client_menu_"

enum { CLIENT_MAX_ITEMS = 4096, ITEM_MAX_NESTING = 16 }; /* below one client's menu */

/* NULL while the client has no items. */
struct menu_item *item_client_menu(const struct client *client);

int item_count(const struct client *client);

/* How many menus lie between `item` and its client's, itself included. */
int item_nesting(const struct menu_item *item);

/*
 * Appends an item to `menu`. If that is NULL, the client's menu is made for it, under `root`. NULL
 * with errno as from budget_resize(), and nothing changed.
 */
struct menu_item *item_add(struct menu_item *root, struct menu_item *menu, struct client *client,
                           const char *id, const struct item_type *type, const char *text);

/*
 * The item that `client` may jump to by this id, or NULL. With permissive_goto, that is the
 * server's or another client's if it has none of its own.
 */
struct menu_item *item_find_target(struct menu_item *root, const struct client *client,
                                   const char *id);

#define ITEM_TYPE_CHOICES "menu, action, checkbox, ring, slider, numeric, alpha or ip"

extern const struct item_type menu_type, action_type, checkbox_type, ring_type;
extern const struct item_type slider_type, numeric_type, alpha_type, ip_type;

/* What the protocol calls the values of enum checkbox_state. */
extern const char *const checkbox_state_names[CHECK_GRAY + 1];

/* NULL if no type has this name. */
const struct item_type *item_type_find(const char *name);

#endif
