#include "clients/screens/evaluation/evaluate.h"

#include "clients/screens/values/arithmetic.h"
#include "clients/screens/values/path.h"

typedef struct value evaluate_fn(const struct scope *scope, const struct expression *expression);

void scope_report(const struct scope *scope, const struct expression *expression,
                  const struct value *value, bool is_shown)
{
    if (scope->report && value->kind == VALUE_MISSING)
        scope->report(scope->context, &(struct problem){ expression, *value, is_shown });
}

void scope_warn(const struct scope *scope, const struct expression *expression, const char *cause)
{
    struct value doubt = value_missing(ABSENCE_UNSUITABLE, cause);

    doubt.name = expression->text;
    if (scope->is_checking)
        scope_report(scope, expression, &doubt, false);
}

bool value_is_empty(const struct value *value)
{
    return value_item_count(value) == 0;
}

/* If the value is missing, this expression is where that began. */
static struct value blame(struct value value, const struct expression *expression)
{
    if (value.kind == VALUE_MISSING)
        value.name = expression->text;
    return value;
}

static const struct value *find_path(const struct scope *scope, const struct expression *expression,
                                     const struct value *root)
{
    if (!scope->lookups || expression->type != EXPRESSION_FIELD)
        return path_find(root, expression->path);

    struct lookup *lookup = &scope->lookups[expression->fields.first];
    if (!lookup->is_done)
        *lookup = (struct lookup){ true, path_find(root, expression->path) };
    return lookup->found;
}

static struct value look_up(const struct scope *scope, const struct expression *expression,
                            const struct value *root)
{
    const struct source_def *source = expression->source;

    /* What a source was to be worked out from has been blamed already. */
    if (root->kind == VALUE_MISSING)
        return source && root->name ? *root : blame(*root, expression);

    const struct value *found = find_path(scope, expression, root);
    if (found && found->is_repeated)
        scope_warn(scope, expression, "occurs more than once in the source's text");
    if (found)
        return blame(*found, expression);
    if (root->kind == VALUE_LIST && !root->count)
        return blame(value_missing(ABSENCE_NO_VALUE, "is in a list that is empty"), expression);
    if (source && source_is_built_in(source))
        return blame(value_missing(ABSENCE_NO_VALUE, "does not exist on this machine"), expression);

    struct value missing = value_missing(ABSENCE_NO_FIELD, source ? "is not in the source's text"
                                                                  : "is not in the list's item");
    missing.own = root;
    return blame(missing, expression);
}

/* The first that is not empty; or else the first that at least has a value; or else the first. */
static struct value choose(const struct scope *scope, const struct expression *expression,
                           evaluate_fn *evaluate_side)
{
    struct value left = evaluate_side(scope, expression->left);

    if (left.kind != VALUE_MISSING && !value_is_empty(&left))
        return left;

    struct value right = evaluate_side(scope, expression->right);
    scope_report(scope, expression->left, &left, false);
    scope_report(scope, expression->right, &right, false);
    if (right.kind != VALUE_MISSING && (left.kind == VALUE_MISSING || !value_is_empty(&right)))
        return right;

    /* Whoever gives an alternative expects that a field may be lacking. */
    if (left.kind == VALUE_MISSING && left.absence == ABSENCE_NO_FIELD)
        left.absence = ABSENCE_EXPECTED;
    return left;
}

static struct value operate(const struct scope *scope, const struct expression *expression)
{
    struct value left = evaluate_scalar(scope, expression->left);
    struct value right = evaluate_scalar(scope, expression->right);

    if (left.kind == VALUE_MISSING)
        return left;
    if (right.kind == VALUE_MISSING)
        return right;
    return blame(arithmetic_apply(expression->sign, &left, &right), expression);
}

struct value evaluate(const struct scope *scope, const struct expression *expression)
{
    struct value list;

    switch (expression->type) {
    case EXPRESSION_FIELD:
        return look_up(scope, expression, scope->sources[expression->source->index]);
    case EXPRESSION_ITEM:
        return look_up(scope, expression, scope->item);
    case EXPRESSION_COUNT:
        list = evaluate_list(scope, expression->left);
        return list.kind == VALUE_MISSING ? list
                                          : value_of_number(value_item_count(&list), &unit_none);
    case EXPRESSION_OPERATOR:
        return operate(scope, expression);
    case EXPRESSION_OR:
        return choose(scope, expression, evaluate);
    default:
        return expression->literal;
    }
}

struct value evaluate_scalar(const struct scope *scope, const struct expression *expression)
{
    if (expression->type == EXPRESSION_OR)
        return choose(scope, expression, evaluate_scalar);

    struct value value = evaluate(scope, expression);
    return value_has_members(&value) ? blame(value_scalar(&value), expression) : value;
}

struct value evaluate_list(const struct scope *scope, const struct expression *expression)
{
    struct value value = evaluate(scope, expression);

    if (value.kind == VALUE_MISSING || value_item_count(&value) >= 0)
        return value;
    return blame(
        value_missing(ABSENCE_UNSUITABLE, "is not a list; columns = text makes one of lines"),
        expression);
}
