/* Answers each drawer's question. Each case here has its counterpart in compile/demands.c. */
#include "engine/decide/drawers.h"

#include <string.h>

#include "engine/builtins/evaluate.h"
#include "engine/builtins/spelling.h"
#include "engine/decide/candidates.h"
#include "engine/decide/preview.h"
#include "engine/decide/unknowns.h"
#include "engine/values/cursor.h"
#include "engine/values/glob.h"
#include "engine/values/path.h"

/*
 * Each take_by_ function takes the items that may apply. It returns false if it cannot tell which
 * they are, and what it has taken by then does no harm.
 */

/* Where no item's condition can be established. They are then false if they could only grant. */
static bool take_unsure(const struct li_seeker *seeker)
{
    return seeker->stance == LI_GRANTING;
}

static bool is_given(const char *text)
{
    return text && *text;
}

/* Texts */

/* The shelves that a text leads to. A text that repeats itself must not visit one again. */
struct hits {
    unsigned count;
    li_shelf shelves[32];
};

/* False when there are too many. */
static bool add_hit(struct hits *hits, li_shelf shelf)
{
    for (unsigned i = 0; i < hits->count; i++)
        if (hits->shelves[i] == shelf)
            return true;
    if (hits->count == LI_COUNT(hits->shelves))
        return false;
    hits->shelves[hits->count++] = shelf;
    return true;
}

/* Looks up the pieces that begin with the byte `first` and go on with the rest of the text. */
static bool find_pieces(const struct li_seeker *seeker, const struct li_drawer *drawer,
                        unsigned char first, struct li_cursor rest, struct hits *hits)
{
    uint64_t lasts = drawer->outline.pieces.lasts;
    unsigned char byte = first;
    uint32_t hash = 0;
    for (uint64_t lengths = drawer->outline.pieces.lengths; lengths; lengths >>= 1) {
        hash = li_piece_hash(hash, byte);
        if (lengths & 1 && lasts & li_letter_bit(byte)) {
            li_shelf shelf =
                li_shelf_under(&seeker->prover->unit->shelves, drawer, li_piece_key(hash));
            if (shelf && !add_hit(hits, shelf))
                return false;
        }
        if (!rest.at)
            break;
        byte = rest.at < rest.end ? (unsigned char)*rest.at : LI_TEXT_END;
        rest.at = rest.at < rest.end ? rest.at + 1 : NULL;
    }
    return true;
}

static bool take_by_text(const struct li_seeker *seeker, const struct li_drawer *drawer,
                         const char *text, size_t length)
{
    uint64_t firsts = drawer->outline.pieces.firsts;
    struct li_cursor rest = {text, text + length};
    struct hits hits;
    hits.count = 0;
    if (drawer->outline.pieces.has_starts &&
        !find_pieces(seeker, drawer, LI_TEXT_START, rest, &hits))
        return false;
    while (firsts && rest.at < rest.end) {
        unsigned char first = (unsigned char)*rest.at++;
        if (firsts & li_letter_bit(first) && !(li_spend(li_work_of(seeker->prover), 1) &&
                                               find_pieces(seeker, drawer, first, rest, &hits)))
            return false;
    }
    for (unsigned i = 0; i < hits.count; i++)
        li_take_shelf(seeker, hits.shelves[i]);
    return true;
}

/* Circumstances */

static bool take_by_address(const struct li_seeker *seeker, const struct li_drawer *drawer)
{
    const struct li_address *address = li_remote_address(seeker->prover->hearing);
    const uint64_t *lengths = drawer->outline.prefix_lengths;
    if (!address)
        return take_unsure(seeker);
    for (unsigned word = 0; word < LI_COUNT(drawer->outline.prefix_lengths); word++)
        for (uint64_t left = lengths[word]; left; left &= left - 1)
            li_take_key(seeker, drawer,
                        li_network_key(address, 64 * word + (unsigned)__builtin_ctzll(left)));
    return true;
}

