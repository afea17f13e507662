/* Reads conditions for their keys. Each case here has its counterpart in decide/drawers.c. */
#include "engine/compile/demands.h"

#include <string.h>

#include "engine/builtins/spelling.h"
#include "engine/values/glob.h"
#include "engine/values/path.h"

void li_demands_clear(struct li_demands *demands)
{
    demands->items.count = demands->nodes.count = demands->labels.count = demands->keys.count = 0;
    li_table_clear(&demands->label_table);
    li_table_clear(&demands->key_table);
}

void li_demands_free(struct li_demands *demands)
{
    LI_VECTOR_FREE(&demands->items);
    LI_VECTOR_FREE(&demands->nodes);
    LI_VECTOR_FREE(&demands->labels);
    LI_VECTOR_FREE(&demands->keys);
    li_table_free(&demands->label_table);
    li_table_free(&demands->key_table);
}

/* Numbering labels and keys. Both return LI_NONE without memory. */

static uint32_t number_label(struct li_demands *demands, struct li_label label)
{
    uint32_t hash = li_argument_key(label.aspect, label.holes, label.operand);
    struct li_probe probe = li_table_probe(&demands->label_table, hash);
    for (uint32_t i; (i = li_probe_next(&probe)) != LI_NONE;)
        if (!memcmp(&demands->labels.items[i].label, &label, sizeof label))
            return i;
    uint32_t number = (uint32_t)demands->labels.count;
    bool added = LI_PUSH(&demands->labels, (struct li_known_label){label, 0}) &&
                 li_table_add(&demands->label_table, hash, number);
    return added ? number : LI_NONE;
}

static uint32_t number_key(struct li_demands *demands, uint32_t label, uint32_t key)
{
    uint32_t hash = li_pair_key(label, key);
    struct li_probe probe = li_table_probe(&demands->key_table, hash);
    for (uint32_t i; (i = li_probe_next(&probe)) != LI_NONE;)
        if (demands->keys.items[i].label == label && demands->keys.items[i].key == key)
            return i;
    uint32_t number = (uint32_t)demands->keys.count;
    bool added = label != LI_NONE &&
                 LI_PUSH(&demands->keys, (struct li_known_key){label, key, 0}) &&
                 li_table_add(&demands->key_table, hash, number);
    return added ? number : LI_NONE;
}

/* Building trees. Each add_ function adds any number of nodes, all of which are demanded. */

static void add_key(struct li_demands *demands, struct li_label label, uint32_t key,
                    struct li_demand node)
{
    if (!li_spend(demands->terms->work, 1))
        return;
    node.key = number_key(demands, number_label(demands, label), key);
    li_allocated(demands->terms->work, node.key != LI_NONE && LI_PUSH(&demands->nodes, node));
}

static size_t open_node(struct li_demands *demands, uint32_t kind)
{
    size_t position = demands->nodes.count;
    li_allocated(demands->terms->work, LI_PUSH(&demands->nodes, (struct li_demand){.key = kind}));
    return position;
}

/* Whether there is anything below the node. */
static bool close_node(struct li_demands *demands, size_t position)
{
    if (demands->terms->work->stop)
        return false;
    demands->nodes.items[position].nodes_below = (uint32_t)(demands->nodes.count - position - 1);
    return demands->nodes.count > position + 1;
}

void li_begin_item(struct li_demands *demands, uint32_t number, const struct li_slots *slots,
                   const struct li_signature *defined)
{
    demands->slots = slots;
    demands->defined = defined;
    struct li_item item = {number, (uint32_t)open_node(demands, LI_DEMANDS_ALL)};
    li_allocated(demands->terms->work, LI_PUSH(&demands->items, item));
}

void li_end_item(struct li_demands *demands)
{
    if (!demands->terms->work->stop)
        close_node(demands, demands->items.items[demands->items.count - 1].demand);
}

/* Operands */

