#include "clients/screens/readers/readers.h"

#include <string.h>

#include "clients/screens/readers/json.h"
#include "clients/screens/readers/lines.h"
#include "clients/screens/readers/table.h"
#include "clients/screens/readers/xml.h"
#include "clients/screens/values/text.h"

#define BLANKS " \t\r\n"

/* "[1, 2]" may be JSON too, but "[INFO] ready" and "[section]" are lines. */
static bool is_surely_json(const char *text)
{
    return *text == '{' || (*text == '[' && strchr("{[\"", text[1 + strspn(text + 1, BLANKS)]));
}

/* NULL if the text has neither form, or is refused. */
static struct value *read_json_or_xml(struct tree *tree, const char *text)
{
    const char *complaint = NULL;
    struct value *root =
        *text == '<' ? xml_read(tree, text, &complaint) : json_read(tree, text, &complaint);

    if (!root && (is_surely_json(text) || strncmp(text, "<?xml", 5) == 0))
        tree_fail(tree, complaint);
    return root;
}

struct value *read_text(struct tree *tree, const char *text, const char *const *columns)
{
    text_accept(&text, "\uFEFF");

    const char *start = text + strspn(text, BLANKS);
    struct value *root = columns ? table_read(tree, text, columns) : read_json_or_xml(tree, start);
    if (!root && !tree->error) {
        /* What a failed attempt has built is dropped. */
        arena_free(&tree->arena);
        tree->value_count = 0;
        root = lines_read(tree, start);
    }

    bool is_refused = !root || tree->error;
    if (is_refused)
        arena_free(&tree->arena);
    else if (!value_has_members(root) || root->own)
        return root;

    struct value *first_line = tree_add_reading(tree, start, strcspn(start, "\r\n"));
    if (is_refused || tree->error ||
        (root->kind == VALUE_RECORD && !root->count && !root->is_list_of_one))
        return first_line;
    root->own = first_line;
    return root;
}
