/*
 * The sorts of variables and comparisons. Variables that are compared with each other form a class
 * with one sort, which comes from the strongest evidence that any of them has.
 */
#include "engine/limits.h"
#include "engine/syntax/checker.h"
#include "engine/syntax/walk.h"

/* Strongest first. */
enum evidence {
    SPECIFIC_POSITION,
    TEXT_POSITION,
    DECLARED_NAME,
    EVIDENCE_COUNT
};

struct classes {
    struct li_checker *checker;
    uint16_t parents[LI_MAX_VARIABLES];
    uint16_t sorts[LI_MAX_VARIABLES]; /* of a class, at its root */
};

bool li_sort_fits(uint16_t own, uint16_t wanted)
{
    return own == wanted ||
           (own == LI_TEXT && wanted != LI_NUMBER && wanted != LI_TIME && wanted != LI_ACTION);
}

static const char *sort_name(const struct li_checker *checker, uint16_t sort)
{
    return checker->reader->program->sorts.items[sort];
}

bool li_use_variable(struct li_checker *checker, struct li_expr *use, uint16_t sort)
{
    struct li_variable *variable = &checker->statement->variables[use->variable];
    use->sort = sort;
    if (variable->sort == LI_ANY_SORT || variable->sort == sort) {
        variable->sort = sort;
        return true;
    }
    if (!li_sort_fits(variable->sort, sort) && !li_sort_fits(sort, variable->sort))
        return li_fail(checker->reader, use->span,
                       "a variable has one sort; are the arguments in the right order?",
                       "?%s is of sort %s elsewhere in this statement, but %s is needed here",
                       variable->name ? variable->name : "_", sort_name(checker, variable->sort),
                       sort_name(checker, sort));
    variable->sort = sort == LI_TEXT ? variable->sort : sort;
    variable->is_also_text = true;
    return true;
}

static uint16_t root_of(struct classes *classes, uint32_t variable)
{
    while (classes->parents[variable] != variable)
        variable = classes->parents[variable] = classes->parents[classes->parents[variable]];
    return (uint16_t)variable;
}

static bool is_match(const struct li_expr *comparison)
{
    return comparison->kind == LI_EXPR_BUILTIN && comparison->builtin == LI_BUILTIN_MATCHES;
}

static bool is_ordering(const struct li_expr *comparison)
{
    return comparison->kind == LI_EXPR_BUILTIN && comparison->builtin >= LI_BUILTIN_LESS &&
           comparison->builtin <= LI_BUILTIN_AT_LEAST;
}

/* The arguments that share a sort come first. */
static uint32_t count_sides(const struct li_expr *comparison)
{
    return is_match(comparison) ? 1 : comparison->count;
}

static uint16_t declared_sort(const struct li_program *program, const struct li_expr *term)
{
    /* `today` is no evidence: where nothing calls for a time, it is somebody's name. */
    if (li_clock_of(program, term) == LI_BUILTIN_NOW)
        return LI_TIME;
    const struct li_name *name = li_name_find(program->dictionary, LI_CONSTANT_NAMES, term->name);
    if (name)
        return (uint16_t)name->value;
    name = li_name_find(program->dictionary, LI_CALLABLE_NAMES, term->name);
    bool is_action = name && name->meaning == LI_MEANS_SYMBOL &&
                     program->symbols.items[name->value].result == LI_ACTION &&
                     !program->symbols.items[name->value].arity;
    return is_action ? LI_ACTION : LI_ANY_SORT;
}

static uint16_t evident_sort(struct classes *classes, const struct li_expr *term,
                             enum evidence evidence)
{
    const struct li_checker *checker = classes->checker;
    if (term->kind >= LI_RAW_WORD)
        return evidence == DECLARED_NAME ? declared_sort(checker->reader->program, term)
                                         : LI_ANY_SORT;
    uint16_t sort = term->kind == LI_EXPR_VARIABLE
                        ? checker->statement->variables[term->variable].sort
                        : term->sort;
    return sort == LI_TEXT && evidence == SPECIFIC_POSITION ? LI_ANY_SORT : sort;
}

static uint16_t best_sort(struct classes *classes, const struct li_expr *comparison,
                          enum evidence evidence)
{
    uint16_t sort = LI_ANY_SORT;
    for (uint32_t i = 0; i < count_sides(comparison); i++) {
        uint16_t own = evident_sort(classes, comparison->arguments[i], evidence);
        if (sort == LI_ANY_SORT || (sort == LI_TEXT && own != LI_ANY_SORT))
            sort = own;
    }
    return sort;
}

/* Where the sort of the comparison's variables is kept; NULL if no side is a variable. */
static uint16_t *class_sort(struct classes *classes, const struct li_expr *comparison)
{
    for (uint32_t i = 0; i < count_sides(comparison) && i < 2; i++)
        if (comparison->arguments[i]->kind == LI_EXPR_VARIABLE)
            return &classes->sorts[root_of(classes, comparison->arguments[i]->variable)];
    return NULL;
}

static void form_classes(struct classes *classes)
{
    const li_exprs *comparisons = &classes->checker->comparisons;
    for (uint32_t i = 0; i < classes->checker->statement->variable_count; i++) {
        classes->parents[i] = (uint16_t)i;
        classes->sorts[i] = LI_ANY_SORT;
    }
    for (size_t i = 0; i < comparisons->count; i++) {
        struct li_expr *const *sides = comparisons->items[i]->arguments;
        if (!is_match(comparisons->items[i]) && sides[0]->kind == LI_EXPR_VARIABLE &&
            sides[1]->kind == LI_EXPR_VARIABLE) {
            uint16_t root = root_of(classes, sides[1]->variable);
            classes->parents[root_of(classes, sides[0]->variable)] = root;
        }
    }
    for (enum evidence evidence = 0; evidence < EVIDENCE_COUNT; evidence++)
        for (size_t i = 0; i < comparisons->count; i++) {
            uint16_t *sort = class_sort(classes, comparisons->items[i]);
            if (sort && *sort == LI_ANY_SORT)
                *sort = best_sort(classes, comparisons->items[i], evidence);
        }
}

