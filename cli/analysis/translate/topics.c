/* A graph with a side for each topic in each sense, and an edge to each side that its rules test.
 */
#include "cli/analysis/translate/topics.h"

#include <string.h>

#include "engine/syntax/walk.h"

struct side {
    struct ids uses;
    LI_VECTOR(const struct li_statement *) statements;
    bool may_be_in_doubt, can_follow;
    bool has_checked_opposite, leads_to_opposite;
    bool has_basis; /* of the topic, and kept in its first side */
    struct basis basis;
};

/* After those of the symbols comes a topic for the rules whose own action could be any. */
struct topics {
    size_t count;
    struct side *sides;
    struct map of_action; /* by term */
    bool knows_what_follows;
};

static uint32_t side_of(uint32_t topic, enum sense sense)
{
    return 2 * topic + (sense != AFFIRMED);
}

static bool is_action(const struct li_symbol *symbol)
{
    return symbol->kind == LI_FUNCTION && symbol->result == LI_ACTION;
}

uint32_t topic_of_atom(const struct translator *translator, const struct li_expr *atom)
{
    bool names_action = atom->symbol == LI_SYMBOL_PERMITTED && !translator->equates_actions &&
                        atom->arguments[1]->kind == LI_EXPR_APPLY;
    return names_action ? atom->arguments[1]->symbol : atom->symbol;
}

static uint32_t defined_side(const struct translator *translator, struct defining_head defining,
                             enum sense sense)
{
    uint32_t topic = topic_of_atom(translator, defining.head);
    return side_of(topic == LI_SYMBOL_PERMITTED ? (uint32_t)translator->topics->count - 1 : topic,
                   sense);
}

static void add_uses(const struct translator *translator, struct goal goal, struct side *side)
{
    struct li_walk walk;
    LI_WALK (part, &walk, goal.expr) {
        bool is_denied = is_open_atom(translator, part) && walk.is_positive == goal.is_negated;
        if (part->kind == LI_EXPR_ATOM)
            ADD(&side->uses,
                side_of(topic_of_atom(translator, part), is_denied ? DENIED : AFFIRMED));
        side->may_be_in_doubt |=
            part->kind == LI_EXPR_CALL ||
            (part->kind == LI_EXPR_BUILTIN && !li_is_equality(part->builtin)) ||
            (part->kind < LI_EXPR_CALL && (part->sort == LI_NUMBER || part->sort == LI_TIME));
    }
}

static void add_definition(const struct translator *translator, uint32_t symbol, enum sense sense)
{
    const struct definition *definition = &translator->definitions[symbol][sense];
    for (size_t i = 0; i < definition->heads.count; i++) {
        struct defining_head defining = definition->heads.items[i];
        struct side *side = &translator->topics->sides[defined_side(translator, defining, sense)];
        ADD(&side->statements, defining.statement);
        side->may_be_in_doubt |= li_calls_builtin(defining.head);
        if (!defining.backward)
            add_uses(translator, (struct goal){.expr = defining.statement->condition}, side);
        for (const struct goal *goal = defining.backward; goal; goal = goal->next)
            add_uses(translator, *goal, side);
    }
}

static struct topics *topics_of(struct translator *translator)
{
    if (translator->topics)
        return translator->topics;
    const struct li_program *program = translator->program;
    struct topics *topics = translator->topics = need(calloc(1, sizeof *topics));
    uint32_t general = (uint32_t)program->symbols.count;
    topics->count = general + 1;
    topics->sides = need(calloc(2 * topics->count, sizeof *topics->sides));
    for (uint32_t symbol = 0; symbol < general; symbol++) {
        for (enum sense sense = AFFIRMED; sense < SENSES; sense++) {
            add_definition(translator, symbol, sense);
            if (!is_action(&program->symbols.items[symbol]))
                continue;
            ADD(&topics->sides[side_of(symbol, sense)].uses, side_of(general, sense));
            ADD(&topics->sides[side_of(LI_SYMBOL_PERMITTED, sense)].uses, side_of(symbol, sense));
        }
    }
    for (size_t i = 0; i < 2 * topics->count; i++)
        ids_sort(&topics->sides[i].uses);
    return topics;
}

uint32_t topic_of_call(struct translator *translator, struct call call)
{
    if (call.symbol != LI_SYMBOL_PERMITTED || translator->equates_actions)
        return call.symbol;
    struct map *known = &topics_of(translator)->of_action;
    if (map_has(known, call.arguments[1]))
        return map_get(known, call.arguments[1]);
    const struct node *action = term_node(translator->store, call.arguments[1]);
    uint32_t topic = LI_SYMBOL_PERMITTED, matches = 0;
    for (uint32_t i = 0; action->kind == TERM_COMPOUND && i < translator->program->symbols.count;
         i++) {
        const struct li_symbol *symbol = &translator->program->symbols.items[i];
        if (is_action(symbol) && symbol->arity == action->count &&
            !strcmp(symbol->name, action->text))
            topic = matches++ ? LI_SYMBOL_PERMITTED : i;
    }
    map_put(known, call.arguments[1], topic);
    return topic;
}

static void add_reached(const struct topics *topics, struct map *reached, bool takes_both_senses)
{
    for (size_t i = 0; i < reached->entries.count; i++) {
        uint64_t number = reached->entries.items[i].key;
        const struct ids *uses = &topics->sides[number].uses;
        if (takes_both_senses)
            map_visit(reached, number ^ 1);
        for (size_t j = 0; j < uses->count; j++)
            map_visit(reached, uses->items[j]);
    }
}

