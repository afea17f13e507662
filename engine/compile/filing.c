#include "engine/compile/filing.h"

#include <string.h>

#include "engine/builtins/spelling.h"
#include "engine/compile/keys.h"
#include "engine/values/glob.h"

/* A rule that demands more alternatives than this is not worth the room: it is simply tried. */
enum {
    MOST_KEYS = 1024
};

#define UNFILED UINT64_MAX

struct key {
    enum li_feature feature;
    uint32_t slot, value;
    li_term group;
};

struct clerk {
    struct li_filing *filing;
    const struct li_translation *translation;
    struct li_terms *terms;
    struct li_bindings bindings;
    struct li_index_builder demand; /* how many rules could be filed under each key */
    bool is_counting;

    /* The literal in hand. */
    struct li_slots slots;
    uint32_t relation;
    LI_VECTOR(struct key) keys;
};

static uint32_t key_hash(const struct clerk *clerk, const struct key *key)
{
    return li_value_key(li_slot_key(clerk->relation, key->feature, key->slot), key->value);
}

/*
 * Each of the functions below adds keys, one of which any request must have for the rule to apply,
 * and returns how many rules share them. UNFILED means that there are no such keys.
 */
static uint64_t add_key(struct clerk *clerk, struct key key)
{
    if (key.slot == LI_NONE)
        return UNFILED;
    if (clerk->is_counting)
        li_index_add(&clerk->demand, key_hash(clerk, &key), 0);
    li_allocated(clerk->terms->work, LI_PUSH(&clerk->keys, key));

    /* Between keys that are equally rare, a group comes last: it takes a lookup. */
    return 2 * (uint64_t)li_index_count(&clerk->demand, key_hash(clerk, &key)) +
           (key.feature == LI_BY_GROUP);
}

static uint32_t slot_of(const struct clerk *clerk, li_term variable)
{
    for (uint32_t i = 0; i < clerk->slots.count && li_is_variable(variable); i++)
        if (clerk->slots.values[i].term == variable)
            return i;
    return LI_NONE;
}

static uint64_t add_value(struct clerk *clerk, uint32_t slot, li_term value)
{
    if (li_has(clerk->terms, value, LI_HAS_VARIABLE | LI_HAS_CALL | LI_HAS_WILDCARD))
        return UNFILED;
    return add_key(clerk, (struct key){LI_BY_VALUE, slot, value, LI_NO_TERM});
}

static uint64_t add_test(struct clerk *clerk, const struct li_node *test)
{
    if (test->count != 2)
        return UNFILED;
    uint32_t slot = slot_of(clerk, test->arguments[0]);
    uint32_t builtin = li_node_builtin(test);
    if (builtin == LI_BUILTIN_EQUAL)
        return add_value(clerk, slot, test->arguments[1]);

    /* A built-in holds of a term if it holds of any alias, which a key cannot express. */
    const struct li_aliases *aliases = &clerk->translation->aliases;
    const char *name = li_name_of(clerk->terms, test->arguments[1]);
    if (!name || li_sort_has_aliases(aliases, li_node_operand(test)) ||
        li_sort_has_aliases(aliases, li_builtins[builtin].sorts[1]))
        return UNFILED;
    if (builtin == LI_BUILTIN_MEMBER)
        return add_key(clerk,
                       (struct key){LI_BY_GROUP, slot, li_folded_hash(name), test->arguments[1]});

    size_t length = 0;
    if (builtin == LI_BUILTIN_UNDER && name[1])
        length = strlen(name);
    if (builtin == LI_BUILTIN_MATCHES && li_node_operand(test) == LI_PATH)
        length = li_glob_directory(name);
    if (!length)
        return UNFILED;
    return add_key(clerk, (struct key){LI_BY_DIRECTORY, slot, li_directory_hash(name, length), 0});
}

/* The keys of two demands follow `first`, the second's from `middle`. Keeps the rarer's. */
static uint64_t keep_rarer(struct clerk *clerk, size_t first, size_t middle, uint64_t kept,
                           uint64_t offered)
{
    size_t count = clerk->keys.count - middle;
    if (offered >= kept || count > MOST_KEYS) {
        clerk->keys.count = middle;
        return kept;
    }
    if (count)
        memmove(clerk->keys.items + first, clerk->keys.items + middle, count * sizeof(struct key));
    clerk->keys.count = first + count;
    return offered;
}

static uint64_t either(uint64_t left, uint64_t right)
{
    return left > right ? left : right;
}

