/* The first step of --setup: which of the devices is the panel. */
#include "daemon/setup/dialogue.h"

#include <stdlib.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/config/print.h"
#include "daemon/load/options.h"
#include "drivers/bus/detect.h"
#include "drivers/bus/i2c_client.h"

enum { MAX_CANDIDATES = 64 };

static const char *const lcdd_files[] = { "/etc/LCDd.conf", "/usr/local/etc/LCDd.conf" };

/* How the keys begin that are taken over from an LCDd.conf: those of the panel and its keys. */
static const char *const taken_keys[] = {
    "panel.",
    "keys.",
    "menu.",
    "server.toggle_rotate_key",
    "server.prev_screen_key",
    "server.next_screen_key",
};

struct candidate {
    const struct bus_settings *bus;
    const struct config *config; /* if it comes from a file */
    enum likelihood likelihood;
};

struct device_list {
    struct dialogue *dialogue;
    struct config configured, lcdd;
    struct candidate candidates[MAX_CANDIDATES];
    int count;
};

static bool is_common_address(int address)
{
    return address == COMMON_ADDRESS || address == COMMON_ADDRESS_A;
}

bool dialogue_may_assume_address(const struct dialogue *dialogue, const struct bus_settings *bus)
{
    return !bus_type_takes(bus->type, "address") || !bus->address ||
           is_common_address(bus->address) || answers_given(&dialogue->answers, "panel.address");
}

/* `wanted` is configured, so its address may be 0, for either of the common ones. */
static bool is_same_address(const struct bus_settings *wanted, const struct bus_settings *bus)
{
    return wanted->address ? wanted->address == bus->address : is_common_address(bus->address);
}

static bool is_same_device(const struct bus_settings *wanted, const struct bus_settings *bus)
{
    return wanted->type == bus->type && strcmp(wanted->device, bus->device) == 0 &&
           (!bus_type_takes(bus->type, "address") || is_same_address(wanted, bus));
}

static bool fits_what_is_given(const struct dialogue *dialogue, const struct bus_settings *bus)
{
    const struct answers *answers = &dialogue->answers;
    const struct bus_settings *given = &dialogue->given.panel.bus;

    return (!answers_given(answers, "panel.bus") || given->type == bus->type) &&
           (!answers_given(answers, "panel.device") || strcmp(given->device, bus->device) == 0) &&
           (!answers_given(answers, "panel.address") ||
            (bus_type_takes(bus->type, "address") && is_same_address(given, bus)));
}

static bool is_device_named(const struct answers *answers)
{
    return answers_given(answers, "panel.bus") || answers_given(answers, "panel.device") ||
           answers_given(answers, "panel.address");
}

/* Whether -o leaves no doubt which device may be written to. */
static bool is_confirmed(const struct answers *answers, const struct bus_settings *bus)
{
    return answers_given(answers,
                         bus_type_takes(bus->type, "address") ? "panel.address" : "panel.device");
}

static bool can_be_chosen(const struct device_list *devices, struct candidate candidate)
{
    const struct dialogue *dialogue = devices->dialogue;
    const enum likelihood needed =
        is_device_named(&dialogue->answers) ? LIKELIHOOD_LOW : LIKELIHOOD_HIGHEST;

    if (devices->count == MAX_CANDIDATES || !fits_what_is_given(dialogue, candidate.bus))
        return false;
    return !dialogue->prompt.assume_defaults ||
           (dialogue_may_assume_address(dialogue, candidate.bus) &&
            (candidate.likelihood >= needed || is_confirmed(&dialogue->answers, candidate.bus)));
}

static void list(struct device_list *devices, struct candidate candidate, bool nested,
                 const char *text)
{
    if (candidate.bus && can_be_chosen(devices, candidate)) {
        devices->candidates[devices->count++] = candidate;
        prompt_print("%*d. %s", nested ? 5 : 3, devices->count, text);
    } else {
        prompt_print("%*s%s", nested ? 7 : 5, "", text);
    }
}

