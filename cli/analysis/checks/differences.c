/*
 * Two policies can differ on a request only if a rule that one of them lacks applies to it, and no
 * rule of that kind applies in the other. So only such rules are examined, verdict by verdict.
 */
#include "cli/analysis/checks/checks.h"
#include "cli/analysis/checks/edits.h"

/* The kinds of rule are the senses, and then the permits that can grant: see `struct model`. */
enum {
    GRANTING = SENSES,
    KINDS
};

/* Searches that fail are the slow ones, and a rule that has had so many is undecided anyway. */
enum {
    MOST_OPEN_PAIRS = 2
};

#define BIT(kind, level) (1U << ((kind)*LEVELS + (level)))
#define NO_DENIAL(level) (BIT(DENIED, level) | BIT(ALWAYS_DENIED, level))

/* One way of coming to a verdict: the kinds of rule of which some apply, and of which none do. */
static const struct way {
    enum li_verdict verdict;
    unsigned some, none;
} ways[] = {
    {LI_UNREGULATED, 0, BIT(AFFIRMED, MAYBE) | NO_DENIAL(MAYBE)},
    {LI_PERMITTED, BIT(AFFIRMED, SURE) | BIT(GRANTING, SURE), NO_DENIAL(MAYBE)},
    {LI_FORBIDDEN, BIT(ALWAYS_DENIED, SURE), 0},
    {LI_FORBIDDEN, BIT(DENIED, SURE), BIT(AFFIRMED, SURE)},
    {LI_FORBIDDEN, BIT(DENIED, SURE) | BIT(ALWAYS_DENIED, MAYBE), 0},
    {LI_CONFLICT, BIT(AFFIRMED, SURE) | BIT(DENIED, SURE), BIT(ALWAYS_DENIED, MAYBE)},
    {LI_CONFLICT, BIT(AFFIRMED, SURE), BIT(GRANTING, MAYBE) | NO_DENIAL(MAYBE)},
    {LI_ERROR, BIT(ALWAYS_DENIED, MAYBE), NO_DENIAL(SURE)},
    {LI_ERROR, BIT(DENIED, MAYBE), NO_DENIAL(SURE)},
    {LI_ERROR, BIT(AFFIRMED, MAYBE), BIT(AFFIRMED, SURE) | NO_DENIAL(SURE)},
    {LI_ERROR, BIT(AFFIRMED, SURE) | BIT(GRANTING, MAYBE), BIT(GRANTING, SURE) | NO_DENIAL(SURE)},
};

static struct rules *rules_of(struct model *model, unsigned kind)
{
    return kind == GRANTING ? model->granting : &model->rules[kind];
}

static bool has_clean_permits(const struct model *model)
{
    return model->granting != &model->rules[AFFIRMED];
}

/* Where every proof is clean, the permits that can grant are simply the permits. */
static struct way way_in(const struct model *model, struct way way)
{
    const unsigned shift = GRANTING * LEVELS, others = (1U << shift) - 1;
    _Static_assert(AFFIRMED == 0, "a permit's bits are the lowest");
    if (has_clean_permits(model))
        return way;
    return (struct way){way.verdict, (way.some & others) | way.some >> shift,
                        (way.none & others) | way.none >> shift};
}

/* One rule that is being examined. */
struct change {
    struct investigation *investigation;
    const struct edits *edits; /* of each side; empty in `comply` */
    enum comparison comparison;
    size_t side; /* the model that has the rule */
    unsigned kind;
    const struct rule *rule;
    uint64_t reported, open; /* a bit for each pair of verdicts: shown, and left undecided */
    enum obstacle obstacle;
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
    struct example stray; /* one that was met on the way, with another change of verdict */
};

/* An example with other verdicts is worth telling, but does not settle the pair that was sought. */
static bool shows_difference(const struct claim *claim, struct analysis *analysis,
                             const struct example *example)
{
    (void)analysis;
    struct expectation *expected = claim->context;
    enum li_verdict first = example->replays[0].verdict, second = example->replays[1].verdict;
    if (is_reportable(expected->comparison, first, second))
        expected->stray = *example;
    return first == expected->verdicts[0] && second == expected->verdicts[1];
}

/* With the doubt that each certainty implies. */
static unsigned with_implied(unsigned some)
{
    return some | (some & (BIT(AFFIRMED, SURE) | BIT(GRANTING, SURE) | NO_DENIAL(SURE))) << 1;
}

