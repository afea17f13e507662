/* Rules that do nothing, dates that have passed, and system services that nothing lets through. */
#include "cli/analysis/checks/checks.h"
#include "cli/analysis/translate/topics.h"
#include "cli/analysis/translate/two_way_rules.h"
#include "engine/syntax/walk.h"

enum {
    MOST_CANDIDATES = 64, /* to cover a rule */
    MOST_TRIES = 8
};

static const char *const sense_names[SENSES] = {"permit", "forbid", "always forbid"};

static const struct li_program *program_of(const struct analysis *analysis)
{
    return analysis->models[0].policy->program;
}

static bool implies(struct analysis *analysis, formula premise, formula conclusion)
{
    return can_hold(analysis, both(&analysis->store, premise, negation(conclusion))) == IMPOSSIBLE;
}

static bool covers(struct analysis *analysis, const struct rule *wider, const struct rule *rule)
{
    return implies(analysis, rule->holds[SURE], wider->holds[SURE]) &&
           (rule->holds[MAYBE] == rule->holds[SURE] ||
            implies(analysis, rule->holds[MAYBE], wider->holds[MAYBE]));
}

/* Of two rules that say the same, the later is the spare one. */
static bool makes_spare(struct analysis *analysis, const struct rule *wider, enum sense wider_sense,
                        const struct rule *rule, enum sense sense)
{
    if (sense == AFFIRMED && wider_sense == ALWAYS_DENIED)
        return implies(analysis, rule->holds[MAYBE], wider->holds[MAYBE]);
    return covers(analysis, wider, rule) &&
           (wider_sense != sense || wider->number < rule->number || !covers(analysis, rule, wider));
}

static void report_cover(struct analysis *analysis, const struct rule *wider,
                         enum sense wider_sense, const struct rule *rule, enum sense sense)
{
    const struct li_program *program = program_of(analysis);
    const char *file = program->files.items[wider->statement->span.file].path;
    if (sense == AFFIRMED && wider_sense == ALWAYS_DENIED)
        li_report(program, LI_SEVERITY_WARNING, "never-applies", rule->statement->span, NULL,
                  "this permit never grants anything: the always forbid at %s:%u takes it all back",
                  file, wider->statement->line);
    else
        li_report(program, LI_SEVERITY_WARNING, "covered", rule->statement->span, NULL,
                  "this rule adds nothing: the %s at %s:%u covers it", sense_names[wider_sense],
                  file, wider->statement->line);
}

/* Only a rule that holds in the world just found for this one can cover it. */
static void look_for_cover(struct analysis *analysis, const struct rule *rule, enum sense sense)
{
    struct rules *rules = analysis->models[0].rules;
    enum sense senses[] = {ALWAYS_DENIED, sense};
    struct ids candidates[LI_COUNT(senses)] = {0};
    for (size_t i = sense == ALWAYS_DENIED; i < LI_COUNT(senses); i++)
        add_rules_that_hold(&rules[senses[i]], SURE, &analysis->space, &analysis->world,
                            MOST_CANDIDATES, &candidates[i]);

    bool is_covered = false;
    for (size_t i = 0; i < LI_COUNT(senses); i++) {
        for (size_t j = 0, tries = 0; !is_covered && j < candidates[i].count && tries < MOST_TRIES;
             j++) {
            const struct rule *wider = &rules[senses[i]].list.items[candidates[i].items[j]];
            if (wider == rule || (tries && !world_satisfies(&analysis->world, wider->holds[SURE])))
                continue;
            tries++;
            is_covered = makes_spare(analysis, wider, senses[i], rule, sense);
            if (is_covered)
                report_cover(analysis, wider, senses[i], rule, sense);
        }
        ids_free(&candidates[i]);
    }
}

