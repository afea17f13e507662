/*
 * Unfolds a predicate into what it rests on. The result of each call is kept in a table. Where a
 * table is needed to fill itself, it starts empty and is filled in rounds until nothing changes:
 * that is a fixpoint.
 */
#include "cli/analysis/translate/topics.h"
#include "engine/limits.h"

enum {
    STEPS_FOR_A_TABLE = 3000000,
    STEPS_FOR_AN_OPEN_TABLE = 100000, /* whose calls can multiply with what they suppose */
    /* After so many have come to nothing, an open predicate gets only a few. */
    MOST_WASTED_STEPS = 200000,
    STEPS_AFTER_WASTE = 2000,
    HIGHEST_FORMULA = 2000,
    /* Recursion that makes ever more variables, or ever larger terms, is followed only so far. */
    DEEPEST_LEVEL = 3,
    DEEPEST_ARGUMENT = 5,
};

struct fixpoint {
    LI_VECTOR(struct table *) unfinished; /* in this round */
    unsigned round;
    bool has_changed, met_unfinished;
};

struct filling_sink {
    struct sink sink;
    const struct li_expr *head;
    const term *given;
    struct map rows; /* from the values of the arguments to a place in `ways` */
    LI_VECTOR(struct alternatives) ways;
};

static void take_answer(struct sink *sink, const struct scope *scope, struct truth truth)
{
    struct filling_sink *filling = (struct filling_sink *)sink;
    if (sink->wants_values && first_free(scope, filling->head, true)) {
        sink->is_partial = true;
        return;
    }
    term values[LI_MAX_ARITY];
    struct reading reading = FIRST_READING;
    for (uint32_t i = 0; i < filling->head->count; i++)
        values[i] = filling->given[i] ? filling->given[i]
                                      : read_term(scope, &reading, filling->head->arguments[i]);
    if (reading.obstacle || reading.choices.made || reading.unsure != NEVER)
        scope->translator->steps_left = -1;
    term row = compound_term(scope->translator->store, "", values, filling->head->count);
    if (!map_has(&filling->rows, row)) {
        map_put(&filling->rows, row, (uint32_t)filling->ways.count);
        ADD(&filling->ways, (struct alternatives){0});
    }
    add_alternative(&filling->ways.items[map_get(&filling->rows, row)], truth);
}

/* What a head is filed under: its name at that position, unless other things could equal it. */
static term filing_name(const struct translator *translator, term t)
{
    bool is_name = term_node(translator->store, t)->kind == TERM_NAME;
    return is_name && !map_has(&translator->aliased, t) ? t : 0;
}

static void index_heads(struct translator *translator, struct definition *definition)
{
    for (uint32_t i = 0; i < definition->heads.count; i++) {
        const struct li_expr *head = definition->heads.items[i].head;
        for (uint32_t j = 0; j < head->count; j++) {
            term name = filing_name(translator, constant_of(translator, head->arguments[j]));
            ADD(&definition->earlier, map_get(&definition->last_with, pair_key(j, name)));
            map_put(&definition->last_with, pair_key(j, name), i);
        }
    }
}

static void add_candidates(struct translator *translator, struct call call, struct ids *candidates)
{
    struct definition *definition = &translator->definitions[call.symbol][call.sense];
    uint32_t arity = translator->program->symbols.items[call.symbol].arity, position = 0;
    while (position < arity && !filing_name(translator, call.arguments[position]))
        position++;
    if (position == arity) {
        for (uint32_t i = 0; i < definition->heads.count; i++)
            ADD(candidates, i);
        return;
    }
    if (!definition->earlier.count)
        index_heads(translator, definition);
    term names[] = {call.arguments[position], 0};
    for (size_t i = 0; i < LI_COUNT(names); i++)
        for (uint32_t head = map_get(&definition->last_with, pair_key(position, names[i]));
             head != LI_NONE; head = definition->earlier.items[(size_t)head * arity + position])
            ADD(candidates, head);
    ids_sort(candidates);
}

static bool seeks_values(const struct translator *translator, struct call call)
{
    for (uint32_t i = 0; i < translator->program->symbols.items[call.symbol].arity; i++)
        if (!call.arguments[i])
            return true;
    return false;
}

static void set_answers(struct translator *translator, struct filling_sink *filling,
                        struct table *table)
{
    struct store *store = translator->store;
    struct fixpoint *fixpoint = translator->fixpoint;
    AUTO_MAP before = {0};
    for (size_t i = 0; i < table->answers.count; i++)
        map_put(&before, table->answers.items[i].arguments, (uint32_t)i);
    fixpoint->has_changed |= filling->sink.is_partial && !table->is_partial;
    table->is_partial |= filling->sink.is_partial;

