/*
 * A policy has too many rules to give to the solver at once. One that must not apply is given only
 * once it does apply in a world that was found; one that must apply is sought among few candidates.
 */
#include "cli/analysis/solve/search.h"

enum {
    FEWEST_SHARING_A_TRAIT = 16,
    MOST_EXCLUDED_AT_ONCE = 256,
    COUNTED_PARTNERS = 32,
    PICKS_TO_A_QUESTION = 4,
};

static uint64_t traits_of(const struct analysis *analysis, formula f)
{
    AUTO_IDS conjuncts = {0};
    add_conjuncts(&analysis->store, f, &conjuncts);
    uint64_t traits = 0;
    for (size_t i = 0; i < analysis->traits.count; i++)
        traits |= (uint64_t)ids_have(&conjuncts, analysis->traits.items[i]) << i;
    return traits;
}

static int compare_counts(const void *left, const void *right)
{
    const struct map_entry *a = left, *b = right;
    if (a->value != b->value)
        return a->value < b->value ? 1 : -1;
    return (a->key > b->key) - (a->key < b->key);
}

void find_traits(struct analysis *analysis)
{
    AUTO_MAP counts = {0};
    AUTO_IDS conjuncts = {0};
    for (size_t i = 0; i < analysis->model_count * SENSES; i++) {
        const struct rules *rules = &analysis->models[i / SENSES].rules[i % SENSES];
        for (size_t j = 0; j < rules->list.count; j++)
            add_conjuncts(&analysis->store, rules->list.items[j].holds[SURE], &conjuncts);
    }
    for (size_t i = 0; i < conjuncts.count; i++)
        map_count(&counts, conjuncts.items[i]);
    if (counts.entries.count)
        qsort(counts.entries.items, counts.entries.count, sizeof(struct map_entry), compare_counts);
    for (size_t i = 0; i < counts.entries.count && i < MOST_TRAITS; i++)
        if (counts.entries.items[i].value >= FEWEST_SHARING_A_TRAIT)
            ADD(&analysis->traits, (formula)counts.entries.items[i].key);

    for (size_t i = 0; i < analysis->model_count * SENSES; i++) {
        struct rules *rules = &analysis->models[i / SENSES].rules[i % SENSES];
        for (size_t j = 0; j < rules->list.count; j++)
            rules->list.items[j].traits = traits_of(analysis, rules->list.items[j].holds[SURE]);
    }
}

struct partners partners_of(struct analysis *analysis, formula base, struct rules *rules,
                            enum level level)
{
    return (struct partners){
        .analysis = analysis,
        .rules = rules,
        .level = level,
        .base = {.holds = {base, base}, .traits = traits_of(analysis, base)},
        .cursor = {.tree = &rules->all[level],
                   .space = &analysis->space,
                   .box = box_of(&analysis->space, base)},
    };
}

/* Traits are about where a rule surely holds. */
static bool has_traits(const struct partners *partners, const struct rule *rule)
{
    return rule->holds[partners->level] == rule->holds[SURE];
}

struct rule *next_partner(struct partners *partners)
{
    const struct rule *base = &partners->base;
    for (uint32_t i = 0; (i = cursor_next(&partners->cursor)) != LI_NONE;) {
        struct rule *rule = &partners->rules->list.items[i];
        if (!has_traits(partners, rule) ||
            !(rule->traits & base->traits_excluded || base->traits & rule->traits_excluded))
            return rule;
    }
    return NULL;
}

static bool learn_exclusion(struct analysis *analysis, struct rule *rule, uint64_t traits)
{
    for (traits &= ~rule->traits & ~rule->traits_tried; traits; traits &= traits - 1) {
        int bit = __builtin_ctzll(traits);
        rule->traits_tried |= UINT64_C(1) << bit;
        formula together = both(&analysis->store, rule->holds[SURE], analysis->traits.items[bit]);
        if (can_hold(analysis, together) == IMPOSSIBLE) {
            rule->traits_excluded |= UINT64_C(1) << bit;
            return true;
        }
    }
    return false;
}

