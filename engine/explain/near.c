/* For what does not follow: the rules that come nearest, and the conditions that fail in each. */
#include <string.h>

#include "engine/builtins/evaluate.h"
#include "engine/compile/keys.h"
#include "engine/decide/candidates.h"
#include "engine/decide/goals.h"
#include "engine/explain/explainer.h"

enum {
    MOST_RULES = 5,
    MOST_INNER_RULES = 3,
    DEEPEST_RECURSION = 2,
    MOST_REASONS = 200, /* beyond which a search goes no deeper than a recursion would */
    MOST_BRANCHES = 8
};

/* A rule about someone or something else is further off than one that fails a condition or two. */
enum {
    WRONG_HEAD = 3
};

struct nearness {
    const struct li_clause *clause;
    unsigned failed, unknown, held;
    unsigned excepted; /* of those that failed, the negated conditions */
};

struct trial {
    struct li_explainer *explainer;
    struct li_space *space;
    struct li_goal literal;
    bool seeks_exceptions;
    struct nearness nearness;
    struct li_reason *reason; /* NULL while only measuring */
};

static struct li_reason *explain_failure(struct trial *trial, struct li_goal goal);

static struct li_reason *plain_failure(struct li_explainer *explainer, struct li_ref atom,
                                       const char *detail)
{
    struct li_reason *reason =
        li_new_reason(explainer, LI_REASON_FAILS, li_claim(explainer, atom, false));
    reason->detail = detail;
    return reason;
}

static void explain_branches(struct trial *trial, struct li_reason *reason, struct li_ref condition)
{
    const struct li_node *node = li_node(&trial->explainer->prover->terms, condition.term);
    unsigned shown = 0;
    for (uint32_t i = 0; i < node->count && shown < MOST_BRANCHES; i++) {
        struct li_goal part = {{node->arguments[i], condition.base}, LI_CONDITION, false};
        if (li_ask_about(trial->explainer, trial->space, part).is_certain)
            continue;
        li_add_child(trial->explainer, reason, explain_failure(trial, part));
        shown++;
    }
}

/* Replaces the calls in an atom by their values. False if one has none. */
static bool prepare(struct li_explainer *explainer, struct li_ref *atom)
{
    struct li_prover *prover = explainer->prover;
    struct li_evaluation evaluation;
    li_evaluation_start(&evaluation, prover, LI_STRICT);
    return !li_has(&prover->terms, atom->term, LI_HAS_CALL | LI_HAS_WILDCARD) ||
           (li_is_ground(&prover->bindings, *atom) && li_prepare(&evaluation, atom) == LI_TRUE);
}

/* Definitions are followed far, but one that leads back to itself soon says nothing new. */
static struct li_reason *near_definitions(struct li_explainer *explainer, struct li_space *space,
                                          struct li_goal goal)
{
    uint32_t symbol = li_node(&explainer->prover->terms, goal.ref.term)->head;
    bool goes_on = explainer->reason_count < MOST_REASONS;
    for (unsigned i = 0; i < explainer->sought_count; i++)
        goes_on &= explainer->sought[i] != symbol;
    if (explainer->sought_count >= (goes_on ? LI_DEEPEST_SEARCH : DEEPEST_RECURSION))
        return NULL;
    size_t omitted = 0;
    explainer->sought[explainer->sought_count++] = symbol;
    struct li_reason *rules = li_near_rules(explainer, space, goal, &omitted);
    explainer->sought_count--;
    return rules;
}

void li_explain_absence(struct li_explainer *explainer, struct li_space *space,
                        struct li_reason *reason, struct li_ref atom)
{
    if (!prepare(explainer, &atom))
        return;
    reason->children = near_definitions(explainer, space, (struct li_goal){atom, LI_CONDITION, 0});
    if (!reason->detail)
        reason->detail = reason->children ? "nothing says otherwise, and these rules came closest"
                                          : "nothing says otherwise";
}

