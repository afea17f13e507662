/* Tries each forbid against the permits whose boxes it meets. */
#include "cli/analysis/checks/checks.h"
#include "cli/analysis/checks/side_effects.h"
#include "cli/analysis/translate/two_way_rules.h"
#include "cli/common/mentions.h"
#include "engine/limits.h"

struct pair {
    const struct rule *permit, *forbid;
};

static bool shows_conflict(const struct claim *claim, struct analysis *analysis,
                           const struct example *example)
{
    const struct pair *pair = claim->context;
    const struct replay *replay = &example->replays[0];
    /* Where the formulas are not the whole truth, the conflict could be another pair's. */
    return replay->verdict == LI_CONFLICT &&
           (!pair || !rests_on_opaque(&analysis->world) ||
            (replay->rule == pair->forbid->number && replay->permit == pair->permit->number));
}

static struct claim conflict_where(struct analysis *analysis, formula base, struct pair *pair)
{
    struct question question = {
        .base = base,
        .demands = {{&analysis->models[0].rules[ALWAYS_DENIED], MAYBE, false}},
        .demand_count = 1,
    };
    return (struct claim){question, shows_conflict, pair};
}

static enum outcome examine_pair(struct grants *grants, struct pair pair)
{
    struct investigation *investigation = grants->investigation;
    struct analysis *analysis = investigation->analysis;
    const struct li_program *program = analysis->models[0].policy->program;
    struct claim claim = conflict_where(
        analysis, both(&analysis->store, pair.permit->holds[SURE], pair.forbid->holds[SURE]),
        &pair);
    struct finding finding = {.kind = FINDING_CONFLICT,
                              .message = "a permit and a forbid can apply to one request"};
    enum outcome outcome = find_example(investigation, &claim, &finding.example);
    if (outcome == IMPOSSIBLE || analysis->work_left <= 0)
        return outcome;
    if (outcome == UNDECIDED)
        finding = (struct finding){
            .kind = FINDING_UNDECIDED,
            .message = undecided_message(investigation, "whether these can apply to one request",
                                         analysis->world.obstacle)};
    cite(&finding, "forbid", program, pair.forbid->statement);
    cite(&finding, "permit", program, pair.permit->statement);
    if (outcome == UNDECIDED) {
        add_finding(investigation->findings, &finding);
        return outcome;
    }

    AUTO_IDS collision = analysis->world.literals;
    analysis->world.literals = (struct ids){0};
    suggest_cures(&finding, &investigation->findings->arena, program, pair.permit->statement,
                  pair.forbid->statement);
    find_accounts(investigation, &claim, &finding);
    add_finding(investigation->findings, &finding);
    find_grants_from_pair(grants, pair.permit, pair.forbid, &collision);
    return outcome;
}

static void examine_forbid(struct grants *grants, const struct rule *forbid)
{
    struct investigation *investigation = grants->investigation;
    struct analysis *analysis = investigation->analysis;
    struct rules *rules = analysis->models[0].rules;
    struct partners partners = partners_of(analysis, forbid->holds[SURE], &rules[AFFIRMED], SURE);
    size_t examined = 0, collisions = 0;
    for (struct rule *permit = NULL; (permit = next_partner(&partners));) {
        /* Past the limit, each further forbid is shown with one permit only. */
        if (must_give_up(investigation) ||
            (collisions && has_enough(investigation, FINDINGS_SOUGHT)))
            return;
        if (examined++ == 1 && !collisions) {
            struct claim alone = conflict_where(analysis, forbid->holds[SURE], NULL);
            if (find_world(analysis, &alone.question) == IMPOSSIBLE)
                return;
        }
        enum outcome outcome = examine_pair(grants, (struct pair){permit, forbid});
        if (outcome == IMPOSSIBLE)
            reject_partner(&partners, permit);
        collisions += outcome == POSSIBLE;
    }
}

/* That the policy's own facts and rules give a literal and its opposite. */
static formula contradiction_in(struct translator *translator, uint32_t number, bool of_requester)
{
    const struct li_symbol *symbol = &translator->program->symbols.items[number];
    term arguments[LI_MAX_ARITY];
    for (unsigned i = 0; i < symbol->arity; i++) {
        bool is_requester = of_requester && symbol->sorts[i] == LI_SUBJECT;
        of_requester &= !is_requester;
        arguments[i] = is_requester ? THE_SUBJECT
                                    : unknown_term(translator->store, li_hash_mix(number, i),
                                                   domain_of_sort(symbol->sorts[i]));
    }
    struct call call = {.symbol = number, .sense = AFFIRMED, .arguments = arguments};
    formula affirmed = derived_truth(translator, call).sure;
    call.sense = DENIED;
    return both(translator->store, affirmed, derived_truth(translator, call).sure);
}

