/* Reads a statement's terms, with what must hold for each to have a value. */
#include <string.h>

#include "cli/analysis/translate/translator.h"
#include "engine/limits.h"
#include "engine/values/path.h"

enum {
    DEEPEST_COMPOUND = 12
};

enum domain domain_of_sort(uint16_t sort)
{
    static const uint8_t domains[LI_BUILTIN_SORTS] = {
        [LI_TIME] = DOMAIN_TIME,
        [LI_NUMBER] = DOMAIN_NUMBER,
        [LI_SERVICE] = DOMAIN_SERVICE,
        [LI_PATH] = DOMAIN_PATH,
    };
    return sort < LI_BUILTIN_SORTS ? domains[sort] : DOMAIN_NAME;
}

/* A name that is stated to equal a number or a time is read as that. */
static term stated_value(const struct translator *translator, uint16_t sort, term t)
{
    if (sort != LI_TIME && sort != LI_NUMBER)
        return t;
    uint32_t class =
        map_get(&translator->alias_class, pair_key(sort, flattened(translator->store, t)));
    return class != LI_NONE && is_numeric(translator->store, class) ? class : t;
}

term constant_of(struct translator *translator, const struct li_expr *expr)
{
    if (expr->kind == LI_EXPR_NAME)
        return stated_value(translator, expr->sort, name_term(translator->store, expr->name));
    if (expr->kind != LI_EXPR_NUMBER && expr->kind != LI_EXPR_TIME)
        return 0;
    return number_term(translator->store, expr->value,
                       expr->kind == LI_EXPR_TIME ? DOMAIN_TIME : DOMAIN_NUMBER);
}

static uint32_t choose(struct reading *reading, uint32_t options)
{
    reading->is_opaque |= options > 1 && li_choices_are_full(&reading->choices);
    return li_choose(&reading->choices, options);
}

bool next_reading(struct reading *reading)
{
    reading->present = ALWAYS;
    reading->unsure = NEVER;
    return li_choose_again(&reading->choices);
}

static void suppose(const struct scope *scope, struct reading *reading, formula f)
{
    reading->present = both(scope->translator->store, reading->present, f);
}

static void doubt(const struct scope *scope, struct reading *reading, formula f)
{
    reading->unsure = either(scope->translator->store, reading->unsure, f);
}

void add_reading(const struct scope *scope, const struct reading *reading, struct truth atom,
                 struct truth *so_far)
{
    struct store *store = scope->translator->store;
    struct truth truth = truth_and(store, atom, exactly(negation(reading->unsure)));
    if (scope->mode.is_denying)
        truth.maybe = either(store, atom.maybe, reading->unsure);
    *so_far = truth_or(store, *so_far, truth_and(store, truth, exactly(reading->present)));
}

term read_argument(const struct scope *scope, struct reading *reading, const struct li_expr *expr)
{
    struct translator *translator = scope->translator;
    struct store *store = translator->store;
    term t = read_term(scope, reading, expr);
    if (!translator->classes.entries.count || is_numeric(store, t))
        return t;
    reading->is_opaque |= term_node(store, t)->kind == TERM_COMPOUND && expr->sort != LI_ACTION;

    uint32_t which = choose(reading, (uint32_t)translator->classes.entries.count + 1);
    if (!which)
        return t;
    uint64_t key = translator->classes.entries.items[which - 1].key;
    suppose(scope, reading, key >> 32 == expr->sort ? is_among(store, t, (term)key) : NEVER);
    if (reading->present == NEVER)
        return t;
    const struct node *class = term_node(store, (term)key);
    return class->items[choose(reading, class->count)];
}

term read_path(const struct scope *scope, struct reading *reading, const struct li_expr *expr)
{
    term path = read_argument(scope, reading, expr);
    const struct node *node = term_node(scope->translator->store, path);
    if (node->kind == TERM_NAME && !li_path_is_normal(node->text))
        doubt(scope, reading, ALWAYS);
    else if (node->kind != TERM_NAME && node->domain != DOMAIN_PATH)
        reading->is_opaque = true;
    return path;
}