/* False where the way is plainly closed. */
static bool add_demands(struct question *question, struct model *model, struct way way,
                        unsigned met)
{
    if (with_implied(way.some | met) & way.none)
        return false;
    for (unsigned bit = 0; bit < KINDS * LEVELS; bit++) {
        struct rules *rules = rules_of(model, bit / LEVELS);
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
    claim->context = &(struct expectation){change->comparison, .verdicts = {first, second}};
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
    if (!analysis->options.is_exhaustive &&
        __builtin_popcountll(change->open & ~change->reported) >= MOST_OPEN_PAIRS)
        return;

    unsigned bit = BIT(change->kind, level);
    struct claim claim = {{.base = change->rule->holds[level]}, shows_difference, &expected};
    if (own.none & BIT(change->kind, SURE))
        claim.question.base =
            both(&analysis->store, claim.question.base, negation(change->rule->holds[SURE]));
    other.none |= bit;
    if (!add_demands(&claim.question, &analysis->models[change->side], own, bit) ||
        !add_demands(&claim.question, &analysis->models[!change->side], other, 0))
        return;

    struct finding finding = {0};
    enum outcome outcome = find_example(change->investigation, &claim, &finding.example);
    if (outcome == UNDECIDED) {
        change->open |= pair_bit(expected.verdicts[0], expected.verdicts[1]);
        change->obstacle = analysis->world.obstacle;
        finding.example = expected.stray;
    }
    if (outcome != IMPOSSIBLE && finding.example.subject)
        report(change, &claim, &finding);
}

static void examine_level(struct change *change, enum level level)
{
    struct analysis *analysis = change->investigation->analysis;
    struct rules *others = rules_of(&analysis->models[!change->side], change->kind);
    formula holds = change->rule->holds[level];
    struct question alone = {holds, {{others, level, false}}, .demand_count = 1};
    if (map_has(&others->formulas[level], holds) || find_world(analysis, &alone) == IMPOSSIBLE)
        return;
    for (size_t i = 0; i < LI_COUNT(ways); i++) {
        struct way own = way_in(analysis->models, ways[i]);
        for (size_t j = 0; own.some & BIT(change->kind, level) && j < LI_COUNT(ways); j++)
            examine_ways(change, level, own, way_in(analysis->models, ways[j]));
    }
}

static void examine_as(struct change *change, unsigned kind, size_t place)
{
    struct model *models = change->investigation->analysis->models;
    change->kind = kind;
    change->rule = &rules_of(&models[change->side], kind)->list.items[place];
    examine_level(change, SURE);
    if (rules_of(&models[0], kind)->has_doubts || rules_of(&models[1], kind)->has_doubts)
        examine_level(change, MAYBE);
}

static void examine_rule(struct change *change, enum sense sense, size_t place)
{
    struct investigation *investigation = change->investigation;
    examine_as(change, sense, place);
    if (sense == AFFIRMED && has_clean_permits(investigation->analysis->models))
        examine_as(change, GRANTING, place);
    if (!(change->open & ~change->reported) || investigation->analysis->work_left <= 0)
        return;
    const char *question = change->reported ? "whether this rule makes any further difference"
                                            : "whether this rule makes a difference";
    struct finding finding = {.kind = FINDING_UNDECIDED,
                              .message =
                                  undecided_message(investigation, question, change->obstacle)};
    cite_rule(change, &finding);
    add_finding(investigation->findings, &finding);
}

static void examine_rules(struct investigation *investigation, enum comparison comparison,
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
                                    .side = comparison == ANY_DIFFERENCE ? !(i % 2) : i % 2};
            enum sense sense = (enum sense)(i / 2);
            if (place >= analysis->models[change.side].rules[sense].list.count)
                continue;
            if (must_give_up(investigation) || has_enough(investigation, FINDINGS_SOUGHT))
                return;
            progress_show(analysis->progress, "comparing rules", done++, total);
            examine_rule(&change, sense, place);
        }
    }
    must_give_up(investigation);
}

void find_differences(struct investigation *investigation, enum comparison comparison)
{
    struct model *models = investigation->analysis->models;
    struct edits edits[2] = {0};
    if (comparison == ANY_DIFFERENCE)
        find_edits(edits, &models[0].translator, &models[1].translator);
    examine_rules(investigation, comparison, edits);
    edits_free(&edits[0]);
    edits_free(&edits[1]);
}