void reject_partner(struct partners *partners, struct rule *rule)
{
    if (has_traits(partners, rule) &&
        !learn_exclusion(partners->analysis, &partners->base, rule->traits))
        learn_exclusion(partners->analysis, rule, partners->base.traits);
}

/* Rules out the unwanted rules that hold in the world. False if there are no new ones. */
static bool exclude_rules(struct analysis *analysis, const struct question *question,
                          struct solver *solver, bool *is_clear)
{
    bool has_told = false;
    *is_clear = true;
    for (size_t i = 0; i < question->demand_count; i++) {
        struct demand demand = question->demands[i];
        AUTO_IDS found = {0};
        if (!demand.wants_some)
            add_rules_that_hold(demand.rules, demand.level, &analysis->space, &analysis->world,
                                MOST_EXCLUDED_AT_ONCE, &found);
        for (size_t j = 0; j < found.count; j++)
            has_told |= solver_require_new(
                solver, negation(demand.rules->list.items[found.items[j]].holds[demand.level]));
        *is_clear &= !found.count;
    }
    return has_told;
}

static enum outcome find_where_none(struct analysis *analysis, const struct question *question);

static enum outcome try_each_row(struct analysis *analysis, const struct question *question,
                                 formula list)
{
    AUTO_IDS rows = {0};
    add_rows_near(&analysis->lists, list, question->base, SIZE_MAX, &rows);
    enum outcome outcome = IMPOSSIBLE;
    for (size_t i = 0; i < rows.count && outcome == IMPOSSIBLE; i++) {
        struct question narrower = *question;
        narrower.base = both(&analysis->store, question->base, rows.items[i]);
        /* Otherwise the row is in the base already, and still the world does not bear it out. */
        if (narrower.base == question->base)
            return give_up(&analysis->world, OBSTACLE_SEARCH);
        outcome = find_where_none(analysis, &narrower);
    }
    return outcome;
}

/* Meets the base and each demand for no rule. */
static enum outcome find_where_none(struct analysis *analysis, const struct question *question)
{
    if (question->base == NEVER || lacks_a_row(&analysis->lists, question->base))
        return IMPOSSIBLE;
    AUTO_SOLVER solver = {.world = &analysis->world,
                          .knowledge = question->knowledge,
                          .wants_plain = question->wants_plain};
    solver_require(&solver, question->base);
    for (size_t lists = 0; analysis->work_left-- > 0;) {
        spell_out_lists(&analysis->lists, &solver, lists, question->base);
        lists = solver.lists.count;
        int64_t work = solver.work;
        enum outcome outcome = solver_solve(&solver);
        analysis->work_left -= (solver.work - work) / PICKS_TO_A_QUESTION;
        if (outcome != POSSIBLE)
            return outcome;
        formula unmet = NEVER;
        bool is_clear = true;
        if (correct_lists(&analysis->lists, &solver, &unmet) ||
            exclude_rules(analysis, question, &solver, &is_clear))
            continue;
        if (unmet == NEVER)
            return is_clear ? POSSIBLE : give_up(&analysis->world, OBSTACLE_SEARCH);
        if ((outcome = try_each_row(analysis, question, unmet)) != IMPOSSIBLE)
            return outcome;
        solver_require(&solver, negation(unmet));
    }
    return give_up(&analysis->world, OBSTACLE_SEARCH);
}

/* What a formula says of the origin and of missing things, which is where doubt comes from. */
static formula known_circumstances(struct store *store, formula f)
{
    AUTO_IDS conjuncts = {0};
    add_conjuncts(store, f, &conjuncts);
    size_t kept = 0;
    for (size_t i = 0; i < conjuncts.count; i++) {
        const struct node *atom = formula_node(store, conjuncts.items[i]);
        if (atom->kind == ATOM_FACT && atom->number >= FACT_HAS_ADDRESS &&
            atom->number <= FACT_NO_BIRTH)
            conjuncts.items[kept++] = conjuncts.items[i];
    }
    return all_of(store, conjuncts.items, kept);
}