/* A function that yields a number or a time may have a value that nobody has stated. */
static bool is_constant(const struct li_demands *demands, li_term term)
{
    enum {
        DEEPEST = 3 /* terms share their parts, so a deep one could take for ever to read */
    };
    const struct li_node *node = li_node(demands->terms, term);
    if (node->flags & (LI_HAS_VARIABLE | LI_HAS_CALL | LI_HAS_WILDCARD) || node->depth > DEEPEST)
        return false;
    for (uint32_t i = 0; i < node->count; i++)
        if (!is_constant(demands, node->arguments[i]))
            return false;
    return !node->count || !li_is_quantity(demands->symbols[node->head].result);
}

/* A slot, or a function of slots such as segment(?path, 2), in a label's terms. Else no term. */
static li_term as_operand(struct li_demands *demands, li_term term)
{
    for (uint32_t i = 0; i < demands->slots->count && li_is_variable(term); i++)
        if (demands->slots->values[i].term == term)
            return li_variable(i);

    const struct li_node *node = li_node(demands->terms, term);
    if (node->kind != LI_NODE_CALL || node->flags & LI_HAS_VARYING || demands->aliases->count)
        return LI_NO_TERM;
    li_term arguments[LI_MAX_BUILTIN_ARITY];
    for (uint32_t i = 0; i < node->count; i++) {
        li_term argument = node->arguments[i];
        arguments[i] = is_constant(demands, argument) ? argument : as_operand(demands, argument);
        if (!arguments[i])
            return LI_NO_TERM;
    }
    return li_make(demands->terms, LI_NODE_CALL, node->head, arguments, node->count);
}

static void add_value(struct li_demands *demands, li_term operand, li_term value)
{
    if (operand && is_constant(demands, value))
        add_key(demands, (struct li_label){LI_BY_VALUE, 0, operand}, li_holes_key(&value, 1),
                (struct li_demand){0});
}

void li_demand_slots(struct li_demands *demands)
{
    for (uint32_t i = 0; i < demands->slots->count; i++)
        add_value(demands, li_variable(i), demands->slots->values[i].term);
}

/* Each constant among the arguments becomes a hole. With no slot, all requests would look alike. */
static void add_holes(struct li_demands *demands, enum li_aspect aspect, const struct li_node *atom)
{
    struct li_label label = {.aspect = (uint16_t)aspect};
    li_term arguments[LI_MAX_ARITY];
    bool has_slot = false;
    if (atom->flags & LI_HAS_CALL)
        return;
    for (uint32_t i = 0; i < atom->count; i++) {
        arguments[i] = as_operand(demands, atom->arguments[i]);
        has_slot |= arguments[i] != LI_NO_TERM;
        if (!arguments[i])
            arguments[i] = li_variable(LI_MAX_SLOTS + i);
        if (is_constant(demands, atom->arguments[i]))
            label.holes |= (uint16_t)(1U << i);
    }
    if (!has_slot || !label.holes)
        return;
    label.operand = li_make(demands->terms, atom->kind, atom->head, arguments, atom->count);
    add_key(demands, label, li_holes_key(atom->arguments, label.holes), (struct li_demand){0});
}

/* Patterns */

/* A run of literal bytes, and whether the text starts and ends where it does. */
struct run {
    const char *bytes;
    size_t length;
    bool is_at_start, is_at_end;
};

static unsigned char byte_of(struct run run, size_t position)
{
    if (run.is_at_start && !position--)
        return LI_TEXT_START;
    return position < run.length ? (unsigned char)run.bytes[position] : LI_TEXT_END;
}

static void add_piece(struct li_demands *demands, struct li_label label, struct run run,
                      size_t first, size_t length)
{
    uint32_t hash = 0;
    for (size_t i = first; i < first + length; i++)
        hash = li_piece_hash(hash, byte_of(run, i));
    add_key(demands, label, li_piece_key(hash),
            (struct li_demand){
                .piece = {byte_of(run, first), byte_of(run, first + length - 1), (uint8_t)length}});
}