static uint64_t add_condition(struct clerk *clerk, li_term condition)
{
    const struct li_node *node = li_node(clerk->terms, condition);
    size_t first = clerk->keys.count;
    uint64_t crowd = UNFILED;
    if (node->kind == LI_NODE_TEST) {
        crowd = add_test(clerk, node);
    } else if (node->kind == LI_NODE_AND) {
        for (uint32_t i = 0; i < node->count; i++) {
            size_t middle = clerk->keys.count;
            crowd =
                keep_rarer(clerk, first, middle, crowd, add_condition(clerk, node->arguments[i]));
        }
    } else if (node->kind == LI_NODE_OR && node->count <= MOST_KEYS) {
        crowd = 0;
        for (uint32_t i = 0; i < node->count && crowd != UNFILED; i++)
            crowd = either(crowd, add_condition(clerk, node->arguments[i]));
    } else if (node->kind == LI_NODE_IN) {
        const struct li_node *values = li_node(clerk->terms, node->arguments[1]);
        uint32_t slot = slot_of(clerk, node->arguments[0]);
        crowd = values->count <= MOST_KEYS ? 0 : UNFILED;
        for (uint32_t i = 0; i < values->count && crowd != UNFILED; i++)
            crowd = either(crowd, add_value(clerk, slot, values->arguments[i]));
    }
    return crowd;
}

static void choose_keys(struct clerk *clerk, const struct li_clause *clause)
{
    clerk->keys.count = 0;
    uint64_t crowd = UNFILED;
    for (uint32_t i = 0; i < clerk->slots.count; i++) {
        size_t middle = clerk->keys.count;
        crowd =
            keep_rarer(clerk, 0, middle, crowd, add_value(clerk, i, clerk->slots.values[i].term));
    }
    size_t middle = clerk->keys.count;
    keep_rarer(clerk, 0, middle, crowd, add_condition(clerk, clause->condition));
}

static void file_under_keys(struct clerk *clerk, uint32_t literal)
{
    struct li_index_builder *rules = &clerk->filing->indexes[LI_RULE_INDEX];
    struct li_relation *relation = &clerk->filing->relations[clerk->relation];
    uint32_t filed[LI_FEATURES] = {0};
    relation->rule_count++;
    if (!clerk->keys.count)
        li_index_add(rules, li_relation_key(clerk->relation), literal);

    for (size_t i = 0; i < clerk->keys.count; i++) {
        const struct key *key = &clerk->keys.items[i];
        if (key->group)
            li_index_add(&clerk->filing->indexes[LI_GROUP_INDEX], li_relation_key(clerk->relation),
                         key->group);
        li_index_add(rules, key_hash(clerk, key), literal);
        if (!(filed[key->feature] & 1U << key->slot))
            li_index_add(rules, li_slot_key(clerk->relation, key->feature, key->slot), literal);
        filed[key->feature] |= 1U << key->slot;
        relation->slots[key->feature] |= 1U << key->slot;
    }
}

static void note_depth(struct clerk *clerk, li_term atom)
{
    struct li_summary *summary = &clerk->filing->summary;
    if (summary->atom_depth < li_node(clerk->terms, atom)->depth)
        summary->atom_depth = li_node(clerk->terms, atom)->depth;
}

static void file_literal(struct clerk *clerk, uint32_t number, enum li_sense sense)
{
    const struct li_clauses *clauses = clerk->translation->out;
    const struct li_literal *literal = &clauses->literals.items[number];
    const struct li_clause *clause = &clauses->clauses.items[literal->clause];
    struct li_checkpoint start = li_checkpoint(&clerk->bindings);
    struct li_ref atom = {literal->atom, 0};
    if (!li_fresh(&clerk->bindings, clause->variable_count, &atom.base))
        return;
    li_find_slots(&clerk->bindings, atom, &clerk->slots);
    li_undo(&clerk->bindings, start);

    clerk->relation = li_relation_number(clerk->slots.symbol, sense);
    choose_keys(clerk, clause);
    li_spend(clerk->terms->work, (int64_t)clerk->keys.count);
    if (clerk->is_counting)
        return;
    file_under_keys(clerk, number);
    note_depth(clerk, literal->atom);
    if (li_node(clerk->terms, literal->atom)->head == LI_SYMBOL_PERMITTED)
        clerk->filing->summary.rule_counts[sense]++;
}