static void explain_missing_atom(struct trial *trial, struct li_reason *reason, struct li_goal goal)
{
    struct li_explainer *explainer = trial->explainer;
    struct li_prover *prover = explainer->prover;
    if (!prepare(explainer, &goal.ref))
        return;
    reason->children = near_definitions(explainer, trial->space, goal);
    if (reason->detail)
        return;
    if (li_stated(prover, li_flatten(&prover->bindings, goal.ref), !goal.is_negative))
        reason->detail = "its opposite is stated";
    else if (!li_is_tabled(prover, goal))
        reason->detail = "no fact states it";
    else
        reason->detail = "no fact states it, and no rule gives it";
}

/* For `not P` that fails, the proof of P is the reason. */
static void explain_present_atom(struct trial *trial, struct li_reason *reason, struct li_ref atom)
{
    struct li_explainer *explainer = trial->explainer;
    struct li_prover *prover = explainer->prover;
    if (li_node(&prover->terms, atom.term)->kind != LI_NODE_ATOM || !prepare(explainer, &atom))
        return;
    struct li_answer *proof = li_closed_proof(prover, LI_STRICT, atom);
    if (proof)
        reason->children = li_explain_answer(explainer, proof, atom);
}

static struct li_reason *explain_failure(struct trial *trial, struct li_goal goal)
{
    struct li_explainer *explainer = trial->explainer;
    const struct li_node *node = li_node(&explainer->prover->terms, goal.ref.term);
    if (goal.role == LI_UNBLOCKED)
        return plain_failure(explainer, goal.ref, "an 'always forbid' overrides the rule");

    struct li_outcome strict = li_ask_about(explainer, &explainer->strict, goal);
    struct li_reason *reason =
        li_new_reason(explainer, strict.doubt ? LI_REASON_UNKNOWN : LI_REASON_FAILS,
                      li_claim(explainer, goal.ref, goal.is_negative));
    if (node->kind == LI_NODE_AND || node->kind == LI_NODE_OR) {
        explain_branches(trial, reason, goal.ref);
        return reason;
    }

    if (strict.doubt) {
        struct li_text problem = {0};
        li_text_add(&problem, strict.doubt->problem);
        reason->detail = li_keep_text(explainer, &problem);
    } else {
        reason->detail = li_describe(explainer, goal.ref);
    }
    if (node->kind == LI_NODE_ATOM)
        explain_missing_atom(trial, reason, goal);
    else if (node->kind == LI_NODE_NOT)
        explain_present_atom(trial, reason, (struct li_ref){node->arguments[0], goal.ref.base});
    return reason;
}

/* Gives the variables the values that the goals before this one gave them. Undo it afterwards. */
static struct li_checkpoint take_solution(struct li_bindings *bindings,
                                          const struct li_question *solved)
{
    struct li_checkpoint start = li_checkpoint(bindings);
    struct li_ref solution = {solved->solution, 0};
    if (solution.term && li_fresh(bindings, solved->variable_count, &solution.base))
        li_unify(bindings, solved->wanted, solution);
    return start;
}

/* Whether a test still waits for a value, which a goal that has failed was to give it. */
static bool is_stranded(struct trial *trial, const struct li_question *solved, struct li_goal goal)
{
    struct li_prover *prover = trial->explainer->prover;
    if (!trial->nearness.failed && !trial->nearness.unknown)
        return false;
    struct li_checkpoint start = take_solution(&prover->bindings, solved);
    bool is = li_rank(prover, trial->space->stance, NULL, goal) == LI_RANK_WAITING;
    li_undo(&prover->bindings, start);
    return is;
}

/* `ann != ann` says little without the built-ins that gave those values. */
static void explain_sources(struct li_explainer *explainer, struct li_reason *reason, size_t first)
{
    struct li_prover *prover = explainer->prover;
    for (size_t i = first; i < prover->goals.count && !reason->detail; i++) {
        struct li_ref source = prover->goals.items[i].ref;
        if (li_node(&prover->terms, source.term)->kind == LI_NODE_TEST)
            reason->detail = li_describe(explainer, source);
    }
}