static void examine_contradiction(struct investigation *investigation, uint32_t symbol)
{
    struct analysis *analysis = investigation->analysis;
    struct model *model = &analysis->models[0];
    const struct li_program *program = model->policy->program;
    if (can_hold(analysis, contradiction_in(&model->translator, symbol, false)) == IMPOSSIBLE)
        return;
    formula contradiction = contradiction_in(&model->translator, symbol, true);
    struct finding finding = {.kind = FINDING_UNDECIDED};
    for (size_t i = 0; i < model->rules[AFFIRMED].list.count && !finding.citations.count; i++) {
        const struct rule *permit = &model->rules[AFFIRMED].list.items[i];
        if (!is_open_rule(permit) || analysis->work_left <= 0)
            continue;
        struct claim claim = conflict_where(
            analysis, both(&analysis->store, permit->holds[SURE], contradiction), NULL);
        claim.question.demands[claim.question.demand_count++] =
            (struct demand){&model->rules[DENIED], MAYBE, false};
        if (find_example(investigation, &claim, &finding.example) == POSSIBLE) {
            finding.kind = FINDING_CONFLICT;
            cite(&finding, "permit", program, permit->statement);
        }
    }
    const char *name = program->symbols.items[symbol].name;
    if (finding.kind == FINDING_UNDECIDED) {
        finding.example = (struct example){0};
        cite(&finding, "denies", program,
             model->translator.definitions[symbol][DENIED].heads.items[0].statement);
    }
    finding.message = arena_format(&investigation->findings->arena,
                                   finding.kind == FINDING_CONFLICT
                                       ? "this permit rests on %s, which can follow both ways"
                                       : "whether it matters that %s may follow both ways, because "
                                         "no permit was found that rests on it",
                                   name);
    add_finding(investigation->findings, &finding);
}

struct actions_named {
    uint32_t permissions;
    bool has_create;
};

static void note_action(void *context, const struct li_expr *expr)
{
    struct actions_named *named = context;
    named->permissions += expr->kind == LI_EXPR_ATOM && expr->symbol == LI_SYMBOL_PERMITTED;
    named->has_create |= expr->kind == LI_EXPR_APPLY && expr->symbol == LI_CREATE;
}

/*
 * A file that is being made is its maker's, and new. Each pair is tried as a request for its own
 * action would see the file, but `permitted` can carry a collision over to another action's
 * request.
 */
static void doubt_links_to_create(struct investigation *investigation, const struct rules *forbids)
{
    const struct li_program *program = investigation->analysis->models[0].policy->program;
    if (!(program->uses & (LI_USES_FILE_OWNER | LI_USES_FILE_GROUP | LI_USES_CREATED)))
        return;
    for (size_t i = 0; i < forbids->list.count; i++) {
        struct li_statement *statement = (struct li_statement *)forbids->list.items[i].statement;
        struct actions_named named = {0};
        visit_statements(&statement, 1, note_action, &named);
        if (!named.has_create || named.permissions <= statement->head_count)
            continue;
        struct finding finding = {
            .kind = FINDING_UNDECIDED,
            .message = "whether this rule leads to a conflict, because it links create to another "
                       "action, and a file that is being made has its maker for an owner"};
        cite(&finding, "forbid", program, statement);
        add_finding(investigation->findings, &finding);
        return;
    }
}

void find_conflicts(struct investigation *investigation)
{
    struct analysis *analysis = investigation->analysis;
    const struct model *model = &analysis->models[0];
    const struct rules *forbids = &model->rules[DENIED];
    struct grants grants = {investigation, .is_two_way = is_two_way(&model->translator)};
    for (size_t i = 0; i < forbids->list.count && !must_give_up(investigation) &&
                       !has_enough(investigation, 2 * FINDINGS_SOUGHT);
         i++) {
        progress_show(analysis->progress, "looking for conflicts", i, forbids->list.count);
        examine_forbid(&grants, &forbids->list.items[i]);
    }
    for (size_t i = 0; i < model->translator.two_sided.count; i++)
        examine_contradiction(investigation, model->translator.two_sided.items[i]);
    find_grants_from_denials(&grants);
    if (!investigation->findings->found.count)
        doubt_links_to_create(investigation, forbids);
    must_give_up(investigation);
    map_free(&grants.reported);
}
