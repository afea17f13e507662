#include "engine/inspect/outside.h"

#include "engine/syntax/print.h"

enum {
    MOST_WARNINGS = 20
};

static const char code[] = "outside-lithium";

struct culprits {
    const struct li_outsiders *outsiders;
    const struct li_clause *clause;
    const struct li_statement *statement;
    struct li_text names;
    const struct li_expr *last;
};

/* Whether the atom that the author wrote has the predicate and the action of the compiled one. */
static bool is_written_as(const struct li_terms *terms, li_term atom, const struct li_expr *expr)
{
    const struct li_node *node = li_node(terms, atom);
    if (node->head != expr->symbol)
        return false;
    if (node->head != LI_SYMBOL_PERMITTED || expr->arguments[1]->kind != LI_EXPR_APPLY ||
        !expr->arguments[1]->count)
        return true;
    return li_node(terms, node->arguments[1])->head == expr->arguments[1]->symbol;
}

static bool is_at_fault(const struct culprits *culprits, const struct li_expr *expr, uint32_t first,
                        uint32_t end)
{
    const struct li_bipolars *bipolars = culprits->outsiders->bipolars;
    for (uint32_t i = culprits->clause->first_literal + first;
         i < culprits->clause->first_literal + end; i++)
        if (!li_shape_of(bipolars, i)->exit_ends &&
            is_written_as(&bipolars->terms, bipolars->unit->literals[i].atom, expr))
            return true;
    return false;
}

static void name(struct culprits *culprits, const struct li_expr *expr)
{
    if (culprits->last)
        li_text_add(&culprits->names, " and ");
    li_print_expr(&culprits->names, culprits->outsiders->program, culprits->statement, expr);
    culprits->last = expr;
}

static void name_conditions(struct culprits *culprits, const struct li_expr *expr)
{
    if (!expr || !expr->is_open)
        return;
    if (expr->kind != LI_EXPR_ATOM)
        for (uint32_t i = 0; i < expr->count; i++)
            name_conditions(culprits, expr->arguments[i]);
    else if (is_at_fault(culprits, expr, 1, culprits->clause->literal_count))
        name(culprits, expr);
}

static void suggest(struct li_text *hint, const struct li_program *program, uint32_t symbol)
{
    if (symbol == LI_SYMBOL_PERMITTED)
        li_text_add(hint, "let a closed predicate carry the chain, and permit by that: "
                          "'closed pred May(Subject); May(?b) if May(?a) and ...;'");
    else
        li_text_format(hint,
                       "if the policy says all that is true of %s, declare it 'closed pred': a "
                       "closed predicate may be recursive",
                       program->symbols.items[symbol].name);
}

void li_warn_if_on_cycle(struct li_outsiders *outsiders, const struct li_clause *clause)
{
    if (!li_is_on_cycle(outsiders->bipolars, clause) || clause->statement == outsiders->last)
        return;
    outsiders->last = clause->statement;
    if (outsiders->count++ >= MOST_WARNINGS)
        return;

    const struct li_statement *statement = outsiders->program->statements.items[clause->statement];
    struct culprits culprits = {outsiders, clause, .statement = statement};
    for (uint32_t i = 0; i < statement->head_count && !culprits.last; i++)
        if (is_at_fault(&culprits, statement->heads[i], 0, 1))
            name(&culprits, statement->heads[i]);
    name_conditions(&culprits, statement->condition);

    const struct li_expr *culprit = culprits.last ? culprits.last : statement->heads[0];
    LI_AUTO_TEXT hint = {0};
    suggest(&hint, outsiders->program, culprit->symbol);
    li_report(outsiders->program, LI_SEVERITY_WARNING, code, culprit->span, li_text_string(&hint),
              "%s can feed into each other without end, so a request that this rule bears on "
              "needs a search, and may get 'error'",
              li_text_string(&culprits.names));
    li_text_free(&culprits.names);
}

void li_warn_of_size(const struct li_program *program)
{
    li_report(
        program, LI_SEVERITY_WARNING, code, program->statements.items[0]->span,
        "declare predicates 'closed' where the policy says all that is true of them",
        "too many rules bear on each other to tell whether every request gets an exact answer");
}