/* Such a clause proves nothing, but a search could go round it for ever. */
static bool is_tautology(const struct li_clauses *clauses, const struct li_clause *clause)
{
    enum {
        LONGEST = 64
    };
    const struct li_literal *literals = clauses->literals.items + clause->first_literal;
    for (uint32_t i = 1; i < clause->literal_count && i < LONGEST; i++)
        for (uint32_t j = 0; j < i; j++)
            if (literals[i].atom == literals[j].atom &&
                literals[i].is_negative != literals[j].is_negative)
                return true;
    return false;
}

static void file_rules(struct clerk *clerk)
{
    const struct li_clauses *clauses = clerk->translation->out;
    for (size_t i = 0; i < clauses->clauses.count; i++) {
        const struct li_clause *clause = &clauses->clauses.items[i];
        if (is_tautology(clauses, clause))
            continue;
        for (uint32_t j = clause->first_literal; j < clause->first_literal + clause->literal_count;
             j++)
            file_literal(clerk, j,
                         clauses->literals.items[j].is_negative ? LI_DENIED : LI_AFFIRMED);
        if (clerk->filing->provenances[clause->statement].kind == LI_STATEMENT_ALWAYS_FORBID)
            file_literal(clerk, clause->first_literal, LI_BLOCKED);
    }
}

static void file_facts(struct clerk *clerk)
{
    const struct li_clauses *clauses = clerk->translation->out;
    struct li_index_builder *facts = &clerk->filing->indexes[LI_FACT_INDEX];
    for (uint32_t i = 0; i < clauses->facts.count; i++) {
        const struct li_fact *fact = &clauses->facts.items[i];
        const struct li_node *atom = li_node(clerk->terms, fact->atom);
        uint32_t relation =
            li_relation_number(atom->head, fact->is_negative ? LI_DENIED : LI_AFFIRMED);
        clerk->filing->relations[relation].fact_count++;
        note_depth(clerk, fact->atom);
        li_index_add(facts, li_relation_key(relation), i);
        li_index_add(facts, li_value_key(li_relation_key(relation), fact->atom), i);
        for (uint32_t slot = 0; slot < atom->count && atom->count > 1; slot++)
            li_index_add(
                facts,
                li_value_key(li_slot_key(relation, LI_BY_VALUE, slot), atom->arguments[slot]), i);
    }
}

/* A list that is too long to look up is filed as one item that is no name. */
static void file_names(struct clerk *clerk, enum li_sort sort, const li_term *names, size_t count)
{
    struct li_index_builder *index = &clerk->filing->indexes[LI_NAME_INDEX];
    for (size_t i = 0; i < count && count <= MOST_KEYS; i++)
        li_index_add(index, sort, names[i]);
    if (count > MOST_KEYS)
        li_index_add(index, sort, LI_NO_TERM);
}

static void file_accounts(struct clerk *clerk)
{
    const struct li_clauses *clauses = clerk->translation->out;
    li_term *names = clauses->denied_names.items;
    size_t count = li_sort_unique(names, clauses->denied_names.count);
    for (size_t i = 0; i < count; i++)
        li_index_add(&clerk->filing->indexes[LI_SPELLING_INDEX],
                     li_spelling_hash(li_name_of(clerk->terms, names[i])), names[i]);
    file_names(clerk, LI_SUBJECT, names, count);
    names = clauses->group_names.items;
    file_names(clerk, LI_GROUP, names, li_sort_unique(names, clauses->group_names.count));
}

bool li_file(struct li_filing *filing, const struct li_translation *translation)
{
    struct li_work *work = translation->terms->work;
    filing->relations = calloc(filing->symbol_count * LI_SENSES, sizeof *filing->relations);
    if (!li_allocated(work, filing->relations))
        return false;

    struct clerk clerk = {filing, translation, translation->terms, .is_counting = true};
    li_bindings_start(&clerk.bindings, clerk.terms);
    file_rules(&clerk);
    clerk.is_counting = false;
    file_rules(&clerk);
    li_allocated(work, !clerk.demand.failed);
    li_index_builder_free(&clerk.demand);
    li_bindings_free(&clerk.bindings);
    LI_VECTOR_FREE(&clerk.keys);

    file_facts(&clerk);
    file_accounts(&clerk);
    for (size_t i = 0; i < LI_INDEXES; i++)
        li_allocated(work, li_index_finish(&filing->indexes[i]));
    return !work->stop;
}

void li_filing_free(struct li_filing *filing)
{
    for (size_t i = 0; i < LI_INDEXES; i++)
        li_index_builder_free(&filing->indexes[i]);
    free(filing->relations);
}
