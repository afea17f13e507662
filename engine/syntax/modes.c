/*
 * A mode is assumed possible when it is first met, and queued to be tried. When one turns out
 * impossible, those that relied on it are tried again. What survives is right for recursion too.
 */
#include "engine/syntax/modes.h"

#include <string.h>

#include "engine/limits.h"

struct variable_set {
    uint64_t words[(LI_MAX_VARIABLES + 63) / 64];
};

static bool set_has(const struct variable_set *set, uint32_t variable)
{
    return set->words[variable / 64] >> variable % 64 & 1;
}

struct trial {
    struct li_modes *modes;
    const struct li_statement *statement;
    uint32_t mode; /* being tried, or LI_NONE for a statement as it is written */
};

static const struct li_unbound ready = {0};

static bool take_step(const struct trial *trial)
{
    struct li_reader *reader = trial->modes->reader;
    if (++reader->tally->binding_steps > LI_MAX_BINDING_STEPS) {
        li_fail(reader, trial->statement->span, "put conditions that give values first",
                "finding an order for these conditions takes more than the limit of %d steps",
                LI_MAX_BINDING_STEPS);
        li_abandon(reader);
    }
    return !reader->tally->has_stopped;
}

/* Matching a value against a term binds its variables, except those that a built-in is given. */
static void bind(const struct li_expr *term, struct variable_set *bound)
{
    if (term->kind == LI_EXPR_VARIABLE)
        bound->words[term->variable / 64] |= UINT64_C(1) << term->variable % 64;
    else if (term->kind != LI_EXPR_CALL)
        for (uint32_t i = 0; i < term->count; i++)
            bind(term->arguments[i], bound);
}

static void intersect(struct variable_set *set, const struct variable_set *other)
{
    for (size_t i = 0; i < LI_COUNT(set->words); i++)
        set->words[i] &= other->words[i];
}

/* Which variables a term may leave without a value. */
enum leeway {
    NONE,
    ANONYMOUS, /* `_` under a decided `not` means "for none" */
    ANY
};

static const struct li_expr *missing(const struct trial *trial, const struct li_expr *term,
                                     const struct variable_set *bound, enum leeway leeway)
{
    trial->modes->reader->tally->binding_steps++;
    if (term->kind == LI_EXPR_VARIABLE) {
        bool is_excused = leeway == ANY || (leeway == ANONYMOUS &&
                                            !trial->statement->variables[term->variable].name);
        return is_excused || set_has(bound, term->variable) ? NULL : term;
    }
    const struct li_expr *found = NULL;
    for (uint32_t i = 0; i < term->count && !found; i++)
        found =
            missing(trial, term->arguments[i], bound, term->kind == LI_EXPR_CALL ? NONE : leeway);
    return found;
}

static bool enqueue(struct li_modes *modes, uint32_t mode)
{
    if (modes->known.items[mode].is_queued)
        return true;
    modes->known.items[mode].is_queued = true;
    return LI_PUSH(&modes->queue, mode) || li_out_of_memory(modes->reader);
}

static uint32_t find_mode(struct li_modes *modes, struct li_mode wanted)
{
    uint64_t hash =
        li_hash_mix(li_hash_mix(0, wanted.symbol), (uint64_t)wanted.given << 16 | wanted.unwanted);
    struct li_probe probe = li_table_probe(&modes->table, hash);
    for (uint32_t i = li_probe_next(&probe); i != LI_NONE; i = li_probe_next(&probe))
        if (modes->known.items[i].symbol == wanted.symbol &&
            modes->known.items[i].given == wanted.given &&
            modes->known.items[i].unwanted == wanted.unwanted)
            return i;
    uint32_t mode = (uint32_t)modes->known.count;
    if (LI_PUSH(&modes->known, wanted) && li_table_add(&modes->table, hash, mode) &&
        enqueue(modes, mode))
        return mode;
    li_out_of_memory(modes->reader);
    return LI_NONE;
}

