/*
 * A fingerprint is a hash of what something says, whatever the order of statements and the numbers
 * of symbols. What is beyond the analysis is named by one, so it cancels out between two policies.
 */
#include <string.h>

#include "cli/analysis/translate/topics.h"
#include "engine/syntax/walk.h"

static uint64_t mix_name(uint64_t hash, const char *name)
{
    return li_hash(name, strlen(name), hash);
}

uint64_t text_fingerprint(struct translator *translator, const struct li_expr *expr)
{
    if (!expr)
        return 0;
    uint64_t hash = li_hash_mix(expr->kind, expr->count);
    if (expr->kind <= LI_EXPR_CALL && expr->sort < translator->program->sorts.count)
        hash = mix_name(hash, translator->program->sorts.items[expr->sort]);
    if (expr->kind == LI_EXPR_VARIABLE)
        hash = li_hash_mix(hash, expr->variable);
    else if (expr->kind == LI_EXPR_NAME)
        hash = mix_name(hash, expr->name);
    else if (expr->kind == LI_EXPR_NUMBER || expr->kind == LI_EXPR_TIME)
        hash = li_hash_mix(hash, (uint64_t)expr->value);
    else if (expr->kind == LI_EXPR_CALL || expr->kind == LI_EXPR_BUILTIN)
        hash = li_hash_mix(hash, expr->builtin);
    if (expr->kind == LI_EXPR_APPLY || expr->kind == LI_EXPR_ATOM) {
        const struct li_symbol *symbol = &translator->program->symbols.items[expr->symbol];
        hash = mix_name(li_hash_mix(hash, symbol->kind), symbol->name);
    }
    if (expr->kind == LI_EXPR_BUILTIN && expr->builtin == LI_BUILTIN_FOLLOWS)
        hash = li_hash_mix(hash, program_fingerprint(translator->followed[expr->followed]));

    bool ignores_order = expr->kind == LI_EXPR_AND || expr->kind == LI_EXPR_OR;
    for (uint32_t i = 0; i < expr->count; i++) {
        uint64_t part = text_fingerprint(translator, expr->arguments[i]);
        hash = ignores_order ? hash + part : li_hash_mix(hash, part);
    }
    return li_hash(&hash, sizeof hash, 0);
}

uint64_t statement_fingerprint(struct translator *translator, const struct li_statement *statement)
{
    uint64_t parts[] = {statement->kind, statement->is_negated,
                        text_fingerprint(translator, statement->condition), 0};
    for (uint32_t i = 0; i < statement->head_count; i++)
        parts[3] += text_fingerprint(translator, statement->heads[i]);
    return li_hash(parts, sizeof parts, 0);
}

uint64_t program_fingerprint(struct translator *translator)
{
    const struct li_program *program = translator->program;
    if (!translator->whole)
        for (size_t i = 0; i < program->statements.count; i++)
            translator->whole += statement_fingerprint(translator, program->statements.items[i]);
    return translator->whole;
}

uint64_t meaning_fingerprint(struct translator *translator, const struct li_expr *expr)
{
    AUTO_MAP seen = {0};
    uint64_t sum = text_fingerprint(translator, expr) + translator->equalities;
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        if (part->kind == LI_EXPR_ATOM && map_visit(&seen, topic_of_atom(translator, part)))
            sum += basis_of(translator, topic_of_atom(translator, part)).fingerprint;
    }
    return sum;
}

uint64_t reading_fingerprint(struct translator *translator, struct defining_head defining)
{
    uint64_t sum = statement_fingerprint(translator, defining.statement) +
                   text_fingerprint(translator, defining.head) +
                   meaning_fingerprint(translator, defining.statement->condition);
    for (const struct goal *goal = defining.backward; goal; goal = goal->next)
        sum += meaning_fingerprint(translator, goal->expr);
    return sum;
}

struct truth opaque_truth(struct store *store, struct unseen unseen, struct mode mode,
                          const term *arguments, size_t count)
{
    AUTO_IDS all = {0};
    for (size_t i = 0; i < count; i++)
        ADD(&all, arguments[i]);
    if (mode.supposed)
        ADD(&all, mode.supposed);
    uint64_t key = li_hash_mix(unseen.key, mode_number(mode));
    formula sure = opaque(store, unseen.obstacle, key, all.items, all.count);
    formula doubt = unseen.may_be_in_doubt
                        ? opaque(store, unseen.obstacle, key + 1, all.items, all.count)
                        : NEVER;
    return (struct truth){sure, either(store, sure, doubt)};
}
