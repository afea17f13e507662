/* Chooses the numbers and times of a world: bounds on their differences, and weekly windows. */
#include "cli/analysis/solve/theories.h"
#include "engine/values/civil.h"

enum {
    MOST_NUMBERS = 24,
    LONGEST_CLASH_TO_TRIM = 64,
    /* Any windows that are ever met together are met within this, changes of the clocks and all. */
    SEARCHED_TIME = 4 * 7 * LI_DAY
};

/* A day into the year 1, and a day before the end of 9999: what can be written in any zone. */
#define EARLIEST_TIME INT64_C(-62135510400)
#define LATEST_TIME INT64_C(253402214400)

struct differences {
    size_t count;
    term terms[MOST_NUMBERS];                 /* the first is none, which stands for zero */
    int64_t most[MOST_NUMBERS][MOST_NUMBERS]; /* that the row can exceed the column by */
};

static size_t position(const struct differences *d, term t)
{
    size_t i = 0;
    while (i + 1 < d->count && d->terms[i] != t)
        i++;
    return i;
}

static bool bound(struct differences *d, size_t left, size_t right, int64_t most)
{
    if (most + d->most[right][left] < 0)
        return false;
    for (size_t i = 0; i < d->count; i++) {
        for (size_t j = 0; j < d->count; j++) {
            int64_t through = d->most[i][left] + most + d->most[right][j];
            if (through < d->most[i][j])
                d->most[i][j] = through;
        }
    }
    return true;
}

static void start_from_domains(struct differences *d, const struct store *store)
{
    for (size_t i = 0; i < d->count; i++)
        for (size_t j = 0; j < d->count; j++)
            d->most[i][j] = i == j ? 0 : 16 * LARGEST_NUMBER;
    for (size_t i = 1; i < d->count; i++) {
        enum domain domain = term_node(store, d->terms[i])->domain;
        if (domain == DOMAIN_NUMBER)
            continue;
        bound(d, i, 0, domain == DOMAIN_UID ? UINT32_MAX - 1 : LATEST_TIME);
        bound(d, 0, i, domain == DOMAIN_UID ? 0 : -EARLIEST_TIME);
    }
}

/* The first time from `*time` to `last` that is in and out of the right windows. */
static bool find_time(const struct world *world, const struct ids *literals, int64_t *time,
                      int64_t last)
{
    if (last > *time + SEARCHED_TIME)
        last = *time + SEARCHED_TIME;
    for (bool has_moved = true; has_moved && *time <= last;) {
        has_moved = false;
        for (size_t i = 0; i < literals->count && *time <= last; i++) {
            const struct node *atom = formula_node(world->store, literals->items[i]);
            int64_t until = 0;
            if (atom->kind == ATOM_WINDOW &&
                li_window_has_time(window_of(atom), world->zone, *time, &until) ==
                    is_negated(literals->items[i])) {
                *time = until;
                has_moved = true;
            }
        }
    }
    return *time <= last;
}

static int64_t clamp(int64_t number, int64_t least, int64_t most)
{
    return number < least ? least : number > most ? most : number;
}

/* Tries the usual time and on, then the day and the weeks before the latest that will do. */
static bool pin_time(const struct world *world, const struct ids *literals, struct differences *d,
                     size_t i)
{
    int64_t first = -d->most[0][i], last = d->most[i][0];
    int64_t starts[] = {world->usual_time, last + 1 - LI_DAY, last + 1 - SEARCHED_TIME};
    for (size_t j = world->usual_time > last; j < LI_COUNT(starts); j++) {
        int64_t time = clamp(starts[j], first, last);
        if (find_time(world, literals, &time, last))
            return bound(d, i, 0, time) && bound(d, 0, i, -time);
    }
    return false;
}

static bool are_compatible(const struct world *world, const struct ids *literals,
                           struct differences *d)
{
    start_from_domains(d, world->store);
    for (size_t i = 0; i < literals->count; i++) {
        const struct node *atom = formula_node(world->store, literals->items[i]);
        if (atom->kind != ATOM_AT_MOST)
            continue;
        size_t left = position(d, atom->left), right = position(d, atom->right);
        if (is_negated(literals->items[i]) ? !bound(d, right, left, -atom->number - 1)
                                           : !bound(d, left, right, atom->number))
            return false;
    }
    for (size_t i = 1; i < d->count; i++)
        if (d->terms[i] == THE_TIME)
            return pin_time(world, literals, d, i);
    return true;
}

static void trim_clash(const struct world *world, struct ids *literals, struct differences *d)
{
    for (size_t i = literals->count <= LONGEST_CLASH_TO_TRIM ? literals->count : 0; i--;) {
        formula spared = literals->items[i];
        literals->items[i] = literals->items[--literals->count];
        if (are_compatible(world, literals, d))
            ADD(literals, spared);
    }
}

static bool is_chosen_for_another(const struct differences *d, size_t i, int64_t number)
{
    for (size_t j = 1; j < i; j++)
        if (d->most[j][0] == number)
            return true;
    return false;
}

static void pin_all(struct world *world, struct differences *d)
{
    for (size_t i = 1; i < d->count; i++) {
        int64_t least = -d->most[0][i], most = d->most[i][0];
        int64_t number = clamp(ordinary_number(world, d->terms[i]), least, most);
        /* Two users with one id would be one owner of files. */
        int64_t step = number == least ? 1 : -1;
        while (is_chosen_for_another(d, i, number) &&
               clamp(number + step, least, most) == number + step)
            number += step;
        bound(d, i, 0, number);
        bound(d, 0, i, -number);
        enum domain domain = term_node(world->store, d->terms[i])->domain;
        map_put(&world->values, d->terms[i], number_term(world->store, number, domain));
    }
}

enum outcome choose_numbers(struct world *world, const struct ids *terms, struct ids *clash)
{
    struct differences d;
    d.count = 1;
    d.terms[0] = 0;
    for (size_t i = 0; i < terms->count; i++) {
        term t = terms->items[i];
        if (!is_numeric(world->store, t) || term_node(world->store, t)->kind == TERM_SHIFT)
            continue;
        if (d.count == MOST_NUMBERS)
            return UNDECIDED;
        d.terms[d.count++] = t;
    }
    if (are_compatible(world, &world->literals, &d)) {
        pin_all(world, &d);
        return POSSIBLE;
    }
    for (size_t i = 0; i < world->literals.count; i++) {
        enum node_kind kind = formula_node(world->store, world->literals.items[i])->kind;
        if (kind == ATOM_AT_MOST || kind == ATOM_WINDOW)
            ADD(clash, world->literals.items[i]);
    }
    trim_clash(world, clash, &d);
    return IMPOSSIBLE;
}
