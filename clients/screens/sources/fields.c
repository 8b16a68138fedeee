#include "clients/screens/sources/fields.h"

#include <math.h>
#include <string.h>

#include "clients/screens/values/path.h"
#include "clients/screens/values/text.h"

struct value *fields_add(struct fields *fields, const char *name, struct value value)
{
    struct value *field = tree_add(&fields->tree, value);

    field->name = path_name(&fields->tree.arena, name, strlen(name));
    if (field->name)
        builder_add_item(&fields->record, field);
    if (!*name)
        fields->own = field;
    return field;
}

struct value *fields_add_text(struct fields *fields, const char *name, const char *text)
{
    return fields_add(fields, name,
                      value_of_text(text_clean(&fields->tree.arena, text, strlen(text))));
}

struct value *fields_add_number(struct fields *fields, const char *name, double number,
                                const struct unit *unit)
{
    return fields_add(fields, name, value_of_number(rint(number), unit));
}

struct value *fields_finish(struct fields *fields)
{
    fields->record.tree = &fields->tree;
    fields->record.kind = VALUE_RECORD;

    struct value *record = builder_finish(&fields->record);
    record->own = fields->own;
    return record;
}
