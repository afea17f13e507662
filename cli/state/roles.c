/* Finds the rules that ask about a role. */
#include "cli/state/roles.h"

#include <string.h>

#include "cli/common/map.h"
#include "cli/common/mentions.h"
#include "cli/common/reasons.h"
#include "engine/base/guess.h"
#include "engine/syntax/walk.h"

enum {
    MOST_RULES_SHOWN = 20
};

struct search {
    const char *role;
    bool is_named_anywhere;
    struct li_guess guess;
};

/* The term for the role, if this is a condition on grants. */
static const struct li_expr *role_term(const struct li_expr *expr)
{
    bool is_on_grants = expr->kind == LI_EXPR_BUILTIN && (expr->builtin == LI_BUILTIN_GRANTED ||
                                                          expr->builtin == LI_BUILTIN_GRANTED_BY);
    return is_on_grants ? expr->arguments[1] : NULL;
}

static void note_name(void *context, const struct li_expr *expr)
{
    struct search *search = context;
    const struct li_expr *term = role_term(expr);
    if (term && term->kind == LI_EXPR_NAME)
        li_guess_consider(&search->guess, term->name);
    if (expr->kind == LI_EXPR_NAME && !strcmp(expr->name, search->role))
        search->is_named_anywhere = true;
}

static bool has_variable_argument(const struct li_expr *expr, uint32_t variable)
{
    for (uint32_t i = 0; i < expr->count; i++)
        if (expr->arguments[i]->kind == LI_EXPR_VARIABLE &&
            expr->arguments[i]->variable == variable)
            return true;
    return false;
}

static bool has_call_argument(const struct li_expr *expr)
{
    for (uint32_t i = 0; i < expr->count; i++)
        if (expr->arguments[i]->kind == LI_EXPR_CALL)
            return true;
    return false;
}

/* Whether the variable can stand for a name that the policy nowhere writes, such as a group's. */
static bool is_open_ended(const struct li_statement *statement, uint32_t variable)
{
    struct li_walk walk;
    if (!statement->variables[variable].name)
        return true;
    for (uint32_t i = 0; statement->kind != LI_STATEMENT_RULE && i < statement->head_count; i++)
        LI_WALK (part, &walk, statement->heads[i])
            if (has_variable_argument(part, variable))
                return true;
    LI_WALK (part, &walk, statement->condition)
        if (part->kind == LI_EXPR_BUILTIN && !role_term(part) &&
            has_variable_argument(part, variable) &&
            (!li_is_equality(part->builtin) || has_call_argument(part)))
            return true;
    return false;
}

/* `predicates` are those already known to rest on the role. */
static bool rests_on_role(const struct search *search, const struct li_statement *statement,
                          const struct map *predicates)
{
    struct li_walk walk;
    LI_WALK (part, &walk, statement->condition) {
        const struct li_expr *term = role_term(part);
        if (part->kind == LI_EXPR_ATOM && map_has(predicates, part->symbol))
            return true;
        if (term && term->kind == LI_EXPR_NAME && !strcmp(term->name, search->role))
            return true;
        if (term && term->kind != LI_EXPR_NAME &&
            (term->kind != LI_EXPR_VARIABLE || search->is_named_anywhere ||
             is_open_ended(statement, term->variable)))
            return true;
    }
    return false;
}

/* Adds the statements' numbers, in order. */
static void find_rules(const struct search *search, const struct li_program *program,
                       struct ids *found)
{
    AUTO_MAP predicates = {0};
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        found->count = 0;
        for (uint32_t i = 0; i < program->statements.count; i++) {
            const struct li_statement *statement = program->statements.items[i];
            if (!rests_on_role(search, statement, &predicates))
                continue;
            ADD(found, i);
            if (statement->kind == LI_STATEMENT_RULE)
                has_grown |= map_visit(&predicates, statement->heads[0]->symbol);
        }
    }
}

/* Counts the rules, in followed policies too, and shows the first `most_shown`. */
static size_t visit_rules(struct search *search, const struct li_program *root, size_t most_shown)
{
    size_t count = 0;
    visit_program(root, note_name, search);
    for (size_t number = 0; number <= followed_count(root); number++) {
        const struct li_program *program = number ? followed_program(root, number - 1) : root;
        AUTO_IDS found = {0};
        find_rules(search, program, &found);
        for (size_t i = 0; i < found.count; i++) {
            if (count++ >= most_shown)
                continue;
            show(PLAIN, "  ");
            show_statement(program, program->statements.items[found.items[i]]);
            show(PLAIN, "\n");
        }
    }
    return count;
}

bool role_is_mentioned(const struct li_program *program, const char *role)
{
    struct search search = {role, .guess.typed = role};
    if (visit_rules(&search, program, 0))
        return true;
    if (search.guess.best)
        complain("no rule mentions the role \"%s\"; did you mean \"%s\"?", role, search.guess.best);
    else
        complain("no rule mentions the role \"%s\", so the grant would change nothing", role);
    return false;
}

void show_rules_of_role(const struct li_program *program, const char *role)
{
    size_t count =
        visit_rules(&(struct search){role, .guess.typed = role}, program, MOST_RULES_SHOWN);
    if (count > MOST_RULES_SHOWN)
        show(PLAIN, "  and %zu more\n", count - MOST_RULES_SHOWN);
}
