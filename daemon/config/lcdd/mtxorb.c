#include "daemon/config/lcdd/mtxorb.h"

#include <stdio.h>
#include <strings.h>

#include "drivers/bus/bus.h"

static void translate_speed(struct lcdd_section *section)
{
    int speed = lcdd_int(section, "Speed", 19200);

    if (speed != 1200 && speed != 2400 && speed != 9600 && speed != 19200) {
        report_warning(section->builder->report, lcdd_origin(section, "Speed"),
                       "is not 1200, 2400, 9600 or 19200; using 19200, as LCDd does");
        speed = 19200;
    }
    lcdd_set(section, "Speed", "panel.baud", "%d", speed);
}

/* The wiring says which of contrast and brightness the module can set. */
static void translate_type(struct lcdd_section *section)
{
    const char *type = lcdd_text(section, "Type", "lcd");
    const bool vfd = strcasecmp(type, "vfd") == 0 || strcasecmp(type, "vkd") == 0;
    const bool dims = lcdd_bool(section, "hasAdjustableBacklight", true) && !vfd;
    const char *why =
        vfd ? "; a VFD is only switched on and off" : " unless hasAdjustableBacklight=yes";

    if (!vfd && strcasecmp(type, "lcd") != 0 && strcasecmp(type, "lkd") != 0)
        report_error(section->builder->report, lcdd_origin(section, "Type"),
                     "\"%.60s\" is not valid; expected one of lcd, lkd, vfd, vkd", type);
    if (vfd)
        lcdd_set(section, "Type", "panel.wiring", "matrix-orbital-vfd");
    else
        lcdd_set(section, "Type", "panel.wiring", "%s",
                 dims ? "matrix-orbital" : "matrix-orbital-old");
    if (!vfd)
        lcdd_set_level(section, "Contrast", "panel.contrast", 480);
    if (dims) {
        lcdd_set_level(section, "Brightness", "panel.brightness", 1000);
        lcdd_set_level(section, "OffBrightness", "panel.off_brightness", 0);
    }
    lcdd_warn_unused(section, "Contrast", why);
    lcdd_warn_unused(section, "Brightness", why);
    lcdd_warn_unused(section, "OffBrightness", why);
}

static void translate_keys(struct lcdd_section *section)
{
    for (int letter = 'A'; letter <= BUS_LAST_KEY_LETTER; letter++) {
        char key[LCDD_KEY_SIZE];

        snprintf(key, sizeof key, "KeyMap_%c", letter);

        const struct document_entry *entry = lcdd_entry(section, key);

        if (entry)
            lcdd_try_binding(section, entry, "keys.panel_keys", (char[]){ (char)letter, '\0' },
                             entry->value);
    }
    if (builder_origin(section->builder, "keys.panel_keys"))
        lcdd_set(section, "Type", "panel.keypad", "yes");
    if (lcdd_bool(section, "keypad_test_mode", false))
        report_warning(
            section->builder->report, lcdd_origin(section, "keypad_test_mode"),
            "has no effect; to find a key's letter, give each KeyMap_ a name and try it");
}

void lcdd_translate_mtxorb(struct lcdd_section *section)
{
    lcdd_set(section, "Device", "panel.bus", "serial");
    lcdd_set(section, "Device", "panel.device", "%s", lcdd_text(section, "Device", "/dev/lcd"));
    lcdd_set(section, "Size", "panel.size", "%s", lcdd_text(section, "Size", "20x4"));
    translate_speed(section);
    translate_type(section);
    translate_keys(section);
    lcdd_warn_unknown(section);
}