static term read_of_file(const struct scope *scope, struct reading *reading,
                         const struct li_expr *call)
{
    struct store *store = scope->translator->store;
    term path = read_path(scope, reading, call->arguments[0]);
    bool is_owner = call->builtin == LI_BUILTIN_OWNER;
    const struct node *node = term_node(store, path);
    bool is_above = node->kind == TERM_PARENT && node->left == THE_PATH;
    if (is_owner && scope->mode.request == REQUEST_TO_CREATE && !is_above) {
        bool is_created = path == THE_PATH || choose(reading, 2);
        suppose(scope, reading, negated_if(!is_created, are_equal(store, path, THE_PATH)));
        if (is_created)
            return THE_SUBJECT;
    }
    doubt(scope, reading, fact_of(store, FACT_NO_FILE, path));
    return lookup_term(store, is_owner ? ATTRIBUTE_OWNER : ATTRIBUTE_GROUP, path);
}

/* An absent part is "", whose own parts are absent too. */
static term read_part_of_path(const struct scope *scope, struct reading *reading,
                              const struct li_expr *call)
{
    struct store *store = scope->translator->store;
    term path = read_path(scope, reading, call->arguments[0]);
    if (call->builtin == LI_BUILTIN_PARENT) {
        suppose(scope, reading, has_segments(store, path, 1));
        return parent_term(store, path, 1);
    }
    const struct node *number = term_node(store, read_term(scope, reading, call->arguments[1]));
    reading->is_opaque |= number->kind != TERM_NUMBER;
    if (reading->is_opaque)
        return path;
    suppose(scope, reading, has_segments(store, path, number->number));
    return segment_term(store, path, number->number);
}

static term read_shift(const struct scope *scope, struct reading *reading,
                       const struct li_expr *call)
{
    struct store *store = scope->translator->store;
    term time = read_term(scope, reading, call->arguments[0]);
    const struct node *seconds = term_node(store, read_term(scope, reading, call->arguments[1]));
    reading->is_opaque |= seconds->kind != TERM_NUMBER || !is_numeric(store, time);
    return reading->is_opaque ? time : shift_term(store, time, seconds->number);
}

static term read_call(const struct scope *scope, struct reading *reading,
                      const struct li_expr *call)
{
    struct store *store = scope->translator->store;
    term user = 0;
    switch (call->builtin) {
    case LI_BUILTIN_UID:
    case LI_BUILTIN_SHELL:
        user = read_argument(scope, reading, call->arguments[0]);
        doubt(scope, reading, fact_of(store, FACT_NO_USER, user));
        return lookup_term(store, call->builtin == LI_BUILTIN_UID ? ATTRIBUTE_UID : ATTRIBUTE_SHELL,
                           user);
    case LI_BUILTIN_OWNER:
    case LI_BUILTIN_GROUP_OF:
        return read_of_file(scope, reading, call);
    case LI_BUILTIN_PARENT:
    case LI_BUILTIN_SEGMENT:
        return read_part_of_path(scope, reading, call);
    case LI_BUILTIN_SHIFT:
        return read_shift(scope, reading, call);
    default:
        reading->is_opaque |= call->builtin != LI_BUILTIN_NOW;
        return THE_TIME;
    }
}

static term read_compound(const struct scope *scope, struct reading *reading,
                          const struct li_expr *expr)
{
    struct translator *translator = scope->translator;
    term arguments[LI_MAX_ARITY];
    for (uint32_t i = 0; i < expr->count; i++)
        arguments[i] = read_term(scope, reading, expr->arguments[i]);
    term t = compound_term(translator->store, translator->program->symbols.items[expr->symbol].name,
                           arguments, expr->count);
    if (term_node(translator->store, t)->height > DEEPEST_COMPOUND)
        translator->steps_left = -1;
    return stated_value(translator, expr->sort, t);
}

term read_term(const struct scope *scope, struct reading *reading, const struct li_expr *expr)
{
    term t = 0;
    if (expr->kind == LI_EXPR_VARIABLE) {
        doubt(scope, reading, scope->bindings[expr->variable].unsure);
        t = scope->bindings[expr->variable].value;
    } else if (expr->kind == LI_EXPR_CALL) {
        t = read_call(scope, reading, expr);
    } else if (expr->kind == LI_EXPR_APPLY) {
        t = read_compound(scope, reading, expr);
    } else {
        t = constant_of(scope->translator, expr);
    }

    const struct node *node = term_node(scope->translator->store, t);
    bool has_number = node->kind == TERM_NUMBER || node->kind == TERM_SHIFT;
    bool wants_number = expr->sort == LI_NUMBER || expr->sort == LI_TIME;
    if ((has_number && (node->number > LARGEST_NUMBER || node->number < -LARGEST_NUMBER)) ||
        (wants_number && node->domain < DOMAIN_NUMBER && expr->kind == LI_EXPR_CALL)) {
        reading->is_opaque = true;
        return THE_TIME;
    }
    return t;
}
