#include "cli/tptp/theory.h"

#include "cli/common/output.h"
#include "cli/tptp/sentence.h"
#include "engine/syntax/print.h"

static const char preface[] =
    "% A Lithium policy. Where it is consistent, a request is permitted or forbidden when these\n"
    "% axioms and the facts about the machine prove it.\n"
    "%\n"
    "% Built-ins other than = are uninterpreted, comparisons and paths too: add what holds of\n"
    "% them as axioms. No lookup fails here. Lithium keeps a contradiction local; a prover does "
    "not.\n"
    "% In names, a byte that TPTP cannot hold is written as a percent sign and two hex digits.\n";

struct theory {
    struct signature signature;
    struct li_text body;
    const struct tptp_problem *problem;
    bool has_always;
};

static struct writer writer_for(struct theory *theory, const struct li_statement *statement)
{
    return (struct writer){&theory->signature, &theory->body, statement};
}

static void write_source(struct theory *theory, const struct li_statement *statement)
{
    const struct li_program *program = theory->signature.program;
    LI_AUTO_TEXT source = {0};
    li_text_format(&source, "%s:%u: ", program->files.items[statement->span.file].path,
                   statement->line);
    li_print_statement(&source, program, statement);
    li_text_add(&theory->body, "\n% ");
    add_escaped(&theory->body, need_string(&source), "");
    li_text_add(&theory->body, "\n");
}

/* Makes an exception of each action that is given only by name, and that the policy does not name.
 */
static void write_unnamed_actions(const struct writer *writer, const struct li_expr *action)
{
    const struct li_program *program = writer->signature->program;
    for (uint32_t symbol = 0; symbol < LI_BUILTIN_SYMBOLS; symbol++) {
        if (li_program_may_permit(program, symbol))
            continue;
        li_text_add(writer->out, "~ ");
        add_for_all_arguments(writer->signature, writer->out, &program->symbols.items[symbol]);
        li_text_add(writer->out, "(");
        write_term(writer, action);
        li_text_add(writer->out, " != ");
        add_symbol(writer->signature, writer->out, symbol);
        add_arguments(writer->out, &program->symbols.items[symbol]);
        li_text_add(writer->out, ") | ");
    }
}

static void write_head(const struct writer *writer, const struct li_expr *head,
                       const struct theory *theory)
{
    const struct li_statement *statement = writer->statement;
    li_text_add(writer->out, "(");
    if (statement->kind == LI_STATEMENT_PERMIT && head->arguments[1]->kind == LI_EXPR_VARIABLE)
        write_unnamed_actions(writer, head->arguments[1]);
    if (statement->kind == LI_STATEMENT_PERMIT && theory->has_always) {
        li_text_add(writer->out, "always_forbidden");
        write_arguments(writer, head);
        li_text_add(writer->out, " | ");
    }
    if (statement->is_negated || statement->kind == LI_STATEMENT_FORBID ||
        statement->kind == LI_STATEMENT_ALWAYS_FORBID || statement->kind == LI_STATEMENT_DISTINCT)
        li_text_add(writer->out, "~ ");
    if (head->kind == LI_EXPR_ATOM) {
        add_symbol(writer->signature, writer->out, head->symbol);
        write_arguments(writer, head);
    } else {
        write_condition(writer, head);
    }
    li_text_add(writer->out, ")");
}

static void write_statement(struct theory *theory, size_t number)
{
    const struct li_statement *statement = theory->problem->statements.items[number];
    struct writer writer = writer_for(theory, statement);
    write_source(theory, statement);
    li_text_format(writer.out, "tff(statement_%zu, axiom, ", number + 1);
    write_quantifier(&writer, '!');
    li_text_add(writer.out, "(");
    if (statement->condition) {
        write_condition(&writer, statement->condition);
        li_text_add(writer.out, " => ");
    }
    for (uint32_t i = 0; i < statement->head_count; i++) {
        li_text_add(writer.out, i ? " & " : "(");
        write_head(&writer, statement->heads[i], theory);
    }
    li_text_add(writer.out, "))).\n");
}

/* Adds a disjunct for each head: that the statement yields it for the arguments A0, A1 and so on.
 */
static void write_cases(struct theory *theory, const struct li_statement *statement)
{
    struct writer writer = writer_for(theory, statement);
    for (uint32_t i = 0; i < statement->head_count; i++) {
        li_text_add(writer.out, "\n    | ");
        write_quantifier(&writer, '?');
        li_text_add(writer.out, "(");
        for (uint32_t argument = 0; argument < statement->heads[i]->count; argument++) {
            li_text_format(writer.out, "A%u = ", argument);
            write_term(&writer, statement->heads[i]->arguments[argument]);
            li_text_add(writer.out, " & ");
        }
        write_condition(&writer, statement->condition);
        li_text_add(writer.out, ")");
    }
}

