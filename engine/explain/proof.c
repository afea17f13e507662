/* Reads a proof back out of the answers that made it. */
#include "engine/builtins/evaluate.h"
#include "engine/decide/candidates.h"
#include "engine/decide/goals.h"
#include "engine/explain/explainer.h"

enum {
    DEEPEST = 40,
    MOST_REASONS = 2000
};

/* One use of a rule. */
struct step {
    struct li_answer *answer;
    struct li_goal literal; /* what it proves */
    struct li_ref record;
    struct step *parent;
    struct li_reason *reason;
    bool supplies_head; /* it proves the opposite of the head of the parent's rule */

    /* Steps below may suppose that the literal is false. This is the last that did. */
    unsigned suppositions;
    struct {
        struct li_reason *leaf, *rule; /* `rule` is set where it is directly below this step */
        struct li_goal literal;        /* that `rule` proves */
        bool is_head;
    } supposed;
};

static struct li_reason *explain_step(struct li_explainer *explainer, struct step *step);

static struct li_space *space_for(const struct li_explainer *explainer, const struct step *step)
{
    struct li_prover *prover = explainer->prover;
    return step->answer->subgoal->stance == LI_GRANTING ? &prover->granting : &prover->denying;
}

static bool unifies(struct li_bindings *bindings, struct li_ref left, struct li_ref right)
{
    struct li_checkpoint start = li_checkpoint(bindings);
    if (li_unify(bindings, left, right))
        return true;
    li_undo(bindings, start);
    return false;
}

/* The answer that the step used for a goal, or NULL. A variable-for-variable match comes first. */
static struct li_answer *find_support(struct li_explainer *explainer, const struct step *step,
                                      struct li_goal goal)
{
    struct li_bindings *bindings = &explainer->prover->bindings;
    const struct li_answer *answer = step->answer;
    uint32_t first = li_node(bindings->terms, answer->record)->count - answer->support_count;
    for (int pass = 0; pass < 2; pass++)
        for (uint32_t i = 0; i < answer->support_count; i++) {
            struct li_ref used = li_argument(bindings, step->record, first + i);
            if (answer->supports[i]->subgoal->sense == li_sense_of(goal.is_negative) &&
                (pass ? unifies(bindings, used, goal.ref)
                      : li_flatten(bindings, used) == li_flatten(bindings, goal.ref)))
                return answer->supports[i];
        }
    return NULL;
}

static void note_if_contested(struct li_explainer *explainer, struct li_goal literal, bool is_fact)
{
    struct li_prover *prover = explainer->prover;
    if (!explainer->seeks_contradiction || explainer->contested.ref.term ||
        literal.role != LI_LITERAL)
        return;
    li_term atom = li_flatten(&prover->bindings, literal.ref);
    if (is_fact ? li_stated(prover, atom, !literal.is_negative) != NULL
                : li_prove(prover, &prover->denying, literal.ref, !literal.is_negative).is_certain)
        explainer->contested = (struct li_goal){{atom, 0}, LI_LITERAL, literal.is_negative};
}

static struct li_reason *explain_fact(struct li_explainer *explainer, struct li_goal literal)
{
    struct li_prover *prover = explainer->prover;
    struct li_list facts = li_find_facts(prover, literal.ref, literal.is_negative);
    for (uint32_t i = 0; i < facts.count; i++) {
        const struct li_fact *fact = &prover->unit->facts[facts.items[i]];
        if (fact->is_negative != literal.is_negative ||
            !unifies(&prover->bindings, literal.ref, (struct li_ref){fact->atom, 0}))
            continue;
        struct li_reason *reason = li_new_reason(
            explainer, LI_REASON_FACT, li_claim(explainer, literal.ref, literal.is_negative));
        reason->statement = explainer->statements[fact->statement];
        note_if_contested(explainer, literal, true);
        return reason;
    }
    return NULL;
}

struct li_answer *li_closed_proof(struct li_prover *prover, enum li_stance stance,
                                  struct li_ref atom)
{
    const struct li_subgoal *subgoal = li_decided_subgoal(prover, stance, atom, LI_AFFIRMED, NULL);
    struct li_answer *answer = subgoal ? subgoal->first : NULL;
    while (answer && (answer->doubt || answer->is_superseded))
        answer = answer->next;
    return answer;
}

/* NULL where there is no more to say than that it holds. */
static struct li_reason *explain_atom(struct li_explainer *explainer, struct step *step,
                                      struct li_goal goal, bool supplies_head)
{
    struct li_answer *answer = find_support(explainer, step, goal);
    if (!answer && goal.role == LI_CONDITION && li_is_tabled(explainer->prover, goal))
        answer = li_closed_proof(explainer->prover, step->answer->subgoal->stance, goal.ref);
    if (!answer)
        return explain_fact(explainer, goal);
    return explain_step(
        explainer, &(struct step){answer, goal, .parent = step, .supplies_head = supplies_head});
}

