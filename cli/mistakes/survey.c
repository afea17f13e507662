/* Lists the parts of a policy, and carries what each rule can do down to the facts it rests on. */
#include "cli/mistakes/survey.h"

#include <string.h>

#include "cli/mistakes/services.h"
#include "engine/syntax/walk.h"

_Static_assert(LI_BUILTIN_COUNT <= 64, "a set of built-ins is one word");
_Static_assert(LOGIN_BY_SSHD <= UINT16_MAX, "a set of requests is 16 bits");

static struct reach flipped_unless(bool is_kept, struct reach reach)
{
    struct reach result;
    for (unsigned effect = 0; effect < EFFECTS; effect++)
        result.requests[effect] = reach.requests[effect ^ !is_kept];
    return result;
}

/* True if it grew. */
static bool widen(struct reach *reach, struct reach more)
{
    struct reach before = *reach;
    for (unsigned effect = 0; effect < EFFECTS; effect++)
        reach->requests[effect] |= more.requests[effect];
    return memcmp(&before, reach, sizeof before) != 0;
}

static unsigned requests_of(struct survey *survey, const struct li_statement *statement,
                            const struct li_expr *head)
{
    const struct li_expr *action = head->arguments[1];
    unsigned sshd = can_apply(survey, statement, head, SERVICE_SSHD) ? LOGIN_BY_SSHD : 0;
    if (action->kind == LI_EXPR_VARIABLE)
        return sshd | (LOGIN_BY_SSHD - 1);
    bool is_built_in = action->kind == LI_EXPR_APPLY && action->symbol < LI_ACTION_COUNT;
    return sshd | (is_built_in ? 1U << action->symbol : OTHER_ACTIONS);
}

/* Through the heads from `first` up to `end`. */
static struct reach reach_of(struct survey *survey, const struct li_statement *statement,
                             uint32_t first, uint32_t end, bool cuts_both_ways)
{
    struct reach reach = {0};
    if (statement->kind == LI_STATEMENT_RULE)
        reach = survey->predicates[statement->heads[0]->symbol].reach[statement->is_negated];
    enum effect effect = statement->kind == LI_STATEMENT_PERMIT ? HELPS_PERMIT : HELPS_FORBID;
    for (uint32_t i = first; i < end && statement->kind >= LI_STATEMENT_PERMIT; i++)
        reach.requests[effect] |= (uint16_t)requests_of(survey, statement, statement->heads[i]);
    if (cuts_both_ways)
        widen(&reach, flipped_unless(false, reach));
    return reach;
}

/* Adds to `widened` each predicate whose reach grows. */
static void spread(struct survey *survey, const struct li_statement *statement, bool cuts_both_ways,
                   struct ids *widened)
{
    if (!statement->condition)
        return;
    struct reach reach = reach_of(survey, statement, 0, statement->head_count, cuts_both_ways);
    struct li_walk walk;
    LI_WALK (expr, &walk, statement->condition) {
        if (expr->kind != LI_EXPR_ATOM || expr->symbol == LI_SYMBOL_PERMITTED)
            continue;
        /* A negated open atom is met by negated facts, which then count as positive ones would. */
        bool wants_negated = expr->is_open && !walk.is_positive;
        if (widen(&survey->predicates[expr->symbol].reach[wants_negated],
                  flipped_unless(walk.is_positive || wants_negated, reach)))
            ADD(widened, expr->symbol);
    }
}

static void spread_reach(struct survey *survey, bool cuts_both_ways)
{
    const struct li_program *program = survey->program;
    AUTO_IDS widened = {0};
    for (size_t i = 0; i < program->statements.count; i++)
        if (program->statements.items[i]->kind >= LI_STATEMENT_PERMIT)
            spread(survey, program->statements.items[i], cuts_both_ways, &widened);
    while (widened.count) {
        const struct predicate *predicate = &survey->predicates[widened.items[--widened.count]];
        for (size_t i = 0; i < predicate->definitions.count; i++)
            spread(survey, predicate->definitions.items[i], cuts_both_ways, &widened);
    }
}

static void add_part(struct survey *survey, struct part draft)
{
    draft.number = (uint32_t)survey->parts.count;
    struct part *part = need(li_arena_copy(&survey->arena, &draft, 1, sizeof draft));
    ADD(&survey->parts, part);
    survey->follows_to_refuse |=
        is_builtin(part->expr, LI_BUILTIN_FOLLOWS) && can_refuse(part->reach);

    bool keeps_sign =
        part->expr->kind != LI_EXPR_NOT && !is_builtin(part->expr, LI_BUILTIN_UNEQUAL);
    draft.parent = part;
    draft.is_positive = part->is_positive == keeps_sign;
    draft.reach = flipped_unless(keeps_sign, part->reach);
    for (draft.position = 0; draft.position < part->expr->count; draft.position++) {
        draft.expr = part->expr->arguments[draft.position];
        add_part(survey, draft);
    }
}

