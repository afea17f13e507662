#include <string.h>

#include "cli/analysis/translate/two_way_rules.h"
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
        hash = li_hash_mix(
            hash, symbol_fingerprint(translator->followed[expr->followed], LI_SYMBOL_PERMITTED));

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

static void visit_predicates(const struct li_expr *expr, struct map *symbols)
{
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        if (part->kind == LI_EXPR_ATOM)
            map_visit(symbols, part->symbol);
    }
}

/* A permit or forbid that no condition asks about is no part of what `permitted` means there. */
static bool is_consulted(const struct translator *translator, const struct li_expr *head)
{
    bool is = head->symbol != LI_SYMBOL_PERMITTED || translator->is_followed;
    for (size_t i = 0; !is && i < translator->tested_permissions.count; i++)
        is = may_be_same(head, translator->tested_permissions.items[i], translator->equalities);
    return is;
}

static uint64_t definitions_fingerprint(struct translator *translator, uint32_t symbol)
{
    AUTO_MAP reached = {0};
    map_visit(&reached, symbol);

    uint64_t sum =
        mix_name(translator->equalities, translator->program->symbols.items[symbol].name);
    for (size_t i = 0; i < reached.entries.count; i++) {
        for (int sense = 0; sense < SENSES; sense++) {
            const struct definition *definition =
                &translator->definitions[reached.entries.items[i].key][sense];
            for (size_t j = 0; j < definition->heads.count; j++) {
                if (!is_consulted(translator, definition->heads.items[j].head))
                    continue;
                sum += statement_fingerprint(translator, definition->heads.items[j].statement);
                visit_predicates(definition->heads.items[j].statement->condition, &reached);
            }
        }
    }
    return sum;
}

uint64_t symbol_fingerprint(struct translator *translator, uint32_t symbol)
{
    if (!map_has(&translator->fingerprints, symbol)) {
        uint64_t fingerprint = definitions_fingerprint(translator, symbol);
        map_put(&translator->fingerprints, symbol, (uint32_t)translator->known_fingerprints.count);
        ADD(&translator->known_fingerprints, fingerprint);
    }
    return translator->known_fingerprints.items[map_get(&translator->fingerprints, symbol)];
}

uint64_t meaning_fingerprint(struct translator *translator, const struct li_expr *expr)
{
    AUTO_MAP symbols = {0};
    visit_predicates(expr, &symbols);
    uint64_t sum = text_fingerprint(translator, expr) + translator->equalities;
    for (size_t i = 0; i < symbols.entries.count; i++)
        sum += symbol_fingerprint(translator, (uint32_t)symbols.entries.items[i].key);
    return sum;
}

uint64_t member_fingerprint(struct translator *translator, const struct li_statement *statement)
{
    AUTO_MAP symbols = {0};
    visit_predicates(statement->condition, &symbols);
    uint64_t hash = statement_fingerprint(translator, statement);
    for (size_t i = 0; i < symbols.entries.count; i++)
        if (symbols.entries.items[i].key != LI_SYMBOL_PERMITTED)
            hash += symbol_fingerprint(translator, (uint32_t)symbols.entries.items[i].key);
    return hash;
}

struct truth opaque_truth(struct store *store, uint64_t key, struct mode mode,
                          const term *arguments, size_t count)
{
    key = li_hash_mix(key, mode_number(mode));
    formula sure = opaque(store, key, arguments, count);
    return (struct truth){sure, either(store, sure, opaque(store, key + 1, arguments, count))};
}