static struct li_reason *explain_closed_atom(struct li_explainer *explainer, struct step *step,
                                             struct li_ref atom)
{
    struct li_evaluation evaluation;
    struct li_reason *reason = NULL;
    li_evaluation_start(&evaluation, explainer->prover, step->answer->subgoal->stance);
    do {
        struct li_goal goal = {atom, LI_CONDITION, false};
        if (li_prepare(&evaluation, &goal.ref) == LI_TRUE)
            reason = explain_atom(explainer, step, goal, false);
    } while (!reason && !li_work_of(explainer->prover)->stop &&
             li_choose_again(&evaluation.choices));
    return reason;
}

/* Whether the condition can hold with no recursion but that which the step really used. */
static bool is_well_founded(struct li_explainer *explainer, const struct step *step,
                            struct li_ref condition)
{
    const struct li_node *node = li_node(&explainer->prover->terms, condition.term);
    struct li_goal goal = {condition, LI_CONDITION, false};
    if (node->kind == LI_NODE_ATOM && !(node->flags & (LI_HAS_CALL | LI_HAS_WILDCARD)))
        return !li_may_grow(explainer->prover, step->answer->subgoal, goal) ||
               find_support(explainer, step, goal);
    if (node->kind != LI_NODE_AND && node->kind != LI_NODE_OR)
        return true;
    bool needs_all = node->kind == LI_NODE_AND;
    for (uint32_t i = 0; i < node->count; i++)
        if (is_well_founded(explainer, step, (struct li_ref){node->arguments[i], condition.base}) !=
            needs_all)
            return !needs_all;
    return needs_all;
}

static li_term true_branch(struct li_explainer *explainer, const struct step *step,
                           struct li_ref condition)
{
    const struct li_node *node = li_node(&explainer->prover->terms, condition.term);
    for (uint32_t i = 0; i < node->count; i++) {
        struct li_goal branch = {{node->arguments[i], condition.base}, LI_CONDITION, false};
        if (li_ask_about(explainer, space_for(explainer, step), branch).is_certain &&
            is_well_founded(explainer, step, branch.ref))
            return branch.ref.term;
    }
    return LI_NO_TERM;
}

/* What could only refuse outside a `not` could only grant inside it, and the reverse. */
static void explain_negation(struct li_explainer *explainer, const struct step *step,
                             struct li_reason *reason, struct li_ref negated)
{
    struct li_prover *prover = explainer->prover;
    bool is_granting = space_for(explainer, step) == &prover->granting;
    if (li_node(&prover->terms, negated.term)->kind == LI_NODE_ATOM)
        li_explain_absence(explainer, is_granting ? &prover->denying : &prover->granting, reason,
                           negated);
}

static void explain_condition(struct li_explainer *explainer, struct step *step,
                              struct li_ref condition)
{
    const struct li_node *node = li_node(&explainer->prover->terms, condition.term);
    li_term branch = node->kind == LI_NODE_OR ? true_branch(explainer, step, condition) : 0;
    if (branch) {
        explain_condition(explainer, step, (struct li_ref){branch, condition.base});
    } else if (node->kind == LI_NODE_AND) {
        for (uint32_t i = 0; i < node->count; i++)
            explain_condition(explainer, step, (struct li_ref){node->arguments[i], condition.base});
    } else if (condition.term && !li_excludes_by_name(explainer, condition)) {
        struct li_reason *reason =
            node->kind == LI_NODE_ATOM ? explain_closed_atom(explainer, step, condition) : NULL;
        if (!reason)
            reason =
                li_new_reason(explainer, LI_REASON_HOLDS, li_claim(explainer, condition, false));
        if (!reason->detail)
            reason->detail = li_describe(explainer, condition);
        if (node->kind == LI_NODE_NOT)
            explain_negation(explainer, step, reason,
                             (struct li_ref){node->arguments[0], condition.base});
        li_add_child(explainer, step->reason, reason);
    }
}

static void explain_clause(struct li_explainer *explainer, struct step *step,
                           const struct li_clause *clause)
{
    uint32_t base = explainer->scope.base;
    for (uint32_t i = 0; i < clause->literal_count; i++) {
        const struct li_literal *literal =
            &explainer->prover->unit->literals[clause->first_literal + i];
        struct li_goal goal = {{literal->atom, base}, LI_LITERAL, !literal->is_negative};
        if (literal == step->answer->entry)
            continue;
        struct li_reason *reason = explain_atom(explainer, step, goal, i == 0);
        if (!reason)
            reason = li_new_reason(explainer, LI_REASON_HOLDS,
                                   li_claim(explainer, goal.ref, goal.is_negative));
        li_add_child(explainer, step->reason, reason);
    }
    explain_condition(explainer, step, (struct li_ref){clause->condition, base});
}

