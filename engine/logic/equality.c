/*
 * In: the equality facts. Out: for each constant in them, the one term that stands for its class.
 */
#include "engine/logic/equality.h"

#include "engine/base/partition.h"
#include "engine/limits.h"

static const char write_a_predicate[] =
    "state the relation with a predicate instead, as in 'pred Spouse(Subject, Subject);'";

/* One side of an equality fact. The last two fields mean something in the leader of a class. */
struct member {
    uint32_t sort;
    li_term term; /* as written */
    const struct li_expr *expr;
    bool is_being_rewritten;
    li_term representative;
};

struct classes {
    const struct li_program *program;
    struct li_terms *terms;
    LI_VECTOR(struct member) members;
    struct li_table table;
    struct li_partition partition; /* of members; a function term leads the class that has one */
    bool is_refused;
};

static int compare_pairs(uint32_t sort, li_term term, uint32_t other_sort, li_term other_term)
{
    return sort != other_sort ? li_compare_numbers(&sort, &other_sort)
                              : li_compare_numbers(&term, &other_term);
}

static int compare_constants(const void *left, const void *right)
{
    const struct li_alias *first = left;
    const struct li_alias *second = right;
    return compare_pairs(first->sort, first->constant, second->sort, second->constant);
}

static int compare_representatives(const void *left, const void *right)
{
    const struct li_alias *first = left;
    const struct li_alias *second = right;
    int order =
        compare_pairs(first->sort, first->representative, second->sort, second->representative);
    return order ? order : compare_constants(left, right);
}

