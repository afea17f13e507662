/* Words the ways to settle a conflict (4.2.2), in the rules' own conditions where they allow it. */
#include <string.h>

#include "cli/analysis/checks/checks.h"
#include "cli/mistakes/rewrite.h"
#include "engine/syntax/print.h"
#include "engine/syntax/walk.h"

/* What one statement says, put in the variables of another. */
struct rewording {
    const struct li_program *program;
    const struct li_statement *target;
    struct li_statement source; /* with the variables renamed */
    bool *is_renamed;
    struct li_text narrowing; /* what the source's head asks beyond the target's */
    bool is_exact;
};

static bool occurs(const struct li_expr *expr, uint32_t variable)
{
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        if (part->kind == LI_EXPR_VARIABLE && part->variable == variable)
            return true;
    }
    return false;
}

static void align(struct rewording *r, const struct li_expr *source, const struct li_expr *target)
{
    const char *name =
        target->kind == LI_EXPR_VARIABLE ? r->target->variables[target->variable].name : NULL;
    if (source->kind == LI_EXPR_VARIABLE) {
        r->is_exact &= !r->is_renamed[source->variable] &&
                       (name || !occurs(r->source.condition, source->variable));
        r->is_renamed[source->variable] = true;
        r->source.variables[source->variable].name = name;
    } else if (name && !li_first_variable(source)) {
        li_text_format(&r->narrowing, "%s?%s = ", r->narrowing.count ? " and " : "", name);
        li_print_expr(&r->narrowing, r->program, NULL, source);
    } else if (source->kind != target->kind) {
        r->is_exact = false;
    } else if (source->kind == LI_EXPR_APPLY || source->kind == LI_EXPR_ATOM) {
        for (uint32_t i = 0; i < source->count && i < target->count; i++)
            align(r, source->arguments[i], target->arguments[i]);
    }
}

/* The source's head for the target's action, or NULL. */
static const struct li_expr *head_like(const struct li_statement *source,
                                       const struct li_expr *head)
{
    const struct li_expr *action = head->arguments[1];
    for (uint32_t i = 0; i < source->head_count; i++) {
        const struct li_expr *other = source->heads[i]->arguments[1];
        if (other->kind == LI_EXPR_VARIABLE ||
            (action->kind == LI_EXPR_APPLY && other->symbol == action->symbol))
            return source->heads[i];
    }
    return NULL;
}

static bool has_one_object(const struct li_statement *statement)
{
    const struct li_expr *first = statement->heads[0]->arguments[1];
    for (uint32_t i = 1; i < statement->head_count; i++) {
        const struct li_expr *other = statement->heads[i]->arguments[1];
        if (first->count != 1 || other->count != 1 ||
            first->arguments[0]->kind != LI_EXPR_VARIABLE ||
            other->arguments[0]->kind != LI_EXPR_VARIABLE ||
            statement->variables[first->arguments[0]->variable].name !=
                statement->variables[other->arguments[0]->variable].name)
            return false;
    }
    return true;
}

static void add_conjunct(struct li_text *out, const struct li_program *program,
                         const struct li_statement *statement, const struct li_expr *expr)
{
    li_text_add(out, out->count ? " and " : "");
    li_text_add(out, expr->kind == LI_EXPR_OR ? "(" : "");
    li_print_expr(out, program, statement, expr);
    li_text_add(out, expr->kind == LI_EXPR_OR ? ")" : "");
}

/* Where `source` applies to a request of `target`'s, in the latter's variables; else NULL. */
static const char *reword(struct li_arena *arena, const struct li_program *program,
                          const struct li_statement *source, const struct li_statement *target)
{
    size_t count = source->variable_count;
    struct rewording r = {program, target,
                          *source, need(LI_NEW(arena, bool, count + 1)),
                          {0},     has_one_object(source) && has_one_object(target)};
    r.source.variables = need(LI_NEW(arena, struct li_variable, count + 1));
    for (uint32_t i = 0; i < target->head_count; i++)
        r.is_exact &= head_like(source, target->heads[i]) != NULL;
    if (r.is_exact)
        align(&r, head_like(source, target->heads[0]), target->heads[0]);
    for (uint32_t i = 0; i < count; i++)
        r.is_exact &= r.is_renamed[i] || !source->variables[i].name;
    if (source->condition)
        add_conjunct(&r.narrowing, program, &r.source, source->condition);

    const char *words = r.is_exact && r.narrowing.count
                            ? arena_format(arena, "%s", need_string(&r.narrowing))
                            : NULL;
    li_text_free(&r.narrowing);
    return words;
}

