/* The ip item: an address, edited with every group padded to its full width. */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/menu/field.h"
#include "daemon/menu/item.h"
#include "daemon/model/client.h"

enum { MAX_GROUPS = 8 };

struct groups {
    long values[MAX_GROUPS];
};

struct family {
    int group_count, width, base;
    long max;
    char separator;
    const char *digits;
};

static const struct family ipv4 = {
    .group_count = 4,
    .width = 3,
    .base = 10,
    .max = 0xff,
    .separator = '.',
    .digits = "0123456789",
};

static const struct family ipv6 = {
    .group_count = MAX_GROUPS,
    .width = 4,
    .base = 16,
    .max = 0xffff,
    .separator = ':',
    .digits = "0123456789abcdefABCDEF",
};

static const struct item_option options[] = {
    ITEM_OPTION("-value", STRING, as.ip.value),
    ITEM_OPTION("-v6", FLAG, as.ip.v6),
    { 0 },
};

static const struct family *family_of(const struct menu_item *item)
{
    return item->as.ip.v6 ? &ipv6 : &ipv4;
}

static const char *value_of(const struct menu_item *item)
{
    return item->as.ip.value ? item->as.ip.value : "192.168.1.245";
}

/* Reads an address with all its groups, and does not check their range. inet_pton() would refuse
 * "010". */
static bool read_full(const struct family *family, const char *text, struct groups *groups)
{
    for (int i = 0; i < family->group_count; i++) {
        size_t digits = strspn(text, family->digits);
        bool is_last = i + 1 == family->group_count;
        bool ends_rightly = is_last ? !text[digits] : text[digits] == family->separator;

        if (digits < 1 || digits > (size_t)family->width || !ends_rightly)
            return false;
        groups->values[i] = strtol(text, NULL, family->base);
        text += digits + 1;
    }
    return true;
}

static bool read_address(const struct menu_item *item, const char *text, struct groups *groups)
{
    const struct family *family = family_of(item);
    uint16_t shorts[MAX_GROUPS];
    bool valid =
        item->as.ip.v6 ? inet_pton(AF_INET6, text, shorts) == 1 : read_full(family, text, groups);

    for (int i = 0; valid && i < family->group_count; i++) {
        if (item->as.ip.v6)
            groups->values[i] = ntohs(shorts[i]);
        valid = groups->values[i] <= family->max;
    }
    if (!valid)
        *groups = (struct groups){ 0 };
    return valid;
}

static char *write_address(const struct family *family, const struct groups *groups, int width,
                           char text[INET6_ADDRSTRLEN])
{
    int length = 0;

    for (int i = 0; i < family->group_count; i++)
        length += snprintf(text + length, (size_t)(INET6_ADDRSTRLEN - length),
                           family->base == 16 ? "%0*lx%c" : "%0*lu%c", width,
                           (unsigned long)groups->values[i], family->separator);
    text[length - 1] = '\0';
    return text;
}

static const char *format_value(const struct menu_item *item, char buffer[SYMBOLS_TEXT_SIZE])
{
    struct groups groups = { 0 };

    if (read_address(item, value_of(item), &groups))
        return value_of(item);
    return write_address(family_of(item), &groups, 1, buffer);
}

static void set_edit(const struct menu_item *item, struct edit_buffer *edit,
                     const struct groups *groups)
{
    const struct family *family = family_of(item);
    char text[INET6_ADDRSTRLEN];

    symbols_set(&edit->symbols, item->owner->model,
                write_address(family, groups, family->width, text));
    edit->max_length = edit->symbols.length;
}

static void load(const struct menu_item *item, struct edit_buffer *edit)
{
    struct groups groups = { 0 };

    read_address(item, value_of(item), &groups);
    set_edit(item, edit, &groups);
}

static void alphabet(const struct menu_item *item, const struct edit_buffer *edit,
                     struct symbols *symbols)
{
    (void)edit;
    symbols_set(symbols, item->owner->model, family_of(item)->digits);
}

/* Adds or takes away the weight of the digit under the cursor. */
static bool step(const struct menu_item *item, struct edit_buffer *edit, int direction)
{
    const struct family *family = family_of(item);
    char text[SYMBOLS_TEXT_SIZE];
    struct groups groups = { 0 };
    long *value = &groups.values[edit->cursor / (family->width + 1)];
    long weight = direction;

    read_full(family, symbols_to_text(&edit->symbols, text), &groups);
    for (int index = edit->cursor % (family->width + 1); index < family->width - 1; index++)
        weight *= family->base;
    *value += weight;
    if (*value < 0)
        *value = family->max;
    else if (direction > 0 && *value > family->max)
        *value = 0;
    set_edit(item, edit, &groups);
    return true;
}

static const char *store(struct menu_item *item, struct edit_buffer *edit, const char *text)
{
    struct groups groups = { 0 };
    char address[INET6_ADDRSTRLEN];

    (void)edit;
    if (!read_address(item, text, &groups))
        return "Invalid Address";
    write_address(family_of(item), &groups, 1, address);
    if (budget_set_string(&item->owner->budget, &item->as.ip.value, address) < 0)
        return FIELD_NO_MEMORY;
    item_send_event(item, "update", address);
    return NULL;
}

static const struct field_type field = {
    .load = load,
    .alphabet = alphabet,
    .store = store,
    .step = step,
    .separators = ".:",
};

const struct item_type ip_type = {
    .name = "ip",
    .options = options,
    .row = ROW_VALUE_END,
    .format_value = format_value,
    .editor = &(const struct editor){ field_press, field_draw, &field },
};