static void write_always(struct theory *theory)
{
    struct signature *signature = &theory->signature;
    struct li_text *out = &theory->body;
    li_text_add(out, "\n% Every permit makes an exception of what an `always forbid` covers.\n"
                     "tff(always_type, type, always_forbidden: (");
    add_sort(signature, out, LI_SUBJECT);
    li_text_add(out, " * ");
    add_sort(signature, out, LI_ACTION);
    li_text_add(out, ") > $o).\ntff(always, axiom, ");
    add_for_all_arguments(signature, out, &signature->program->symbols.items[LI_SYMBOL_PERMITTED]);
    li_text_add(out, "(~ always_forbidden(A0, A1)");
    for (size_t i = 0; i < theory->problem->statements.count; i++)
        if (theory->problem->statements.items[i]->kind == LI_STATEMENT_ALWAYS_FORBID)
            write_cases(theory, theory->problem->statements.items[i]);
    li_text_add(out, ")).\n");
}

typedef LI_VECTOR(const struct li_statement *) definition;

static void write_completion(struct theory *theory, uint32_t number, const definition *rules)
{
    const struct li_symbol *symbol = &theory->signature.program->symbols.items[number];
    struct li_text *out = &theory->body;
    li_text_add(out,
                "\n% A closed predicate holds only where a statement says so. First-order logic "
                "cannot\n% add that a circle of recursion supports nothing, so such a case "
                "stays open.\n");
    li_text_format(out, "tff(closed_%u, axiom, ", number);
    add_for_all_arguments(&theory->signature, out, symbol);
    li_text_add(out, "(~ ");
    add_symbol(&theory->signature, out, number);
    add_arguments(out, symbol);
    for (size_t i = 0; i < rules->count; i++)
        write_cases(theory, rules->items[i]);
    li_text_add(out, ")).\n");
}

static void write_completions(struct theory *theory)
{
    const struct li_program *program = theory->signature.program;
    definition *definitions = need(calloc(program->symbols.count, sizeof *definitions));
    for (size_t i = 0; i < theory->problem->statements.count; i++) {
        const struct li_statement *statement = theory->problem->statements.items[i];
        if (statement->kind == LI_STATEMENT_RULE && !statement->is_negated)
            MUST(LI_PUSH(&definitions[statement->heads[0]->symbol], statement));
    }
    for (uint32_t symbol = 0; symbol < program->symbols.count; symbol++) {
        if (program->symbols.items[symbol].kind == LI_CLOSED_PREDICATE)
            write_completion(theory, symbol, &definitions[symbol]);
        LI_VECTOR_FREE(&definitions[symbol]);
    }
    free(definitions);
}

static void write_conjecture(struct theory *theory)
{
    struct writer writer = writer_for(theory, NULL);
    li_text_format(writer.out, "\ntff(request, conjecture, %s",
                   theory->problem->asks_if_forbidden ? "~ " : "");
    add_symbol(writer.signature, writer.out, LI_SYMBOL_PERMITTED);
    li_text_add(writer.out, "(");
    write_term(&writer, theory->problem->subject);
    li_text_add(writer.out, ", ");
    write_term(&writer, theory->problem->action);
    li_text_add(writer.out, ")).\n");
}

void tptp_print(const struct li_program *program, const struct tptp_problem *problem)
{
    struct theory theory = {.problem = problem};
    signature_open(&theory.signature, program, problem->statements.items,
                   problem->statements.count);
    for (size_t i = 0; i < problem->statements.count; i++)
        theory.has_always |= problem->statements.items[i]->kind == LI_STATEMENT_ALWAYS_FORBID;

    if (theory.has_always)
        write_always(&theory);
    for (size_t i = 0; i < problem->statements.count; i++)
        write_statement(&theory, i);
    write_completions(&theory);
    if (problem->subject)
        write_conjecture(&theory);

    printf("%s\n%s\n%% Terms are distinct unless the equality facts make them the same,\n"
           "%% but a function may have any number or time as its value.\n%s%s",
           preface, need_string(&theory.signature.types), need_string(&theory.signature.axioms),
           need_string(&theory.body));
    li_text_free(&theory.body);
    signature_close(&theory.signature);
}
