#include "daemon/core/compose.h"

#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/menu/menus.h"
#include "daemon/model/client.h"
#include "daemon/render/widgets.h"
#include "drivers/font/artwork.h"

enum { HEART_OPEN_PATTERN = 0x0505, BLINK_PATTERN = 0xC000, FLASH_PATTERN = 0x8080 };

static void draw_heartbeat(struct canvas *canvas, const struct screen *screen)
{
    enum tristate request = screen->owner->model->preferences.heartbeat;

    if (request == TRISTATE_OPEN)
        request = screen->heartbeat;
    if (request != TRISTATE_OFF)
        canvas_put(canvas, canvas->frame->columns - 1, 0,
                   artwork_heartbeat(!canvas_blink(canvas, HEART_OPEN_PATTERN)));
}

/* The server decides, else the client, else the screen. */
static bool backlight_is_lit(struct canvas *canvas, const struct screen *screen)
{
    struct backlight_request request = { .steady = screen->owner->model->preferences.backlight };

    if (backlight_request_is_open(request))
        request = screen->owner->backlight;
    if (backlight_request_is_open(request))
        request = screen->backlight;
    if (backlight_request_is_open(request))
        return true;

    bool lit = request.steady == TRISTATE_ON;
    if (request.flash || request.blink)
        lit ^= canvas_blink(canvas, request.flash ? FLASH_PATTERN : BLINK_PATTERN);
    return lit;
}

static struct canvas blank_canvas(const struct screen *screen, struct frame *frame)
{
    const struct model *model = screen->owner->model;

    frame_init(frame, model->config->panel.columns, model->config->panel.rows);
    return (struct canvas){
        .frame = frame,
        .tick = screen_tick(screen),
        .next_tick = NEVER,
        .title_speed = model->preferences.title_speed,
        .glyphs = &screen->owner->glyphs,
    };
}

static void draw_banner(struct canvas *canvas, const struct model *model,
                        const struct banner *banner)
{
    for (size_t row0 = 0; row0 < banner->count; row0++) {
        uint32_t chars[FRAME_MAX_COLUMNS];
        size_t length = model_decode(model, banner->rows[row0], chars, ARRAY_SIZE(chars));

        canvas_write(canvas, 0, (int)row0, chars, length);
    }
}

static void draw_counts(struct canvas *canvas, struct counts counts)
{
    enum { WIDE_COLUMNS = 16 };
    bool wide = canvas->frame->columns >= WIDE_COLUMNS;
    char name[] = PACKAGE_NAME;
    char row[64];

    if (canvas->frame->rows > 1)
        canvas_title(canvas, 0, 0, canvas->frame->columns,
                     &(struct text){ .chars = name, .length = (int)strlen(name) }, 0);
    if (canvas->frame->rows > 2) {
        snprintf(row, sizeof row, "Clients: %zu", counts.clients);
        canvas_print(canvas, 0, 1, row);
        snprintf(row, sizeof row, "Screens: %zu", counts.screens);
        canvas_print(canvas, 0, 2, row);
    } else {
        snprintf(row, sizeof row, "%s: %zu %s: %zu", wide ? "Cli" : "C", counts.clients,
                 wide ? "Scr" : "S", counts.screens);
        canvas_print(canvas, 0, canvas->frame->rows - 1, row);
    }
}

static void draw_server_screen(struct canvas *canvas, const struct core *core)
{
    const struct server_config *config = &core->model.config->server;

    if (config->hello.count && !core->model.clients_accepted)
        draw_banner(canvas, &core->model, &config->hello);
    else if (config->server_screen != SERVER_SCREEN_BLANK)
        draw_counts(canvas, compose_counts(core));
}

/* Returns when the hint will be cleared. */
static uint64_t draw_key_hint(struct canvas *canvas, const struct core *core)
{
    if (core->model.now_us >= core->key_hint_until_us)
        return NEVER;
    canvas_print(canvas, canvas->frame->columns - (int)strlen(core->key_hint),
                 canvas->frame->rows - 1, core->key_hint);
    return core->key_hint_until_us;
}

/* Returns when the backlight will time out. */
static uint64_t set_backlight(struct canvas *canvas, const struct core *core)
{
    int timeout_s = core->model.config->server.backlight_timeout_s;
    uint64_t dark_at_us = timeout_s ? core->woken_at_us + SECONDS(timeout_s) : NEVER;
    bool awake = core->model.now_us < dark_at_us;

    canvas->frame->backlight.on = awake && backlight_is_lit(canvas, core->model.arbiter.shown);
    return awake ? dark_at_us : NEVER;
}

static uint64_t time_of_tick(const struct screen *shown, uint64_t tick)
{
    const struct model *model = shown->owner->model;

    if (tick == NEVER)
        return NEVER;
    return model->now_us + (tick * model->tick_us - screen_clock_us(shown));
}

uint64_t compose_frame(const struct core *core, struct frame *frame)
{
    const struct screen *shown = core->model.arbiter.shown;
    struct canvas canvas = blank_canvas(shown, frame);

    if (shown == core->server_screen)
        draw_server_screen(&canvas, core);
    else if (shown == core->menu_screen)
        menus_draw(core->menus, &canvas);
    else
        widgets_draw(&canvas, shown);
    if (shown != core->menu_screen || !menus_cover_heartbeat(core->menus))
        draw_heartbeat(&canvas, shown);

    uint64_t hint_ends_us = draw_key_hint(&canvas, core);
    uint64_t light_ends_us = set_backlight(&canvas, core);
    uint64_t moves_at_us = time_of_tick(shown, canvas.next_tick);
    return MIN(moves_at_us, MIN(hint_ends_us, light_ends_us));
}

static void print_centred(struct canvas *canvas, int row0, const char *ascii)
{
    canvas_print(canvas, MAX(canvas->frame->columns - (int)strlen(ascii), 0) / 2, row0, ascii);
}

void compose_goodbye(const struct core *core, struct frame *frame)
{
    const struct server_config *config = &core->model.config->server;
    struct canvas canvas = blank_canvas(core->server_screen, frame);

    frame->backlight = core->frame.backlight;
    if (config->goodbye.count) {
        draw_banner(&canvas, &core->model, &config->goodbye);
    } else {
        print_centred(&canvas, frame->rows / 2 - 1, PACKAGE_NAME);
        print_centred(&canvas, frame->rows / 2, "stopped");
    }
}

struct counts compose_counts(const struct core *core)
{
    return (struct counts){
        .clients = core->model.client_count,
        .screens =
            core->model.arbiter.screen_count - core->model.server_client->screens_by_id.count,
    };
}