    for (size_t i = 0; i < filling->ways.count; i++) {
        struct answer answer = {(term)filling->rows.entries.items[i].key,
                                join_alternatives(store, &filling->ways.items[i])};
        if (formula_node(store, answer.truth.maybe)->height > HIGHEST_FORMULA ||
            formula_node(store, answer.truth.sure)->height > HIGHEST_FORMULA)
            translator->steps_left = -1;
        uint32_t place = map_get(&before, answer.arguments);
        if (place == LI_NONE) {
            ADD(&table->answers, answer);
            fixpoint->has_changed = true;
            continue;
        }
        struct truth *old = &table->answers.items[place].truth;
        fixpoint->has_changed |= old->sure != answer.truth.sure || old->maybe != answer.truth.maybe;
        *old = answer.truth;
    }
}

static void fill(struct translator *translator, struct call call, struct table *table)
{
    struct fixpoint *fixpoint = translator->fixpoint;
    if (table->is_under_way || table->round == fixpoint->round) {
        table->is_fed_back |= table->is_under_way;
        fixpoint->met_unfinished = true;
        return;
    }
    bool had_met_unfinished = fixpoint->met_unfinished;
    fixpoint->met_unfinished = false;
    table->is_under_way = true;

    struct filling_sink filling = {{take_answer, seeks_values(translator, call), false},
                                   .given = call.arguments};
    AUTO_IDS candidates = {0};
    add_candidates(translator, call, &candidates);
    for (size_t i = 0; i < candidates.count && translator->steps_left > 0; i++) {
        struct defining_head defining =
            translator->definitions[call.symbol][call.sense].heads.items[candidates.items[i]];
        filling.head = defining.head;
        if (defining.backward && call.mode.is_forward)
            continue;
        if (defining.backward && filling.sink.wants_values)
            filling.sink.is_partial = true;
        else if (!call.mode.takes_facts_only || is_plain_fact(defining.statement))
            translate_statement(translator, defining, call.arguments, call.mode, &filling.sink);
    }
    set_answers(translator, &filling, table);
    map_free(&filling.rows);
    LI_VECTOR_FREE(&filling.ways);

    table->is_under_way = false;
    table->round = fixpoint->round;
    table->is_complete = !fixpoint->met_unfinished && translator->steps_left > 0;
    if (!table->is_complete)
        ADD(&fixpoint->unfinished, table);
    fixpoint->met_unfinished |= had_met_unfinished;
}

/*
 * The formulas may go on growing, but in any one world a round is of use only if it makes true
 * another answer that is fed back. So the number of those bounds the rounds.
 */
static void fill_to_fixpoint(struct translator *translator, struct call call, struct table *table)
{
    struct fixpoint fixpoint = {.has_changed = true}, *outer = translator->fixpoint;
    translator->fixpoint = &fixpoint;
    for (size_t rounds = 0, answers = 0; fixpoint.has_changed && !table->is_complete &&
                                         rounds <= answers && translator->steps_left > 0;
         rounds++) {
        fixpoint.round = ++translator->rounds;
        fixpoint.has_changed = false;
        fixpoint.unfinished.count = 0;
        fill(translator, call, table);
        answers = 0;
        for (size_t i = 0; i < fixpoint.unfinished.count; i++)
            if (fixpoint.unfinished.items[i]->is_fed_back)
                answers += 1 + fixpoint.unfinished.items[i]->answers.count;
    }
    for (size_t i = 0; i < fixpoint.unfinished.count; i++) {
        struct table *unfinished = fixpoint.unfinished.items[i];
        if (translator->steps_left > 0)
            unfinished->is_complete = true;
        else
            unfinished->answers.count = 0;
    }
    LI_VECTOR_FREE(&fixpoint.unfinished);
    translator->fixpoint = outer;
}

/* In place of answers, the table gets one that is opaque. */
static void give_up_on(struct translator *translator, struct call call, struct table *table,
                       enum obstacle obstacle)
{
    table->is_complete = table->is_partial = true;
    table->answers.count = 0;
    if (seeks_values(translator, call))
        return;
    struct basis basis = basis_of(translator, topic_of_call(translator, call));
    struct unseen unseen = {obstacle, basis.fingerprint + 2 * call.sense, basis.may_be_in_doubt};
    call.mode.is_clean &= basis.may_be_contested;
    call.mode.is_denying &= basis.may_be_in_doubt;
    ADD(&table->answers,
        (struct answer){0, opaque_truth(translator->store, unseen, call.mode, call.arguments,
                                        translator->program->symbols.items[call.symbol].arity)});
}

