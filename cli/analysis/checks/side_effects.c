/* From each conflict, works out what the pair proves of a credential, and whom that lets in. */
#include "cli/analysis/checks/side_effects.h"

#include <string.h>

static bool rests_on_forbids(struct analysis *analysis, const struct example *example)
{
    if (example->replays[0].verdict != LI_PERMITTED)
        return false;
    enum li_verdict verdict = replay_without_forbids(analysis);
    return verdict != LI_PERMITTED && verdict != LI_ERROR;
}

static formula is_builtin_action(struct store *store)
{
    formula any = NEVER;
    for (int action = 0; action < LI_ACTION_COUNT; action++)
        any = either(store, any, is_action(store, (enum li_action)action));
    return any;
}

/* That the permit applies, for a built-in action, and that nothing plainly forbids it. */
static struct question question_about(struct analysis *analysis, const struct rule *permit,
                                      formula also)
{
    struct store *store = &analysis->store;
    struct rules *rules = analysis->models[0].rules;
    return (struct question){
        .base = all_of(store, (formula[]){permit->holds[SURE], is_builtin_action(store), also}, 3),
        .demands = {{&rules[DENIED], MAYBE, false}, {&rules[ALWAYS_DENIED], MAYBE, false}},
        .demand_count = 2,
    };
}

static bool is_about_action(const struct store *store, term t)
{
    const struct node *node = term_node(store, t);
    if (node->kind == TERM_UNKNOWN)
        return t == THE_ACTION || t == THE_SERVICE || t == THE_PATH || t >= REQUEST_TERMS;
    bool is_about = node->left && is_about_action(store, node->left);
    for (uint32_t i = 0; node->kind == TERM_COMPOUND && i < node->count; i++)
        is_about |= is_about_action(store, node->items[i]);
    return is_about;
}

/* Whether the literal would still hold if the same subject asked for something else. */
static bool outlasts_action(const struct store *store, formula literal)
{
    const struct node *atom = formula_node(store, literal);
    bool is_about = is_about_action(store, atom->left) || is_about_action(store, atom->right);
    for (uint32_t i = 0; i < atom->count; i++)
        is_about |= is_about_action(store, atom->items[i]);
    return !is_about;
}

static bool mentions(const struct store *store, formula f, const struct node *credential)
{
    AUTO_MAP seen = {0};
    AUTO_IDS atoms = {0};
    add_atoms(store, f, &seen, &atoms);
    for (size_t i = 0; i < atoms.count; i++) {
        const struct node *atom = formula_node(store, atoms.items[i]);
        if (is_credential(atom) && !strcmp(atom->text, credential->text))
            return true;
    }
    return false;
}

struct inference {
    const struct rule *permit, *forbid; /* which together imply the literal */
    formula literal, setting;
};

static void report(struct grants *grants, const struct rule *granting, struct finding *finding,
                   const struct inference *inference)
{
    const struct li_program *program = grants->investigation->analysis->models[0].policy->program;
    finding->kind = FINDING_GRANT_FROM_FORBID;
    cite(finding, "grants", program, granting->statement);
    if (inference) {
        cite(finding, "permit", program, inference->permit->statement);
        cite(finding, "forbid", program, inference->forbid->statement);
    }
    strings_add(&finding->cures,
                inference ? "declare the predicate `closed`, and write `always forbid` if the "
                            "forbid is meant to win"
                          : "test the condition of that forbid itself, with `closed` predicates");
    add_finding(grants->investigation->findings, finding);
    map_visit(&grants->reported, granting->number);
}

/* Finds where the permit would apply if the literal were shown, and then leaves it unshown. */
static void try_grant(struct grants *grants, const struct rule *granting,
                      const struct inference *inference)
{
    struct analysis *analysis = grants->investigation->analysis;
    struct findings *findings = grants->investigation->findings;
    struct world *world = &analysis->world;
    struct question question = question_about(analysis, granting, inference->setting);
    if (find_world(analysis, &question) != POSSIBLE)
        return;
    formula ground = world_ground(world, inference->literal);
    map_put(&world->facts, ground, negation(inference->literal));

    struct finding finding = {0};
    if (!replay_world(analysis, &findings->arena, &finding.example) ||
        !rests_on_forbids(analysis, &finding.example))
        return;
    LI_AUTO_TEXT implied = {0};
    print_credential(&implied, world, ground);
    finding.message = arena_format(&findings->arena,
                                   "this permit applies because another permit and a forbid "
                                   "together imply %s, which nobody stated",
                                   need_string(&implied));
    report(grants, granting, &finding, inference);
}

/* A collision that needs a credential shows that, without it, the opposite follows. */
static struct inference infer(struct store *store, const struct ids *collision, formula shown)
{
    const struct node *atom = formula_node(store, shown);
    struct inference inference = {
        .literal = fact(store, atom->number == FACT_SHOWN ? FACT_SHOWN_NOT : FACT_SHOWN, atom->text,
                        atom->items, atom->count)};
    inference.setting = both(store, inference.literal, negation(shown));
    for (size_t i = 0; i < collision->count; i++) {
        formula literal = collision->items[i];
        if (literal != shown && literal != negation(inference.literal) &&
            outlasts_action(store, literal))
            inference.setting = both(store, inference.setting, literal);
    }
    return inference;
}

void find_grants_from_pair(struct grants *grants, const struct rule *permit,
                           const struct rule *forbid, const struct ids *collision)
{
    struct analysis *analysis = grants->investigation->analysis;
    const struct rules *permits = &analysis->models[0].rules[AFFIRMED];
    if (!grants->is_two_way)
        return;

    for (size_t i = 0; i < collision->count; i++) {
        const struct node *atom = formula_node(&analysis->store, collision->items[i]);
        if (!is_credential(atom) || is_negated(collision->items[i]))
            continue;
        struct inference inference = infer(&analysis->store, collision, collision->items[i]);
        inference.permit = permit;
        inference.forbid = forbid;
        for (size_t j = 0; j < permits->list.count; j++) {
            const struct rule *granting = &permits->list.items[j];
            if (is_open_rule(granting) && !map_has(&grants->reported, granting->number) &&
                mentions(&analysis->store, granting->holds[SURE], atom) &&
                !has_enough(grants->investigation, FINDINGS_SOUGHT))
                try_grant(grants, granting, &inference);
        }
    }
}

static bool shows_grant(const struct claim *claim, struct analysis *analysis,
                        const struct example *example)
{
    (void)claim;
    return rests_on_forbids(analysis, example);
}

void find_grants_from_denials(struct grants *grants)
{
    struct analysis *analysis = grants->investigation->analysis;
    const struct rules *permits = &analysis->models[0].rules[AFFIRMED];
    for (size_t i = 0; analysis->models[0].translator.tests_denials && i < permits->list.count;
         i++) {
        const struct rule *permit = &permits->list.items[i];
        if (!is_open_rule(permit) || map_has(&grants->reported, permit->number))
            continue;
        struct claim claim = {question_about(analysis, permit, ALWAYS), shows_grant, NULL};
        struct finding finding = {.message = "this permit applies because something is forbidden"};
        if (find_example(grants->investigation, &claim, &finding.example) == POSSIBLE)
            report(grants, permit, &finding, NULL);
    }
}
