#include "daemon/render/signals.h"

#include "daemon/model/client.h"
#include "daemon/model/model.h"
#include "drivers/font/artwork.h"

enum { HEART_OPEN_RHYTHM = 0x0505, BLINK_RHYTHM = 0xC000, FLASH_RHYTHM = 0x8080 };

void signals_draw_heartbeat(struct canvas *canvas, const struct screen *screen)
{
    enum tristate wish = screen->owner->model->preferences.heartbeat;

    if (wish == TRISTATE_OPEN)
        wish = screen->heartbeat;
    if (wish != TRISTATE_OFF)
        canvas_put(canvas, canvas->frame->columns - 1, 0,
                   artwork_heartbeat(!canvas_rhythm(canvas, HEART_OPEN_RHYTHM)));
}

bool signals_backlight(struct canvas *canvas, const struct screen *screen)
{
    struct backlight wish = { .steady = screen->owner->model->preferences.backlight };

    if (backlight_is_open(wish))
        wish = screen->owner->backlight;
    if (backlight_is_open(wish))
        wish = screen->backlight;
    if (backlight_is_open(wish))
        return true;

    bool lit = wish.steady == TRISTATE_ON;
    if (wish.flash || wish.blink)
        lit ^= canvas_rhythm(canvas, wish.flash ? FLASH_RHYTHM : BLINK_RHYTHM);
    return lit;
}
