/* Consistency (section 5): whether a proof leads from some clause to its own denial. */
#include <string.h>

#include "engine/decide/decider.h"
#include "engine/decide/goals.h"
#include "engine/decide/neighbourhood.h"
#include "engine/inspect.h"

static bool is_all_negative(const struct li_unit *unit, const struct li_clause *clause)
{
    for (uint32_t i = 0; i < clause->literal_count; i++)
        if (!unit->literals[clause->first_literal + i].is_negative)
            return false;
    return true;
}

/* Whether the condition tests values, such as paths, that some other clause may have to supply. */
static bool tests_values(const struct li_terms *terms, li_term condition)
{
    const struct li_node *node = li_node(terms, condition);
    if (!(node->flags & LI_HAS_VARIABLE))
        return false;
    if (node->kind == LI_NODE_TEST)
        return !(node->flags & LI_HAS_VARYING) && li_node_builtin(node) != LI_BUILTIN_EQUAL;
    for (uint32_t i = 0; i < node->count; i++)
        if (tests_values(terms, node->arguments[i]))
            return true;
    return false;
}

/* A rule about all that is under a directory is tried on the directory, unless a list has paths. */
static void guess_paths(struct li_prover *prover, size_t first)
{
    for (size_t i = first; i < prover->goals.count; i++) {
        enum li_node_kind kind = li_node(&prover->terms, prover->goals.items[i].ref.term)->kind;
        if (kind == LI_NODE_ATOM || kind == LI_NODE_IN)
            return;
    }
    for (size_t i = first; i < prover->goals.count; i++)
        li_guess_path(prover, prover->goals.items[i]);
}

static bool is_refuted(struct li_prover *prover, const struct li_clause *clause)
{
    struct li_checkpoint start = li_checkpoint(&prover->bindings);
    struct li_question question = {&prover->denying, .first = prover->goals.count};
    uint32_t base = 0;
    bool can_apply = li_fresh(&prover->bindings, clause->variable_count, &base);
    if (can_apply && clause->literal_count == 1) {
        li_push_condition(prover, (struct li_ref){clause->condition, base});
        guess_paths(prover, question.first);
        can_apply = li_ask(prover, &question).is_certain;
        prover->goals.count = question.first;
    }
    if (can_apply)
        li_push_clause(prover, clause, NULL, base);
    bool refuted = can_apply && li_ask(prover, &question).is_certain;
    prover->goals.count = question.first;
    li_undo(&prover->bindings, start);
    return refuted;
}

static bool is_fact_refuted(struct li_prover *prover, const struct li_fact *fact)
{
    struct li_question question = {&prover->denying, .first = prover->goals.count};
    li_push_goal(prover, (struct li_goal){{fact->atom, 0}, LI_LITERAL, !fact->is_negative});
    bool refuted = li_ask(prover, &question).is_certain;
    prover->goals.count = question.first;
    return refuted;
}

/* Every contradiction holds a clause with no positive literal, so those are where to start. */
static bool any_is_refuted(struct li_prover *prover, bool starts_from_permits)
{
    const struct li_unit *unit = prover->unit;
    for (uint32_t i = 0; i < unit->fact_count; i++)
        if (unit->facts[i].is_negative && is_fact_refuted(prover, &unit->facts[i]))
            return true;
    for (uint32_t i = 0; i < unit->clause_count; i++) {
        const struct li_clause *clause = &unit->clauses[i];
        bool is_permit = unit->provenances[clause->statement].kind == LI_STATEMENT_PERMIT;
        if (((starts_from_permits && is_permit) || is_all_negative(unit, clause)) &&
            is_refuted(prover, clause))
            return true;
    }
    return false;
}

static enum li_consistency search(struct li_prover *prover)
{
    const struct li_unit *unit = prover->unit;
    bool starts_from_permits = false;
    for (uint32_t i = 0; i < unit->clause_count; i++) {
        const struct li_clause *clause = &unit->clauses[i];
        starts_from_permits |= unit->provenances[clause->statement].kind != LI_STATEMENT_PERMIT &&
                               tests_values(&prover->terms, clause->condition);
    }