static void list_file(struct device_list *devices, const struct config *config, const char *path,
                      const char *action)
{
    const struct panel_settings *panel = &config->panel;
    char address[16] = "";
    char text[DEVICE_NAME_SIZE + 80];

    if (bus_type_takes(panel->bus.type, "address") && panel->bus.address)
        snprintf(address, sizeof address, " at 0x%02x", (unsigned)panel->bus.address);
    snprintf(text, sizeof text, "%s its %dx%d panel on %s %s%s", action, panel->columns,
             panel->rows, panel->bus.type->name, panel->bus.device, address);
    prompt_print("%s", path);
    list(devices, (struct candidate){ &panel->bus, config, LIKELIHOOD_HIGH }, false, text);
}

static bool describes_hardware(const struct config_source *source, struct config *config)
{
    return config_load(config, source, &config_silent_reporter) &&
           !config->panel.bus.type->simulated;
}

static void list_lcdd_file(struct device_list *devices)
{
    for (size_t i = 0; i < ARRAY_SIZE(lcdd_files); i++) {
        struct config_source source = { .name = lcdd_files[i] };
        char *bytes = options_read_file(source.name, &source.length);

        source.bytes = bytes;

        const bool usable = bytes && describes_hardware(&source, &devices->lcdd);

        if (bytes && !usable)
            printf(
                "%s\n     has no panel that lcdmux can drive; lcdmuxd --check -c %s may say why\n",
                source.name, source.name);
        free(bytes);
        if (usable) {
            list_file(devices, &devices->lcdd, source.name, "take over");
            return;
        }
    }
}

/* A device that the file names already keeps its settings, whichever line it is chosen by. */
static void list_findings(struct device_list *devices, const struct detection *detection,
                          bool configured)
{
    for (size_t i = 0; i < detection->count; i++) {
        const struct finding *finding = &detection->findings[i];
        const struct bus_settings *bus = &finding->settings;
        struct candidate candidate = { .likelihood = finding->likelihood };

        if (i == 0 || bus->type != detection->findings[i - 1].settings.type)
            puts(bus->type->detect_heading);
        if (finding->likelihood > LIKELIHOOD_NONE || finding->on_request)
            candidate.bus = bus;
        if (configured && is_same_device(&devices->configured.panel.bus, bus))
            candidate.config = &devices->configured;
        list(devices, candidate, finding->nested, finding->text);
    }
}

/* -1 if none is likely enough for Enter to choose it. */
static int likeliest(const struct device_list *devices)
{
    int best = 0;

    for (int i = 1; i < devices->count; i++)
        if (devices->candidates[i].likelihood > devices->candidates[best].likelihood)
            best = i;
    return devices->candidates[best].likelihood > LIKELIHOOD_REMOTE ? best : -1;
}

static void copy_differences(struct answers *answers, const struct config *from,
                             const struct config *to)
{
    const struct config_key *key;

    for (size_t i = 0; (key = table_at(i)); i++)
        for (size_t j = 0; j < ARRAY_SIZE(taken_keys); j++)
            if (strncmp(key->name, taken_keys[j], strlen(taken_keys[j])) == 0 &&
                !config_key_equal(key, from, to))
                answers_copy(answers, key->name, from);
}

/* Writes only what is no default. The second pass finds the defaults that other keys change. */
static void take_over(struct dialogue *dialogue, const struct config *lcdd)
{
    answers_remove_module(&dialogue->answers);
    config_defaults(&dialogue->config);
    copy_differences(&dialogue->answers, lcdd, &dialogue->config);
    answers_copy(&dialogue->answers, "panel.size", lcdd);
    answers_copy(&dialogue->answers, "panel.keypad", lcdd);
    if (bus_type_takes(lcdd->panel.bus.type, "pins") && !lcdd->panel.bus.wiring)
        answers_copy(&dialogue->answers, "panel.pins", lcdd);
    else
        answers_set(&dialogue->answers, "panel.pins", NULL);
    if (lcdd->server.backlight != TRISTATE_OPEN) /* as with Backlight=no, whose pin may not move */
        answers_copy(&dialogue->answers, "server.backlight", lcdd);
    if (dialogue_is_valid(dialogue))
        copy_differences(&dialogue->answers, lcdd, &dialogue->config);
    puts("The panel, its keys and the menu are taken over, but not Bind, Port or the rest.");
}

