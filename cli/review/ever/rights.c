#include "cli/review/ever/rights.h"

#include <string.h>

#include "cli/common/services.h"
#include "cli/review/ever/terms.h"

/* No right is left of an opening. */
#define NO_RIGHT (LI_NONE - 1)

static void note_services(struct rights *rights, const residue_list *rules, struct map *seen)
{
    struct store *store = rights->reach->store;
    AUTO_IDS atoms = {0};
    for (size_t i = 0; i < rules->count; i++)
        add_atoms(store, rules->items[i].holds, seen, &atoms);
    AUTO_ARENA arena = {0};
    AUTO_STRINGS installed = {0};
    for (size_t i = 0; i < atoms.count; i++) {
        const struct node *atom = formula_node(store, atoms.items[i]);
        if (atom->left != THE_SERVICE)
            continue;
        for (uint32_t j = 0; atom->kind == ATOM_IN && j < term_node(store, atom->right)->count; j++)
            ADD(&rights->services, term_node(store, atom->right)->items[j]);
        if (atom->kind == ATOM_GLOB && !installed.count)
            list_services(&installed, &arena);
        for (size_t j = 0; atom->kind == ATOM_GLOB && j < installed.count; j++)
            if (atom_accepts(store, atom, installed.items[j]))
                ADD(&rights->services, name_term(store, installed.items[j]));
    }
}

void rights_open(struct rights *rights, struct reach *reach, const struct landmarks *landmarks)
{
    *rights = (struct rights){reach, .landmarks = landmarks};
    li_strings usual = strings_split(&rights->arena, USUAL_SERVICES, " ");
    for (size_t i = 0; i < usual.count; i++)
        ADD(&rights->services, name_term(reach->store, usual.items[i]));
    AUTO_MAP seen = {0};
    for (size_t i = 0; i < reach->analysis.model_count; i++) {
        note_services(rights, &reach->of_anyone[i].permits, &seen);
        note_services(rights, &reach->of_anyone[i].forbids, &seen);
    }
    name_set(reach->store, &rights->services);
}

void rights_close(struct rights *rights)
{
    li_arena_free(&rights->arena);
    ids_free(&rights->services);
    LI_VECTOR_FREE(&rights->list);
    LI_VECTOR_FREE(&rights->openings);
    LI_VECTOR_FREE(&rights->terms);
    map_free(&rights->first_openings);
    map_free(&rights->identities);
    map_free(&rights->rights_of_openings);
    map_free(&rights->rights_by_formula);
    map_free(&rights->terms_by_formula);
}

static formula settle_other_service(struct store *store, formula atom, const void *context)
{
    (void)context;
    const struct node *node = formula_node(store, atom);
    return node->kind == ATOM_IN && node->left == THE_SERVICE ? NEVER : atom;
}

/* What a formula about the right's action comes to for its object. */
static formula for_object(struct reach *reach, const struct right *right, formula f)
{
    if (is_on_file(right->symbol))
        return for_place(reach->store, right->place, f);
    if (right->place)
        return for_service(reach, right->place, f);
    return right->symbol == LI_LOGIN ? settle_atoms(reach->store, f, settle_other_service, NULL)
                                     : f;
}

static enum outcome can_use(struct reach *reach, const struct right *right, formula f)
{
    if (!is_on_file(right->symbol) || f == ALWAYS || f == NEVER)
        return can_ever(reach, f);
    /* The directory itself is the likeliest witness, and spares the search for a path. */
    formula of_itself = for_path(reach, right->place, f);
    if (of_itself == ALWAYS || of_itself == f)
        return can_ever(reach, of_itself);
    return can_ever(reach, both(reach->store, f, is_under(reach->store, THE_PATH, right->object)));
}

static void add_opening(struct rights *rights, struct right opening, term place, formula holds)
{
    opening.place = place;
    opening.object = place ? term_node(rights->reach->store, place)->text : opening.object;
    opening.holds = is_on_file(opening.symbol) ? holds : for_object(rights->reach, &opening, holds);
    if (opening.holds != NEVER)
        ADD(&rights->openings, opening);
}

