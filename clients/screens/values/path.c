#include "clients/screens/values/path.h"

#include <stdlib.h>
#include <string.h>

#include "clients/screens/values/text.h"

enum { INDEX_DIGITS_MAX = 9 };

typedef int compare_fn(const char *a, const char *b, size_t length);

const char *path_name(struct arena *arena, const char *bytes, size_t length)
{
    char name[PATH_SIZE];

    if (!length || length >= sizeof name)
        return NULL;
    for (size_t i = 0; i < length; i++)
        name[i] = (char)(strchr(PATH_STOPS, bytes[i]) ? '_' : bytes[i]);
    return text_clean(arena, name, length);
}

static const struct value *find(const struct value *value, const char *path, compare_fn *compare);

/* Goes on after the first `length` bytes of the path, if a dot or its end is there. */
static const struct value *find_rest(const struct value *value, const char *path, size_t length,
                                     compare_fn *compare)
{
    if (!path[length])
        return value;
    return path[length] == '.' ? find(value, path + length + 1, compare) : NULL;
}

static const struct value *find_item(const struct value *list, const char *path,
                                     compare_fn *compare)
{
    size_t sign = *path == '-';
    size_t digits = strspn(path + sign, DIGITS);
    int count = value_item_count(list);

    if (!digits || digits > INDEX_DIGITS_MAX)
        return NULL;

    long index = strtol(path, NULL, 10) + (sign ? count : 0);
    if (index < 0 || index >= count)
        return NULL;
    return find_rest(value_item(list, (int)index), path, sign + digits, compare);
}

static const struct value *find(const struct value *value, const char *path, compare_fn *compare)
{
    const struct value *found = NULL;
    const struct value *missing = NULL;

    for (int i = 0; value->kind == VALUE_RECORD && i < value->count && !found; i++) {
        const struct value *member = value->members[i];
        size_t length = strlen(member->name);

        if (compare(member->name, path, length) != 0)
            continue;
        found = find_rest(member, path, length, compare);
        if (member->kind == VALUE_MISSING && path[length] == '.')
            missing = member;
    }
    if (!found && (value->kind == VALUE_LIST || value->is_list_of_one))
        found = find_item(value, path, compare);
    if (!found && value->opens_first && value->count)
        found = find(value->members[0], path, compare);
    return found ? found : missing;
}

const struct value *path_find(const struct value *root, const char *path)
{
    if (!*path)
        return root;

    const struct value *found = find(root, path, strncmp);
    return found ? found : find(root, path, strncasecmp);
}

static void walk(const struct value *value, char path[PATH_SIZE], path_visit_fn *visit,
                 void *context)
{
    size_t length = strlen(path);
    bool is_list = value->kind == VALUE_LIST;

    visit(context, path, value);
    for (int i = 0; i < value->count && !(is_list && i); i++) {
        const struct value *member = value->members[i];
        int added = snprintf(path + length, PATH_SIZE - length, "%s%s", length ? "." : "",
                             is_list ? "0" : member->name);

        if (length + (size_t)added < PATH_SIZE)
            walk(member, path, visit, context);
    }
}

void path_walk(const struct value *root, path_visit_fn *visit, void *context)
{
    char path[PATH_SIZE] = "";

    walk(root, path, visit, context);
}