static void report_failure(struct trial *trial, const struct li_question *solved,
                           struct li_goal goal)
{
    struct li_bindings *bindings = &trial->explainer->prover->bindings;
    bool took_values = !li_is_ground(bindings, goal.ref);
    struct li_checkpoint start = take_solution(bindings, solved);
    struct li_reason *reason = explain_failure(trial, goal);
    if (took_values && !reason->children)
        explain_sources(trial->explainer, reason, solved->first);
    li_add_child(trial->explainer, trial->reason, reason);
    li_undo(bindings, start);
}

static li_term list_variables(struct li_terms *terms, uint32_t count)
{
    size_t first = terms->stack.count;
    for (uint32_t i = 0; i < count; i++)
        li_push_term(terms, li_variable(i));
    return li_make_pushed(terms, LI_NODE_LIST, 0, first);
}

/* Takes the goals from `first` in turn, keeping each that holds together with those kept before. */
static void try_goals(struct trial *trial, size_t first, struct li_ref variables)
{
    struct li_prover *prover = trial->explainer->prover;
    size_t end = prover->goals.count;
    struct li_question solved = {trial->space, end, .wanted = variables};
    for (size_t left = end - first; left && !li_work_of(prover)->stop; left--) {
        /* The author's order, except that a test waits for whatever binds its variables. */
        size_t next = first;
        while (next < first + left && li_rank(prover, trial->space->stance, NULL,
                                              prover->goals.items[next]) == LI_RANK_WAITING)
            next++;
        next = next < first + left ? next : first;
        struct li_goal goal = prover->goals.items[next];
        memmove(prover->goals.items + next, prover->goals.items + next + 1,
                (first + left - next - 1) * sizeof goal);
        if (is_stranded(trial, &solved, goal))
            continue;

        bool is_ground = li_is_ground(&prover->bindings, goal.ref);
        struct li_question question = solved;
        li_push_goal(prover, goal);
        struct li_outcome outcome = is_ground ? li_ask_about(trial->explainer, trial->space, goal)
                                              : li_prove_all(prover, &question);
        if (li_work_of(prover)->stop)
            return;
        if (outcome.is_certain && !is_ground)
            solved = question;
        else
            prover->goals.count--;
        trial->nearness.held += outcome.is_certain && goal.role != LI_UNBLOCKED;
        trial->nearness.unknown += outcome.doubt != NULL;
        trial->nearness.failed += !outcome.is_certain && !outcome.doubt;
        trial->nearness.excepted += !outcome.is_certain && !outcome.doubt &&
                                    li_node(&prover->terms, goal.ref.term)->kind == LI_NODE_NOT;
        if (trial->reason && !outcome.is_certain && (goal.role != LI_UNBLOCKED || !outcome.doubt))
            report_failure(trial, &solved, goal);
    }
}

static bool is_same_action(struct li_bindings *bindings, struct li_ref left, struct li_ref right)
{
    struct li_slots one;
    struct li_slots other;
    li_find_slots(bindings, left, &one);
    li_find_slots(bindings, right, &other);
    return one.symbol == other.symbol;
}