/* What follows forwards still follows, and so can lead to examples. It may not be clean. */
static struct truth with_forward_part(struct translator *translator, struct call call,
                                      struct truth unseen)
{
    struct store *store = translator->store;
    struct call forward = call;
    forward.mode.is_forward = true;
    forward.mode.is_clean = false;
    forward.mode.supposed = 0;
    struct truth truth = truth_or(store, derived_truth(translator, forward), unseen);
    if (!call.mode.is_clean)
        return truth;
    struct basis basis = basis_of(translator, topic_of_call(translator, call));
    struct unseen spoilt = {OBSTACLE_SIZE, ~basis.fingerprint + 2 * call.sense,
                            basis.may_be_in_doubt};
    return truth_and(
        store, truth,
        truth_not(opaque_truth(store, spoilt, call.mode, call.arguments,
                               translator->program->symbols.items[call.symbol].arity)));
}

static int64_t steps_for(const struct translator *translator, uint32_t symbol)
{
    int64_t for_facts = 4 * (int64_t)translator->program->statements.count;
    if (translator->program->symbols.items[symbol].kind != LI_OPEN_PREDICATE)
        return for_facts + STEPS_FOR_A_TABLE;
    return for_facts + (translator->wasted_steps < MOST_WASTED_STEPS ? STEPS_FOR_AN_OPEN_TABLE
                                                                     : STEPS_AFTER_WASTE);
}

/* A predicate that is too much work becomes opaque, and the rest of its rule is still analysed. */
static void fill_within_limit(struct translator *translator, struct call call, struct table *table)
{
    struct definition *definition = &translator->definitions[call.symbol][call.sense];
    bool *is_too_hard = &definition->is_too_hard[call.mode.is_forward];
    int64_t steps_left = translator->steps_left, allowed = steps_for(translator, call.symbol);
    translator->steps_left = allowed;
    if (!*is_too_hard)
        fill_to_fixpoint(translator, call, table);
    if (!table->is_complete)
        translator->wasted_steps += allowed - translator->steps_left;
    translator->steps_left = steps_left;
    if (table->is_complete)
        return;
    give_up_on(translator, call, table, OBSTACLE_SIZE);
    if (seeks_values(translator, call))
        return;
    *is_too_hard = true;
    if (translator->reads_both_ways && call.mode.takes_credentials && !call.mode.is_forward)
        table->answers.items[0].truth =
            with_forward_part(translator, call, table->answers.items[0].truth);
}

static bool is_too_deep(const struct translator *translator, const struct node *given)
{
    bool is = next_level(given->variables) > DEEPEST_LEVEL;
    for (uint32_t i = 0; !is && i < given->count; i++) {
        const struct node *argument = term_node(translator->store, given->items[i]);
        is = !argument->is_ground && argument->height > DEEPEST_ARGUMENT;
    }
    return is;
}

/* Leaves out of the mode whatever makes no difference to the call, so that tables are shared. */
static struct mode relevant_mode(const struct translator *translator, struct call call)
{
    if (!translator->definitions[call.symbol][call.sense].has_rules)
        return (struct mode){0};
    bool is_decided = translator->program->symbols.items[call.symbol].kind != LI_OPEN_PREDICATE ||
                      call.sense == ALWAYS_DENIED;
    call.mode.takes_credentials &= !is_decided;
    call.mode.is_forward &= !is_decided;
    if (is_decided || seeks_values(translator, call)) {
        call.mode.is_clean = false;
        call.mode.supposed = 0;
    }
    return call.mode;
}

const struct table *consult(struct translator *translator, struct call call)
{
    const struct li_symbol *symbol = &translator->program->symbols.items[call.symbol];
    call.mode = relevant_mode(translator, call);
    uint32_t given = intern(translator->store, (struct node){.kind = TERM_COMPOUND,
                                                             .number = mode_number(call.mode) + 1,
                                                             .left = call.mode.supposed,
                                                             .items = call.arguments,
                                                             .count = symbol->arity});
    uint64_t key = pair_key(call.symbol * SENSES + call.sense, given);
    if (!map_has(&translator->table_numbers, key)) {
        map_put(&translator->table_numbers, key, (uint32_t)translator->tables.count);
        ADD(&translator->tables, need(LI_NEW(&translator->store->arena, struct table, 1)));
    }
    struct table *table = translator->tables.items[map_get(&translator->table_numbers, key)];
    if (table->is_complete)
        return table;
    if (translator->fixpoint && translator->definitions[call.symbol][call.sense].has_rules &&
        !call.mode.takes_facts_only && is_too_deep(translator, term_node(translator->store, given)))
        give_up_on(translator, call, table, OBSTACLE_RECURSION);
    else if (!translator->fixpoint)
        fill_within_limit(translator, call, table);
    else if (call.is_under_not)
        fill_to_fixpoint(translator, call, table);
    else
        fill(translator, call, table);
    return table;
}

struct truth derived_truth(struct translator *translator, struct call call)
{
    if (!translator->definitions[call.symbol][call.sense].heads.count)
        return BY_NO_MEANS;
    const struct table *table = consult(translator, call);
    return table->answers.count ? table->answers.items[0].truth : BY_NO_MEANS;
}