/* Adds the openings of a permit, and after them one with no statement. */
static void add_openings(struct rights *rights, size_t model, struct residue permit)
{
    struct reach *reach = rights->reach;
    const struct li_program *program = reach->analysis.models[model].policy->program;
    place_list places = {0};
    formula divided = NEVER;
    for (uint32_t symbol = 0; symbol < program->symbols.count; symbol++) {
        const struct li_symbol *action = &program->symbols.items[symbol];
        struct right opening = {model,
                                symbol,
                                action->name,
                                action->arity ? ANY_OBJECT : "",
                                .statement = permit.statement,
                                .rule = permit.number,
                                .tag = action_tag_of(reach, model, symbol)};
        formula holds = opening.tag ? for_action(reach, opening.tag, permit.holds) : NEVER;
        if (holds == NEVER)
            continue;
        if (is_on_file(symbol) && holds != divided) {
            places.count = 0;
            add_places(reach, rights->landmarks, divided = holds, &places);
        }
        for (size_t i = 0; is_on_file(symbol) && i < places.count; i++)
            add_opening(rights, opening, places.items[i].path, places.items[i].holds);
        for (size_t i = 0; symbol == LI_LOGIN && i < rights->services.count; i++)
            add_opening(rights, opening, rights->services.items[i], holds);
        if (!is_on_file(symbol))
            add_opening(rights, opening, 0, holds);
    }
    ADD(&rights->openings, (struct right){0});
    LI_VECTOR_FREE(&places);
}

static bool is_about_one_path(struct store *store, const struct right *right)
{
    AUTO_IDS conditions = {0};
    add_conjuncts(store, right->holds, &conditions);
    return is_on_file(right->symbol) &&
           ids_have(&conditions, are_equal(store, THE_PATH, right->place));
}

static const struct terms *terms_of(struct rights *rights, const struct right *right)
{
    struct reach *reach = rights->reach;
    formula asked = right->is_one_path ? for_path(reach, right->place, right->holds) : right->holds;
    uint64_t key = pair_key(right->symbol < LI_ACTION_COUNT ? 0 : right->tag, asked);
    if (!map_has(&rights->terms_by_formula, key)) {
        term action = map_get(&reach->analysis.models[right->model].actions, right->tag);
        map_put(&rights->terms_by_formula, key, (uint32_t)rights->terms.count);
        ADD(&rights->terms, find_terms(reach, &rights->arena, action, asked));
    }
    return rights->terms.items[map_get(&rights->terms_by_formula, key)];
}

/* Leaves out the forbids that cannot meet the opening, since they would only be in the way. */
static formula less_what_is_refused(struct reach *reach, const struct right *opening,
                                    formula refused)
{
    AUTO_IDS escapes = {0};
    AUTO_IDS kept = {0};
    add_conjuncts(reach->store, negation(for_object(reach, opening, refused)), &escapes);
    ADD(&kept, opening->holds);
    for (size_t i = 0; i < escapes.count; i++)
        if (can_ever(reach, both(reach->store, opening->holds, negation(escapes.items[i]))) !=
            IMPOSSIBLE)
            ADD(&kept, escapes.items[i]);
    return all_of(reach->store, kept.items, kept.count);
}

/* The same for the same parts, and different for others. */
static uint32_t number_of(struct map *numbers, const uint32_t *parts, size_t count)
{
    uint32_t number = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t key = pair_key(number, parts[i]);
        if (!map_has(numbers, key))
            map_put(numbers, key, (uint32_t)numbers->entries.count + 1);
        number = map_get(numbers, key);
    }
    return number;
}

