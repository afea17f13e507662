/* The fragment: in Lithium (4.2.5), convertible to it (4.2.2), or outside. */
#include "engine/inspect.h"
#include "engine/inspect/bipolar.h"
#include "engine/inspect/outside.h"
#include "engine/logic/closure.h"

enum side {
    PERMITTING = 1,
    DENYING = 2
};

struct survey {
    const struct li_program *program;
    struct li_bipolars bipolars;
    const struct li_unit *unit;
    bool *left_out, *is_gathered;    /* for each clause */
    struct li_pattern *disjunctions; /* likewise */
    struct li_pattern *chosen;
    uint32_t *component;
    size_t component_size;
    struct li_arena arena;
};

static bool is_permission(const struct survey *survey, li_term atom)
{
    return li_node(&survey->bipolars.terms, atom)->head == LI_SYMBOL_PERMITTED;
}

/* None for a rule of the environment, and both for a policy that is not pure. */
static unsigned sides_of(const struct survey *survey, uint32_t number)
{
    const struct li_clause *clause = &survey->unit->clauses[number];
    unsigned sides = 0;
    for (uint32_t i = 0; i < clause->literal_count; i++) {
        const struct li_literal *literal = &survey->unit->literals[clause->first_literal + i];
        if (is_permission(survey, literal->atom))
            sides |= literal->is_negative ? DENYING : PERMITTING;
    }
    return sides;
}

/* Notes which conversions the links of the clauses with several bipolar literals call for. */
static void name_conversions(const struct survey *survey, struct li_fragment_report *report)
{
    const struct li_unit *unit = survey->unit;
    for (uint32_t i = 0; i < unit->literal_count; i++) {
        const struct li_clause *clause = &unit->clauses[unit->literals[i].clause];
        if (!li_shape_of(&survey->bipolars, i)->partners.count)
            continue;
        enum li_statement_kind kind = unit->provenances[clause->statement].kind;
        if (i == clause->first_literal && kind == LI_STATEMENT_RULE)
            report->unfolds_definitions = true;
        if (i == clause->first_literal && kind >= LI_STATEMENT_FORBID)
            report->separates_policies = true;
    }
    report->has_finite_closure |= !report->unfolds_definitions && !report->separates_policies;
}

static bool is_implied(struct survey *survey, struct li_pattern resolvent)
{
    if (!resolvent.items || li_is_tautology(&survey->bipolars.terms, resolvent))
        return true;
    for (uint32_t i = 0; i < survey->unit->clause_count; i++)
        if (li_covers(&survey->bipolars.bindings, survey->disjunctions[i], resolvent))
            return true;
    return false;
}

static bool add_nothing_together(struct survey *survey, uint32_t permit, uint32_t forbid)
{
    struct li_terms *terms = &survey->bipolars.terms;
    struct li_pattern left = survey->disjunctions[survey->unit->literals[permit].clause];
    struct li_pattern right = survey->disjunctions[survey->unit->literals[forbid].clause];
    const struct li_node *list = li_node(terms, left.items);
    for (uint32_t i = 0; i < list->count; i++) {
        const struct li_node *item = li_node(terms, list->arguments[i]);
        if (item->kind != LI_NODE_OPEN || !is_permission(survey, item->arguments[0]))
            continue;
        for (uint32_t j = 0; j < li_node(terms, right.items)->count; j++)
            if (!li_spend(terms->work, 1) ||
                !is_implied(survey, li_resolvent(&survey->bipolars.bindings, left, i, right, j)))
                return false;
    }
    return true;
}

static bool adds_nothing_with_forbids(struct survey *survey, uint32_t permit)
{
    const struct li_shape *shape = li_shape_of(&survey->bipolars, permit);
    for (size_t i = 0; i < shape->partners.count; i++) {
        const struct li_shape *partner = &survey->bipolars.shapes.items[shape->partners.items[i]];
        for (size_t j = 0; j < partner->literals.count; j++)
            if (!add_nothing_together(survey, permit, partner->literals.items[j]))
                return false;
    }
    return true;
}

static bool ends_without(struct survey *survey, unsigned side)
{
    for (uint32_t i = 0; i < survey->unit->clause_count; i++)
        survey->left_out[i] = sides_of(survey, i) & side;
    return li_find_cycles(&survey->bipolars, survey->left_out);
}

/* Theorem 4.5: where pure permits and forbids imply nothing new together, each side stands alone.
 */
static bool can_be_separated(struct survey *survey)
{
    const struct li_unit *unit = survey->unit;
    for (uint32_t i = 0; i < unit->clause_count; i++)
        if (sides_of(survey, i) == (PERMITTING | DENYING))
            return false;
    for (uint32_t i = 0; i < unit->literal_count; i++)
        if (!unit->literals[i].is_negative && is_permission(survey, unit->literals[i].atom) &&
            !adds_nothing_with_forbids(survey, i))
            return false;
    return ends_without(survey, DENYING) && ends_without(survey, PERMITTING);
}

static void gather(struct survey *survey, uint32_t clause)
{
    if (!survey->is_gathered[clause])
        survey->component[survey->component_size++] = clause;
    survey->is_gathered[clause] = true;
}

