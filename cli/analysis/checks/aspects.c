/* A conjunction that holds needs what all its parts need, and one that fails what any one does. */
#include "cli/analysis/checks/aspects.h"

#include "cli/analysis/translate/two_way_rules.h"

struct survey {
    struct analysis *analysis;
    struct map needs; /* by formula */
    unsigned chosen;  /* so far, so that they cost nothing more */
};

static unsigned aspects_of_term(const struct store *store, term t)
{
    const struct node *node = term_node(store, t);
    if (t < REQUEST_TERMS)
        return t == THE_TIME || t == THE_TODAY ? ASPECT_TIME : t == THE_HOST ? ASPECT_HOST : 0;
    unsigned aspects = node->kind == TERM_LOOKUP ? 1U << node->number : 0;
    for (uint32_t i = 0; node->kind == TERM_COMPOUND && i < node->count; i++)
        aspects |= aspects_of_term(store, node->items[i]);
    return aspects | aspects_of_term(store, node->left);
}

unsigned aspects_of_atom(const struct store *store, const struct node *atom)
{
    static const unsigned of_relation[] = {
        [FACT_MEMBER] = ASPECT_GROUPS,
        [FACT_NO_GROUP] = ASPECT_GROUPS,
        [FACT_NETGROUP] = ASPECT_NETGROUPS,
        [FACT_HOST_NETGROUP] = ASPECT_HOST_NETGROUPS,
        [FACT_GRANTED] = ASPECT_GRANTS,
        [FACT_GRANTED_BY] = ASPECT_GRANTS,
        [FACT_NO_USER] = ASPECT_USERS,
        [FACT_NO_FILE] = ASPECT_FILES,
        [FACT_NO_BIRTH] = 1U << ATTRIBUTE_CREATED,
        [FACT_OPAQUE] = 0,
    };
    unsigned aspects = aspects_of_term(store, atom->left) | aspects_of_term(store, atom->right);
    for (uint32_t i = 0; i < atom->count; i++)
        aspects |= aspects_of_term(store, atom->items[i]);
    if (atom->kind == ATOM_FACT)
        return aspects | of_relation[atom->number];
    return aspects | (atom->kind == ATOM_WINDOW ? ASPECT_TIME : 0);
}

static unsigned needs_of_atom(const struct store *store, const struct node *atom)
{
    return obstacle_of(atom) ? ALL_ASPECTS : aspects_of_atom(store, atom);
}

/* Of a list or a "for some", which is taken to need all that it mentions. */
static unsigned aspects_within(struct analysis *analysis, formula f)
{
    if (!map_has(&analysis->list_aspects, f)) {
        AUTO_MAP seen = {0};
        AUTO_IDS atoms = {0};
        unsigned aspects = 0;
        add_atoms(&analysis->store, f, &seen, &atoms);
        for (size_t i = 0; i < atoms.count; i++)
            aspects |=
                needs_of_atom(&analysis->store, formula_node(&analysis->store, atoms.items[i]));
        map_put(&analysis->list_aspects, f, aspects);
    }
    return map_get(&analysis->list_aspects, f);
}

static unsigned cheaper(const struct survey *survey, unsigned a, unsigned b)
{
    return __builtin_popcount(b & ~survey->chosen) < __builtin_popcount(a & ~survey->chosen) ? b
                                                                                             : a;
}

static unsigned needs_of(struct survey *survey, formula f)
{
    struct analysis *analysis = survey->analysis;
    const struct node *node = formula_node(&analysis->store, f = unsigned_form(f));
    if (node->kind == ATOM_SOME || is_list(node))
        return aspects_within(analysis, f);
    if (node->kind != ALL_OF)
        return needs_of_atom(&analysis->store, node);
    if (map_has(&survey->needs, f))
        return map_get(&survey->needs, f);
    bool holds = world_satisfies(&analysis->world, f);
    unsigned needs = holds ? 0 : ALL_ASPECTS;
    for (uint32_t i = 0; i < node->count && (holds || needs & ~survey->chosen); i++) {
        if (holds)
            needs |= needs_of(survey, node->items[i]);
        else if (!world_satisfies(&analysis->world, node->items[i]))
            needs = cheaper(survey, needs, needs_of(survey, node->items[i]));
    }
    map_put(&survey->needs, f, needs);
    return needs;
}

/* If some rule holds, chooses what one of them needs. */
static bool settle_by_one(struct survey *survey, const struct rules *rules, enum level level)
{
    struct analysis *analysis = survey->analysis;
    AUTO_IDS found = {0};
    add_rules_that_hold(rules, level, &analysis->space, &analysis->world, LONGEST_FLATTENED,
                        &found);
    unsigned needs = found.count ? ALL_ASPECTS : 0;
    for (size_t i = 0; i < found.count; i++)
        needs = cheaper(survey, needs,
                        needs_of(survey, rules->list.items[found.items[i]].holds[level]));
    survey->chosen |= needs;
    return found.count;
}

static void settle(struct survey *survey, const struct rules *rules)
{
    if (settle_by_one(survey, rules, SURE))
        return;
    enum level unmet = settle_by_one(survey, rules, MAYBE) ? SURE : MAYBE;
    for (size_t i = 0; i < rules->list.count; i++)
        survey->chosen |= needs_of(survey, rules->list.items[i].holds[unmet]);
}

unsigned needed_aspects(struct analysis *analysis)
{
    struct survey survey = {.analysis = analysis};
    if (!analysis->options.reads_both_ways && is_two_way(&analysis->models[0].translator))
        return ALL_ASPECTS;
    for (size_t i = 0; i < analysis->model_count; i++) {
        const struct model *model = &analysis->models[i];
        if (settle_by_one(&survey, &model->rules[ALWAYS_DENIED], SURE))
            continue;
        for (int sense = 0; sense < SENSES; sense++)
            settle(&survey, &model->rules[sense]);
        if (model->granting != &model->rules[AFFIRMED])
            settle(&survey, model->granting);
    }
    map_free(&survey.needs);
    return survey.chosen;
}
