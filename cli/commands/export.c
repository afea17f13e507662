/* lithium export: the policy for an outside prover. */
#include <string.h>

#include "cli/common/output.h"
#include "cli/common/policy.h"
#include "cli/tptp/theory.h"

static bool add_statements(struct tptp_problem *problem, struct li_program *program,
                           const li_strings *facts)
{
    for (size_t i = 0; i < program->statements.count; i++)
        MUST(LI_PUSH(&problem->statements, program->statements.items[i]));
    for (size_t i = 0; i < facts->count; i++) {
        struct li_statement *fact = li_parse_fact(program, "--fact", facts->items[i]);
        if (!fact)
            return false;
        MUST(LI_PUSH(&problem->statements, fact));
    }
    /* Compiling refuses equalities that are not safe, for which names could not be distinct. */
    struct li_policy *compiled =
        li_compile(program, problem->statements.items, problem->statements.count);
    if (compiled)
        li_policy_release(compiled);
    return compiled;
}

static bool add_request(struct tptp_problem *problem, struct li_program *program,
                        const li_strings *operands)
{
    if (operands->count == 0)
        return true;
    const char *subject = operands->items[0];
    if (*subject && !strpbrk(subject, "\"()")) {
        struct li_expr *name = need(LI_NEW(&program->arena, struct li_expr, 1));
        *name = (struct li_expr){.kind = LI_EXPR_NAME, .sort = LI_SUBJECT, .name = subject};
        problem->subject = name;
    } else {
        problem->subject = li_parse_term(program, &program->arena, "SUBJECT", subject, LI_SUBJECT);
    }
    problem->action =
        li_parse_term(program, &program->arena, "ACTION", operands->items[1], LI_ACTION);
    return problem->subject && problem->action;
}

enum status command_export(int argc, char **argv)
{
    bool tptp = false;
    li_strings facts = {0};
    struct tptp_problem problem = {0};
    const struct flag flags[] = {
        {"tptp", NULL, "write typed first-order TPTP (TFF)", .is_set = &tptp},
        {"forbidden", NULL, "conjecture that the request is forbidden",
         .is_set = &problem.asks_if_forbidden},
        {"fact", "FACT", "add a credential; repeatable", .values = &facts},
        {0},
    };
    const struct usage usage = {
        .operands = "[SUBJECT ACTION]",
        .most = 2,
        .about = "Prints the policy as first-order axioms for a theorem prover. With a request,\n"
                 "adds the conjecture that it is permitted.\n"
                 "\n"
                 "  lithium export --tptp -p library.li alice 'edit(catalog)' | eprover --auto\n",
        .shared = TAKES_POLICY,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    if (!tptp)
        misuse(argv[0], "export needs a format: --tptp");
    if (arguments.operands.count == 1 || (problem.asks_if_forbidden && !arguments.operands.count))
        misuse(argv[0], "a conjecture needs both SUBJECT and ACTION");

    struct li_load_options options = given_load_options(&arguments);
    struct li_program *program = li_program_read(&options);
    bool is_ready = program && add_statements(&problem, program, &facts) &&
                    add_request(&problem, program, &arguments.operands);
    if (is_ready)
        tptp_print(program, &problem);
    if (program)
        li_program_free(program);
    LI_VECTOR_FREE(&problem.statements);
    LI_VECTOR_FREE(&facts);
    return is_ready ? STATUS_YES : STATUS_NO_ANSWER;
}
