/* Reads a statement's terms, with what must hold for each to have a value. */
#include <string.h>

#include "cli/analysis/translate/translator.h"
#include "engine/limits.h"
#include "engine/values/path.h"

enum {
    DEEPEST_COMPOUND = 16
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

term constant_of(struct translator *translator, const struct li_expr *expr)
{
    if (expr->kind == LI_EXPR_NAME)
        return read_stated_value(translator, NULL, expr->sort,
                                 name_term(translator->store, expr->name));
    if (expr->kind != LI_EXPR_NUMBER && expr->kind != LI_EXPR_TIME)
        return 0;
    return number_term(translator->store, expr->value,
                       expr->kind == LI_EXPR_TIME ? DOMAIN_TIME : DOMAIN_NUMBER);
}

static void obstruct(struct reading *reading, bool is_obstructed, enum obstacle obstacle)
{
    if (is_obstructed)
        reading->obstacle = obstacle;
}

uint32_t choose(struct reading *reading, uint32_t options)
{
    obstruct(reading, options > 1 && li_choices_are_full(&reading->choices), OBSTACLE_EQUALITY);
    return li_choose(&reading->choices, options);
}

bool next_reading(struct translator *translator, struct reading *reading)
{
    reading->present = ALWAYS;
    reading->unsure = NEVER;
    return !reading->obstacle && li_choose_again(&reading->choices) && translator->steps_left-- > 0;
}

static void require(const struct scope *scope, struct reading *reading, formula f)
{
    reading->present = both(scope->translator->store, reading->present, f);
}

static void doubt(const struct scope *scope, struct reading *reading, formula f)
{
    reading->unsure = either(scope->translator->store, reading->unsure, f);
}

/* Whether the evaluator's guess works is not known: it may miss, and then it is in doubt. */
static struct truth allow_for_guess(struct translator *translator, term guess, struct truth atom)
{
    struct store *store = translator->store;
    uint64_t key = program_fingerprint(translator);
    formula misses = opaque(store, OBSTACLE_GUESS, key, &guess, 1);
    formula doubts = opaque(store, OBSTACLE_GUESS, key + 1, &guess, 1);
    return (struct truth){both(store, atom.sure, negation(misses)),
                          either(store, atom.maybe, doubts)};
}

void add_reading(const struct scope *scope, const struct reading *reading, struct truth atom,
                 struct readings *readings)
{
    struct store *store = scope->translator->store;
    formula has_values = both(store, reading->present, negation(reading->unsure));
    struct truth truth = truth_and(store, atom, exactly(has_values));
    add_alternative(&readings->holds,
                    reading->guess && reading->present != NEVER
                        ? allow_for_guess(scope->translator, reading->guess, truth)
                        : truth);
    if (scope->mode.is_denying)
        add_alternative(&readings->values,
                        (struct truth){has_values, both(store, reading->present, reading->unsure)});
}

/* Of two names for one person, only one need be an account: doubt counts only where none is. */
struct truth join_readings(const struct scope *scope, struct readings *readings)
{
    struct store *store = scope->translator->store;
    bool is_single = readings->holds.sure.count == 1;
    struct truth truth = join_alternatives(store, &readings->holds);
    struct truth values = join_alternatives(store, &readings->values);
    formula doubt = is_single ? values.maybe : both(store, values.maybe, negation(values.sure));
    truth.maybe = either(store, truth.maybe, doubt);
    return truth;
}

struct truth has_value(const struct scope *scope, const struct li_expr *expr)
{
    struct reading reading = FIRST_READING;
    struct readings readings = {0};
    do {
        read_term(scope, &reading, expr);
        add_reading(scope, &reading, CERTAINLY, &readings);
    } while (next_reading(scope->translator, &reading));
    struct truth truth = join_readings(scope, &readings);
    return reading.obstacle ? opaque_condition(scope, expr, reading.obstacle) : truth;
}

term read_argument(const struct scope *scope, struct reading *reading, const struct li_expr *expr)
{
    term t = read_term(scope, reading, expr);
    if (is_guess(term_node(scope->translator->store, t)))
        reading->guess = t;
    return read_alias(scope->translator, reading, expr->sort, t);
}

term read_path(const struct scope *scope, struct reading *reading, const struct li_expr *expr)
{
    term path = read_argument(scope, reading, expr);
    const struct node *node = term_node(scope->translator->store, path);
    if (node->kind == TERM_NAME && !li_path_is_normal(node->text))
        doubt(scope, reading, ALWAYS);
    obstruct(reading, node->kind != TERM_NAME && node->domain != DOMAIN_PATH, OBSTACLE_COMPARISON);
    return path;
}

static term read_of_user(const struct scope *scope, struct reading *reading,
                         const struct li_expr *call, enum attribute attribute)
{
    struct store *store = scope->translator->store;
    term user = read_argument(scope, reading, call->arguments[0]);
    term lookup = lookup_term(store, attribute, user);
    doubt(scope, reading,
          term_node(store, user)->kind == TERM_COMPOUND ? ALWAYS : lacks_value(store, lookup));
    return lookup;
}

static term read_of_file(const struct scope *scope, struct reading *reading,
                         const struct li_expr *call, enum attribute attribute)
{
    struct store *store = scope->translator->store;
    term path = read_path(scope, reading, call->arguments[0]);
    const struct node *node = term_node(store, path);
    bool is_above = node->kind == TERM_PARENT && node->left == THE_PATH;
    /* A file that is being made is the requester's, and is made now. */
    if (attribute != ATTRIBUTE_GROUP && scope->mode.request == REQUEST_TO_CREATE && !is_above) {
        bool is_created = path == THE_PATH || choose(reading, 2);
        require(scope, reading, negated_if(!is_created, are_equal(store, path, THE_PATH)));
        if (is_created)
            return attribute == ATTRIBUTE_OWNER ? THE_SUBJECT : THE_TIME;
    }
    term lookup = lookup_term(store, attribute, path);
    doubt(scope, reading, lacks_value(store, lookup));
    return lookup;
}

/* An absent part is "", whose own parts are absent too. */
static term read_part_of_path(const struct scope *scope, struct reading *reading,
                              const struct li_expr *call)
{
    struct store *store = scope->translator->store;
    term path = read_path(scope, reading, call->arguments[0]);
    if (call->builtin == LI_BUILTIN_PARENT) {
        require(scope, reading, has_segments(store, path, 1));
        return parent_term(store, path, 1);
    }
    const struct node *number = term_node(store, read_term(scope, reading, call->arguments[1]));
    obstruct(reading, number->kind != TERM_NUMBER, OBSTACLE_NUMBER);
    if (reading->obstacle)
        return path;
    require(scope, reading, has_segments(store, path, number->number));
    return segment_term(store, path, number->number);
}

static term read_shift(const struct scope *scope, struct reading *reading,
                       const struct li_expr *call)
{
    struct store *store = scope->translator->store;
    term time = read_argument(scope, reading, call->arguments[0]);
    const struct node *seconds = term_node(store, read_term(scope, reading, call->arguments[1]));
    obstruct(reading, seconds->kind != TERM_NUMBER, OBSTACLE_NUMBER);
    if (is_numeric(store, time))
        return shift_term(store, time, seconds->number);
    doubt(scope, reading, ALWAYS);
    return THE_TIME;
}

static term read_call(const struct scope *scope, struct reading *reading,
                      const struct li_expr *call)
{
    switch (call->builtin) {
    case LI_BUILTIN_UID:
        return read_of_user(scope, reading, call, ATTRIBUTE_UID);
    case LI_BUILTIN_GID:
        return read_of_user(scope, reading, call, ATTRIBUTE_GID);
    case LI_BUILTIN_SHELL:
        return read_of_user(scope, reading, call, ATTRIBUTE_SHELL);
    case LI_BUILTIN_SESSIONS:
        return read_of_user(scope, reading, call, ATTRIBUTE_SESSIONS);
    case LI_BUILTIN_OWNER:
        return read_of_file(scope, reading, call, ATTRIBUTE_OWNER);
    case LI_BUILTIN_GROUP_OF:
        return read_of_file(scope, reading, call, ATTRIBUTE_GROUP);
    case LI_BUILTIN_CREATED:
        return read_of_file(scope, reading, call, ATTRIBUTE_CREATED);
    case LI_BUILTIN_PARENT:
    case LI_BUILTIN_SEGMENT:
        return read_part_of_path(scope, reading, call);
    case LI_BUILTIN_SHIFT:
        return read_shift(scope, reading, call);
    case LI_BUILTIN_TODAY:
        return THE_TODAY;
    default:
        obstruct(reading, call->builtin != LI_BUILTIN_NOW, OBSTACLE_COMPARISON);
        return THE_TIME;
    }
}

/* Text in the place of a number, as in uid(?user) = segment(?path, 2), counts if it is digits. */
static term read_as_number(const struct scope *scope, struct reading *reading, term text)
{
    struct store *store = scope->translator->store;
    bool is_number = !choose(reading, 2);
    require(scope, reading, negated_if(!is_number, is_numeral(store, text)));
    return is_number ? numeral_term(store, text) : text;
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
    return read_stated_value(translator, reading, expr->sort, t);
}

term read_term(const struct scope *scope, struct reading *reading, const struct li_expr *expr)
{
    term t = 0;
    if (expr->kind == LI_EXPR_VARIABLE) {
        doubt(scope, reading, scope->bindings[expr->variable].unsure);
        t = scope->bindings[expr->variable].value;
    } else if (expr->kind == LI_EXPR_CALL) {
        t = read_call(scope, reading, expr);
        if (expr->sort == LI_NUMBER && !is_numeric(scope->translator->store, t))
            t = read_as_number(scope, reading, t);
    } else if (expr->kind == LI_EXPR_APPLY) {
        t = read_compound(scope, reading, expr);
    } else {
        t = read_stated_value(scope->translator, reading, expr->sort,
                              constant_of(scope->translator, expr));
    }

    const struct node *node = term_node(scope->translator->store, t);
    bool has_number = node->kind == TERM_NUMBER || node->kind == TERM_SHIFT;
    if (has_number && (node->number > LARGEST_NUMBER || node->number < -LARGEST_NUMBER)) {
        reading->obstacle = OBSTACLE_NUMBER;
        return THE_TIME;
    }
    return t;
}