static bool can_ask(const struct trial *trial, struct li_mode wanted)
{
    enum {
        STEPS_PER_USER = 20 /* so that the limit on steps bounds memory too */
    };
    struct li_modes *modes = trial->modes;
    uint32_t index = find_mode(modes, wanted);
    if (index == LI_NONE)
        return false;
    struct li_mode *mode = &modes->known.items[index];
    if (!mode->is_possible || trial->mode == LI_NONE ||
        (mode->last_user != LI_NONE && modes->users.items[mode->last_user].mode == trial->mode))
        return mode->is_possible;
    if (!LI_PUSH(&modes->users, (struct li_mode_user){trial->mode, mode->last_user}))
        return li_out_of_memory(modes->reader);
    mode->last_user = (uint32_t)modes->users.count - 1;
    modes->reader->tally->binding_steps += STEPS_PER_USER;
    return true;
}

static const struct li_expr *missing_for_closed(const struct trial *trial,
                                                const struct li_expr *atom,
                                                const struct variable_set *bound)
{
    const struct li_expr *first = NULL;
    struct li_mode mode = {atom->symbol, .is_possible = true, .last_user = LI_NONE};
    for (uint32_t i = 0; i < atom->count; i++) {
        const struct li_expr *variable = missing(trial, atom->arguments[i], bound, NONE);
        bool is_anonymous =
            variable == atom->arguments[i] && !trial->statement->variables[variable->variable].name;
        mode.given |= (uint16_t)(!variable << i);
        mode.unwanted |= (uint16_t)(is_anonymous << i);
        first = first ? first : variable;
    }
    if (!first || !trial->modes->definitions[atom->symbol] || can_ask(trial, mode))
        return NULL;
    return first;
}

static const struct li_expr *missing_for_builtin(const struct trial *trial,
                                                 const struct li_expr *test,
                                                 const struct variable_set *bound)
{
    if (test->builtin == LI_BUILTIN_EQUAL) {
        const struct li_expr *left = missing(trial, test->arguments[0], bound, NONE);
        return missing(trial, test->arguments[1], bound, NONE) ? left : NULL;
    }
    uint32_t inputs = test->count - !!(li_builtins[test->builtin].flags & LI_BINDS_LAST);
    const struct li_expr *found = NULL;
    for (uint32_t i = 0; i < inputs && !found; i++)
        found = missing(trial, test->arguments[i], bound, NONE);
    return found;
}

static struct li_unbound order_test(const struct trial *trial, const struct li_expr *test,
                                    bool is_positive, struct variable_set *bound)
{
    const struct li_expr *variable =
        missing(trial, test, bound, is_positive || test->is_open ? ANY : ANONYMOUS);
    if (!variable && test->kind == LI_EXPR_BUILTIN)
        variable = missing_for_builtin(trial, test, bound);
    else if (!variable && test->kind == LI_EXPR_ATOM && !test->is_open)
        variable = missing_for_closed(trial, test, bound);
    if (!variable && is_positive)
        bind(test, bound);
    return (struct li_unbound){variable, test, is_positive};
}

static struct li_unbound order(const struct trial *trial, const struct li_expr *condition,
                               bool is_positive, struct variable_set *bound);

/* Goes over a condition until it is ready or gains nothing more. */
static struct li_unbound settle(const struct trial *trial, const struct li_expr *condition,
                                bool is_positive, struct variable_set *bound)
{
    for (;;) {
        struct variable_set before = *bound;
        struct li_unbound unbound = order(trial, condition, is_positive, bound);
        if (!unbound.variable || memcmp(&before, bound, sizeof before) == 0)
            return unbound;
    }
}

static struct li_unbound order_branches(const struct trial *trial, const struct li_expr *choice,
                                        bool is_positive, struct variable_set *bound)
{
    struct variable_set common;
    memset(&common, 0xff, sizeof common);
    for (uint32_t i = 0; i < choice->count; i++) {
        struct variable_set branch = *bound;
        struct li_unbound unbound = settle(trial, choice->arguments[i], is_positive, &branch);
        if (unbound.variable)
            return unbound;
        intersect(&common, &branch);
    }
    *bound = common;
    return ready;
}

