#include "cli/common/coverage.h"

#include "cli/common/diagnostics.h"
#include "cli/common/output.h"

/* Statements compiled, in all, to learn what depends on a definition. */
enum {
    MOST_WORK = 500000
};

static uint64_t hash_of_place(struct li_span span)
{
    return li_hash_mix(li_hash_mix(0, span.file), span.offset);
}

struct coverage coverage_new(const struct li_program *program)
{
    size_t count = program->statements.count;
    struct coverage coverage = {program, .is_wanting = need(calloc(count + 1, sizeof(bool)))};
    for (uint32_t i = 0; i < count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        coverage.is_wanting[i] = statement->condition || statement->kind >= LI_STATEMENT_PERMIT;
        if (coverage.is_wanting[i])
            MUST(li_table_add(&coverage.by_place, hash_of_place(statement->span), i));
    }
    return coverage;
}

void coverage_free(struct coverage *coverage)
{
    li_table_free(&coverage->by_place);
    free(coverage->is_wanting);
}

static void add_statement(struct coverage *coverage, struct li_span place)
{
    struct li_probe probe = li_table_probe(&coverage->by_place, hash_of_place(place));
    for (uint32_t i = 0; (i = li_probe_next(&probe)) != LI_NONE;) {
        struct li_span span = coverage->program->statements.items[i]->span;
        if (span.file == place.file && span.offset == place.offset)
            coverage->is_wanting[i] = false;
    }
}

static void add_proof(struct coverage *coverage, const struct li_reason *reasons)
{
    for (const struct li_reason *reason = reasons; reason; reason = reason->next) {
        if (reason->kind == LI_REASON_NEAR_RULE) /* it did not apply */
            continue;
        if (reason->statement)
            add_statement(coverage, reason->statement->span);
        add_proof(coverage, reason->children);
    }
}

static enum li_verdict verdict_without(struct inquiry *inquiry, size_t left_out)
{
    LI_VECTOR(struct li_statement *) rest = {0};
    for (size_t i = 0; i < inquiry->statement_count; i++)
        if (i != left_out)
            MUST(LI_PUSH(&rest, inquiry->statements[i]));
    struct li_reporter reporter = inquiry->program->reporter;
    inquiry->program->reporter = print_nothing;
    struct li_policy *policy = li_compile(inquiry->program, rest.items, rest.count);
    inquiry->program->reporter = reporter;
    LI_VECTOR_FREE(&rest);
    if (!policy)
        return LI_ERROR;

    struct li_decision decision;
    li_decide(inquiry->decider, policy, &inquiry->request, &decision);
    li_decider_forget(inquiry->decider);
    li_policy_release(policy);
    return decision.verdict;
}

void coverage_add(struct coverage *coverage, struct inquiry *inquiry,
                  const struct li_explanation *explanation)
{
    add_proof(coverage, explanation->permit);
    add_proof(coverage, explanation->forbid);
    add_proof(coverage, explanation->contradiction);

    /* A definition that holds off a forbid, as under its `unless`, is in no proof. */
    size_t count = coverage->program->statements.count;
    if (inquiry->problem || inquiry->program->statements.count != count)
        return;
    for (size_t i = 0; i < count && coverage->work < MOST_WORK; i++) {
        if (!coverage->is_wanting[i] || inquiry->statements[i]->kind != LI_STATEMENT_RULE)
            continue;
        coverage->work += inquiry->statement_count;
        coverage->is_wanting[i] = verdict_without(inquiry, i) == explanation->decision.verdict;
    }
}