static uint32_t make_right(struct rights *rights, uint32_t opening, formula refused)
{
    struct right right = rights->openings.items[opening];
    right.holds = less_what_is_refused(rights->reach, &right, refused);
    /* Accounts whose permits differ elsewhere have other openings, but can share this right. */
    uint32_t parts[] = {right.tag, right.place, right.rule, (uint32_t)right.model};
    right.content = pair_key(number_of(&rights->identities, parts, 2), right.holds);
    uint64_t key = pair_key(number_of(&rights->identities, parts, LI_COUNT(parts)), right.holds);
    if (!map_has(&rights->rights_by_formula, key)) {
        enum outcome outcome = can_use(rights->reach, &right, right.holds);
        map_put(&rights->rights_by_formula, key,
                outcome == IMPOSSIBLE ? NO_RIGHT : (uint32_t)rights->list.count);
        if (outcome != IMPOSSIBLE) {
            right.is_undecided = outcome == UNDECIDED;
            right.is_one_path = is_about_one_path(rights->reach->store, &right);
            right.terms = terms_of(rights, &right);
            ADD(&rights->list, right);
        }
    }
    return map_get(&rights->rights_by_formula, key);
}

/* Logins first, then by object, action and rule. */
static int compare_rights(const void *left, const void *right, void *context)
{
    const struct right *list = context, *a = &list[*(const uint32_t *)left],
                       *b = &list[*(const uint32_t *)right];
    uint32_t a_kind = is_on_file(a->symbol) ? LI_READ : a->symbol;
    uint32_t b_kind = is_on_file(b->symbol) ? LI_READ : b->symbol;
    if (a_kind != b_kind)
        return a_kind < b_kind ? -1 : 1;
    if (a->place != b->place)
        return a->place && b->place ? strcmp(a->object, b->object) : a->place ? -1 : 1;
    if (a->symbol != b->symbol)
        return a->symbol < b->symbol ? -1 : 1;
    return (a->rule > b->rule) - (a->rule < b->rule);
}

void add_rights(struct rights *rights, size_t model, struct ids *numbers)
{
    struct reach *reach = rights->reach;
    const struct standing *standing = &reach->of_account[model];
    for (size_t i = 0; i < standing->permits.count; i++) {
        struct residue permit = standing->permits.items[i];
        uint64_t key = pair_key(permit.number * 2 + (uint32_t)model, permit.holds);
        if (!map_has(&rights->first_openings, key)) {
            map_put(&rights->first_openings, key, (uint32_t)rights->openings.count);
            add_openings(rights, model, permit);
        }
        for (uint32_t at = map_get(&rights->first_openings, key);
             rights->openings.items[at].statement; at++) {
            formula refused = for_action(reach, rights->openings.items[at].tag, standing->refused);
            uint32_t number = map_get(&rights->rights_of_openings, pair_key(at, refused));
            if (number == LI_NONE) {
                number = make_right(rights, at, refused);
                map_put(&rights->rights_of_openings, pair_key(at, refused), number);
            }
            if (number != NO_RIGHT)
                ADD(numbers, number);
        }
    }
    if (numbers->count)
        qsort_r(numbers->items, numbers->count, sizeof *numbers->items, compare_rights,
                rights->list.items);
}

static bool is_beyond_other_policy(struct rights *rights, const struct right *right)
{
    struct reach *reach = rights->reach;
    const struct standing *other = &reach->of_account[!right->model];
    const struct model *model = &reach->analysis.models[!right->model];
    if (!map_has(&model->actions, right->tag) ||
        (right->symbol < LI_BUILTIN_SYMBOLS &&
         !li_program_may_permit(model->policy->program, right->symbol)))
        return true;
    formula permitted = for_object(reach, right, for_action(reach, right->tag, other->permitted));
    return can_use(reach, right, both(reach->store, right->holds, negation(permitted))) !=
           IMPOSSIBLE;
}

void add_rights_beyond(struct rights *rights, const struct ids *own, const struct ids *others,
                       struct ids *beyond)
{
    AUTO_MAP shared = {0};
    for (size_t i = 0; i < others->count; i++)
        map_visit(&shared, rights->list.items[others->items[i]].content);
    for (size_t i = 0; i < own->count; i++) {
        const struct right *right = &rights->list.items[own->items[i]];
        if (!map_has(&shared, right->content) && is_beyond_other_policy(rights, right))
            ADD(beyond, own->items[i]);
    }
}
