/* Files the rules, facts and account names of one unit. */
#include "engine/compile/filing.h"

#include "engine/builtins/spelling.h"
#include "engine/compile/chains.h"

struct clerk {
    struct li_filing *filing;
    const struct li_clauses *clauses;
    struct li_terms *terms;
    struct li_bindings bindings;
    struct li_index_builder literals; /* by the number of the relation that each can prove */
    struct li_demands demands;
};

static void note_depth(struct clerk *clerk, li_term atom)
{
    struct li_summary *summary = &clerk->filing->summary;
    if (summary->atom_depth < li_node(clerk->terms, atom)->depth)
        summary->atom_depth = li_node(clerk->terms, atom)->depth;
}

/* False when the work has stopped. */
static bool find_slots(struct clerk *clerk, const struct li_literal *literal,
                       struct li_slots *slots)
{
    struct li_checkpoint start = li_checkpoint(&clerk->bindings);
    struct li_ref atom = {literal->atom, 0};
    if (!li_fresh(&clerk->bindings, clerk->clauses->clauses.items[literal->clause].variable_count,
                  &atom.base))
        return false;
    li_find_slots(&clerk->bindings, atom, slots);
    li_undo(&clerk->bindings, start);
    return true;
}

static void add_to_relation(struct clerk *clerk, uint32_t number, enum li_sense sense)
{
    const struct li_literal *literal = &clerk->clauses->literals.items[number];
    struct li_slots slots;
    if (!find_slots(clerk, literal, &slots))
        return;
    uint32_t relation = li_relation_number(slots.symbol, sense);
    li_index_add(&clerk->literals, relation, number);
    clerk->filing->relations[relation].rule_count++;
    note_depth(clerk, literal->atom);
    if (li_node(clerk->terms, literal->atom)->head != LI_SYMBOL_PERMITTED)
        return;
    struct li_summary *summary = &clerk->filing->summary;
    summary->rule_counts[sense]++;
    summary->has_open_permissions |=
        clerk->clauses->clauses.items[literal->clause].literal_count > 1;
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

/* A clause can prove any of its literals, so each is a rule for its own relation. */
static void sort_into_relations(struct clerk *clerk)
{
    const struct li_clauses *clauses = clerk->clauses;
    for (size_t i = 0; i < clauses->clauses.count; i++) {
        const struct li_clause *clause = &clauses->clauses.items[i];
        if (is_tautology(clauses, clause))
            continue;
        for (uint32_t j = clause->first_literal; j < clause->first_literal + clause->literal_count;
             j++)
            add_to_relation(clerk, j, li_sense_of(clauses->literals.items[j].is_negative));
        if (clerk->filing->provenances[clause->statement].kind == LI_STATEMENT_ALWAYS_FORBID)
            add_to_relation(clerk, clause->first_literal, LI_BLOCKED);
    }
    li_allocated(clerk->terms->work, li_index_finish(&clerk->literals));
}

static void add_rule(struct clerk *clerk, uint32_t number, const struct li_signature *defined)
{
    enum {
        MOST_LITERALS_READ = 8 /* each literal of a clause reads the others */
    };
    const struct li_literal *literals = clerk->clauses->literals.items;
    const struct li_clause *clause = &clerk->clauses->clauses.items[literals[number].clause];
    struct li_slots slots;
    if (!find_slots(clerk, &literals[number], &slots))
        return;
    li_begin_item(&clerk->demands, number, &slots, defined);
    li_demand_slots(&clerk->demands);
    li_demand_condition(&clerk->demands, clause->condition);
    for (uint32_t i = 0; i < clause->literal_count && i < MOST_LITERALS_READ; i++) {
        const struct li_literal *other = &literals[clause->first_literal + i];
        if (other != &literals[number])
            li_demand_literal(&clerk->demands, other->atom, !other->is_negative);
    }
    li_end_item(&clerk->demands);
}

static void file_rules(struct clerk *clerk)
{
    struct li_filing *filing = clerk->filing;
    const struct li_index by_relation = li_built_index(&clerk->literals);
    for (uint32_t i = 0; i < filing->symbol_count * LI_SENSES && !clerk->terms->work->stop; i++) {
        struct li_relation *relation = &filing->relations[i];
        if (!relation->rule_count)
            continue;
        const struct li_signature *symbol = &filing->symbols[i / LI_SENSES];
        bool is_closed = symbol->kind == LI_CLOSED_PREDICATE;
        struct li_list rules = li_index_find(&by_relation, i);
        for (uint32_t j = 0; j < rules.count; j++) {
            add_rule(clerk, rules.items[j], is_closed ? symbol : NULL);
            if (is_closed && !li_is_chain(relation->chain))
                relation->chain = li_as_chain(clerk->terms, clerk->clauses, rules.items[j]);
        }
        relation->rules = li_shelve(&filing->shelves, &clerk->demands, is_closed);
    }
}

static void file_facts(struct clerk *clerk)
{
    const struct li_clauses *clauses = clerk->clauses;
    struct li_index_builder *facts = &clerk->filing->indexes[LI_FACT_INDEX];
    for (uint32_t i = 0; i < clauses->facts.count; i++) {
        const struct li_fact *fact = &clauses->facts.items[i];
        const struct li_node *atom = li_node(clerk->terms, fact->atom);
        uint32_t relation = li_relation_number(atom->head, li_sense_of(fact->is_negative));
        clerk->filing->relations[relation].fact_count++;
        note_depth(clerk, fact->atom);
        li_index_add(facts, li_relation_key(relation), i);
        li_index_add(facts, li_pair_key(relation, fact->atom), i);
        for (uint32_t position = 0; position < atom->count && atom->count > 1; position++)
            li_index_add(facts, li_argument_key(relation, position, atom->arguments[position]), i);
    }
    li_allocated(clerk->terms->work, li_index_finish(facts));
}

/* A list that is too long to look up is filed as one item that is no name. */
static void file_names(struct clerk *clerk, enum li_sort sort, const li_term *names, size_t count)
{
    struct li_index_builder *index = &clerk->filing->indexes[LI_NAME_INDEX];
    for (size_t i = 0; i < count && count <= LI_MOST_KEYS; i++)
        li_index_add(index, sort, names[i]);
    if (count > LI_MOST_KEYS)
        li_index_add(index, sort, LI_NO_TERM);
}

static void file_accounts(struct clerk *clerk)
{
    const struct li_clauses *clauses = clerk->clauses;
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
    struct li_terms *terms = translation->terms;
    struct li_work *work = terms->work;
    filing->relations = calloc(filing->symbol_count * LI_SENSES, sizeof *filing->relations);
    if (!li_allocated(work, filing->relations))
        return false;

    struct clerk clerk = {
        filing, translation->out, terms,
        .demands = {terms, &translation->aliases, filing->symbols, .relations = filing->relations}};
    li_bindings_start(&clerk.bindings, terms);
    sort_into_relations(&clerk);
    file_rules(&clerk);
    li_bindings_free(&clerk.bindings);
    li_index_builder_free(&clerk.literals);
    li_demands_free(&clerk.demands);

    file_facts(&clerk);
    li_shelve_lists(filing, clerk.clauses, &clerk.demands);
    li_demands_free(&clerk.demands);
    file_accounts(&clerk);
    for (size_t i = 0; i < LI_INDEXES; i++)
        if (i != LI_FACT_INDEX)
            li_allocated(work, li_index_finish(&filing->indexes[i]));
    return !work->stop;
}

void li_filing_free(struct li_filing *filing)
{
    for (size_t i = 0; i < LI_INDEXES; i++)
        li_index_builder_free(&filing->indexes[i]);
    li_shelf_builder_free(&filing->shelves);
    free(filing->relations);
}
