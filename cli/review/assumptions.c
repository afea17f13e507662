#include "cli/review/assumptions.h"

#include <string.h>

#include "cli/common/map.h"
#include "cli/common/mentions.h"
#include "engine/syntax/walk.h"

#define BIT(builtin) (UINT64_C(1) << LI_BUILTIN_##builtin)
#define OF_TIME (BIT(NOW) | BIT(TODAY) | BIT(DURING))

static const struct assumption {
    uint64_t builtins;
    const char *flag; /* that states it */
    const char *words;
} assumptions[] = {
    {BIT(FROM) | BIT(LOCAL), "from", "a local request"},
    {OF_TIME, "at", "the present time"},
    {BIT(TERMINAL), "tty", "no terminal"},
    {BIT(INVOKER), "invoker", "no invoker"},
    {BIT(AUTHENTICATED_BY), "authenticated-by", "no known way of authenticating"},
    {BIT(GRANTED) | BIT(GRANTED_BY), "granted", "only the grants that are recorded"},
    {BIT(SESSIONS), "sessions", "the sessions that are open"},
    {BIT(SHARE), "share", "no share"},
    {BIT(HOST), "host", "this host"},
};

struct tests {
    const struct li_program *program;
    uint64_t builtins;
    struct map predicates; /* that the conditions so far use */
};

static void note_builtin(void *context, const struct li_expr *expr)
{
    if (expr->kind == LI_EXPR_BUILTIN || expr->kind == LI_EXPR_CALL)
        ((struct tests *)context)->builtins |= UINT64_C(1) << expr->builtin;
}

static void note_test(struct tests *tests, const struct li_expr *expr)
{
    note_builtin(tests, expr);
    if (expr->kind == LI_EXPR_ATOM)
        map_visit(&tests->predicates, expr->symbol);
    if (expr->kind == LI_EXPR_BUILTIN && expr->builtin == LI_BUILTIN_FOLLOWS)
        visit_program(tests->program, note_builtin, tests);
}

static bool may_be(const struct li_expr *term, const char *name)
{
    return !name || term->kind != LI_EXPR_NAME || !strcasecmp(term->name, name);
}

static bool is_in_question(const struct li_expr *head, const struct li_request *request,
                           unsigned question)
{
    const struct li_expr *action = head->arguments[1], *asked = request->action_term;
    if (question & OF_SUBJECT && !may_be(head->arguments[0], request->subject))
        return false;
    if (!(question & OF_ACTION) || action->kind != LI_EXPR_APPLY)
        return true;
    if (asked)
        return asked->kind != LI_EXPR_APPLY || asked->symbol == action->symbol;
    return action->symbol == request->action && may_be(action->arguments[0], request->object);
}

/* The built-ins that the rules in question test, also through predicates and other policies. */
static uint64_t find_tests(const struct inquiry *inquiry, unsigned question)
{
    struct tests tests = {.program = inquiry->program};
    bool has_aliases = false;
    for (size_t i = 0; i < inquiry->statement_count; i++)
        has_aliases |= inquiry->statements[i]->kind == LI_STATEMENT_EQUAL;
    for (size_t known = SIZE_MAX; known != tests.predicates.entries.count;) {
        known = tests.predicates.entries.count;
        for (size_t i = 0; i < inquiry->statement_count; i++) {
            const struct li_statement *statement = inquiry->statements[i];
            bool bears = false;
            for (uint32_t j = 0; statement->condition && j < statement->head_count; j++)
                bears |= map_has(&tests.predicates, statement->heads[j]->symbol) ||
                         (statement->kind >= LI_STATEMENT_PERMIT &&
                          is_in_question(statement->heads[j], &inquiry->request,
                                         has_aliases ? 0 : question));
            struct li_walk walk;
            LI_WALK (part, &walk, bears ? statement->condition : NULL)
                note_test(&tests, part);
        }
    }
    map_free(&tests.predicates);
    return tests.builtins;
}

static bool is_stated(const struct circumstances *circumstances, const char *flag)
{
    for (size_t i = 0; i < circumstances->settings.count; i++)
        if (!strcmp(circumstances->settings.items[i].name, flag))
            return true;
    return false;
}

void tell_assumptions(const struct inquiry *inquiry, const struct circumstances *circumstances,
                      unsigned question)
{
    uint64_t tested = find_tests(inquiry, question) & ~(question & OF_ALL_WEEK ? OF_TIME : 0);
    LI_AUTO_TEXT text = {0};
    for (size_t i = 0; i < LI_COUNT(assumptions); i++)
        if (tested & assumptions[i].builtins && !is_stated(circumstances, assumptions[i].flag))
            li_text_format(&text, "%s%s (--%s)", text.count ? ", " : "", assumptions[i].words,
                           assumptions[i].flag);
    if (!text.count)
        return;
    show_on(stderr, YELLOW, "This assumed %s.\n", need_string(&text));
    show_on(stderr, PLAIN, "For all origins, times and grants, use %s.\n",
            question & OF_ALL_WEEK ? "`lithium what SUBJECT --ever`" : "--ever");
}
