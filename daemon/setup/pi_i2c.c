/* The step of --setup that switches on the I2C bus of a Raspberry Pi's header. */
#include "daemon/setup/dialogue.h"

#include <unistd.h>

#include "common/clock.h"
#include "daemon/setup/child.h"
#include "drivers/bus/detect.h"

enum { DRIVER_LOAD_MS = 3000, POLL_MS = 50 };

/* udev loads the adapter's driver after raspi-config has returned. */
static bool wait_for_bus(void)
{
    const uint64_t deadline_ms = deadline_after_ms(DRIVER_LOAD_MS);

    while (access(PI_HEADER_I2C, F_OK) < 0) {
        if (ms_until(deadline_ms) == 0)
            return false;
        poll(NULL, 0, POLL_MS);
    }
    return true;
}

bool dialogue_offer_pi_i2c(struct dialogue *dialogue, bool wanted_by_default)
{
    struct prompt *prompt = &dialogue->prompt;

    puts("I2C is switched off on this Raspberry Pi. A panel with four wires\n"
         "(GND, VCC, SDA, SCL) cannot be found without it.");
    if (!RUN_QUIETLY("sh", "-c", "command -v raspi-config")) {
        puts("To switch it on, add dtparam=i2c_arm=on to config.txt, which is in\n"
             "/boot/firmware or /boot, and reboot.\n");
        return true;
    }
    if (!prompt_yes_or_no(prompt, "Switch it on with raspi-config, now and at every boot?",
                          wanted_by_default)) {
        putchar('\n');
        return !prompt->cancelled;
    }
    if (!RUN("raspi-config", "nonint", "do_i2c", "0")) {
        puts("That failed. Run 'sudo raspi-config nonint do_i2c 0', and then --setup again.");
        return false;
    }
    dialogue->switched_i2c_on = true;
    if (!wait_for_bus()) {
        puts(PI_HEADER_I2C " has not appeared yet. Reboot, and run --setup again.");
        return false;
    }
    puts("I2C is on.\n");
    return true;
}