static void add_statement(struct survey *survey, const struct li_statement *statement,
                          bool cuts_both_ways)
{
    struct part draft = {statement, .first = (uint32_t)survey->parts.count, .is_in_head = true,
                         .is_positive = true};
    struct reach whole = {0};
    for (uint32_t first = 0, end = 0; first < statement->head_count; first = end) {
        draft.expr = statement->heads[first];
        while (end < statement->head_count &&
               statement->heads[end]->span.offset == draft.expr->span.offset)
            end++;
        draft.reach = reach_of(survey, statement, first, end, cuts_both_ways);
        widen(&whole, draft.reach);
        add_part(survey, draft);
    }
    if (statement->condition)
        add_part(survey, (struct part){statement, statement->condition, .first = draft.first,
                                       .is_positive = true, .reach = whole});
}

void survey_open(struct survey *survey, const struct li_program *program,
                 bool is_followed_to_refuse)
{
    *survey = (struct survey){
        .program = program,
        .predicates = need(calloc(program->symbols.count, sizeof *survey->predicates)),
        .follows_to_refuse = is_followed_to_refuse,
    };
    for (size_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        if (statement->kind == LI_STATEMENT_RULE)
            ADD(&survey->predicates[statement->heads[0]->symbol].definitions, statement);
    }
    spread_reach(survey, is_followed_to_refuse);
    for (size_t i = 0; i < program->statements.count; i++)
        add_statement(survey, program->statements.items[i], is_followed_to_refuse);
    trace_flows(survey);
}

void survey_close(struct survey *survey)
{
    for (size_t i = 0; i < survey->program->symbols.count; i++)
        LI_VECTOR_FREE(&survey->predicates[i].definitions);
    free(survey->predicates);
    LI_VECTOR_FREE(&survey->parts);
    map_free(&survey->kinships);
    map_free(&survey->known_readings);
    LI_VECTOR_FREE(&survey->readings);
    li_arena_free(&survey->arena);
}

const struct part *next_part_beside(const struct survey *survey, const struct part *part)
{
    const struct part *next = part_numbered(survey, part->number + 1);
    return next && next->statement == part->statement ? next : NULL;
}

const struct part *argument_of(const struct survey *survey, const struct part *part,
                               uint32_t position)
{
    const struct part *found = part;
    while (found->parent != part || found->position != position)
        found = survey->parts.items[found->number + 1];
    return found;
}

static void add_builtins(struct survey *survey, struct builtins *found, const struct li_expr *expr,
                         bool is_positive, unsigned depth)
{
    uint64_t *same = is_positive ? &found->plain : &found->negated;
    uint64_t *opposite = is_positive ? &found->negated : &found->plain;
    if (expr->kind == LI_EXPR_BUILTIN || expr->kind == LI_EXPR_CALL)
        *same |= UINT64_C(1) << expr->builtin;
    for (uint32_t i = 0; i < expr->count; i++)
        add_builtins(survey, found, expr->arguments[i], is_positive ^ (expr->kind == LI_EXPR_NOT),
                     depth);
    if (expr->kind != LI_EXPR_ATOM)
        return;

    struct predicate *predicate = &survey->predicates[expr->symbol];
    if (!predicate->has_builtins && depth < DEEPEST_DEFINITION) {
        predicate->has_builtins = true;
        for (size_t i = 0; i < predicate->definitions.count; i++)
            if (predicate->definitions.items[i]->condition)
                add_builtins(survey, &predicate->builtins,
                             predicate->definitions.items[i]->condition, true, depth + 1);
    }
    *same |= predicate->builtins.plain;
    *opposite |= predicate->builtins.negated;
}

struct builtins builtins_in(struct survey *survey, const struct li_expr *condition)
{
    struct builtins found = {0};
    if (condition)
        add_builtins(survey, &found, condition, true, 0);
    return found;
}

uint64_t hash_of_name(const char *name, uint64_t seed)
{
    return li_hash(name, strlen(name), seed);
}

static uint32_t sum_of_marks(const struct survey *survey, const struct part *constant,
                             unsigned uses)
{
    /* A set, since a subject is a part of each head. */
    AUTO_MAP marks = {0};
    EACH_PART_BESIDE (part, survey, constant) {
        const struct li_expr *expr = part->expr;
        if (expr->kind == LI_EXPR_NAME && !(part->uses & uses))
            map_visit(&marks, hash_of_name(expr->name, expr->sort));
        else if (expr->kind == LI_EXPR_ATOM)
            map_visit(&marks, li_hash_mix(1, expr->symbol));
    }
    uint64_t sum = 0;
    for (size_t i = 0; i < marks.entries.count; i++)
        sum += marks.entries.items[i].key;
    return (uint32_t)(sum >> 33);
}

uint64_t kinship(struct survey *survey, const struct part *constant, unsigned uses)
{
    uint64_t key = pair_key(constant->first, uses);
    if (!map_has(&survey->kinships, key))
        map_put(&survey->kinships, key, sum_of_marks(survey, constant, uses));
    return pair_key(!can_refuse(constant->reach), map_get(&survey->kinships, key));
}