static void add_run(struct li_demands *demands, struct li_label label, struct run run)
{
    size_t length = run.is_at_start + run.length + run.is_at_end;
    add_piece(demands, label, run, 0, length < LI_LONGEST_PIECE ? length : LI_LONGEST_PIECE);
    if (length > LI_LONGEST_PIECE)
        add_piece(demands, label, run, length - LI_LONGEST_PIECE, LI_LONGEST_PIECE);
}

static void add_glob(struct li_demands *demands, struct li_label label, const char *glob)
{
    enum {
        MOST_RUNS = 8
    };
    if (li_glob_problem(glob))
        return;
    bool is_host = label.aspect == LI_BY_REMOTE_NAME || label.aspect == LI_BY_HOST;
    const char *end = glob + (is_host ? li_host_length(glob) : strlen(glob));
    const char *start = glob;
    for (unsigned runs = 0; runs < MOST_RUNS; runs++) {
        size_t length = li_glob_next_literal(&start, end);
        if (!length)
            return;
        add_run(demands, label, (struct run){start, length, start == glob, start + length == end});
        start += length;
    }
}

static void add_origin(struct li_demands *demands, const char *text)
{
    struct li_origin_pattern pattern;
    if (li_origin_pattern_parse(text, &pattern))
        return;
    if (pattern.kind == LI_ORIGIN_NAME)
        add_glob(demands, (struct li_label){.aspect = LI_BY_REMOTE_NAME}, pattern.name);
    if (pattern.kind == LI_ORIGIN_NETWORK)
        add_key(demands, (struct li_label){.aspect = LI_BY_ADDRESS},
                li_network_key(&pattern.network, pattern.prefix_length),
                (struct li_demand){.prefix_length = pattern.prefix_length});
}

/* Built-ins */

/* A built-in holds of a term if it holds of any alias, which a key cannot express. */
static bool meets_aliases(const struct li_demands *demands, uint32_t head)
{
    const struct li_node test = {.head = head};
    const struct li_builtin_signature *signature = &li_builtins[li_node_builtin(&test)];
    for (uint32_t i = 0; i < signature->arity && demands->aliases->count; i++) {
        uint32_t sort = signature->sorts[i];
        if (li_sort_has_aliases(demands->aliases,
                                sort == LI_ANY_SORT ? li_node_operand(&test) : sort))
            return true;
    }
    return false;
}

/* A malformed pattern cannot be established, so it demands nothing and is always tried. */
static void add_pattern(struct li_demands *demands, uint32_t head, li_term operand, li_term last)
{
    const struct li_node test = {.head = head};
    const char *text = li_name_of(demands->terms, last);
    const struct li_demand plain = {0};
    if (!text || (li_builtins[li_node_builtin(&test)].arity > 1 && !operand))
        return;
    switch (li_node_builtin(&test)) {
    case LI_BUILTIN_MEMBER:
        add_key(demands, (struct li_label){LI_BY_GROUP, 0, operand}, li_folded_hash(text),
                (struct li_demand){.group = last});
        break;
    case LI_BUILTIN_UNDER:
        if (li_has(demands->terms, last, LI_NAMES_PATH) && text[1])
            add_run(demands, (struct li_label){LI_BY_PATH, 0, operand},
                    (struct run){text, strlen(text), true, true});
        break;
    case LI_BUILTIN_MATCHES:
        if (li_node_operand(&test) != LI_PATH)
            add_glob(demands, (struct li_label){LI_BY_NAME, 0, operand}, text);
        else if (li_glob_fits_paths(text))
            add_glob(demands, (struct li_label){LI_BY_PATH, 0, operand}, text);
        break;
    case LI_BUILTIN_FROM:
        add_origin(demands, text);
        break;
    case LI_BUILTIN_TERMINAL:
        add_glob(demands, (struct li_label){.aspect = LI_BY_TERMINAL}, li_terminal_name(text));
        break;
    case LI_BUILTIN_HOST:
        add_glob(demands, (struct li_label){.aspect = LI_BY_HOST}, text);
        break;
    case LI_BUILTIN_SHARE:
        add_key(demands, (struct li_label){.aspect = LI_BY_SHARE}, li_folded_hash(text), plain);
        break;
    case LI_BUILTIN_INVOKER:
        add_key(demands, (struct li_label){.aspect = LI_BY_INVOKER}, li_spelling_hash(text), plain);
        break;
    default:
        break;
    }
}