static size_t first_not_below(const struct li_aliases *aliases, uint32_t sort, li_term term)
{
    size_t low = 0;
    for (size_t high = aliases->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        const struct li_alias *alias = &aliases->by_representative[middle];
        if (compare_pairs(alias->sort, alias->representative, sort, term) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool li_sort_has_aliases(const struct li_aliases *aliases, uint32_t sort)
{
    return first_not_below(aliases, sort, 0) != first_not_below(aliases, sort + 1, 0);
}

const struct li_alias *li_aliases_of(const struct li_aliases *aliases, uint32_t sort, li_term term,
                                     size_t *count)
{
    size_t first = first_not_below(aliases, sort, term);
    *count = first_not_below(aliases, sort, term + 1) - first;
    return *count ? &aliases->by_representative[first] : NULL;
}

li_term li_find_representative(const struct li_aliases *aliases, uint32_t sort, li_term term)
{
    const struct li_alias wanted = {sort, term, 0};
    const struct li_alias *alias =
        bsearch(&wanted, aliases->by_constant, aliases->count, sizeof wanted, compare_constants);
    return alias ? alias->representative : term;
}

li_term li_ground_term(struct li_terms *terms, const struct li_aliases *aliases,
                       const struct li_expr *expr)
{
    li_term term = LI_NO_TERM;
    if (expr->kind == LI_EXPR_NAME) {
        term = li_make_string(terms, expr->name);
    } else if (expr->kind == LI_EXPR_APPLY) {
        size_t first = terms->stack.count;
        for (uint32_t i = 0; i < expr->count; i++)
            li_push_term(terms, li_ground_term(terms, aliases, expr->arguments[i]));
        term = li_make_pushed(terms, LI_NODE_APPLY, expr->symbol, first);
    } else {
        enum li_node_kind kind = expr->kind == LI_EXPR_TIME ? LI_NODE_TIME : LI_NODE_NUMBER;
        term = li_make_value(terms, kind, expr->value);
    }
    return li_representative(aliases, expr->sort, term);
}

static li_term as_written(struct classes *classes, const struct li_expr *expr)
{
    return li_ground_term(classes->terms, &(struct li_aliases){0}, expr);
}

static uint32_t find_member(const struct classes *classes, uint32_t sort, li_term term)
{
    struct li_probe probe = li_table_probe(&classes->table, li_hash_mix(sort, term));
    for (uint32_t i; (i = li_probe_next(&probe)) != LI_NONE;)
        if (classes->members.items[i].sort == sort && classes->members.items[i].term == term)
            return i;
    return LI_NONE;
}

static uint32_t add_member(struct classes *classes, const struct li_expr *expr)
{
    li_term term = as_written(classes, expr);
    uint32_t number = find_member(classes, expr->sort, term);
    if (number != LI_NONE)
        return number;
    number = (uint32_t)classes->members.count;
    struct member member = {expr->sort, term, expr, false, LI_NO_TERM};
    bool added = LI_PUSH(&classes->members, member) &&
                 li_table_add(&classes->table, li_hash_mix(expr->sort, term), number);
    return li_allocated(classes->terms->work, added) ? number : LI_NONE;
}

static struct member *leader_of(const struct classes *classes, uint32_t number)
{
    return &classes->members.items[li_partition_leader(&classes->partition, number)];
}

static void refuse(struct classes *classes, const struct li_expr *expr, const struct li_expr *other,
                   const char *problem, const char *hint)
{
    if (classes->is_refused)
        return;
    classes->is_refused = true;
    li_report(classes->program, LI_SEVERITY_ERROR, NULL, expr->span, hint, "%s", problem);
    if (other)
        li_report(classes->program, LI_SEVERITY_NOTE, NULL, other->span, NULL, "the other is here");
}

static void refuse_two_functions(struct classes *classes, const struct li_expr *expr,
                                 const struct li_expr *other)
{
    refuse(classes, expr, other,
           "these facts make two function terms equal, which is not equality-safe",
           write_a_predicate);
}

static void join(struct classes *classes, uint32_t left, uint32_t right)
{
    const struct member *leader = leader_of(classes, left), *rival = leader_of(classes, right);
    if (leader == rival)
        return;
    if (leader->expr->count && rival->expr->count)
        refuse_two_functions(classes, rival->expr, leader->expr);
    bool right_leads = rival->expr->count;
    li_allocated(classes->terms->work,
                 li_partition_join(&classes->partition, right_leads ? right : left,
                                   right_leads ? left : right));
}

static li_term rewrite(struct classes *classes, const struct li_expr *expr, unsigned depth);

static li_term rewrite_class(struct classes *classes, struct member *leader, unsigned depth)
{
    if (leader->representative || classes->is_refused)
        return leader->representative;
    if (leader->is_being_rewritten) {
        refuse(classes, leader->expr, NULL,
               "these facts make a term equal to a part of itself, which is not equality-safe",
               write_a_predicate);
        return LI_NO_TERM;
    }
    leader->is_being_rewritten = true;
    leader->representative =
        leader->expr->count ? rewrite(classes, leader->expr, depth) : leader->term;
    return leader->representative;
}

static li_term rewrite(struct classes *classes, const struct li_expr *expr, unsigned depth)
{
    struct li_terms *terms = classes->terms;
    if (depth > LI_MAX_TERM_DEPTH)
        li_stop(terms->work, LI_TOO_DEEP);
    if (terms->work->stop)
        return LI_NO_TERM;
    if (!expr->count) {
        li_term term = as_written(classes, expr);
        uint32_t number = find_member(classes, expr->sort, term);
        return number == LI_NONE ? term : rewrite_class(classes, leader_of(classes, number), depth);
    }
    size_t first = terms->stack.count;
    for (uint32_t i = 0; i < expr->count; i++)
        li_push_term(terms, rewrite(classes, expr->arguments[i], depth + 1));
    return li_make_pushed(terms, LI_NODE_APPLY, expr->symbol, first);
}

/* Neighbours that share a representative must come from one class, which has one value at most. */
static void check_classes(struct classes *classes, const struct li_aliases *aliases)
{
    const struct member *leader = NULL;
    const struct li_expr *value = NULL;
    for (size_t i = 0; i < aliases->count; i++) {
        const struct li_alias *alias = &aliases->by_representative[i];
        uint32_t number = find_member(classes, alias->sort, alias->constant);
        const struct member *previous = leader;
        leader = leader_of(classes, number);
        if (leader != previous)
            value = NULL;
        if (previous && leader != previous && leader->sort == previous->sort &&
            leader->representative == previous->representative)
            refuse_two_functions(classes, leader->expr, previous->expr);

        const struct li_expr *expr = classes->members.items[number].expr;
        if (expr->kind != LI_EXPR_NUMBER && expr->kind != LI_EXPR_TIME)
            continue;
        if (value)
            refuse(classes, expr, value, "these facts make two different values equal",
                   "keep one of them");
        value = expr;
    }
}

static void list_aliases(struct classes *classes, struct li_arena *arena,
                         struct li_aliases *aliases)
{
    struct li_alias *by_constant = LI_NEW(arena, struct li_alias, classes->members.count);
    struct li_alias *by_representative = LI_NEW(arena, struct li_alias, classes->members.count);
    if (!li_allocated(classes->terms->work, by_constant && by_representative))
        return;

    size_t count = 0;
    for (uint32_t i = 0; i < classes->members.count; i++) {
        const struct member *member = &classes->members.items[i];
        if (member->expr->count)
            continue;
        li_term representative = rewrite_class(classes, leader_of(classes, i), 0);
        by_constant[count] = (struct li_alias){member->sort, member->term, representative};
        by_representative[count] = by_constant[count];
        count++;
    }
    qsort(by_constant, count, sizeof *by_constant, compare_constants);
    qsort(by_representative, count, sizeof *by_representative, compare_representatives);
    *aliases = (struct li_aliases){by_constant, by_representative, count};
}

bool li_find_aliases(const struct li_program *program, struct li_statement *const *statements,
                     size_t count, struct li_terms *terms, struct li_arena *arena,
                     struct li_aliases *aliases)
{
    struct classes classes = {.program = program, .terms = terms};
    *aliases = (struct li_aliases){0};
    for (size_t i = 0; i < count && !terms->work->stop; i++) {
        if (statements[i]->kind != LI_STATEMENT_EQUAL)
            continue;
        uint32_t left = add_member(&classes, statements[i]->heads[0]->arguments[0]);
        uint32_t right = add_member(&classes, statements[i]->heads[0]->arguments[1]);
        if (left != LI_NONE && right != LI_NONE && classes.members.items)
            join(&classes, left, right);
    }
    if (classes.members.count && !terms->work->stop)
        list_aliases(&classes, arena, aliases);
    if (classes.members.items && !terms->work->stop)
        check_classes(&classes, aliases);
    LI_VECTOR_FREE(&classes.members);
    li_table_free(&classes.table);
    li_partition_free(&classes.partition);
    return !classes.is_refused && !terms->work->stop;
}
