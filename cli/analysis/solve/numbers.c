/* Chooses the numbers and times of a world: bounds on their differences, and weekly windows. */
#include "cli/analysis/solve/theories.h"
#include "engine/values/civil.h"

enum {
    MOST_NUMBERS = 24,
    LONGEST_CLASH_TO_TRIM = 64,
    /* Any windows that are ever met together are met within this, changes of the clocks and all. */
    FEW_WEEKS = 4 * LI_WEEK,
    /* With other zones, or the length of the day, it can take a change of the clocks itself. */
    OVER_A_YEAR = 54 * LI_WEEK,
    LONGEST_DAY = 2 * LI_DAY,
};

/* A day into the year 1, and a day before the end of 9999: what can be written in any zone. */
#define EARLIEST_TIME INT64_C(-62135510400)
#define LATEST_TIME INT64_C(253402214400)

/* All that is known of each number, by itself and against each other one. */
struct differences {
    size_t count;
    term terms[MOST_NUMBERS];                 /* the first is none, which stands for zero */
    int64_t most[MOST_NUMBERS][MOST_NUMBERS]; /* that the row can exceed the column by */
};

/* 0 for a term that is not among them. */
static size_t position(const struct differences *d, term t)
{
    size_t i = d->count - 1;
    while (i && d->terms[i] != t)
        i--;
    return i;
}

/* Notes that `left` exceeds `right` by no more than `most`. False if that is impossible. */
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
        const struct node *node = term_node(store, d->terms[i]);
        if (node->domain == DOMAIN_TIME) {
            bound(d, i, 0, LATEST_TIME);
            bound(d, 0, i, -EARLIEST_TIME);
        } else if (node->domain != DOMAIN_NUMBER) {
            bound(d, i, 0, UINT32_MAX - 1);
            bound(d, 0, i, 0);
        } else if (node->kind == TERM_NUMERAL) {
            bound(d, 0, i, 0);
        }
    }
    size_t now = position(d, THE_TIME), today = position(d, THE_TODAY);
    if (today) {
        bound(d, today, now, 0);
        bound(d, now, today, LONGEST_DAY);
    }
}

static bool pin(struct differences *d, size_t i, int64_t number)
{
    return bound(d, i, 0, number) && bound(d, 0, i, -number);
}

/* Pins the time to the first from `time` to `last` that is in and out of the right windows. */
static bool pin_to_windows(const struct world *world, const struct ids *literals,
                           struct differences *d, int64_t time, int64_t last)
{
    for (bool has_moved = true; has_moved && time <= last;) {
        has_moved = false;
        for (size_t i = 0; i < literals->count && time <= last; i++) {
            const struct node *atom = formula_node(world->store, literals->items[i]);
            int64_t until = 0;
            if (atom->kind == ATOM_WINDOW &&
                li_window_has_time(window_of(atom), zone_of(world->store, atom, world->zone), time,
                                   &until) == is_negated(literals->items[i])) {
                time = until;
                has_moved = true;
            }
        }
    }
    return time <= last && pin(d, position(d, THE_TIME), time);
}

static int64_t clamp(int64_t number, int64_t least, int64_t most)
{
    return number < least ? least : number > most ? most : number;
}

/* The same where `today` matters too, which is pinned to one day after another. */
static bool pin_to_days(const struct world *world, const struct ids *literals,
                        struct differences *d, int64_t time, int64_t last)
{
    size_t now = position(d, THE_TIME), today = position(d, THE_TODAY);
    for (int64_t until = 0; time <= last; time = until) {
        int64_t start = li_start_of_day(world->zone, time, &until);
        struct differences trial = *d;
        if (pin(&trial, today, start) && bound(&trial, now, 0, until - 1) &&
            bound(&trial, 0, now, -time) &&
            pin_to_windows(world, literals, &trial, -trial.most[0][now], trial.most[now][0])) {
            *d = trial;
            return true;
        }
    }
    return false;
}

/* Tries the usual time and on, then the day and the weeks before the latest that will do. */
static bool pin_time(const struct world *world, const struct ids *literals, struct differences *d)
{
    size_t now = position(d, THE_TIME), today = position(d, THE_TODAY);
    int64_t span = today || world->store->zones.count ? OVER_A_YEAR : FEW_WEEKS;
    int64_t first = -d->most[0][now], last = d->most[now][0];
    int64_t starts[] = {world->usual_time, last + 1 - LI_DAY, last + 1 - span};
    for (size_t i = world->usual_time > last; i < LI_COUNT(starts); i++) {
        int64_t time = clamp(starts[i], first, last);
        if ((today ? pin_to_days : pin_to_windows)(world, literals, d, time,
                                                   clamp(time + span, first, last)))
            return true;
        if (time + span <= last)
            break;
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
    return !position(d, THE_TIME) || pin_time(world, literals, d);
}

/* Drops each literal without which the rest still clash, so that the solver learns more. */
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
        enum domain domain = term_node(world->store, d->terms[i])->domain;
        while (domain != DOMAIN_COUNT && is_chosen_for_another(d, i, number) &&
               clamp(number + step, least, most) == number + step)
            number += step;
        pin(d, i, number);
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
