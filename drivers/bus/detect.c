#include "drivers/bus/detect.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

bool bus_type_has_bare_pins(const struct bus_type *type)
{
    return type == &bus_type_gpio || type == &bus_type_parport;
}

static bool is_listed(const struct detection *detection, const struct bus_settings *settings)
{
    for (size_t i = 0; i < detection->count; i++) {
        const struct bus_settings *listed = &detection->findings[i].settings;

        if (listed->type == settings->type && listed->address == settings->address &&
            strcmp(listed->device, settings->device) == 0)
            return true;
    }
    return false;
}

void detection_add(struct detection *detection, struct finding finding, const char *device,
                   const char *format, ...)
{
    va_list arguments;

    finding.settings.type = detection->type;
    snprintf(finding.settings.device, sizeof finding.settings.device, "%s", device ? device : "");
    if (*finding.settings.device && is_listed(detection, &finding.settings))
        return;

    struct finding *grown = reallocarray(detection->findings, detection->count + 1, sizeof finding);

    if (!grown) {
        detection->incomplete = true;
        return;
    }
    va_start(arguments, format);
    vsnprintf(finding.text, sizeof finding.text, format, arguments);
    va_end(arguments);
    detection->findings = grown;
    detection->findings[detection->count++] = finding;
}

void detection_add_remark(struct detection *detection, const char *text)
{
    detection_add(detection, (struct finding){ 0 }, NULL, "%s", text);
}

struct detection detection_run(void)
{
    struct detection detection = { 0 };

    for (size_t i = 0; (detection.type = bus_type_at(i)); i++) {
        const size_t count_before = detection.count;

        if (!detection.type->detect)
            continue;
        detection.type->detect(&detection);
        if (detection.count == count_before)
            detection_add_remark(&detection, "none");
    }
    return detection;
}

void detection_free(struct detection *detection)
{
    free(detection->findings);
}

const struct finding *detection_best(const struct detection *detection)
{
    const struct finding *best = NULL;

    for (size_t i = 0; i < detection->count; i++)
        if (detection->findings[i].likelihood > (best ? best->likelihood : LIKELIHOOD_NONE))
            best = &detection->findings[i];
    return best;
}

/*
 * The likeliest wiring is set, and others of its kind are there to be uncommented. For bare pins,
 * none is set.
 */
static void print_section(const struct bus_settings *settings, FILE *out)
{
    const struct wiring *chosen = settings->wiring ? settings->wiring : wiring_default(settings);

    fprintf(out, "[panel]\nbus = %s\n", settings->type->name);
    if (*settings->device)
        fprintf(out, "device = %s\n", settings->device);
    if (settings->address)
        fprintf(out, "address = 0x%02x\n", (unsigned)settings->address);
    if (chosen && chosen->columns)
        fprintf(out, "size = %dx%d\n", chosen->columns, chosen->rows);
    else
        fputs("size = 20x4\n", out);
    if (bus_type_has_bare_pins(settings->type))
        fputs("; Uncomment the wiring that matches your wires. Any other can do damage.\n", out);
    for (const struct wiring *wiring = settings->type->wirings; wiring && wiring->name; wiring++) {
        const bool set = wiring == chosen && !bus_type_has_bare_pins(settings->type);
        const char *mark = set ? "" : "; ";

        if (chosen && (wiring->pins == NULL) != (chosen->pins == NULL))
            continue;
        fprintf(out, "%swiring = %-*s ; %s\n", mark, 17 - (int)strlen(mark), wiring->name,
                wiring->about);
    }
}

void detection_print(const struct detection *detection, FILE *out)
{
    const struct finding *best = detection_best(detection);

    for (size_t i = 0; i < detection->count; i++) {
        const struct finding *finding = &detection->findings[i];

        if (i == 0 || finding->settings.type != detection->findings[i - 1].settings.type)
            fprintf(out, "; %s\n", finding->settings.type->detect_heading);
        fprintf(out, ";   %s%s\n", finding->nested ? "  " : "", finding->text);
    }
    if (detection->incomplete)
        fputs("; The list is incomplete, because memory ran out.\n", out);
    fputs(best ? "\n; Size and wiring cannot be detected: check them, then try "
                 "'lcdmuxd --selftest'.\n"
               : "\n; No hardware was found, so this is a panel in software.\n",
          out);
    print_section(best ? &best->settings : &(struct bus_settings){ .type = &bus_type_virtual },
                  out);
}