static bool take_by_origin(const struct li_seeker *seeker, const struct li_drawer *drawer)
{
    const struct li_request *request = seeker->prover->hearing->request;
    enum li_aspect aspect = drawer->label.aspect;
    const char *name = request->remote_name;
    if (!seeker->prover->hearing->has_origin)
        return take_unsure(seeker);
    if (aspect == LI_BY_INVOKER) {
        if (is_given(request->invoker))
            li_take_key(seeker, drawer, li_spelling_hash(request->invoker));
        return true;
    }
    if (aspect == LI_BY_TERMINAL) {
        const char *terminal = request->terminal ? li_terminal_name(request->terminal) : NULL;
        return !terminal || take_by_text(seeker, drawer, terminal, strlen(terminal));
    }
    if (!is_given(request->remote_address) && !is_given(name))
        return true;
    if (aspect == LI_BY_ADDRESS)
        return take_by_address(seeker, drawer);
    if (!is_given(name) || !strcmp(name, LI_UNKNOWN_HOST))
        return take_unsure(seeker);
    return take_by_text(seeker, drawer, name, li_host_length(name));
}

static bool take_by_circumstance(const struct li_seeker *seeker, const struct li_drawer *drawer)
{
    const struct li_hearing *hearing = seeker->prover->hearing;
    const struct li_request *request = hearing->request;
    if (drawer->label.aspect == LI_BY_HOST) {
        const char *host = request->host ? request->host : li_identity_host(hearing->identity);
        return host && take_by_text(seeker, drawer, host, li_host_length(host));
    }
    if (drawer->label.aspect != LI_BY_SHARE)
        return take_by_origin(seeker, drawer);
    if (request->share)
        li_take_key(seeker, drawer, li_folded_hash(request->share));
    return true;
}

/* Operands */

static bool take_by_value(const struct li_seeker *seeker, const struct li_drawer *drawer,
                          li_term value)
{
    const struct li_node *node = li_node(&seeker->prover->terms, value);
    const char *name = li_node_name(node);
    if (node->flags & LI_HAS_VARIABLE || (node->depth && li_may_have_unknowns(seeker->prover)))
        return false;
    if (drawer->label.aspect == LI_BY_VALUE) {
        li_take_key(seeker, drawer, li_holes_key(&value, 1));
        return true;
    }
    if (!name || (drawer->label.aspect == LI_BY_PATH && !(node->flags & LI_NAMES_PATH)))
        return false;
    return drawer->label.aspect == LI_BY_GROUP ? li_take_by_group(seeker, drawer, name)
                                               : take_by_text(seeker, drawer, name, node->head);
}

static bool take_by_call(const struct li_seeker *seeker, const struct li_drawer *drawer,
                         struct li_ref call)
{
    struct li_evaluation evaluation;
    li_evaluation_start(&evaluation, seeker->prover, seeker->stance);
    if (!li_is_ground(&seeker->prover->bindings, call))
        return false;
    enum li_truth truth = li_prepare(&evaluation, &call);
    return truth == LI_FALSE || (truth == LI_TRUE && take_by_value(seeker, drawer, call.term));
}

static bool take_by_facts(const struct li_seeker *seeker, const struct li_drawer *drawer,
                          struct li_ref atom)
{
    struct li_prover *prover = seeker->prover;
    const struct li_node *wanted = li_node(&prover->terms, atom.term);
    struct li_list facts = li_find_facts(prover, atom, drawer->label.aspect == LI_BY_NEGATIVE_FACT);
    if (facts.count / 4 > drawer->item_count || !li_spend(li_work_of(prover), facts.count / 4))
        return false;
    for (uint32_t i = 0; i < facts.count; i++) {
        const struct li_node *fact =
            li_node(&prover->terms, prover->unit->facts[facts.items[i]].atom);
        if (li_have_same_root(fact, wanted))
            li_take_key(seeker, drawer, li_holes_key(fact->arguments, drawer->label.holes));
    }
    return true;
}

static bool take_by_listing(const struct li_seeker *seeker, const struct li_drawer *drawer,
                            struct li_ref test)
{
    struct li_evaluation evaluation;
    li_term values = LI_NO_TERM;
    li_evaluation_start(&evaluation, seeker->prover, seeker->stance);
    if (li_apply(&evaluation, test, &values) > LI_TRUE)
        return false;
    const struct li_node *list = li_node(&seeker->prover->terms, values);
    for (uint32_t i = 0; i < list->count; i++)
        li_take_key(seeker, drawer, li_holes_key(&list->arguments[i], 1));
    return true;
}