static struct li_unbound order(const struct trial *trial, const struct li_expr *condition,
                               bool is_positive, struct variable_set *bound)
{
    if (!take_step(trial))
        return ready;
    if (condition->kind == LI_EXPR_NOT)
        return order(trial, condition->arguments[0], !is_positive, bound);
    if (condition->kind != LI_EXPR_AND && condition->kind != LI_EXPR_OR)
        return order_test(trial, condition, is_positive, bound);
    if ((condition->kind == LI_EXPR_OR) == is_positive)
        return order_branches(trial, condition, is_positive, bound);

    struct li_unbound first = ready;
    for (uint32_t i = 0; i < condition->count; i++) {
        struct li_unbound unbound = order(trial, condition->arguments[i], is_positive, bound);
        first = first.variable ? first : unbound;
    }
    return first;
}

static struct li_unbound order_statement(const struct trial *trial, struct variable_set *bound)
{
    const struct li_statement *statement = trial->statement;
    struct li_unbound unbound =
        statement->condition ? settle(trial, statement->condition, true, bound) : ready;
    for (uint32_t i = 0; i < statement->head_count && !unbound.variable; i++)
        unbound = (struct li_unbound){.variable = missing(trial, statement->heads[i], bound, ANY)};
    return unbound;
}

static bool is_possible(struct li_modes *modes, uint32_t index)
{
    struct li_mode mode = modes->known.items[index];
    for (const struct li_definition *at = modes->definitions[mode.symbol]; at; at = at->next) {
        const struct trial trial = {modes, at->rule, index};
        const struct li_expr *head = at->rule->heads[0];
        struct variable_set bound = {0};
        for (uint32_t i = 0; i < head->count; i++)
            if (mode.given >> i & 1)
                bind(head->arguments[i], &bound);
        if (!take_step(&trial) || order_statement(&trial, &bound).variable)
            return false;
        for (uint32_t i = 0; i < head->count; i++)
            if (!(mode.unwanted >> i & 1) && missing(&trial, head->arguments[i], &bound, NONE))
                return false;
    }
    return true;
}

static void try_queued(struct li_modes *modes)
{
    while (modes->queue.count && !modes->reader->tally->has_stopped) {
        uint32_t index = modes->queue.items[--modes->queue.count];
        modes->known.items[index].is_queued = false;
        if (!modes->known.items[index].is_possible || is_possible(modes, index))
            continue;
        modes->known.items[index].is_possible = false;
        for (uint32_t user = modes->known.items[index].last_user; user != LI_NONE;
             user = modes->users.items[user].previous)
            enqueue(modes, modes->users.items[user].mode);
    }
}

/* A request matches one head, so only the variables that every head has are given. */
static void bind_heads(const struct li_statement *statement, struct variable_set *bound)
{
    memset(bound, 0xff, sizeof *bound);
    for (uint32_t i = 0; i < statement->head_count; i++) {
        struct variable_set given = {0};
        bind(statement->heads[i], &given);
        intersect(bound, &given);
    }
}

struct li_unbound li_find_unbound(struct li_modes *modes, const struct li_statement *statement)
{
    for (;;) {
        struct variable_set bound;
        bind_heads(statement, &bound);
        struct li_unbound unbound =
            order_statement(&(struct trial){modes, statement, LI_NONE}, &bound);
        if (!modes->queue.count || modes->reader->tally->has_stopped)
            return unbound;
        try_queued(modes);
    }
}

void li_modes_free(struct li_modes *modes)
{
    LI_VECTOR_FREE(&modes->known);
    LI_VECTOR_FREE(&modes->users);
    LI_VECTOR_FREE(&modes->queue);
    li_table_free(&modes->table);
}
