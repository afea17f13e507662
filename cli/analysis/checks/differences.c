/*
 * Two policies can differ on a request only if a rule that one of them lacks applies to it, and no
 * rule of that kind applies in the other. So only such rules are examined, verdict by verdict.
 */
#include "cli/analysis/checks/checks.h"
#include "cli/analysis/checks/edits.h"
#include "cli/analysis/translate/two_way_rules.h"

#define BIT(sense, level) (1U << ((sense)*LEVELS + (level)))

/* One way of coming to a verdict: the kinds of rule of which some apply, and of which none do. */
static const struct way {
    enum li_verdict verdict;
    unsigned some, none;
} ways[] = {
    {LI_UNREGULATED, 0, BIT(AFFIRMED, MAYBE) | BIT(DENIED, MAYBE) | BIT(ALWAYS_DENIED, MAYBE)},
    {LI_PERMITTED, BIT(AFFIRMED, SURE), BIT(DENIED, MAYBE) | BIT(ALWAYS_DENIED, MAYBE)},
    {LI_FORBIDDEN, BIT(ALWAYS_DENIED, SURE), 0},
    {LI_FORBIDDEN, BIT(DENIED, SURE), BIT(AFFIRMED, SURE)},
    {LI_FORBIDDEN, BIT(DENIED, SURE) | BIT(ALWAYS_DENIED, MAYBE), 0},
    {LI_CONFLICT, BIT(AFFIRMED, SURE) | BIT(DENIED, SURE), BIT(ALWAYS_DENIED, MAYBE)},
    {LI_ERROR, BIT(ALWAYS_DENIED, MAYBE), BIT(ALWAYS_DENIED, SURE) | BIT(DENIED, SURE)},
    {LI_ERROR, BIT(DENIED, MAYBE), BIT(ALWAYS_DENIED, SURE) | BIT(DENIED, SURE)},
    {LI_ERROR, BIT(AFFIRMED, MAYBE),
     BIT(AFFIRMED, SURE) | BIT(ALWAYS_DENIED, SURE) | BIT(DENIED, SURE)},
};

struct change {
    struct investigation *investigation;
    const struct edits *edits; /* of each side; empty in `comply` */
    enum comparison comparison;
    size_t side; /* the model that has the rule */
    enum sense sense;
    const struct rule *rule;
    uint64_t reported; /* a bit for each pair of verdicts */
    bool is_undecided;
};

static bool is_reportable(enum comparison comparison, enum li_verdict first, enum li_verdict second)
{
    if (comparison == ANY_DIFFERENCE || first == LI_PERMITTED)
        return first != second;
    /* A conflict forbids too, and is enforced so. */
    return (first == LI_FORBIDDEN || first == LI_CONFLICT) && second != LI_FORBIDDEN &&
           second != LI_CONFLICT;
}

static uint64_t pair_bit(enum li_verdict first, enum li_verdict second)
{
    return UINT64_C(1) << (first * 8 + second);
}

struct expectation {
    enum comparison comparison;
    enum li_verdict verdicts[2];
    bool is_strict;
};

/* Reasoning that formulas leave out can make the verdicts others than those that were sought. */
static bool shows_difference(const struct claim *claim, struct analysis *analysis,
                             const struct example *example)
{
    (void)analysis;
    const struct expectation *expected = claim->context;
    enum li_verdict first = example->replays[0].verdict, second = example->replays[1].verdict;
    return expected->is_strict ? first == expected->verdicts[0] && second == expected->verdicts[1]
                               : is_reportable(expected->comparison, first, second);
}

/* With the doubt that each certainty implies. */
static unsigned with_implied(unsigned some)
{
    return some | (some & (BIT(AFFIRMED, SURE) | BIT(DENIED, SURE) | BIT(ALWAYS_DENIED, SURE)))
                      << 1;
}

/* False where the way is plainly closed. */
static bool add_demands(struct question *question, struct model *model, struct way way,
                        unsigned met)
{
    if (with_implied(way.some | met) & way.none)
        return false;
    for (unsigned bit = 0; bit < SENSES * LEVELS; bit++) {
        struct rules *rules = &model->rules[bit / LEVELS];
        bool wants_some = way.some & ~met & 1U << bit;
        bool wants_only_doubt = wants_some && bit % LEVELS == MAYBE && way.none & 1U << (bit - 1);
        if ((wants_some && !rules->list.count) || (wants_only_doubt && !rules->has_doubts))
            return false;
        if (wants_some || (way.none & 1U << bit && rules->list.count))
            question->demands[question->demand_count++] =
                (struct demand){rules, (enum level)(bit % LEVELS), wants_some};
    }
    return true;
}

