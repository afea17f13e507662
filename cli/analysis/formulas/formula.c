/* The store of nodes, and "and" and "or" in their one normal form. */
#include "cli/analysis/formulas/formula.h"

#include <string.h>

#include "engine/base/assert.h"

static uint64_t hash_node(const struct node *node)
{
    uint64_t hash = li_hash_mix(pair_key(node->kind, node->domain), (uint64_t)node->number);
    hash = li_hash_mix(hash, pair_key(node->left, node->right));
    if (node->text)
        hash = li_hash(node->text, strlen(node->text), hash);
    for (uint32_t i = 0; i < node->count; i++)
        hash = li_hash_mix(hash, node->items[i]);
    return li_hash_mix(hash, 0);
}

static bool same_node(const struct node *a, const struct node *b)
{
    return a->kind == b->kind && a->domain == b->domain && a->left == b->left &&
           a->right == b->right && a->number == b->number && a->count == b->count &&
           (a->text && b->text ? !strcmp(a->text, b->text) : a->text == b->text) &&
           (!a->count || !memcmp(a->items, b->items, a->count * sizeof *a->items));
}

static void inherit(struct node *node, const struct node *part)
{
    node->variables |= part->variables;
    if (part->height >= node->height)
        node->height = part->height + 1;
}

static void measure(const struct store *store, struct node *node)
{
    if (node->kind == TERM_VARIABLE)
        return;
    node->variables = 0;
    node->height = 0;
    for (uint32_t i = 0; i < node->count; i++)
        inherit(node, store->nodes.items[node->items[i] / (node->kind == ALL_OF ? 2 : 1)]);
    if (node->kind == ATOM_SOME) {
        inherit(node, formula_node(store, body_of(node)));
        node->variables &= (uint16_t)~term_node(store, node->left)->variables;
    } else if (node->left) {
        node->variables |= term_node(store, node->left)->variables;
        node->variables |= term_node(store, node->right)->variables;
    }
}

uint32_t intern(struct store *store, struct node node)
{
    uint64_t hash = hash_node(&node);
    struct li_probe probe = li_table_probe(&store->table, hash);
    for (uint32_t i = 0; (i = li_probe_next(&probe)) != LI_NONE;)
        if (same_node(store->nodes.items[i], &node))
            return i;

    measure(store, &node);
    struct li_arena *arena = &store->arena;
    if (node.text)
        node.text = need(li_arena_string(arena, node.text, strlen(node.text)));
    node.items =
        node.count ? need(li_arena_copy(arena, node.items, node.count, sizeof *node.items)) : NULL;
    uint32_t number = (uint32_t)store->nodes.count;
    MUST(number < UINT32_MAX / 2 && li_table_add(&store->table, hash, number));
    ADD(&store->nodes, need(li_arena_copy(arena, &node, 1, sizeof node)));
    return number;
}

void store_open(struct store *store)
{
    static const uint8_t domains[REQUEST_TERMS] = {
        [THE_SERVICE] = DOMAIN_SERVICE,  [THE_PATH] = DOMAIN_PATH, [THE_HOST] = DOMAIN_HOST,
        [THE_REMOTE_NAME] = DOMAIN_HOST, [THE_TIME] = DOMAIN_TIME, [THE_TODAY] = DOMAIN_TIME,
    };
    *store = (struct store){0};
    intern(store, (struct node){.kind = ALL_OF});
    for (term t = THE_SUBJECT; t < REQUEST_TERMS; t++)
        intern(store, (struct node){.kind = TERM_UNKNOWN, .domain = domains[t], .number = t});
    LI_ASSERT(store->nodes.count == REQUEST_TERMS);
}

void store_close(struct store *store)
{
    li_arena_free(&store->arena);
    LI_VECTOR_FREE(&store->nodes);
    LI_VECTOR_FREE(&store->zones);
    ids_free(&store->valued);
    li_table_free(&store->table);
}

static int compare_names(const void *left, const void *right, void *store)
{
    return strcmp(term_node(store, *(const term *)left)->text,
                  term_node(store, *(const term *)right)->text);
}

