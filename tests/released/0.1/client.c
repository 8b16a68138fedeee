/* usage: client ADDRESS. Uses every function of liblcdmux 0.1, and prints what it is told. */
#include <errno.h>
#include <stdio.h>

#include "lcdmux.h"

static void draw(struct lcdmux *lcd)
{
    static const char *const types[] = { "title", "string", "hbar", "icon", "scroller", "num" };

    lcdmux_screen_add(lcd, "unused");
    lcdmux_screen_del(lcd, "unused");
    lcdmux_screen_add(lcd, "main");
    lcdmux_screen_set(lcd, "main", "priority", "foreground");
    for (size_t i = 0; i < sizeof types / sizeof types[0]; i++)
        lcdmux_widget_add(lcd, "main", types[i], types[i]);
    lcdmux_set_title(lcd, "main", "title", "Title");
    lcdmux_set_string(lcd, "main", "string", 1, 2, "a \"string\"");
    lcdmux_set_bar(lcd, "main", "hbar", 1, 3, 15);
    lcdmux_set_icon(lcd, "main", "icon", 5, 3, "ARROW_RIGHT");
    lcdmux_set_scroller(lcd, "main", "scroller", 1, 4, 20, 4, 'h', 1, "a scroller");
    lcdmux_set_num(lcd, "main", "num", 18, 8);
    lcdmux_widget_del(lcd, "main", "num");
    lcdmux_command(lcd, "client_add_key %s", "Up");
}

int main(int argc, char **argv)
{
    struct lcdmux *lcd = lcdmux_new();
    const struct lcdmux_event *event;

    lcdmux_set_timeout(lcd, 20000);
    if (argc != 2 || lcdmux_connect(lcd, argv[1], "released") < 0) {
        lcdmux_free(lcd);
        return 1;
    }
    printf("%dx%d cells of %dx%d, connected %d\n", lcdmux_columns(lcd), lcdmux_rows(lcd),
           lcdmux_cell_width(lcd), lcdmux_cell_height(lcd), lcdmux_fd(lcd) >= 0);
    lcdmux_raw_command(lcd, "noop");
    if (lcdmux_commit(lcd) == 0)
        printf("reply %s", lcdmux_replies(lcd));
    lcdmux_screen_del(lcd, "missing");
    if (lcdmux_commit(lcd) < 0 && errno == EPROTO && *lcdmux_error(lcd))
        puts("refused");
    draw(lcd);
    printf("drawn %d\n", lcdmux_commit(lcd));
    while (lcdmux_next_event(lcd, &event, 20000) == 1) {
        printf("event %d, name %s, line %s\n", (int)event->type, event->name, event->line);
        if (event->type == LCDMUX_EVENT_KEY)
            break;
    }
    lcdmux_free(lcd);
    return 0;
}