static void take_new_device(struct dialogue *dialogue, const struct bus_settings *bus)
{
    struct answers *answers = &dialogue->answers;

    answers_remove_module(answers);
    dialogue->config.panel.bus = *bus;
    answers_copy(answers, "panel.bus", &dialogue->config);
    if (*bus->device)
        answers_copy(answers, "panel.device", &dialogue->config);
    if (bus->address)
        answers_copy(answers, "panel.address", &dialogue->config);
}

static void take(struct device_list *devices, const struct candidate *candidate)
{
    struct dialogue *dialogue = devices->dialogue;

    dialogue->device = *candidate->bus;
    dialogue->identified = candidate->likelihood == LIKELIHOOD_HIGHEST;
    dialogue->wiring_known = candidate->config != NULL;
    if (candidate->config == &devices->lcdd)
        take_over(dialogue, candidate->config);
    else if (!candidate->config)
        take_new_device(dialogue, candidate->bus);
}

/* For a device that -o names, though it was not found. */
static bool take_what_is_given(struct dialogue *dialogue)
{
    const struct answers *answers = &dialogue->answers;

    if (!answers_given(answers, "panel.bus")) {
        puts(dialogue->prompt.assume_defaults || is_device_named(answers)
                 ? "\nNo panel was recognised. Name its bus, as with -o panel.bus=i2c."
                 : "\nNo device was found that a panel could be on. See the notes above.");
        return false;
    }
    dialogue->device = dialogue->given.panel.bus;
    if (!answers_given(answers, "panel.address"))
        dialogue->device.address = 0;
    take_new_device(dialogue, &dialogue->device);
    return true;
}

/* Whether the panel may be on a Raspberry Pi's I2C bus that is switched off. */
static bool may_need_pi_i2c(const struct dialogue *dialogue, const struct detection *detection)
{
    const struct finding *best = detection_best(detection);
    const int given_address = dialogue->given.panel.bus.address;
    const struct bus_settings header = {
        .type = &bus_type_i2c,
        .device = PI_HEADER_I2C,
        .address = given_address ? given_address : COMMON_ADDRESS,
    };

    if (!detection->pi_i2c_off || (best && best->likelihood == LIKELIHOOD_HIGHEST))
        return false;
    return fits_what_is_given(dialogue, &header);
}

static bool choose_from_list(struct device_list *devices)
{
    struct dialogue *dialogue = devices->dialogue;
    int chosen = 0;

    if (devices->count > 1 || !is_confirmed(&dialogue->answers, devices->candidates[0].bus)) {
        puts("\nThe device that you choose is written to, so choose none that is something else.");
        chosen = prompt_choose(&dialogue->prompt, "Which is your panel?", devices->count,
                               likeliest(devices));
    }
    if (chosen < 0)
        return false;
    take(devices, &devices->candidates[chosen]);
    return true;
}

bool dialogue_choose_device(struct dialogue *dialogue)
{
    const struct config_source *source = &dialogue->answers.source;
    struct device_list devices = { .dialogue = dialogue };
    struct detection detection = detection_run();
    const bool configured = describes_hardware(source, &devices.configured);

    if (may_need_pi_i2c(dialogue, &detection)) {
        const bool on_other_bus = configured && devices.configured.panel.bus.type != &bus_type_i2c;

        detection_free(&detection);
        if (!dialogue_offer_pi_i2c(dialogue, !on_other_bus))
            return false;
        detection = detection_run();
    }
    if (configured)
        list_file(&devices, &devices.configured, source->name, "keep");
    list_lcdd_file(&devices);
    list_findings(&devices, &detection, configured);

    const bool chosen = devices.count ? choose_from_list(&devices) : take_what_is_given(dialogue);

    detection_free(&detection);
    return chosen;
}