/* The date that a comparison holds `now` against, and whether it holds before that date. */
static const struct li_expr *deadline_of(const struct li_expr *part, bool *holds_before)
{
    if (part->kind != LI_EXPR_BUILTIN || part->builtin < LI_BUILTIN_LESS ||
        part->builtin > LI_BUILTIN_AT_LEAST)
        return NULL;
    for (int side = 0; side < 2; side++) {
        const struct li_expr *now = part->arguments[side], *date = part->arguments[!side];
        *holds_before = (part->builtin <= LI_BUILTIN_AT_MOST) == (side == 0);
        if (now->kind == LI_EXPR_CALL && now->builtin == LI_BUILTIN_NOW &&
            date->kind == LI_EXPR_TIME)
            return date;
    }
    return NULL;
}

/* A start date that has passed is no news, unless it starts a forbid: that is an end date too. */
static bool warn_of_past_dates(struct analysis *analysis, const struct li_statement *statement)
{
    bool has_warned = false, holds_before = false;
    struct li_walk walk;
    LI_WALK (part, &walk, statement->condition) {
        const struct li_expr *date = deadline_of(part, &holds_before);
        bool is_over = holds_before == walk.is_positive;
        if (!date || date->value >= analysis->options.present ||
            (!is_over && statement->kind < LI_STATEMENT_FORBID))
            continue;
        li_report(program_of(analysis), LI_SEVERITY_WARNING, "expired", date->span, NULL,
                  "this date has passed, so the condition %s",
                  is_over ? "will never be met again" : "is now always met");
        has_warned = true;
    }
    return has_warned;
}

static bool lies_in_the_past(struct analysis *analysis, const struct rule *rule)
{
    struct store *store = &analysis->store;
    term present = number_term(store, analysis->options.present, DOMAIN_TIME);
    return analysis->asks_time &&
           world_number(&analysis->world, THE_TIME) < analysis->options.present &&
           implies(analysis, rule->holds[SURE], at_most(store, THE_TIME, present, -1));
}

static void note_actions(const struct translator *translator, const struct li_expr *expr,
                         struct map *actions)
{
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        if (part->kind == LI_EXPR_ATOM && part->symbol == LI_SYMBOL_PERMITTED)
            map_visit(actions, topic_of_atom(translator, part));
    }
}

/*
 * The actions whose rules can take part in proofs about other requests: those that a condition
 * tests and, where rules are read backwards, those that have an open rule. A rule's formulas say
 * only what it does for its own requests, so they cannot show such a rule to be idle.
 */
static void find_shared_actions(const struct translator *translator, struct map *actions)
{
    const struct li_program *program = translator->program;
    bool reads_backwards = is_two_way(translator);
    for (size_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        if (!statement->condition || !statement->condition->is_open)
            continue;
        note_actions(translator, statement->condition, actions);
        for (uint32_t j = 0; reads_backwards && j < statement->head_count; j++)
            note_actions(translator, statement->heads[j], actions);
    }
}

static bool is_shared(const struct translator *translator, const struct li_statement *statement,
                      const struct map *actions)
{
    bool is = map_has(actions, LI_SYMBOL_PERMITTED);
    for (uint32_t i = 0; !is && actions->entries.count && i < statement->head_count; i++) {
        uint32_t topic = topic_of_atom(translator, statement->heads[i]);
        is = topic == LI_SYMBOL_PERMITTED || map_has(actions, topic);
    }
    return is;
}

static void report_impossible(struct analysis *analysis, const struct rule *rule)
{
    static const char hint[] =
        "its conditions exclude each other, or need a fact or a list row that is not there";
    enum outcome doubt = can_hold(analysis, rule->holds[MAYBE]);
    if (doubt == IMPOSSIBLE)
        li_report(program_of(analysis), LI_SEVERITY_WARNING, "never-applies", rule->statement->span,
                  hint, "this rule can never apply");
    else if (doubt == POSSIBLE && !rests_on_opaque(&analysis->world))
        li_report(program_of(analysis), LI_SEVERITY_WARNING, "only-errors", rule->statement->span,
                  hint,
                  "this rule never applies; all that it can do is give `error` where its "
                  "conditions cannot be established");
}