void li_demand_test(struct li_demands *demands, uint32_t head, li_term last)
{
    if (!meets_aliases(demands, head))
        add_pattern(demands, head, li_variable(0), last);
}

static void add_test(struct li_demands *demands, const struct li_node *test)
{
    const li_term *arguments = test->arguments;
    if (li_node_builtin(test) == LI_BUILTIN_EQUAL) {
        add_value(demands, as_operand(demands, arguments[0]), arguments[1]);
        add_value(demands, as_operand(demands, arguments[1]), arguments[0]);
    } else if (!test->count || test->count > 2 || meets_aliases(demands, test->head)) {
        return;
    } else if (li_lists_exactly(li_node_builtin(test))) {
        if (is_constant(demands, arguments[test->count - 1]))
            add_holes(demands, LI_BY_LISTING, test);
    } else {
        add_pattern(demands, test->head, as_operand(demands, arguments[0]),
                    arguments[test->count - 1]);
    }
}

/* Conditions */

static bool has_rules(const struct li_demands *demands, uint32_t symbol, bool is_negative)
{
    return demands->relations[li_relation_number(symbol, li_sense_of(is_negative))].rule_count;
}

static void add_closed_atom(struct li_demands *demands, const struct li_node *atom)
{
    /* To preview a predicate in order to find its own rules would never end. */
    const struct li_signature *defined = demands->defined;
    if (!has_rules(demands, atom->head, false))
        add_holes(demands, LI_BY_FACT, atom);
    else if (!defined || defined->component != demands->symbols[atom->head].component)
        add_holes(demands, LI_BY_PREVIEW, atom);
}

void li_demand_literal(struct li_demands *demands, li_term atom, bool is_negative)
{
    const struct li_node *node = li_node(demands->terms, atom);
    if (node->head != LI_SYMBOL_PERMITTED && !has_rules(demands, node->head, is_negative))
        add_holes(demands, is_negative ? LI_BY_NEGATIVE_FACT : LI_BY_FACT, node);
}

/* The branches of an `or`, or with an operand the values of an `in`. Each must demand something. */
static void add_alternatives(struct li_demands *demands, const struct li_node *list,
                             li_term operand)
{
    if (list->count > LI_MOST_KEYS)
        return;
    size_t any = open_node(demands, LI_DEMANDS_ANY);
    bool demands_something = list->count;
    for (uint32_t i = 0; i < list->count && demands_something; i++) {
        size_t all = open_node(demands, LI_DEMANDS_ALL);
        if (operand)
            add_value(demands, operand, list->arguments[i]);
        else
            li_demand_condition(demands, list->arguments[i]);
        demands_something = close_node(demands, all);
    }
    if (!demands_something || !close_node(demands, any))
        demands->nodes.count = any;
}

void li_demand_condition(struct li_demands *demands, li_term condition)
{
    const struct li_node *node = li_node(demands->terms, condition);
    li_term operand = node->kind == LI_NODE_IN ? as_operand(demands, node->arguments[0]) : 0;
    if (operand)
        add_alternatives(demands, li_node(demands->terms, node->arguments[1]), operand);
    else if (node->kind == LI_NODE_OR)
        add_alternatives(demands, node, LI_NO_TERM);
    else if (node->kind == LI_NODE_TEST)
        add_test(demands, node);
    else if (node->kind == LI_NODE_ATOM)
        add_closed_atom(demands, node);
    for (uint32_t i = 0; i < node->count && node->kind == LI_NODE_AND; i++)
        li_demand_condition(demands, node->arguments[i]);
}