static uint16_t sort_of(struct classes *classes, const struct li_expr *comparison)
{
    const uint16_t *shared = class_sort(classes, comparison);
    uint16_t sort = shared ? *shared : LI_ANY_SORT;
    for (enum evidence evidence = 0; evidence < EVIDENCE_COUNT && sort == LI_ANY_SORT; evidence++)
        sort = best_sort(classes, comparison, evidence);
    if (sort != LI_ANY_SORT)
        return sort;
    if (is_ordering(comparison))
        return LI_NUMBER;
    return shared || is_match(comparison) ? LI_TEXT : LI_ANY_SORT;
}

/* `!=` is the negation of `=`, but for a call that has no value, which makes both false. */
static bool spell_out_inequality(struct li_reader *reader, struct li_expr *comparison)
{
    if (comparison->kind != LI_EXPR_BUILTIN || comparison->builtin != LI_BUILTIN_UNEQUAL ||
        li_calls_builtin(comparison))
        return true;
    struct li_expr *equation = li_reader_copy(reader, comparison, 1, sizeof *comparison);
    struct li_expr **operand = equation ? li_exprs_copy(reader, &equation, 1) : NULL;
    if (!operand)
        return false;
    equation->builtin = LI_BUILTIN_EQUAL;
    *comparison = (struct li_expr){LI_EXPR_NOT, .sort = LI_TRUTH, .count = 1, .arguments = operand,
                                   .span = equation->span};
    return true;
}

/* A list is sorted before the request is known, so one that holds `now` or `today` becomes `or`. */
static bool spell_out_list(struct li_reader *reader, struct li_expr *list)
{
    bool has_clock = false;
    for (uint32_t i = 1; i < list->count; i++)
        has_clock |= list->arguments[i]->kind == LI_EXPR_CALL;
    if (!has_clock)
        return true;
    for (uint32_t i = 1; i < list->count; i++) {
        struct li_expr *sides[] = {list->arguments[0], list->arguments[i]};
        if (!(list->arguments[i] = li_expr_new(reader, LI_EXPR_BUILTIN, list->span, sides, 2)))
            return false;
        list->arguments[i]->builtin = LI_BUILTIN_EQUAL;
    }
    list->kind = LI_EXPR_OR;
    list->arguments++;
    if (--list->count == 1)
        *list = *list->arguments[0];
    return true;
}

/* Where only declarations tell the sort, they must not tell two. */
static bool check_declared(struct classes *classes, const struct li_expr *comparison, uint16_t sort)
{
    const struct li_checker *checker = classes->checker;
    if (class_sort(classes, comparison) ||
        best_sort(classes, comparison, TEXT_POSITION) != LI_ANY_SORT)
        return true;
    for (uint32_t i = 0; i < count_sides(comparison); i++) {
        const struct li_expr *side = comparison->arguments[i];
        uint16_t own = evident_sort(classes, side, DECLARED_NAME);
        if (own != LI_ANY_SORT && !li_sort_fits(own, sort) &&
            !li_is_declared(checker->reader->program, side->name, sort))
            return li_fail(checker->reader, side->span, NULL,
                           "this is declared of sort %s, but %s is needed here",
                           sort_name(checker, own), sort_name(checker, sort));
    }
    return true;
}

static bool settle(struct classes *classes, struct li_expr *comparison)
{
    struct li_checker *checker = classes->checker;
    struct li_reader *reader = checker->reader;
    uint16_t sort = sort_of(classes, comparison);
    if (sort == LI_ANY_SORT)
        return !reader->lacks_declarations &&
               li_fail(reader, comparison->span,
                       "is a '?' missing? If not, declare one of them: const alice: Subject;",
                       "nothing tells the sort of these names");
    if (is_ordering(comparison) && sort != LI_NUMBER && sort != LI_TIME)
        return li_fail(reader, comparison->span, NULL,
                       "'%s' compares numbers or times, but this is of sort %s",
                       li_builtins[comparison->builtin].name, sort_name(checker, sort));
    if (is_match(comparison) && !li_sort_fits(LI_TEXT, sort))
        return li_fail(reader, comparison->arguments[0]->span, NULL,
                       "'matches' tests names and paths, but this is of sort %s",
                       sort_name(checker, sort));
    if (!check_declared(classes, comparison, sort))
        return false;

    bool is_sound = true;
    for (uint32_t i = 0; i < count_sides(comparison); i++)
        is_sound &= li_resolve_term(checker, comparison->arguments[i], sort);
    if (comparison->kind == LI_EXPR_IN)
        return is_sound && spell_out_list(reader, comparison);
    return is_sound && (is_match(comparison) ? li_check_literals(reader, comparison)
                                             : spell_out_inequality(reader, comparison));
}

bool li_settle_sorts(struct li_checker *checker)
{
    if (!checker->comparisons.count)
        return true;
    struct classes classes = {.checker = checker};
    form_classes(&classes);
    bool is_sound = true;
    for (size_t i = 0; i < checker->comparisons.count; i++)
        is_sound &= settle(&classes, checker->comparisons.items[i]);
    return is_sound;
}