static bool is_stateable(const struct li_expr *literal)
{
    const struct li_expr *atom = literal->kind == LI_EXPR_NOT ? literal->arguments[0] : literal;
    bool is = atom->kind == LI_EXPR_ATOM && atom->is_open;
    struct li_walk walk;
    LI_WALK (part, &walk, atom) {
        is &= part->kind != LI_EXPR_CALL;
    }
    return is;
}

static bool tests_permission(const struct li_expr *condition)
{
    struct li_walk walk;
    LI_WALK (part, &walk, condition) {
        if (part->kind == LI_EXPR_ATOM && part->symbol == LI_SYMBOL_PERMITTED)
            return true;
    }
    return false;
}

/* The resolvent of the pair, as a rule that denies one of `statement`'s open conditions. */
static const char *implied_rule(struct li_arena *arena, const struct li_program *program,
                                const struct li_statement *statement, const char *other_side)
{
    const struct li_expr *condition = statement->condition, *denied = NULL;
    if (!condition || !other_side)
        return NULL;
    bool is_and = condition->kind == LI_EXPR_AND;
    LI_AUTO_TEXT rest = {0};
    LI_AUTO_TEXT head = {0};
    li_text_add(&rest, other_side);
    for (uint32_t i = 0; i < (is_and ? condition->count : 1); i++) {
        const struct li_expr *part = is_and ? condition->arguments[i] : condition;
        if (!denied && is_stateable(part))
            denied = part;
        else
            add_conjunct(&rest, program, statement, part);
    }
    if (!denied)
        return NULL;
    li_text_add(&head, denied->kind == LI_EXPR_NOT ? "" : "not ");
    li_print_expr(&head, program, statement,
                  denied->kind == LI_EXPR_NOT ? denied->arguments[0] : denied);
    return arena_format(arena, "if the two never meet, say so: %s if %s;", need_string(&head),
                        need_string(&rest));
}

/* A rule has at most one `unless`. */
static const char *exception(struct li_arena *arena, const struct li_program *program,
                             const struct li_statement *rule, const char *words)
{
    return arena_format(arena,
                        unless_of(program, rule) ? "add to the %s's `unless`: or %s"
                                                 : "add to the %s: unless %s",
                        rule->kind == LI_STATEMENT_PERMIT ? "permit" : "forbid", words);
}

void suggest_cures(struct finding *finding, struct li_arena *arena,
                   const struct li_program *program, const struct li_statement *permit,
                   const struct li_statement *forbid)
{
    const char *permit_words = reword(arena, program, permit, forbid);
    const char *forbid_words = reword(arena, program, forbid, permit);
    const char *forbid_wins = "write `always forbid`";
    if (forbid->condition && forbid->condition->is_open)
        forbid_wins = forbid_words ? exception(arena, program, permit, forbid_words)
                                   : "declare its predicates `closed` and write `always forbid`";
    strings_add(&finding->cures, arena_format(arena, "if the forbid should win, %s", forbid_wins));
    strings_add(&finding->cures,
                arena_format(arena, "if the permit on line %u should win, %s", permit->line,
                             permit_words ? exception(arena, program, forbid, permit_words)
                                          : "leave its requests out of the forbid with `unless`"));

    if (tests_permission(permit->condition) || tests_permission(forbid->condition))
        return;
    const char *implied = implied_rule(arena, program, permit, forbid_words);
    if (!implied)
        implied = implied_rule(arena, program, forbid, permit_words);
    if (!implied && forbid->condition && permit_words) {
        LI_AUTO_TEXT together = {0};
        li_text_add(&together, permit_words);
        add_conjunct(&together, program, forbid, forbid->condition);
        implied =
            arena_format(arena, "or make sure that this never happens: %s", need_string(&together));
    }
    if (implied)
        strings_add(&finding->cures, implied);
}