static bool take_by_preview(const struct li_seeker *seeker, const struct li_drawer *drawer,
                            struct li_ref atom)
{
    const struct li_terms *terms = &seeker->prover->terms;
    const struct li_subgoal *preview =
        li_preview(seeker->prover, seeker->stance, atom, drawer->item_count);
    if (!preview)
        return false;
    for (const struct li_answer *answer = preview->first; answer; answer = answer->next) {
        const li_term *arguments = li_node(terms, answer->atom)->arguments;
        for (unsigned holes = drawer->label.holes; holes; holes &= holes - 1)
            if (li_has(terms, arguments[__builtin_ctz(holes)], LI_HAS_VARIABLE))
                return false;
        li_take_key(seeker, drawer, li_holes_key(arguments, drawer->label.holes));
    }
    return true;
}

/* The operand is no mere slot, so its variables are bound to the slots for the time being. */
static bool take_by_compound(const struct li_seeker *seeker, const struct li_drawer *drawer)
{
    struct li_bindings *bindings = &seeker->prover->bindings;
    struct li_checkpoint start = li_checkpoint(bindings);
    struct li_ref operand = {drawer->label.operand, 0};
    const struct li_node *node = li_node(bindings->terms, operand.term);
    if (!li_fresh(bindings, LI_MAX_SLOTS + node->count, &operand.base))
        return false;
    for (uint32_t i = 0; i < seeker->slots->count; i++)
        li_bind(bindings, operand.base + i, seeker->slots->values[i]);

    bool is_taken = false;
    if (node->kind == LI_NODE_CALL)
        is_taken = take_by_call(seeker, drawer, operand);
    else if (drawer->label.aspect == LI_BY_LISTING)
        is_taken = take_by_listing(seeker, drawer, operand);
    else if (li_free_unknowns(seeker->prover, operand))
        is_taken = false; /* it might have any value */
    else if (drawer->label.aspect == LI_BY_PREVIEW)
        is_taken = take_by_preview(seeker, drawer, operand);
    else
        is_taken = take_by_facts(seeker, drawer, operand);
    li_undo(bindings, start);
    return is_taken;
}

static bool take_by_label(const struct li_seeker *seeker, const struct li_drawer *drawer)
{
    li_term operand = drawer->label.operand;
    enum li_aspect aspect = drawer->label.aspect;

    /* What varies is never looked up in this stance, and is always in doubt. */
    if (seeker->stance == LI_STATED &&
        (!operand || aspect == LI_BY_GROUP || aspect == LI_BY_LISTING))
        return seeker->needs_certainty && (!operand || li_is_variable(operand));
    if (!operand)
        return take_by_circumstance(seeker, drawer);
    if (!li_is_variable(operand))
        return take_by_compound(seeker, drawer);
    uint32_t slot = li_variable_number(operand);
    return slot < seeker->slots->count &&
           take_by_value(seeker, drawer,
                         li_flatten(&seeker->prover->bindings, seeker->slots->values[slot]));
}

void li_take_shelf(const struct li_seeker *seeker, li_shelf shelf)
{
    struct li_prover *prover = seeker->prover;
    struct li_work *work = li_work_of(prover);
    LI_ASSERT(shelf);
    if (li_is_shelf_of_one(shelf)) {
        li_allocated(work, LI_PUSH(&prover->candidates, li_only_item(shelf)));
        return;
    }

    const struct li_shelf_record *record = li_shelf_record(&prover->unit->shelves, shelf);
    uint32_t count = record->loose_count;
    if (!li_spend(work, count / 16 + record->drawer_count / 4) ||
        !li_allocated(work, LI_RESERVE(&prover->candidates, count)))
        return;
    for (uint32_t i = 0; i < count; i++)
        prover->candidates.items[prover->candidates.count++] = record->loose[i];
    for (uint32_t i = 0; i < record->drawer_count; i++) {
        const struct li_drawer *drawer = &prover->unit->shelves.drawers[record->first_drawer + i];
        if (!take_by_label(seeker, drawer))
            li_take_shelf(seeker, drawer->everything);
    }
}
