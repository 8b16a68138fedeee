#include "daemon/core/compose.h"

#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/menu/menus.h"
#include "daemon/model/client.h"
#include "daemon/render/widgets.h"
#include "drivers/font/artwork.h"

/* One bit for each tick, lowest first; see painter_blink(). */
enum { HEART_OPEN_PATTERN = 0x0505, BLINK_PATTERN = 0xC000, FLASH_PATTERN = 0x8080 };

static void draw_heartbeat(struct painter *painter, const struct screen *screen)
{
    enum tristate request = screen->owner->model->preferences.heartbeat;

    if (request == TRISTATE_OPEN)
        request = screen->heartbeat;
    if (request != TRISTATE_OFF)
        painter_put(painter, painter->frame->columns - 1, 0,
                    artwork_heartbeat(!painter_blink(painter, HEART_OPEN_PATTERN)));
}

static struct painter begin_frame(const struct screen *screen, struct frame *frame)
{
    const struct model *model = screen->owner->model;

    frame_init(frame, model->config->panel.columns, model->config->panel.rows);
    frame->contrast = model->preferences.contrast;
    return (struct painter){
        .frame = frame,
        .tick = screen_tick(screen),
        .next_tick = NEVER,
        .title_speed = model->preferences.title_speed,
        .glyphs = &screen->owner->glyphs,
    };
}

static void draw_banner(struct painter *painter, const struct model *model,
                        const struct banner *banner)
{
    for (size_t row0 = 0; row0 < banner->count; row0++) {
        uint32_t chars[FRAME_MAX_COLUMNS];
        size_t length = model_decode(model, banner->rows[row0], chars, ARRAY_SIZE(chars));

        painter_write(painter, 0, (int)row0, chars, length);
    }
}

static void draw_counts(struct painter *painter, struct counts counts)
{
    enum { WIDE_COLUMNS = 16 };
    bool wide = painter->frame->columns >= WIDE_COLUMNS;
    char name[] = PACKAGE_NAME;
    char row[64];

    if (painter->frame->rows > 1)
        painter_title(painter, 0, 0, painter->frame->columns,
                      &(struct text){ .chars = name, .length = (int)strlen(name) }, 0);
    if (painter->frame->rows > 2) {
        snprintf(row, sizeof row, "Clients: %zu", counts.clients);
        painter_print(painter, 0, 1, row);
        snprintf(row, sizeof row, "Screens: %zu", counts.screens);
        painter_print(painter, 0, 2, row);
    } else {
        snprintf(row, sizeof row, "%s: %zu %s: %zu", wide ? "Cli" : "C", counts.clients,
                 wide ? "Scr" : "S", counts.screens);
        painter_print(painter, 0, painter->frame->rows - 1, row);
    }
}

static void draw_server_screen(struct painter *painter, const struct core *core)
{
    const struct server_config *config = &core->model.config->server;

    if (config->hello.count && !core->model.clients_accepted)
        draw_banner(painter, &core->model, &config->hello);
    else if (config->server_screen != SERVER_SCREEN_BLANK)
        draw_counts(painter, compose_counts(core));
}

/* Returns when the hint will be cleared. */
static uint64_t draw_key_hint(struct painter *painter, const struct core *core)
{
    if (core->model.now_us >= core->key_hint_until_us)
        return NEVER;
    painter_print(painter, painter->frame->columns - (int)strlen(core->key_hint),
                  painter->frame->rows - 1, core->key_hint);
    return core->key_hint_until_us;
}

enum tristate compose_light_mode(const struct core *core)
{
    const struct model *model = &core->model;
    enum tristate mode = light_in_force(model).mode;
    enum tristate fixed = model->config->server.backlight;

    /* The configuration wins, also over a `light` from before the last reload. */
    if (fixed != TRISTATE_OPEN && fixed != mode)
        return TRISTATE_OPEN;
    return mode;
}

static uint64_t backlight_times_out_at(const struct core *core)
{
    int timeout_s = core->model.config->server.backlight_timeout_s;

    return timeout_s ? core->woken_at_us + SECONDS(timeout_s) : NEVER;
}