static const char *role_of(const struct change *change, size_t side, bool is_changed)
{
    static const char *const roles[][2][2] = {
        [ANY_DIFFERENCE] = {{"before", "removed"}, {"after", "added"}},
        [NON_COMPLIANCE] = {{"required", "required"}, {"policy", "policy"}},
    };
    return roles[change->comparison][side][is_changed];
}

/* A rule that stands in both policies has changed its meaning through what it rests on. */
static void cite_rule(const struct change *change, struct finding *finding)
{
    struct model *models = change->investigation->analysis->models;
    const struct li_statement *statement = change->rule->statement;
    bool is_diff = change->comparison == ANY_DIFFERENCE;
    bool is_kept = is_diff && !is_edited(&change->edits[change->side], statement);
    cite(finding, is_kept ? "affected" : role_of(change, change->side, true),
         models[change->side].policy->program, statement);
    for (size_t side = 0; is_diff && side < 2; side++)
        cite_edits_behind(finding, role_of(change, side, true), &change->edits[side],
                          &models[change->side].translator, statement);
}

static void cite_deciders(const struct change *change, struct finding *finding)
{
    for (size_t side = 0; side < 2; side++) {
        const struct li_program *program =
            change->investigation->analysis->models[side].policy->program;
        const struct replay *replay = &finding->example.replays[side];
        uint32_t deciders[] = {replay->rule, replay->permit};
        for (size_t i = 0; i < LI_COUNT(deciders); i++)
            if (deciders[i] < program->statements.count &&
                program->statements.items[deciders[i]] != change->rule->statement)
                cite(finding, role_of(change, side, false), program,
                     program->statements.items[deciders[i]]);
    }
}

static void report(struct change *change, struct claim *claim, struct finding *finding)
{
    struct investigation *investigation = change->investigation;
    enum li_verdict first = finding->example.replays[0].verdict;
    enum li_verdict second = finding->example.replays[1].verdict;
    if (change->reported & pair_bit(first, second))
        return;
    change->reported |= pair_bit(first, second);

    finding->kind = change->comparison == NON_COMPLIANCE ? FINDING_VIOLATION
                    : second == LI_PERMITTED             ? FINDING_GAIN
                    : first == LI_PERMITTED              ? FINDING_LOSS
                                                         : FINDING_CHANGE;
    finding->message =
        arena_format(&investigation->findings->arena,
                     change->comparison == NON_COMPLIANCE ? "the regulation gives %s, the policy %s"
                                                          : "%s becomes %s",
                     li_verdict_name(first), li_verdict_name(second));
    cite_rule(change, finding);
    cite_deciders(change, finding);
    claim->context = &(struct expectation){change->comparison, {first, second}, true};
    find_accounts(investigation, claim, finding);
    claim->context = NULL;
    add_finding(investigation->findings, finding);
}

static void examine_ways(struct change *change, enum level level, struct way own, struct way other)
{
    struct analysis *analysis = change->investigation->analysis;
    struct expectation expected = {.comparison = change->comparison};
    expected.verdicts[change->side] = own.verdict;
    expected.verdicts[!change->side] = other.verdict;
    if (!is_reportable(change->comparison, expected.verdicts[0], expected.verdicts[1]) ||
        change->reported & pair_bit(expected.verdicts[0], expected.verdicts[1]))
        return;

    unsigned bit = BIT(change->sense, level);
    struct claim claim = {{.base = change->rule->holds[level]}, shows_difference, &expected};
    if (own.none & BIT(change->sense, SURE))
        claim.question.base =
            both(&analysis->store, claim.question.base, negation(change->rule->holds[SURE]));
    other.none |= bit;
    if (!add_demands(&claim.question, &analysis->models[change->side], own, bit) ||
        !add_demands(&claim.question, &analysis->models[!change->side], other, 0))
        return;

    struct finding finding = {0};
    enum outcome outcome = find_example(change->investigation, &claim, &finding.example);
    change->is_undecided |= outcome == UNDECIDED;
    if (outcome == POSSIBLE)
        report(change, &claim, &finding);
}

static void examine_level(struct change *change, enum level level)
{
    struct analysis *analysis = change->investigation->analysis;
    struct rules *others = &analysis->models[!change->side].rules[change->sense];
    formula holds = change->rule->holds[level];
    struct question alone = {holds, {{others, level, false}}, 1, NULL};
    if (map_has(&others->formulas[level], holds) || find_world(analysis, &alone) == IMPOSSIBLE)
        return;
    for (size_t own = 0; own < LI_COUNT(ways); own++)
        for (size_t other = 0; ways[own].some & BIT(change->sense, level) && other < LI_COUNT(ways);
             other++)
            examine_ways(change, level, ways[own], ways[other]);
}