/* Gathers the clauses that chains of resolutions connect with one. It uses up the partners. */
static void gather_component(struct survey *survey, uint32_t start)
{
    const struct li_unit *unit = survey->unit;
    survey->component_size = 0;
    gather(survey, start);
    for (size_t next = 0; next < survey->component_size; next++) {
        const struct li_clause *clause = &unit->clauses[survey->component[next]];
        for (uint32_t i = 0; i < clause->literal_count; i++) {
            struct li_shape *shape = li_shape_of(&survey->bipolars, clause->first_literal + i);
            while (shape->partners.count) {
                struct li_shape *partner =
                    &survey->bipolars.shapes.items[shape->partners.items[--shape->partners.count]];
                while (partner->literals.count)
                    gather(
                        survey,
                        unit->literals[partner->literals.items[--partner->literals.count]].clause);
            }
        }
    }
}

static bool closes(struct survey *survey, bool only_on_cycles, int64_t *steps_left)
{
    size_t count = 0;
    for (size_t i = 0; i < survey->component_size; i++)
        if (!only_on_cycles ||
            li_is_on_cycle(&survey->bipolars, &survey->unit->clauses[survey->component[i]]))
            survey->chosen[count++] = survey->disjunctions[survey->component[i]];

    struct li_work *work = &survey->bipolars.work;
    int64_t allowed =
        *steps_left < LI_MAX_STEPS_PER_CLOSURE ? *steps_left : LI_MAX_STEPS_PER_CLOSURE;
    if (work->stop != LI_OUT_OF_MEMORY)
        *work = (struct li_work){.steps_left = allowed};
    struct li_patterns closure = {0};
    bool is_finite = li_find_closure(&survey->bipolars.bindings, survey->chosen, count, &closure);
    LI_VECTOR_FREE(&closure);
    *steps_left -= allowed - work->steps_left;
    return is_finite;
}

/* What hangs off a cycle adds only finitely much, but it may subsume what the cycle makes. */
static bool all_cycles_close(struct survey *survey)
{
    int64_t steps_left = LI_MAX_CLOSURE_STEPS;
    struct li_outsiders outsiders = {survey->program, &survey->bipolars, .last = LI_NONE};
    for (uint32_t i = 0; i < survey->unit->clause_count; i++) {
        if (survey->is_gathered[i] || !li_is_on_cycle(&survey->bipolars, &survey->unit->clauses[i]))
            continue;
        gather_component(survey, i);
        if (closes(survey, true, &steps_left) || closes(survey, false, &steps_left) ||
            survey->bipolars.work.stop == LI_OUT_OF_MEMORY)
            continue;
        li_sort_unique(survey->component, survey->component_size);
        for (size_t j = 0; j < survey->component_size; j++)
            li_warn_if_on_cycle(&outsiders, &survey->unit->clauses[survey->component[j]]);
    }
    return !outsiders.count;
}

/* A step that runs out of work has shown nothing, and the next one starts afresh. */
static void renew_work(struct survey *survey)
{
    if (survey->bipolars.work.stop != LI_OUT_OF_MEMORY)
        survey->bipolars.work = (struct li_work){.steps_left = LI_MAX_CLOSURE_STEPS};
}

static enum li_fragment convert(struct survey *survey, struct li_fragment_report *report)
{
    uint32_t count = survey->unit->clause_count;
    survey->left_out = LI_NEW(&survey->arena, bool, count);
    survey->is_gathered = LI_NEW(&survey->arena, bool, count);
    survey->disjunctions = LI_NEW(&survey->arena, struct li_pattern, count);
    survey->chosen = LI_NEW(&survey->arena, struct li_pattern, count);
    survey->component = LI_NEW(&survey->arena, uint32_t, count);
    if (!li_allocated(&survey->bipolars.work, survey->left_out && survey->is_gathered &&
                                                  survey->disjunctions && survey->chosen &&
                                                  survey->component))
        return LI_OUTSIDE;
    for (uint32_t i = 0; i < count; i++)
        survey->disjunctions[i] = li_as_disjunction(
            &survey->bipolars.bindings, &survey->unit->clauses[i], survey->unit->literals);
    name_conversions(survey, report);

    renew_work(survey);
    if (can_be_separated(survey))
        return LI_CONVERTIBLE;
    renew_work(survey);
    if (ends_without(survey, 0))
        return LI_CONVERTIBLE;
    *report = (struct li_fragment_report){.has_finite_closure = all_cycles_close(survey)};
    return report->has_finite_closure ? LI_CONVERTIBLE : LI_OUTSIDE;
}

static bool is_in_lithium(const struct survey *survey)
{
    for (uint32_t i = 0; i < survey->unit->clause_count; i++)
        if (li_count_bipolars(&survey->bipolars, &survey->unit->clauses[i]) > 1)
            return false;
    return true;
}

bool li_find_fragment(const struct li_program *program, const struct li_policy *policy,
                      struct li_fragment_report *report)
{
    /* Most policies have no open condition at all, and so one literal a clause. */
    struct survey survey = {program, .unit = policy->units};
    *report = (struct li_fragment_report){.fragment = LI_IN_LITHIUM};
    if (survey.unit->literal_count == survey.unit->clause_count)
        return true;

    enum li_fragment fragment = LI_OUTSIDE;
    if (li_find_bipolars(&survey.bipolars, survey.unit))
        fragment = is_in_lithium(&survey) ? LI_IN_LITHIUM : convert(&survey, report);
    else if (survey.bipolars.work.stop != LI_OUT_OF_MEMORY)
        li_warn_of_size(program);
    report->fragment = fragment;

    bool had_memory = survey.bipolars.work.stop != LI_OUT_OF_MEMORY;
    li_bipolars_free(&survey.bipolars);
    li_arena_free(&survey.arena);
    return had_memory;
}