static bool is_settled_by(struct analysis *analysis, struct rule *rule, formula known)
{
    if (rule->holds[SURE] == rule->holds[MAYBE] || known == ALWAYS)
        return rule->holds[SURE] == rule->holds[MAYBE];
    formula parts[] = {known, rule->holds[MAYBE], negation(rule->holds[SURE])};
    if (rule->settled_by != known &&
        can_hold(analysis, all_of(&analysis->store, parts, LI_COUNT(parts))) == IMPOSSIBLE)
        rule->settled_by = known;
    return rule->settled_by == known;
}

static bool wants_only_doubt(const struct question *question, const struct demand *demand)
{
    for (size_t i = 0; demand->level == MAYBE && i < question->demand_count; i++)
        if (!question->demands[i].wants_some && question->demands[i].rules == demand->rules)
            return true;
    return false;
}

/* A rule cannot be the one that applies if the very same formula must not. */
static struct rule *next_candidate(const struct question *question, struct partners *partners)
{
    for (struct rule *rule = NULL; (rule = next_partner(partners));) {
        formula holds = rule->holds[partners->level];
        bool is_barred = false;
        for (size_t i = 0; !is_barred && i < question->demand_count; i++) {
            struct demand demand = question->demands[i];
            is_barred =
                !demand.wants_some && (map_has(&demand.rules->formulas[SURE], holds) ||
                                       map_has(&demand.rules->formulas[demand.level], holds));
        }
        if (!is_barred)
            return rule;
    }
    return NULL;
}

/* Of the demands for some rule that the world does not meet, the one with the fewest ways. */
static const struct demand *hardest_unmet(struct analysis *analysis,
                                          const struct question *question)
{
    const struct demand *hardest = NULL;
    size_t fewest = COUNTED_PARTNERS + 1;
    for (size_t i = 0; i < question->demand_count; i++) {
        const struct demand *demand = &question->demands[i];
        AUTO_IDS found = {0};
        if (demand->wants_some)
            add_rules_that_hold(demand->rules, demand->level, &analysis->space, &analysis->world, 1,
                                &found);
        if (!demand->wants_some || found.count)
            continue;
        struct partners partners =
            partners_of(analysis, question->base, demand->rules, demand->level);
        size_t count = 0;
        while (count < COUNTED_PARTNERS && next_candidate(question, &partners))
            count++;
        if (count < fewest) {
            fewest = count;
            hardest = demand;
        }
    }
    return hardest;
}

enum outcome find_world(struct analysis *analysis, const struct question *question)
{
    enum outcome outcome = find_where_none(analysis, question);
    const struct demand *unmet = outcome == POSSIBLE ? hardest_unmet(analysis, question) : NULL;
    if (!unmet)
        return outcome;

    outcome = IMPOSSIBLE;
    struct partners partners = partners_of(analysis, question->base, unmet->rules, unmet->level);
    bool needs_doubt = wants_only_doubt(question, unmet);
    formula known = known_circumstances(&analysis->store, question->base);
    for (struct rule *rule = NULL; (rule = next_candidate(question, &partners));) {
        if (needs_doubt && is_settled_by(analysis, rule, known))
            continue;
        struct question narrower = *question;
        narrower.base = both(&analysis->store, question->base, rule->holds[unmet->level]);
        narrower.demands[unmet - question->demands] = narrower.demands[--narrower.demand_count];
        enum outcome attempt = find_world(analysis, &narrower);
        if (attempt == POSSIBLE || analysis->work_left <= 0)
            return attempt == POSSIBLE ? POSSIBLE : UNDECIDED;
        if (attempt == UNDECIDED)
            outcome = UNDECIDED;
        else
            reject_partner(&partners, rule);
    }
    return outcome;
}

enum outcome can_hold(struct analysis *analysis, formula f)
{
    return find_where_none(analysis, &(struct question){.base = f});
}