static void examine_rule(struct change *change)
{
    struct investigation *investigation = change->investigation;
    const struct model *models = investigation->analysis->models;
    examine_level(change, SURE);
    if (models[0].rules[change->sense].has_doubts || models[1].rules[change->sense].has_doubts)
        examine_level(change, MAYBE);
    if (!change->is_undecided || investigation->analysis->work_left <= 0)
        return;
    struct finding finding = {.kind = FINDING_UNDECIDED,
                              .message = change->reported
                                             ? "whether this rule makes any further difference"
                                             : "whether this rule makes a difference"};
    cite_rule(change, &finding);
    add_finding(investigation->findings, &finding);
}

/* A rule that only lends its verdict to the tangle counts by its meaning, not by its text. */
static uint64_t tangle_fingerprint(struct model *model, const struct tangle *tangle)
{
    struct translator *translator = &model->translator;
    AUTO_MAP parts = {0};
    for (size_t i = 0; i < tangle->members.entries.count; i++) {
        struct map_entry member = tangle->members.entries.items[i];
        if (member.value)
            map_visit(&parts, member_fingerprint(
                                  translator, translator->program->statements.items[member.key]));
    }
    for (unsigned sense = 0; sense < SENSES; sense++) {
        for (size_t i = 0; i < model->rules[sense].list.count; i++) {
            const struct rule *rule = &model->rules[sense].list.items[i];
            if (!map_get(&tangle->members, rule->number))
                map_visit(&parts, li_hash(rule->holds, sizeof rule->holds, sense));
        }
    }
    /* Equality facts decide whose credentials count, which formulas leave out too. */
    uint64_t sum =
        tangle->members.entries.count || translator->tests_open ? translator->equalities : 0;
    for (size_t i = 0; i < parts.entries.count; i++)
        sum += parts.entries.items[i].key;
    return sum;
}

static void compare_tangles(struct investigation *investigation)
{
    struct model *models = investigation->analysis->models;
    struct tangle tangles[2];
    for (size_t i = 0; i < LI_COUNT(tangles); i++)
        tangles[i] = find_tangle(&models[i].translator, models[i].rules[ALWAYS_DENIED].has_doubts);
    if (tangle_fingerprint(&models[0], &tangles[0]) !=
        tangle_fingerprint(&models[1], &tangles[1])) {
        size_t side = tangles[1].cause != NULL;
        struct finding finding = {
            .kind = FINDING_UNDECIDED,
            .message = "whether the change in equality facts alters what credentials prove"};
        if (tangles[side].cause) {
            finding.message = arena_format(
                &investigation->findings->arena,
                "whether reasoning by cases, or backwards through a rule, makes a difference: `%s` "
                "is used both ways, and rules that bear on it differ",
                tangles[side].predicate);
            cite(&finding, "uses it", models[side].policy->program, tangles[side].cause);
        }
        add_finding(investigation->findings, &finding);
    }
    map_free(&tangles[0].members);
    map_free(&tangles[1].members);
}

/* False if it stopped early. */
static bool examine_rules(struct investigation *investigation, enum comparison comparison,
                          const struct edits *edits)
{
    struct analysis *analysis = investigation->analysis;
    size_t done = 0, total = 0;
    for (size_t i = 0; i < 2 * SENSES; i++)
        total += analysis->models[i % 2].rules[i / 2].list.count;

    /* The kinds and the sides take turns, so that a report that is cut short is a fair sample. */
    for (size_t place = 0; done < total; place++) {
        for (size_t i = 0; i < 2 * SENSES; i++) {
            struct change change = {.investigation = investigation,
                                    .edits = edits,
                                    .comparison = comparison,
                                    .side = comparison == ANY_DIFFERENCE ? !(i % 2) : i % 2,
                                    .sense = (enum sense)(i / 2)};
            const struct rules *rules = &analysis->models[change.side].rules[change.sense];
            if (place >= rules->list.count)
                continue;
            if (must_give_up(investigation) || has_enough(investigation, FINDINGS_SOUGHT))
                return false;
            progress_show(analysis->progress, "comparing rules", done++, total);
            change.rule = &rules->list.items[place];
            examine_rule(&change);
        }
    }
    must_give_up(investigation);
    return true;
}

void find_differences(struct investigation *investigation, enum comparison comparison)
{
    struct model *models = investigation->analysis->models;
    struct edits edits[2] = {0};
    if (comparison == ANY_DIFFERENCE)
        find_edits(edits, &models[0].translator, &models[1].translator);
    if (examine_rules(investigation, comparison, edits))
        compare_tangles(investigation);
    edits_free(&edits[0]);
    edits_free(&edits[1]);
}
