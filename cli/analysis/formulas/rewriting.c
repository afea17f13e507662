/* One case for each kind of node, which calls the function that built it. */
#include "cli/analysis/formulas/rewriting.h"

#include "cli/analysis/formulas/variables.h"

static term rewrite_term(struct rewriter *rewriter, term t);

static bool is_left_alone(const struct rewriter *rewriter, const struct node *node)
{
    return rewriter->variables && !(node->variables & rewriter->variables);
}

static void rewrite_items(struct rewriter *rewriter, const struct node *node, struct ids *items)
{
    for (uint32_t i = 0; i < node->count; i++) {
        uint32_t item = node->kind == ALL_OF ? rewrite(rewriter, node->items[i])
                                             : rewrite_term(rewriter, node->items[i]);
        ADD(items, item);
        if (node->kind == ALL_OF && item == NEVER)
            return;
    }
}

static term rebuild_term(struct rewriter *rewriter, term t)
{
    struct store *store = rewriter->store;
    const struct node *node = term_node(store, t);
    term left = rewrite_term(rewriter, node->left);
    AUTO_IDS items = {0};
    switch (node->kind) {
    case TERM_COMPOUND:
        rewrite_items(rewriter, node, &items);
        return compound_term(store, node->text, items.items, items.count);
    case TERM_LOOKUP:
        return lookup_term(store, (enum attribute)node->number, left);
    case TERM_PARENT:
        return parent_term(store, left, node->number);
    case TERM_SEGMENT:
        return segment_term(store, left, node->number);
    case TERM_SHIFT:
        return shift_term(store, left, node->number);
    case TERM_NUMERAL:
        return numeral_term(store, left);
    default:
        return t;
    }
}

static term rewrite_term(struct rewriter *rewriter, term t)
{
    const struct node *node = term_node(rewriter->store, t);
    if (!t || node->is_ground || is_left_alone(rewriter, node))
        return t;
    return rewriter->of_term(rewriter, rebuild_term(rewriter, t));
}

static formula rebuild(struct rewriter *rewriter, formula f)
{
    struct store *store = rewriter->store;
    const struct node *node = formula_node(store, f);
    term left = node->kind == ATOM_SOME ? node->left : rewrite_term(rewriter, node->left);
    AUTO_IDS items = {0};
    rewrite_items(rewriter, node, &items);
    switch (node->kind) {
    case ALL_OF:
        return all_of(store, items.items, items.count);
    case ATOM_IN:
        return is_among(store, left, node->right);
    case ATOM_GLOB:
        return (node->domain == DOMAIN_HOST ? matches_host : matches_glob)(store, left, node->text);
    case ATOM_UNDER:
        return is_under(store, left, node->text);
    case ATOM_DEEP:
        return has_segments(store, left, node->number);
    case ATOM_EQUAL:
        return are_equal(store, left, rewrite_term(rewriter, node->right));
    case ATOM_AT_MOST:
        return at_most(store, left, rewrite_term(rewriter, node->right), node->number);
    case ATOM_FACT:
        return fact(store, (enum relation)node->number, node->text, items.items, items.count);
    case ATOM_SOME:
        return for_some(store, left, rewrite(rewriter, body_of(node)));
    default:
        return f;
    }
}

formula rewrite(struct rewriter *rewriter, formula f)
{
    const struct node *node = formula_node(rewriter->store, f);
    if (is_left_alone(rewriter, node))
        return f;
    formula result = map_get(rewriter->done, unsigned_form(f));
    if (result == LI_NONE) {
        result = rebuild(rewriter, unsigned_form(f));
        bool is_atom = node->kind != ALL_OF && node->kind != ATOM_SOME &&
                       formula_node(rewriter->store, result)->kind != ALL_OF;
        if (rewriter->of_atom && is_atom)
            result =
                negated_if(is_negated(result), rewriter->of_atom(rewriter, unsigned_form(result)));
        map_put(rewriter->done, unsigned_form(f), result);
    }
    return negated_if(is_negated(f), result);
}