bool leads_to_opposite(struct translator *translator, uint32_t topic, enum sense sense)
{
    if (!translator->reads_both_ways || !translator->tests_open)
        return false;
    struct topics *topics = topics_of(translator);
    struct side *side = &topics->sides[side_of(topic, sense)];
    if (!side->has_checked_opposite) {
        AUTO_MAP reached = {0};
        map_visit(&reached, side_of(topic, sense));
        add_reached(topics, &reached, false);
        side->has_checked_opposite = true;
        side->leads_to_opposite =
            topic == LI_SYMBOL_PERMITTED || map_has(&reached, side_of(topic, sense) ^ 1);
    }
    return side->leads_to_opposite;
}

static bool follows_so_far(const struct topics *topics, uint32_t topic, enum sense sense)
{
    return topic == LI_SYMBOL_PERMITTED || topics->sides[side_of(topic, sense)].can_follow ||
           topics->sides[side_of((uint32_t)topics->count - 1, sense)].can_follow;
}

/* Takes all but permissions to be possible. */
static bool may_be_met(struct translator *translator, const struct li_expr *expr, bool is_negated)
{
    if (expr->kind == LI_EXPR_NOT)
        return may_be_met(translator, expr->arguments[0], !is_negated);
    if (expr->kind == LI_EXPR_AND || expr->kind == LI_EXPR_OR) {
        bool needs_all = (expr->kind == LI_EXPR_AND) != is_negated;
        for (uint32_t i = 0; i < expr->count; i++)
            if (may_be_met(translator, expr->arguments[i], is_negated) != needs_all)
                return !needs_all;
        return needs_all;
    }
    if (expr->kind != LI_EXPR_ATOM || expr->symbol != LI_SYMBOL_PERMITTED ||
        (is_negated && li_calls_builtin(expr)))
        return true;
    uint32_t topic = topic_of_atom(translator, expr);
    return follows_so_far(translator->topics, topic, is_negated ? DENIED : AFFIRMED) ||
           leads_to_opposite(translator, topic, is_negated ? AFFIRMED : DENIED);
}

static bool may_apply(struct translator *translator, struct defining_head defining)
{
    const struct li_expr *condition = defining.statement->condition;
    bool may = defining.backward || !condition || may_be_met(translator, condition, false);
    for (const struct goal *goal = defining.backward; may && goal; goal = goal->next)
        may = may_be_met(translator, goal->expr, goal->is_negated);
    return may;
}

bool can_follow(struct translator *translator, uint32_t topic, enum sense sense)
{
    struct topics *topics = topics_of(translator);
    while (!topics->knows_what_follows) {
        topics->knows_what_follows = true;
        for (enum sense each = AFFIRMED; each < SENSES; each++) {
            const struct definition *definition =
                &translator->definitions[LI_SYMBOL_PERMITTED][each];
            for (size_t i = 0; i < definition->heads.count; i++) {
                struct defining_head defining = definition->heads.items[i];
                struct side *side = &topics->sides[defined_side(translator, defining, each)];
                if (!side->can_follow && may_apply(translator, defining)) {
                    side->can_follow = true;
                    topics->knows_what_follows = false;
                }
            }
        }
    }
    return follows_so_far(topics, topic, sense);
}

static bool may_be_contested(struct translator *translator, uint32_t topic)
{
    if (topic == translator->topics->count - 1 || topic == LI_SYMBOL_PERMITTED)
        return false; /* the actions that they stand for are reached too */
    const struct li_symbol *symbol = &translator->program->symbols.items[topic];
    if (is_action(symbol))
        return can_follow(translator, topic, DENIED);
    return symbol->kind == LI_OPEN_PREDICATE;
}

struct basis basis_of(struct translator *translator, uint32_t topic)
{
    struct topics *topics = topics_of(translator);
    struct side *first = &topics->sides[side_of(topic, AFFIRMED)];
    if (first->has_basis)
        return first->basis;
    AUTO_MAP reached = {0};
    AUTO_MAP texts = {0};
    map_visit(&reached, side_of(topic, AFFIRMED));
    add_reached(topics, &reached, true);

    const char *name = translator->program->symbols.items[topic].name;
    struct basis basis = {.fingerprint = li_hash(name, strlen(name), translator->equalities)};
    for (size_t i = 0; i < reached.entries.count; i++) {
        uint32_t number = (uint32_t)reached.entries.items[i].key;
        const struct side *side = &topics->sides[number];
        basis.may_be_in_doubt |= side->may_be_in_doubt;
        basis.may_be_contested |= may_be_contested(translator, number / 2);
        for (size_t j = 0; j < side->statements.count; j++) {
            uint64_t text = statement_fingerprint(translator, side->statements.items[j]);
            basis.fingerprint += map_visit(&texts, text) ? text : 0;
        }
    }
    first->has_basis = true;
    return first->basis = basis;
}

void topics_free(struct topics *topics)
{
    if (!topics)
        return;
    for (size_t i = 0; i < 2 * topics->count; i++) {
        ids_free(&topics->sides[i].uses);
        LI_VECTOR_FREE(&topics->sides[i].statements);
    }
    map_free(&topics->of_action);
    free(topics->sides);
    free(topics);
}