static struct li_reason *explain_supposition(struct li_explainer *explainer,
                                             const struct step *step)
{
    struct li_reason *leaf = li_new_reason(explainer, LI_REASON_SUPPOSED, "");
    for (struct step *above = step->parent; above; above = above->parent)
        if (above->literal.is_negative != step->literal.is_negative &&
            unifies(&explainer->prover->bindings, above->literal.ref, step->literal.ref)) {
            above->suppositions++;
            above->supposed.leaf = leaf;
            above->supposed.rule = step->parent->parent == above ? step->parent->reason : NULL;
            above->supposed.literal = step->parent->literal;
            above->supposed.is_head = step->supplies_head;
            break;
        }
    leaf->claim = li_claim(explainer, step->literal.ref, step->literal.is_negative);
    return leaf;
}

static void add_case(struct li_explainer *explainer, struct li_reason *cases, const char *supposed,
                     struct li_reason content)
{
    struct li_reason *child = li_new_reason(explainer, content.kind, cases->claim);
    child->statement = content.statement;
    child->children = content.children;
    struct li_reason *one_case = li_new_reason(explainer, LI_REASON_CASE, supposed);
    li_add_child(explainer, one_case, child);
    li_add_child(explainer, cases, one_case);
}

/*
 * The prover shows a literal by supposing it false. Where that takes two rules, it reads better as
 * a split on what lies between them (Example 4.3); otherwise the split is on the literal itself.
 */
static void show_as_cases(struct li_explainer *explainer, const struct step *step)
{
    struct li_reason *reason = step->reason;
    struct li_reason first = *reason;
    struct li_reason *between = step->suppositions == 1 ? step->supposed.rule : NULL;
    *reason = (struct li_reason){.kind = LI_REASON_CASES, .claim = first.claim};
    if (!between || between->kind == LI_REASON_CASES) {
        add_case(explainer, reason, first.claim, (struct li_reason){.kind = LI_REASON_SUPPOSED});
        add_case(explainer, reason,
                 li_claim(explainer, step->literal.ref, !step->literal.is_negative), first);
        return;
    }

    struct li_reason second = *between;
    second.kind = step->supposed.is_head ? LI_REASON_RULE : LI_REASON_CONTRAPOSITIVE;
    *between = (struct li_reason){LI_REASON_SUPPOSED, between->claim, .next = between->next};
    step->supposed.leaf->claim =
        li_claim(explainer, step->supposed.literal.ref, !step->supposed.literal.is_negative);
    add_case(explainer, reason, between->claim, first);
    add_case(explainer, reason, step->supposed.leaf->claim, second);
}

static void explain_rule(struct li_explainer *explainer, struct step *step)
{
    struct li_bindings *bindings = &explainer->prover->bindings;
    struct li_answer *answer = step->answer;
    const struct li_clause *clause = &explainer->prover->unit->clauses[answer->entry->clause];
    struct li_scope outer = explainer->scope;
    uint32_t base = 0;
    if (answer->is_explained && answer->support_count) {
        step->reason->detail = "as shown above";
    } else if (explainer->depth >= DEEPEST || explainer->reason_count > MOST_REASONS ||
               !li_fresh(bindings, clause->variable_count, &base)) {
        step->reason->detail = "the proof goes on";
    } else {
        for (uint32_t i = 0; i < clause->variable_count; i++)
            li_unify(bindings, li_argument(bindings, step->record, i),
                     (struct li_ref){li_variable(i), base});
        explainer->scope = (struct li_scope){step->reason->statement, base};
        explainer->depth++;
        explain_clause(explainer, step, clause);
        explainer->depth--;
        answer->is_explained = !answer->residue && !answer->variable_count;
    }
    explainer->scope = outer;
}

static struct li_reason *explain_step(struct li_explainer *explainer, struct step *step)
{
    struct li_prover *prover = explainer->prover;
    struct li_answer *answer = step->answer;
    step->record.term = answer->record;
    if (!li_fresh(&prover->bindings, answer->variable_count, &step->record.base) ||
        !unifies(&prover->bindings, step->literal.ref,
                 (struct li_ref){answer->atom, step->record.base}))
        return NULL;
    if (answer->fact)
        return explain_fact(explainer, step->literal);
    if (!answer->entry)
        return explain_supposition(explainer, step);

    const struct li_clause *clause = &prover->unit->clauses[answer->entry->clause];
    bool is_head = answer->entry == &prover->unit->literals[clause->first_literal];
    step->reason =
        li_new_reason(explainer, is_head ? LI_REASON_RULE : LI_REASON_CONTRAPOSITIVE, "");
    step->reason->statement = explainer->statements[clause->statement];
    explain_rule(explainer, step);
    step->reason->claim = li_claim(explainer, step->literal.ref, step->literal.is_negative);
    if (step->parent)
        note_if_contested(explainer, step->literal, false);
    if (step->suppositions && !explainer->lacks_memory)
        show_as_cases(explainer, step);
    return step->reason;
}

struct li_reason *li_explain_answer(struct li_explainer *explainer, struct li_answer *answer,
                                    struct li_ref atom)
{
    struct li_goal literal = {atom, LI_LITERAL, answer->subgoal->sense != LI_AFFIRMED};
    return explain_step(explainer, &(struct step){answer, .literal = literal});
}