    /* All the starts advance together, so that an endless one hides no contradiction. */
    bool has_tried_closure = false;
    for (uint64_t rounds = 1;; rounds *= 2) {
        bool is_found = any_is_refuted(prover, starts_from_permits);
        if (li_work_of(prover)->stop)
            return LI_CONSISTENCY_UNKNOWN;
        if (is_found)
            return LI_INCONSISTENT;
        if (!has_tried_closure && li_is_dragging(prover, &prover->denying)) {
            has_tried_closure = true;
            if (li_rules_out_clashes(prover, LI_STATED))
                return LI_CONSISTENT;
        }
        uint64_t done = 0;
        while (done < rounds &&
               (!done || has_tried_closure || !li_is_dragging(prover, &prover->denying)) &&
               li_work_on(prover, &prover->denying))
            done++;
        if (!done && !li_work_of(prover)->stop)
            return LI_CONSISTENT;
    }
}

static enum li_consistency consistency_of(const struct li_policy *policy)
{
    if (policy->units->torn_count)
        return LI_INCONSISTENT;
    struct li_decider *decider = li_decider_new(&li_nss_provider, 0);
    if (!decider)
        return LI_CONSISTENCY_UNKNOWN;
    const struct li_request nobody = {.subject = "", .has_time = true};
    li_decider_start(decider, policy, &nobody, LI_STATED);
    enum li_consistency consistency = search(&decider->prover);
    li_decider_free(decider);
    return consistency;
}

/* Without one of these, other statements may clash that do not with it. */
static bool settles_conditions(const struct li_program *program,
                               const struct li_statement *statement)
{
    return statement->kind == LI_STATEMENT_EQUAL || statement->kind == LI_STATEMENT_ALWAYS_FORBID ||
           (statement->kind == LI_STATEMENT_RULE &&
            program->symbols.items[statement->heads[0]->symbol].kind == LI_CLOSED_PREDICATE);
}

struct shrinking {
    const struct li_program *program;
    struct li_clash *clash;
    struct li_statement **trial;
    bool drops_settling;
};

static void drop_if_spare(struct shrinking *shrinking, size_t first, size_t end)
{
    struct li_clash *clash = shrinking->clash;
    size_t count = 0;
    for (size_t i = 0; i < clash->count; i++)
        if (i < first || i >= end ||
            (!shrinking->drops_settling &&
             settles_conditions(shrinking->program, clash->statements[i])))
            shrinking->trial[count++] = clash->statements[i];
    if (count == clash->count)
        return;

    struct li_policy *policy = li_compile(shrinking->program, shrinking->trial, count);
    bool clashes = policy && consistency_of(policy) == LI_INCONSISTENT;
    li_policy_release(policy);
    if (clashes) {
        memcpy(clash->statements, shrinking->trial, count * sizeof(struct li_statement *));
        clash->count = count;
    }
}

/* Drops halves, then quarters and so on down to single statements, as long as the rest clash. */
static void shrink(struct shrinking *shrinking)
{
    for (size_t length = shrinking->clash->count; length > 1;) {
        length = (length + 1) / 2;
        for (size_t end = shrinking->clash->count; end;) {
            size_t first = end > length ? end - length : 0;
            drop_if_spare(shrinking, first, end);
            end = first;
        }
    }
}

enum li_consistency li_find_clash(const struct li_program *program, const struct li_policy *policy,
                                  struct li_arena *arena, struct li_clash *clash)
{
    *clash = (struct li_clash){0};
    enum li_consistency consistency = consistency_of(policy);
    if (consistency != LI_INCONSISTENT)
        return consistency;

    size_t count = program->statements.count;
    struct shrinking shrinking = {program, clash, LI_NEW(arena, struct li_statement *, count),
                                  false};
    clash->statements =
        li_arena_copy(arena, program->statements.items, count, sizeof(struct li_statement *));
    if (!shrinking.trial || !clash->statements)
        return LI_CONSISTENCY_UNKNOWN;
    clash->count = count;
    shrink(&shrinking);
    shrinking.drops_settling = true;
    shrink(&shrinking);
    return LI_INCONSISTENT;
}
