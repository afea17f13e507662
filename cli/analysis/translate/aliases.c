/* What the equality facts make of `=`. */
#include <string.h>

#include "cli/analysis/translate/translator.h"
#include "engine/base/partition.h"

static void join_equals(struct translator *translator, const struct li_statement *statement,
                        struct li_partition *leaders)
{
    struct scope scope = {.translator = translator, .statement = statement};
    uint64_t keys[2];
    for (int i = 0; i < 2; i++) {
        const struct li_expr *side = statement->heads[0]->arguments[i];
        struct reading reading = FIRST_READING;
        term value = flattened(translator->store, read_term(&scope, &reading, side));
        keys[i] = pair_key(side->sort, value);
        translator->equates_actions |= side->sort == LI_ACTION;
    }
    int leading = is_numeric(translator->store, (term)li_partition_leader(leaders, keys[1]));
    MUST(li_partition_join(leaders, keys[leading], keys[!leading]));
}

static int compare_entries(const void *left, const void *right, void *leaders)
{
    uint64_t a = li_partition_leader(leaders, *(const uint64_t *)left);
    uint64_t b = li_partition_leader(leaders, *(const uint64_t *)right);
    return (a > b) - (a < b);
}

static void add_class(struct translator *translator, uint64_t leader, const uint64_t *members,
                      size_t count)
{
    uint32_t class = (term)leader;
    if (!is_numeric(translator->store, class)) {
        AUTO_IDS names = {0};
        for (size_t i = 0; i < count; i++)
            ADD(&names, (term)members[i]);
        class = name_set(translator->store, &names);
        map_visit(&translator->classes, pair_key((uint32_t)(leader >> 32), class));
    }
    for (size_t i = 0; i < count; i++)
        map_put(&translator->alias_class, members[i], class);
}

void find_aliases(struct translator *translator)
{
    LI_AUTO_PARTITION leaders = {0};
    for (size_t i = 0; i < translator->program->statements.count; i++) {
        const struct li_statement *statement = translator->program->statements.items[i];
        if (statement->kind == LI_STATEMENT_EQUAL)
            join_equals(translator, statement, &leaders);
        if (statement->kind == LI_STATEMENT_EQUAL || statement->kind == LI_STATEMENT_DISTINCT)
            translator->equalities += statement_fingerprint(translator, statement);
    }
    size_t count = leaders.members.count;
    uint64_t *keys = need(calloc(count + 1, sizeof *keys));
    for (size_t i = 0; i < count; i++)
        keys[i] = leaders.members.items[i].key;
    qsort_r(keys, count, sizeof *keys, compare_entries, &leaders);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && !compare_entries(&keys[first], &keys[end], &leaders))
            end++;
        add_class(translator, li_partition_leader(&leaders, keys[first]), keys + first,
                  end - first);
    }
    free(keys);
}

static formula share_a_class(struct translator *translator, uint16_t sort, term a, term b)
{
    struct store *store = translator->store;
    for (int i = 0; i < 2; i++) {
        term constant = flattened(store, i ? a : b);
        uint32_t class = map_get(&translator->alias_class, pair_key(sort, constant));
        if (class != LI_NONE && term_node(store, class)->kind == NAME_SET)
            return is_among(store, i ? b : a, class);
        if (term_node(store, constant)->is_ground)
            return NEVER;
    }
    AUTO_IDS ways = {0};
    for (size_t i = 0; i < translator->classes.entries.count; i++) {
        uint64_t key = translator->classes.entries.items[i].key;
        if (key >> 32 == sort)
            ADD(&ways, both(store, is_among(store, a, (term)key), is_among(store, b, (term)key)));
    }
    return any_of(store, ways.items, ways.count);
}

static formula have_same_parts(struct translator *translator, const struct node *a,
                               const struct node *b)
{
    const struct li_symbol *symbol = translator->program->symbols.items;
    const struct li_symbol *end = symbol + translator->program->symbols.count;
    if (strcmp(a->text, b->text) != 0 || a->count != b->count)
        return NEVER;
    while (symbol < end && (symbol->kind != LI_FUNCTION || symbol->arity != a->count ||
                            strcmp(symbol->name, a->text) != 0))
        symbol++;
    formula same = ALWAYS;
    for (uint32_t i = 0; i < a->count; i++) {
        uint16_t sort = symbol < end ? symbol->sorts[i] : LI_TEXT;
        same = both(translator->store, same, are_same(translator, sort, a->items[i], b->items[i]));
    }
    return same;
}

formula are_same(struct translator *translator, uint16_t sort, term a, term b)
{
    struct store *store = translator->store;
    const struct node *left = term_node(store, a), *right = term_node(store, b);
    if (a == b)
        return ALWAYS;
    formula unseen = NEVER;
    bool has_compound = left->kind == TERM_COMPOUND || right->kind == TERM_COMPOUND;
    bool is_mixed = is_numeric(store, a) != is_numeric(store, b);
    if ((has_compound && sort != LI_ACTION && translator->classes.entries.count) ||
        (is_mixed && (has_compound || !left->is_ground || !right->is_ground)))
        unseen = opaque(store, translator->equalities, (term[]){a < b ? a : b, a < b ? b : a}, 2);

    formula same = left->kind == TERM_COMPOUND && right->kind == TERM_COMPOUND
                       ? have_same_parts(translator, left, right)
                       : are_equal(store, a, b);
    if (translator->classes.entries.count && !is_numeric(store, a) && !is_numeric(store, b))
        same = either(store, same, share_a_class(translator, sort, a, b));
    return either(store, same, unseen);
}
