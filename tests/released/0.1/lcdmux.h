/* The declarations of liblcdmux 0.1, as released. Programs were compiled with these. */
#ifndef LCDMUX_H
#define LCDMUX_H

struct lcdmux;
struct lcdmux *lcdmux_new(void);
void lcdmux_free(struct lcdmux *lcd);
void lcdmux_set_timeout(struct lcdmux *lcd, int timeout_ms);
int lcdmux_connect(struct lcdmux *lcd, const char *server, const char *name);
const char *lcdmux_error(const struct lcdmux *lcd);
int lcdmux_columns(const struct lcdmux *lcd);
int lcdmux_rows(const struct lcdmux *lcd);
int lcdmux_cell_width(const struct lcdmux *lcd);
int lcdmux_cell_height(const struct lcdmux *lcd);
void lcdmux_screen_add(struct lcdmux *lcd, const char *screen);
void lcdmux_screen_del(struct lcdmux *lcd, const char *screen);
void lcdmux_screen_set(struct lcdmux *lcd, const char *screen, const char *option,
                       const char *value);
void lcdmux_widget_add(struct lcdmux *lcd, const char *screen, const char *widget,
                       const char *type);
void lcdmux_widget_del(struct lcdmux *lcd, const char *screen, const char *widget);
void lcdmux_set_string(struct lcdmux *lcd, const char *screen, const char *widget, int x, int y,
                       const char *text);
void lcdmux_set_title(struct lcdmux *lcd, const char *screen, const char *widget, const char *text);
void lcdmux_set_icon(struct lcdmux *lcd, const char *screen, const char *widget, int x, int y,
                     const char *icon);
void lcdmux_set_bar(struct lcdmux *lcd, const char *screen, const char *widget, int x, int y,
                    int pixels);
void lcdmux_set_num(struct lcdmux *lcd, const char *screen, const char *widget, int x, int digit);
void lcdmux_set_scroller(struct lcdmux *lcd, const char *screen, const char *widget, int left,
                         int top, int right, int bottom, char mode, int speed, const char *text);
void lcdmux_command(struct lcdmux *lcd, const char *format, ...);
void lcdmux_raw_command(struct lcdmux *lcd, const char *line);
int lcdmux_commit(struct lcdmux *lcd);
const char *lcdmux_replies(const struct lcdmux *lcd);
enum lcdmux_event_type {
    LCDMUX_EVENT_SHOWN,
    LCDMUX_EVENT_HIDDEN,
    LCDMUX_EVENT_KEY,
    LCDMUX_EVENT_MENU
};
struct lcdmux_event {
    enum lcdmux_event_type type;
    const char *name;
    const char *action;
    const char *value;
    const char *line;
};
int lcdmux_next_event(struct lcdmux *lcd, const struct lcdmux_event **event, int timeout_ms);
int lcdmux_fd(const struct lcdmux *lcd);

#endif
