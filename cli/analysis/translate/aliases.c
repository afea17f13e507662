/* What the equality facts make of `=`. */
#include <string.h>

#include "cli/analysis/translate/translator.h"
#include "engine/base/partition.h"

typedef __typeof__(((struct translator *)NULL)->equated) equated_list;

static void join_equals(struct translator *translator, const struct li_statement *statement,
                        struct li_partition *leaders, equated_list *equated)
{
    struct scope scope = {.translator = translator, .statement = statement};
    uint64_t keys[2];
    for (int i = 0; i < 2; i++) {
        const struct li_expr *side = statement->heads[0]->arguments[i];
        struct reading reading = FIRST_READING;
        term value = read_term(&scope, &reading, side);
        keys[i] = pair_key(side->sort, flattened(translator->store, value));
        if (li_is_quantity(side->sort) &&
            (!is_numeric(translator->store, value) ||
             statement->heads[0]->arguments[!i]->kind == LI_EXPR_APPLY))
            ADD(&translator->store->valued, value);
        if (term_node(translator->store, value)->kind == TERM_COMPOUND)
            ADD(equated, (struct equated){value, side->sort});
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
        for (size_t i = 0; i < count; i++)
            map_visit(&translator->aliased, names.items[i]);
        class = name_set(translator->store, &names);
        map_visit(&translator->classes, pair_key((uint32_t)(leader >> 32), class));
    }
    for (size_t i = 0; i < count; i++)
        map_put(&translator->alias_class, members[i], class);
}

static void note_distinction(struct translator *translator, const struct li_statement *statement)
{
    struct scope scope = {.translator = translator, .statement = statement};
    struct li_expr *const *sides = statement->heads[0]->arguments;
    struct reading reading = FIRST_READING;
    do {
        reading.present = ALWAYS;
        term left = read_term(&scope, &reading, sides[0]);
        term right = read_term(&scope, &reading, sides[1]);
        if (reading.present == NEVER)
            continue;
        translator->is_torn |= are_same(translator, sides[0]->sort, left, right) != NEVER;
        if (li_is_quantity(sides[0]->sort)) {
            ADD(&translator->distinct, left);
            ADD(&translator->distinct, right);
        }
    } while (li_choose_again(&reading.choices));
}