/* False if the clause has nothing to do with the literal. */
static bool try_clause(struct trial *trial, const struct li_clause *clause)
{
    struct li_explainer *explainer = trial->explainer;
    struct li_prover *prover = explainer->prover;
    const struct li_literal *entry = &prover->unit->literals[clause->first_literal];
    struct li_checkpoint start = li_checkpoint(&prover->bindings);
    struct li_ref head = {entry->atom, 0};
    if (entry->is_negative != trial->literal.is_negative ||
        !li_fresh(&prover->bindings, clause->variable_count, &head.base))
        return false;

    struct li_scope outer = explainer->scope;
    struct li_checkpoint unbound = li_checkpoint(&prover->bindings);
    size_t first = prover->goals.count;
    explainer->scope = (struct li_scope){explainer->statements[clause->statement], head.base};
    trial->nearness = (struct nearness){.clause = clause};
    bool is_related = li_unify(&prover->bindings, trial->literal.ref, head);
    if (is_related) {
        li_push_clause(prover, clause, entry, head.base);
        try_goals(
            trial, first,
            (struct li_ref){list_variables(&prover->terms, clause->variable_count), head.base});
    } else {
        li_undo(&prover->bindings, unbound);
        is_related =
            !explainer->sought_count && is_same_action(&prover->bindings, trial->literal.ref, head);
        trial->nearness.failed = WRONG_HEAD;
        if (is_related && trial->reason)
            li_add_child(
                explainer, trial->reason,
                plain_failure(explainer, head,
                              "the rule covers only that, and the request is for something else"));
    }
    prover->goals.count = first;
    explainer->scope = outer;
    li_undo(&prover->bindings, start);
    return is_related && !li_work_of(prover)->stop;
}

static bool is_nearer(struct nearness one, struct nearness other)
{
    return one.failed != other.failed ? one.failed < other.failed : one.held > other.held;
}

struct ranking {
    struct nearness best[MOST_RULES + 1];
    size_t count, room, omitted;
};

static void rank_rule(struct ranking *ranking, struct nearness nearness)
{
    size_t place = ranking->count++;
    for (; place && is_nearer(nearness, ranking->best[place - 1]); place--)
        ranking->best[place] = ranking->best[place - 1];
    ranking->best[place] = nearness;
    if (ranking->count > ranking->room) {
        ranking->count--;
        ranking->omitted++;
    }
}

/* Of a forbid, only one that may apply is of interest. */
static bool is_of_interest(const struct trial *trial)
{
    if (trial->seeks_exceptions)
        return trial->nearness.failed && trial->nearness.failed == trial->nearness.excepted;
    if (!trial->explainer->sought_count && trial->literal.is_negative)
        return !trial->nearness.failed && trial->nearness.unknown;
    return trial->nearness.failed || trial->nearness.unknown;
}

static struct li_reason *nearest_rules(struct trial trial, size_t *omitted)
{
    struct li_explainer *explainer = trial.explainer;
    const struct li_unit *unit = explainer->prover->unit;
    struct li_goal literal = trial.literal;
    struct ranking ranking = {.room = explainer->sought_count ? MOST_INNER_RULES : MOST_RULES};

    /* A statement counts once, by the nearest of its clauses. */
    struct nearness best = {0};
    for (uint32_t i = 0; i < unit->clause_count; i++) {
        if (try_clause(&trial, &unit->clauses[i]) && is_of_interest(&trial) &&
            (!best.clause || is_nearer(trial.nearness, best)))
            best = trial.nearness;
        if (best.clause && (i + 1 == unit->clause_count ||
                            unit->clauses[i + 1].statement != best.clause->statement)) {
            rank_rule(&ranking, best);
            best.clause = NULL;
        }
    }

    struct li_reason all = {0};
    for (size_t i = 0; i < ranking.count; i++) {
        trial.reason = li_new_reason(explainer, LI_REASON_NEAR_RULE,
                                     li_claim(explainer, literal.ref, literal.is_negative));
        trial.reason->statement = explainer->statements[ranking.best[i].clause->statement];
        if (try_clause(&trial, ranking.best[i].clause))
            li_add_child(explainer, &all, trial.reason);
    }
    *omitted += ranking.omitted;
    return all.children;
}

struct li_reason *li_near_rules(struct li_explainer *explainer, struct li_space *space,
                                struct li_goal literal, size_t *omitted)
{
    return nearest_rules((struct trial){explainer, space, .literal = literal}, omitted);
}

struct li_reason *li_lifted_forbids(struct li_explainer *explainer, struct li_ref permission)
{
    struct trial trial = {explainer,
                          &explainer->prover->denying,
                          {permission, LI_LITERAL, true},
                          .seeks_exceptions = true};
    return nearest_rules(trial, &(size_t){0});
}