/* The first of these that is not open decides: `light`, the time-out, server, client and screen. */
static struct backlight_request choose_backlight_request(const struct core *core)
{
    const struct screen *shown = core->model.arbiter.shown;
    bool has_timed_out = core->model.now_us >= backlight_times_out_at(core);
    const struct backlight_request requests[] = {
        { .steady = compose_light_mode(core) },
        { .steady = has_timed_out ? TRISTATE_OFF : TRISTATE_OPEN },
        { .steady = core->model.preferences.backlight },
        shown ? shown->owner->backlight : (struct backlight_request){ 0 },
        shown ? shown->backlight : (struct backlight_request){ 0 },
    };

    for (size_t i = 0; i < ARRAY_SIZE(requests); i++)
        if (!backlight_request_is_open(requests[i]))
            return requests[i];
    return (struct backlight_request){ .steady = TRISTATE_ON };
}

struct backlight compose_steady_backlight(const struct core *core)
{
    const struct screen *shown = core->model.arbiter.shown;
    struct panel_light light = light_in_force(&core->model);

    return (struct backlight){
        .on = choose_backlight_request(core).steady == TRISTATE_ON,
        .level = light.brightness,
        .color = shown && shown->color != SCREEN_NO_COLOR ? shown->color : light.color,
    };
}

static uint64_t if_in_future(const struct core *core, uint64_t at_us)
{
    return at_us > core->model.now_us ? at_us : NEVER;
}

/* Returns when it will next change by itself, blinking aside. */
static uint64_t set_backlight(struct painter *painter, const struct core *core)
{
    struct backlight_request request = choose_backlight_request(core);
    struct backlight *backlight = &painter->frame->backlight;
    uint16_t pattern = request.flash ? FLASH_PATTERN : BLINK_PATTERN;
    uint64_t times_out_at_us = if_in_future(core, backlight_times_out_at(core));
    uint64_t light_ends_at_us = if_in_future(core, core->model.timed_light_until_us);

    *backlight = compose_steady_backlight(core);
    if ((request.flash || request.blink) && painter_blink(painter, pattern))
        backlight->on = !backlight->on;
    return MIN(times_out_at_us, light_ends_at_us);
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
    struct painter painter = begin_frame(shown, frame);

    if (shown == core->server_screen)
        draw_server_screen(&painter, core);
    else if (shown == core->menu_screen)
        menus_draw(core->menus, &painter);
    else
        widgets_draw(&painter, shown);
    if (shown != core->menu_screen || !menus_cover_heartbeat(core->menus))
        draw_heartbeat(&painter, shown);

    uint64_t hint_ends_us = draw_key_hint(&painter, core);
    uint64_t light_ends_us = set_backlight(&painter, core);
    uint64_t moves_at_us = time_of_tick(shown, painter.next_tick);
    return MIN(moves_at_us, MIN(hint_ends_us, light_ends_us));
}

static void print_centred(struct painter *painter, int row0, const char *ascii)
{
    painter_print(painter, MAX(painter->frame->columns - (int)strlen(ascii), 0) / 2, row0, ascii);
}

void compose_goodbye(const struct core *core, struct frame *frame)
{
    const struct server_config *config = &core->model.config->server;
    struct painter painter = begin_frame(core->server_screen, frame);

    /* A screen's colour goes with its screen, but a dark panel stays dark. */
    frame->backlight = compose_steady_backlight(core);
    frame->backlight.color = core->model.preferences.light.color;
    if (config->goodbye.count) {
        draw_banner(&painter, &core->model, &config->goodbye);
    } else {
        print_centred(&painter, frame->rows / 2 - 1, PACKAGE_NAME);
        print_centred(&painter, frame->rows / 2, "stopped");
    }
}

struct counts compose_counts(const struct core *core)
{
    const struct model *model = &core->model;
    size_t without_connection = model->server_client->screens_by_id.count + model->kept_count;

    return (struct counts){
        .clients = model->client_count,
        .screens = model->arbiter.screen_count - without_connection,
    };
}