uint32_t name_set(struct store *store, struct ids *names)
{
    ids_sort(names);
    if (names->count > 1)
        qsort_r(names->items, names->count, sizeof(term), compare_names, store);
    return intern(
        store,
        (struct node){.kind = NAME_SET, .items = names->items, .count = (uint32_t)names->count});
}

static bool excludes_few_names(const struct store *store, formula f)
{
    const struct node *node = formula_node(store, f);
    return is_negated(f) && node->kind == ATOM_IN &&
           term_node(store, node->right)->count <= LONGEST_FLATTENED;
}

/* Makes one set of "not a, not b, ...", so that a list file is one atom and not one a row. */
static void merge_exclusions(struct store *store, struct ids *parts)
{
    for (size_t first = 0; first < parts->count; first++) {
        if (!excludes_few_names(store, parts->items[first]))
            continue;
        struct node merged = *formula_node(store, parts->items[first]);
        AUTO_IDS names = {0};
        size_t kept = first + 1;
        for (size_t i = first; i < parts->count; i++) {
            const struct node *node = formula_node(store, parts->items[i]);
            if (excludes_few_names(store, parts->items[i]) && node->left == merged.left) {
                const struct node *set = term_node(store, node->right);
                for (uint32_t j = 0; j < set->count; j++)
                    ADD(&names, set->items[j]);
            } else {
                parts->items[kept++] = parts->items[i];
            }
        }
        if (kept == parts->count)
            continue;
        parts->count = kept;
        merged.right = name_set(store, &names);
        parts->items[first] = negation(2 * intern(store, merged));
    }
}

static formula conjoin(struct store *store, const formula *given, size_t count, bool negated)
{
    AUTO_IDS parts = {0};
    for (size_t i = 0; i < count; i++) {
        formula part = negated_if(negated, given[i]);
        if (part == NEVER)
            return NEVER;
        if (is_list(formula_node(store, part)))
            ADD(&parts, part);
        else
            add_conjuncts(store, part, &parts);
    }
    merge_exclusions(store, &parts);
    ids_sort(&parts);
    for (size_t i = 1; i < parts.count; i++)
        if (parts.items[i] == negation(parts.items[i - 1]))
            return NEVER;
    if (parts.count == 1)
        return parts.items[0];
    return 2 * intern(store, (struct node){.kind = ALL_OF,
                                           .items = parts.items,
                                           .count = (uint32_t)parts.count});
}

formula all_of(struct store *store, const formula *parts, size_t count)
{
    return conjoin(store, parts, count, false);
}

formula any_of(struct store *store, const formula *parts, size_t count)
{
    return negation(conjoin(store, parts, count, true));
}

formula both(struct store *store, formula a, formula b)
{
    if (a == ALWAYS || a == b)
        return b;
    return b == ALWAYS ? a : all_of(store, (formula[]){a, b}, 2);
}

formula either(struct store *store, formula a, formula b)
{
    return negation(both(store, negation(a), negation(b)));
}

formula implication(struct store *store, formula premise, formula conclusion)
{
    return either(store, negation(premise), conclusion);
}

void add_conjuncts(const struct store *store, formula f, struct ids *conjuncts)
{
    const struct node *node = formula_node(store, f);
    if (is_negated(f) || node->kind != ALL_OF) {
        ADD(conjuncts, f);
        return;
    }
    for (uint32_t i = 0; i < node->count; i++)
        ADD(conjuncts, node->items[i]);
}

void add_atoms(const struct store *store, formula f, struct map *seen, struct ids *atoms)
{
    const struct node *node = formula_node(store, f);
    if (!map_visit(seen, unsigned_form(f)))
        return;
    if (node->kind == ATOM_SOME)
        add_atoms(store, body_of(node), seen, atoms);
    else if (node->kind != ALL_OF)
        ADD(atoms, unsigned_form(f));
    for (uint32_t i = 0; node->kind == ALL_OF && i < node->count; i++)
        add_atoms(store, node->items[i], seen, atoms);
}