static void examine_rule(struct analysis *analysis, const struct rule *rule, enum sense sense,
                         const struct map *shared_actions)
{
    const struct li_program *program = program_of(analysis);
    bool has_past_date = warn_of_past_dates(analysis, rule->statement);
    bool may_be_idle = !is_shared(&analysis->models[0].translator, rule->statement, shared_actions);
    enum outcome outcome = can_hold(analysis, rule->holds[SURE]);
    if (outcome == IMPOSSIBLE && may_be_idle)
        report_impossible(analysis, rule);
    if (outcome != POSSIBLE)
        return;
    if (!has_past_date && lies_in_the_past(analysis, rule))
        li_report(program, LI_SEVERITY_WARNING, "expired", rule->statement->span, NULL,
                  "this rule applied only to dates that have passed");
    else if (may_be_idle)
        look_for_cover(analysis, rule, sense);
}

static enum outcome can_log_in(struct analysis *analysis, formula how)
{
    struct store *store = &analysis->store;
    formula is_root = are_equal(store, THE_SUBJECT, name_term(store, "root"));
    struct question question = {
        .base = all_of(store, (formula[]){is_action(store, LI_LOGIN), negation(is_root), how}, 3),
        .demands = {{&analysis->models[0].rules[AFFIRMED], SURE, true}},
        .demand_count = 1,
    };
    return find_world(analysis, &question);
}

/* These go through PAM's account stack too, so a policy written for sshd alone stops them. */
static void warn_of_system_services(struct analysis *analysis)
{
    static const char *const services[] = {"cron", "systemd-user"};
    struct store *store = &analysis->store;
    formula is_remote =
        either(store, flag(store, FACT_HAS_ADDRESS), flag(store, FACT_HAS_REMOTE_NAME));
    if (can_log_in(analysis, ALWAYS) != POSSIBLE)
        return;
    const char *shut[LI_COUNT(services)];
    size_t count = 0;
    for (size_t i = 0; i < LI_COUNT(services); i++) {
        formula is_it = are_equal(store, THE_SERVICE, name_term(store, services[i]));
        struct question forbidden = {
            .base = both(store, is_action(store, LI_LOGIN), is_it),
            .demands = {{&analysis->models[0].rules[DENIED], SURE, false},
                        {&analysis->models[0].rules[ALWAYS_DENIED], SURE, false}},
            .demand_count = 2,
        };
        if (can_log_in(analysis, both(store, is_it, negation(is_remote))) == IMPOSSIBLE &&
            find_world(analysis, &forbidden) != IMPOSSIBLE)
            shut[count++] = services[i];
    }
    if (count)
        li_report(program_of(analysis), LI_SEVERITY_WARNING, "system-service",
                  (struct li_span){.file = LI_NONE},
                  "if pam_lithium.so is in common-account, add: permit _ login(cron), "
                  "login(systemd-user) if local;",
                  "no rule permits %s%s%s for any ordinary user, and what is unregulated is denied",
                  shut[0], count > 1 ? " or " : "", count > 1 ? shut[1] : "");
}

void warn_of_idle_rules(struct analysis *analysis)
{
    const struct li_program *program = program_of(analysis);
    struct rules *rules = analysis->models[0].rules;
    size_t done[SENSES] = {0};
    AUTO_MAP shared_actions = {0};
    find_shared_actions(&analysis->models[0].translator, &shared_actions);
    warn_of_system_services(analysis);
    for (size_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        progress_show(analysis->progress, "looking for idle rules", i, program->statements.count);
        if (statement->kind < LI_STATEMENT_PERMIT) {
            warn_of_past_dates(analysis, statement);
            continue;
        }
        enum sense sense = (enum sense)(statement->kind - LI_STATEMENT_PERMIT);
        examine_rule(analysis, &rules[sense].list.items[done[sense]++], sense, &shared_actions);
    }
}
