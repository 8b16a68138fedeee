#include "daemon/config/charset.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/converter.h"
#include "common/text_file.h"
#include "common/utf8.h"

/* Leaves `text` as it is if the result would not fit in `size`. */
static void convert_to_utf8(char *text, size_t size, struct config_report *report,
                            struct origin origin)
{
    bool doubtful;
    char *utf8 = text_file_line_to_utf8(text, &doubtful);

    if (!utf8) {
        report_error(report, origin, "%s", strerror(ENOMEM));
        return;
    }
    if (doubtful)
        report_warning(report, origin, TEXT_FILE_DOUBT, utf8);
    /* Amid Latin-1, the decoder draws 0xFF as a block, and must still find it there. */
    if (strlen(utf8) < size && (doubtful || !strchr(text, 0xFF)))
        strncpy(text, utf8, size);
    free(utf8);
}

static void convert_row(char row[CONFIG_ROW_SIZE], const char *encoding,
                        struct config_report *report, struct origin origin)
{
    char converted[CONFIG_ROW_SIZE] = "";
    size_t length = sizeof converted - 1;

    if (strcasecmp(encoding, "auto") == 0 || strcasecmp(encoding, "UTF-8") == 0) {
        convert_to_utf8(row, CONFIG_ROW_SIZE, report, origin);
        return;
    }
    if (strcasecmp(encoding, "raw") == 0 || !utf8_is_valid(row, strlen(row)))
        return;
    if (!convert_text(encoding, CONVERT_FROM_UTF8, row, strlen(row), converted, &length))
        report_warning(report, origin, "has characters that the encoding %s lacks", encoding);
    /* A result that is valid UTF-8 would be converted again when a printed file is read back. */
    else if (strlen(converted) == length && !utf8_is_valid(converted, length))
        memcpy(row, converted, sizeof converted);
}

static void convert_banner(struct config_builder *builder, const char *name, struct banner *banner)
{
    for (size_t i = 0; i < banner->count; i++)
        convert_row(banner->rows[i], builder->config.encoding, builder->report,
                    builder_item_origin(builder, name, i));
}

void charset_convert_values(struct config_builder *builder)
{
    struct config *config = &builder->config;
    struct input_devices *inputs = &config->keys.inputs;

    convert_banner(builder, "server.hello", &config->server.hello);
    convert_banner(builder, "server.goodbye", &config->server.goodbye);

    /* The kernel names devices in UTF-8. A path may hold any bytes. */
    for (size_t i = 0; i < inputs->count; i++)
        if (*inputs->names[i] != '/')
            convert_to_utf8(inputs->names[i], sizeof inputs->names[i], builder->report,
                            builder_item_origin(builder, "keys.input_device", i));
}