void find_aliases(struct translator *translator)
{
    LI_AUTO_PARTITION leaders = {0};
    equated_list equated = {0};
    for (size_t i = 0; i < translator->program->statements.count; i++) {
        const struct li_statement *statement = translator->program->statements.items[i];
        if (statement->kind == LI_STATEMENT_EQUAL)
            join_equals(translator, statement, &leaders, &equated);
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
    translator->equated = equated;
    for (size_t i = 0; translator->equalities && i < translator->program->statements.count; i++) {
        const struct li_statement *statement = translator->program->statements.items[i];
        if (statement->kind == LI_STATEMENT_DISTINCT)
            note_distinction(translator, statement);
    }
}

/* The place of the first class whose sort is not below this one. */
static uint32_t first_class(const struct translator *translator, uint32_t sort)
{
    uint32_t low = 0, high = (uint32_t)translator->classes.entries.count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (translator->classes.entries.items[middle].key >> 32 < sort)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool sort_has_aliases(const struct translator *translator, uint16_t sort)
{
    return first_class(translator, sort) < first_class(translator, sort + 1U);
}

/* A set of names, a number, or LI_NONE. */
static uint32_t class_of(struct translator *translator, uint16_t sort, term constant)
{
    if (!translator->alias_class.entries.count)
        return LI_NONE;
    return map_get(&translator->alias_class,
                   pair_key(sort, flattened(translator->store, constant)));
}

/* NULL for one that only another policy declares. */
static const struct li_symbol *function_of(const struct translator *translator,
                                           const struct node *compound)
{
    for (size_t i = translator->program->symbols.count; i--;) {
        const struct li_symbol *symbol = &translator->program->symbols.items[i];
        if (symbol->kind == LI_FUNCTION && symbol->arity == compound->count &&
            !strcmp(symbol->name, compound->text))
            return symbol;
    }
    return NULL;
}

static formula have_same_parts(struct translator *translator, const struct node *a,
                               const struct node *b)
{
    if (strcmp(a->text, b->text) != 0 || a->count != b->count)
        return NEVER;
    const struct li_symbol *symbol = function_of(translator, a);
    formula same = ALWAYS;
    for (uint32_t i = 0; i < a->count; i++) {
        uint16_t sort = symbol ? symbol->sorts[i] : LI_TEXT;
        same = both(translator->store, same, are_same(translator, sort, a->items[i], b->items[i]));
    }
    return same;
}

/* Where a function term is the one that an equality fact names. */
static formula is_equated(struct translator *translator, uint16_t sort, term t,
                          struct equated equated)
{
    const struct node *node = term_node(translator->store, t);
    if (node->kind != TERM_COMPOUND || equated.sort != sort)
        return NEVER;
    return have_same_parts(translator, node, term_node(translator->store, equated.compound));
}

static formula is_in_class(struct translator *translator, uint16_t sort, term t, uint32_t class)
{
    struct store *store = translator->store;
    if (term_node(store, t)->kind != TERM_COMPOUND)
        return is_among(store, t, class);
    formula is_in = NEVER;
    for (size_t i = 0; i < translator->equated.count; i++) {
        struct equated equated = translator->equated.items[i];
        if (class_of(translator, sort, equated.compound) == class)
            is_in = either(store, is_in, is_equated(translator, sort, t, equated));
    }
    return is_in;
}

/* Adds the classes that the term might be in. A name is in one at most. */
static void add_possible_classes(struct translator *translator, uint16_t sort, term t,
                                 struct ids *classes)
{
    if (term_node(translator->store, t)->kind == TERM_NAME) {
        uint32_t class = class_of(translator, sort, t);
        if (class != LI_NONE && !is_numeric(translator->store, class))
            ADD(classes, class);
        return;
    }
    for (uint32_t i = first_class(translator, sort), end = first_class(translator, sort + 1U);
         i < end; i++)
        ADD(classes, (uint32_t)translator->classes.entries.items[i].key);
}

static formula share_a_class(struct translator *translator, uint16_t sort, term a, term b)
{
    struct store *store = translator->store;
    AUTO_IDS ways = {0};
    add_possible_classes(translator, sort, term_node(store, a)->kind == TERM_NAME ? a : b, &ways);
    for (size_t i = 0; i < ways.count; i++)
        ways.items[i] = both(store, is_in_class(translator, sort, a, ways.items[i]),
                             is_in_class(translator, sort, b, ways.items[i]));
    return any_of(store, ways.items, ways.count);
}

/* A request or a credential could hold a declared name for a number that has no stated value. */
static bool may_lack_value(const struct store *store, term t)
{
    enum node_kind kind = term_node(store, t)->kind;
    return kind == TERM_VARIABLE || (kind == TERM_UNKNOWN && t >= REQUEST_TERMS);
}

formula are_same(struct translator *translator, uint16_t sort, term a, term b)
{
    struct store *store = translator->store;
    const struct node *left = term_node(store, a), *right = term_node(store, b);
    if (a == b)
        return ALWAYS;
    if (is_numeric(store, a) != is_numeric(store, b)) {
        term number = is_numeric(store, a) ? a : b, other = number == a ? b : a;
        return may_lack_value(store, number)
                   ? opaque(store, OBSTACLE_NUMBER, translator->equalities, (term[]){number, other},
                            2)
                   : NEVER;
    }
    formula same = left->kind == TERM_COMPOUND && right->kind == TERM_COMPOUND
                       ? have_same_parts(translator, left, right)
                       : are_equal(store, a, b);
    if (translator->classes.entries.count && !is_numeric(store, a))
        same = either(store, same, share_a_class(translator, sort, a, b));
    return same;
}

term read_alias(struct translator *translator, struct reading *reading, uint16_t sort, term t)
{
    struct store *store = translator->store;
    if (!translator->classes.entries.count || is_numeric(store, t))
        return t;
    AUTO_IDS classes = {0};
    add_possible_classes(translator, sort, t, &classes);
    uint32_t which = choose(reading, (uint32_t)classes.count + 1);
    if (!which)
        return t;
    const struct node *class = term_node(store, classes.items[which - 1]);
    term alias = class->items[choose(reading, class->count)];
    formula is_it = term_node(store, alias)->text[0] == COMPOUND_MARK
                        ? NEVER
                        : is_in_class(translator, sort, t, classes.items[which - 1]);
    reading->present = both(store, reading->present, is_it);
    return is_it == NEVER ? t : alias;
}

term read_stated_value(struct translator *translator, struct reading *reading, uint16_t sort,
                       term t)
{
    struct store *store = translator->store;
    if (!li_is_quantity(sort) || is_numeric(store, t))
        return t;
    uint32_t class = class_of(translator, sort, t);
    if (class != LI_NONE && is_numeric(store, class))
        return class;
    if (!reading)
        return t;

    /* One reading for each equality fact that it may be the term of, and the first for none. */
    uint32_t which = choose(reading, (uint32_t)translator->equated.count + 1);
    AUTO_IDS cases = {0};
    for (size_t i = which ? which - 1 : 0; i < (which ? which : translator->equated.count); i++) {
        struct equated equated = translator->equated.items[i];
        class = class_of(translator, sort, equated.compound);
        if (class == LI_NONE || !is_numeric(store, class))
            continue;
        formula is_it = is_equated(translator, sort, t, equated);
        ADD(&cases, is_it);
    }
    formula has_value = any_of(store, cases.items, cases.count);
    reading->present = both(store, reading->present, negated_if(!which, has_value));
    if (which)
        return cases.count ? class : t;
    if (!translator->takes_values)
        return t;
    term shown = lookup_term(store, sort == LI_TIME ? ATTRIBUTE_TIME : ATTRIBUTE_NUMBER, t);
    bool is_shown = choose(reading, 2);
    reading->present =
        both(store, reading->present, negated_if(is_shown, lacks_value(store, shown)));
    return is_shown ? shown : t;
}

bool has_unstated_value(const struct translator *translator, term t)
{
    const struct node *node = term_node(translator->store, t);
    if (!(translator->program->uses & LI_DECLARES_QUANTITIES) || node->kind != TERM_COMPOUND)
        return false;
    const struct li_symbol *function = function_of(translator, node);
    bool has = function && li_is_quantity(function->result);
    for (uint32_t i = 0; !has && i < node->count; i++)
        has = has_unstated_value(translator, node->items[i]);
    return has;
}

formula might_be_same(struct translator *translator, uint16_t sort, term a, term b)
{
    struct store *store = translator->store;
    if (!has_unstated_value(translator, a) && !has_unstated_value(translator, b))
        return NEVER;
    if (!li_is_quantity(sort))
        return opaque(store, OBSTACLE_NUMBER, translator->equalities, (term[]){a, b}, 2);
    const struct ids *distinct = &translator->distinct;
    formula differ = NEVER;
    for (size_t i = 0; i < distinct->count; i++)
        differ = either(store, differ,
                        both(store, are_same(translator, sort, a, distinct->items[i]),
                             are_same(translator, sort, b, distinct->items[i ^ 1])));
    return negation(either(store, differ, are_same(translator, sort, a, b)));
}
