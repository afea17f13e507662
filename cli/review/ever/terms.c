#include "cli/review/ever/terms.h"

#include <string.h>

#include "cli/review/ever/wording.h"
#include "engine/values/civil.h"

enum {
    HALF_HOUR = LI_WEEK / HALF_HOURS
};

/* It can end only where one of its dates passes. */
static int64_t find_end(struct reach *reach, formula f, const struct ids *atoms)
{
    struct store *store = reach->store;
    int64_t end = NO_END;
    for (size_t i = 0; i < atoms->count; i++) {
        const struct node *atom = formula_node(store, atoms->items[i]);
        if (atom->kind != ATOM_AT_MOST || atom->right ||
            (atom->left != THE_TIME && atom->left != THE_TODAY))
            continue;
        int64_t passed = atom->number + 1;
        if (atom->left == THE_TODAY) {
            struct li_zone zone = reach->inquiry->program->zone;
            int64_t unused = 0, local = atom->number + li_zone_offset(zone, atom->number, &unused);
            passed = li_zone_instant(zone, (li_floor_divide(local, LI_DAY) + 1) * LI_DAY);
        }
        if (passed < end &&
            can_ever(reach, both(store, f, negation(atoms->items[i]))) == IMPOSSIBLE)
            end = passed;
    }
    return end;
}

static formula settle_without_grants(struct store *store, formula atom, const void *context)
{
    (void)context;
    const struct node *node = formula_node(store, atom);
    bool is_grant = node->kind == ATOM_FACT &&
                    (node->number == FACT_GRANTED || node->number == FACT_GRANTED_BY);
    return is_grant ? NEVER : atom;
}

/* Whether it can hold where the clocks stand as at `time`. They do so at least until `*until`. */
static bool can_hold_at(struct reach *reach, formula f, const struct ids *windows, int64_t time,
                        int64_t *until)
{
    AUTO_MAP known = {0};
    for (size_t i = 0; i < windows->count; i++) {
        const struct node *atom = formula_node(reach->store, windows->items[i]);
        struct li_zone zone = zone_of(reach->store, atom, reach->inquiry->program->zone);
        int64_t edge = 0;
        map_put(&known, windows->items[i],
                truth_value(li_window_has_time(window_of(atom), zone, time, &edge)));
        *until = edge < *until ? edge : *until;
    }
    return can_ever(reach, substitute(reach->store, f, &known)) != IMPOSSIBLE;
}

/* Of the present week, since two zones need not keep the same distance all year. */
static const char *draw_week(struct reach *reach, struct li_arena *arena, formula f,
                             const struct ids *windows)
{
    struct li_zone zone = reach->inquiry->program->zone;
    int64_t until = 0;
    int64_t day =
        li_floor_divide(reach->present + li_zone_offset(zone, reach->present, &until), LI_DAY);
    int64_t monday = (day - li_weekday(day)) * LI_DAY;
    char *week = need(LI_NEW(arena, char, HALF_HOURS + 1));
    bool can = false;
    until = INT64_MIN;
    for (int cell = 0; cell < HALF_HOURS; cell++) {
        int64_t time = li_zone_instant(zone, monday + cell * HALF_HOUR), end = time + HALF_HOUR;
        for (; time < end; time = until) {
            if (time >= until) {
                until = INT64_MAX;
                can = can_hold_at(reach, f, windows, time, &until);
            }
            char mark = can ? '#' : '.';
            week[cell] = (char)(week[cell] && week[cell] != mark ? '+' : mark);
        }
    }
    return strspn(week, "#") < HALF_HOURS ? week : NULL;
}

struct terms *find_terms(struct reach *reach, struct li_arena *arena, term action, formula f)
{
    AUTO_MAP seen = {0};
    AUTO_IDS atoms = {0};
    AUTO_IDS windows = {0};
    add_atoms(reach->store, f, &seen, &atoms);
    for (size_t i = 0; i < atoms.count; i++)
        if (formula_node(reach->store, atoms.items[i])->kind == ATOM_WINDOW)
            ADD(&windows, atoms.items[i]);
    formula without_grants = settle_atoms(reach->store, f, settle_without_grants, NULL);

    struct terms *terms = need(LI_NEW(arena, struct terms, 1));
    terms->words = word_conditions(reach, arena, action, f);
    terms->until = find_end(reach, f, &atoms);
    terms->needs_grant = without_grants != f && can_ever(reach, without_grants) == IMPOSSIBLE;
    terms->week = windows.count ? draw_week(reach, arena, f, &windows) : NULL;
    return terms;
}
