#include "daemon/config/config.h"

#include <string.h>

bool address_list_has(const struct address_list *list, const struct address *address)
{
    char wanted[ADDRESS_TEXT_SIZE];
    char other[ADDRESS_TEXT_SIZE];

    address_format(address, wanted);
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(wanted, address_format(&list->items[i], other)) == 0)
            return true;
    return false;
}
