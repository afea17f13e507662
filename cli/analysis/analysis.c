/* Turns each permit and forbid into formulas about one unknown request, and indexes them. */
#include "cli/analysis/analysis.h"

#include <string.h>

#include "cli/analysis/checks/aspects.h"
#include "cli/analysis/solve/search.h"
#include "cli/analysis/translate/topics.h"
#include "cli/analysis/translate/two_way_rules.h"
#include "cli/common/remembered_names.h"
#include "engine/limits.h"
#include "engine/values/civil.h"

enum {
    BASIC_WORK = 300000, /* questions to the solver */
    WORK_FOR_A_STATEMENT = 40,
};

static term action_tag(struct store *store, const char *name, unsigned arity)
{
    LI_AUTO_TEXT tag = {0};
    li_text_format(&tag, "%s/%u", name, arity);
    return name_term(store, need_string(&tag));
}

formula is_action(struct store *store, enum li_action action)
{
    return are_equal(store, THE_ACTION, action_tag(store, li_action_name(action), 1));
}

bool is_open_rule(const struct rule *rule)
{
    return rule->statement->condition && rule->statement->condition->is_open;
}

struct action {
    term tag, pattern;
    enum request_kind kind;
};

static struct action make_action(struct store *store, const struct li_symbol *symbol, size_t number)
{
    struct action action = {.tag = action_tag(store, symbol->name, symbol->arity)};
    term arguments[LI_MAX_ARITY];
    for (unsigned i = 0; i < symbol->arity; i++)
        arguments[i] =
            unknown_term(store, pair_key(action.tag, i), domain_of_sort(symbol->sorts[i]));
    if (number < LI_ACTION_COUNT)
        arguments[0] = number == LI_LOGIN ? THE_SERVICE : THE_PATH;
    if (number < LI_ACTION_COUNT && number != LI_LOGIN)
        action.kind = number == LI_CREATE ? REQUEST_TO_CREATE : REQUEST_ON_FILE;
    action.pattern = compound_term(store, symbol->name, arguments, symbol->arity);
    return action;
}

/* The actions of a head that come to the same condition share it. */
struct variant {
    struct truth truth;
    struct ids tags;
};

typedef LI_VECTOR(struct variant) variant_list;

static void add_variant(variant_list *variants, struct truth truth, term tag)
{
    size_t i = 0;
    while (i < variants->count && memcmp(&variants->items[i].truth, &truth, sizeof truth) != 0)
        i++;
    if (i == variants->count)
        ADD(variants, (struct variant){.truth = truth});
    ADD(&variants->items[i].tags, tag);
}

/* The ways in which one statement can give a permission, or a denial. */
struct source {
    const struct defining_head *heads;
    size_t count;
    enum sense sense;
    bool is_clean;
};

static struct truth action_truth(struct translator *translator, struct defining_head defining,
                                 struct source source, struct action action)
{
    struct call call = {
        .symbol = LI_SYMBOL_PERMITTED,
        .sense = source.sense,
        .mode = {.request = (uint8_t)action.kind,
                 .is_denying = source.sense != AFFIRMED,
                 .takes_credentials = true,
                 .is_clean = source.is_clean},
        .arguments = (term[]){THE_SUBJECT, action.pattern},
    };
    if (defining.statement->condition && defining.statement->condition->is_open)
        call.mode = supposing_opposite(translator, call);
    struct truth truth = statement_truth(translator, defining, call.arguments, call.mode);
    if (!source.is_clean || !translator->is_torn)
        return truth;
    struct unseen unseen = {OBSTACLE_EQUALITY, program_fingerprint(translator), false};
    struct truth is_spoilt = opaque_truth(translator->store, unseen, call.mode, call.arguments, 2);
    return truth_and(translator->store, truth, truth_not(is_spoilt));
}

static struct truth rule_truth(struct model *model, struct source source,
                               const struct action *actions)
{
    struct translator *translator = &model->translator;
    struct store *store = translator->store;
    variant_list variants = {0};
    for (size_t i = 0; i < source.count; i++) {
        uint32_t topic = topic_of_atom(translator, source.heads[i].head);
        bool is_any = topic == LI_SYMBOL_PERMITTED;
        size_t end = is_any ? translator->program->symbols.count : topic + 1;
        for (uint32_t symbol = is_any ? 0 : topic; symbol < end; symbol++)
            if (actions[symbol].tag &&
                (source.sense != AFFIRMED || li_program_may_permit(translator->program, symbol)))
                add_variant(&variants,
                            action_truth(translator, source.heads[i], source, actions[symbol]),
                            actions[symbol].tag);
    }
    struct alternatives ways = {0};
    for (size_t i = 0; i < variants.count; i++) {
        formula is_asked = is_among(store, THE_ACTION, name_set(store, &variants.items[i].tags));
        add_alternative(&ways, truth_and(store, variants.items[i].truth, exactly(is_asked)));
        ids_free(&variants.items[i].tags);
    }
    LI_VECTOR_FREE(&variants);
    return join_alternatives(store, &ways);
}

/*
 * Recursion through open predicates unfolds differently in another order, to formulas that could
 * not be proved the same. So a rule that means the same in both policies is translated once.
 */
struct translations {
    struct map sure, maybe; /* by what the rule means */
};

static struct truth shared_truth(struct translations *known, struct model *model,
                                 struct source source, const struct action *actions)
{
    struct translator *translator = &model->translator;
    const struct li_expr *condition = source.heads->statement->condition;
    if (!translator->reads_both_ways || !condition || !condition->is_open)
        return rule_truth(model, source, actions);
    uint64_t key = li_hash_mix(source.sense, source.is_clean);
    bool takes_any_action = false;
    for (size_t i = 0; i < source.count; i++) {
        key += reading_fingerprint(translator, source.heads[i]);
        takes_any_action |= topic_of_atom(translator, source.heads[i].head) == LI_SYMBOL_PERMITTED;
    }
    for (size_t i = 0; takes_any_action && i < model->actions.entries.count; i++)
        key += li_hash_mix(translator->program->uses, model->actions.entries.items[i].value);
    if (map_has(&known->sure, key))
        return (struct truth){map_get(&known->sure, key), map_get(&known->maybe, key)};
    struct truth truth = rule_truth(model, source, actions);
    map_put(&known->sure, key, truth.sure);
    map_put(&known->maybe, key, truth.maybe);
    return truth;
}

/* By symbol. One that is no action, or is hidden by a later one, has no tag. */
static struct action *list_actions(struct store *store, struct model *model)
{
    const struct li_program *program = model->policy->program;
    struct action *actions = need(calloc(program->symbols.count, sizeof *actions));
    for (size_t i = program->symbols.count; i--;) {
        const struct li_symbol *symbol = &program->symbols.items[i];
        if (symbol->kind != LI_FUNCTION || symbol->result != LI_ACTION)
            continue;
        struct action action = make_action(store, symbol, i);
        if (!map_has(&model->actions, action.tag)) {
            actions[i] = action;
            map_put(&model->actions, action.tag, action.pattern);
        }
    }
    return actions;
}

static void add_rule(struct rules *rules, struct rule rule, struct truth truth)
{
    rule.holds[SURE] = truth.sure;
    rule.holds[MAYBE] = truth.maybe;
    ADD(&rules->list, rule);
}

/* Returns whether some permit can apply without a clean proof. */
static bool translate_policy(struct analysis *analysis, struct model *model,
                             struct translations *known)
{
    const struct li_program *program = model->policy->program;
    struct translator *translator = &model->translator;
    translator_open(translator, &analysis->store, &analysis->interests, program,
                    analysis->options.reads_both_ways);
    struct action *actions = list_actions(&analysis->store, model);
    size_t done[SENSES] = {0};
    bool may_be_unclean = false;
    for (uint32_t i = 0; i < program->statements.count; i++) {
        struct rule rule = {.statement = program->statements.items[i], .number = i};
        progress_show(analysis->progress, "reading statements", i, program->statements.count);
        analysis->work_left += WORK_FOR_A_STATEMENT;
        for (enum sense sense = AFFIRMED; sense < SENSES; sense++) {
            /* Heads are filed in the order of their statements. */
            const struct definition *all = &translator->definitions[LI_SYMBOL_PERMITTED][sense];
            size_t first = done[sense];
            while (done[sense] < all->heads.count &&
                   all->heads.items[done[sense]].statement == rule.statement)
                done[sense]++;
            if (done[sense] == first)
                continue;
            struct source source = {all->heads.items + first, done[sense] - first, sense, false};
            struct truth truth = shared_truth(known, model, source, actions), clean = truth;
            add_rule(&model->rules[sense], rule, truth);
            if (sense != AFFIRMED)
                continue;
            source.is_clean = true;
            if (translator->reads_both_ways && (is_open_rule(&rule) || translator->is_torn))
                clean = shared_truth(known, model, source, actions);
            add_rule(&model->clean, rule, clean);
            may_be_unclean |= clean.sure != truth.sure || clean.maybe != truth.maybe;
        }
    }
    free(actions);
    return may_be_unclean;
}

static void note_lookups(const struct store *store, term t, struct ids *lookups)
{
    const struct node *node = term_node(store, t);
    if (node->left)
        note_lookups(store, node->left, lookups);
    for (uint32_t i = 0; node->kind == TERM_COMPOUND && i < node->count; i++)
        note_lookups(store, node->items[i], lookups);
    if (node->kind == TERM_LOOKUP && node->number >= ATTRIBUTE_UID && !node->variables)
        ADD(lookups, t);
}

void note_attributes(const struct store *store, formula atom, struct ids *lookups,
                     struct ids *presences)
{
    const struct node *node = formula_node(store, atom);
    note_lookups(store, node->left, lookups);
    note_lookups(store, node->right, lookups);
    for (uint32_t i = 0; i < node->count; i++)
        note_lookups(store, node->items[i], lookups);
    if (node->kind == ATOM_FACT && !node->variables &&
        (node->number == FACT_NO_USER || node->number == FACT_NO_FILE))
        ADD(presences, atom);
}

static void note_atom(struct analysis *analysis, formula atom)
{
    const struct node *node = formula_node(&analysis->store, atom);
    unsigned aspects = aspects_of_atom(&analysis->store, node);
    analysis->asks_time |= aspects & ASPECT_TIME;
    analysis->asks_host |= aspects & ASPECT_HOST;
    if (node->kind == ATOM_FACT)
        analysis->relations |= 1U << node->number;
    note_attributes(&analysis->store, atom, &analysis->lookups, &analysis->presences);
}

static void index_rules(struct analysis *analysis)
{
    struct rules *all[LI_COUNT(analysis->models) * (SENSES + 1)];
    size_t count = 0;
    for (size_t i = 0; i < analysis->model_count; i++) {
        struct model *model = &analysis->models[i];
        for (int sense = 0; sense < SENSES; sense++)
            all[count++] = &model->rules[sense];
        if (model->granting == &model->clean)
            all[count++] = &model->clean;
    }
    AUTO_MAP seen = {0};
    AUTO_IDS atoms = {0};
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < all[i]->list.count * LEVELS; j++)
            add_atoms(&analysis->store, all[i]->list.items[j / LEVELS].holds[j % LEVELS], &seen,
                      &atoms);
    for (size_t i = 0; i < atoms.count; i++)
        note_atom(analysis, atoms.items[i]);
    ids_sort(&analysis->lookups);

    space_open(&analysis->space, &analysis->store, &atoms);
    for (size_t i = 0; i < count; i++)
        rules_index(all[i], &analysis->space);
    find_traits(analysis);
}

static int64_t next_monday(struct li_zone zone, int64_t time)
{
    int64_t until = 0, day = li_floor_divide(time + li_zone_offset(zone, time, &until), LI_DAY);
    return li_zone_instant(zone, (day + 7 - li_weekday(day)) * LI_DAY);
}

void analysis_open(struct analysis *analysis, const struct policy *policies, size_t count,
                   struct analysis_options options, struct progress *progress)
{
    struct li_zone zone = policies[0].program->zone;
    options.reads_both_ways |= count > 1;
    *analysis = (struct analysis){
        .options = options,
        .progress = progress,
        .model_count = count,
        .interests.in_any_missing_group = options.doubts_groups,
        .lists.space = &analysis->space,
        .world = {.store = &analysis->store,
                  .zone = zone,
                  .usual_time = next_monday(zone, options.present),
                  .has_true_row = has_true_row,
                  .lists = &analysis->lists},
        .work_left = options.is_exhaustive ? INT64_MAX / 2 : BASIC_WORK,
    };
    remember_names();
    store_open(&analysis->store);
    for (size_t i = 0; i < count; i++)
        note_interests(&analysis->interests, &analysis->store, policies[i].program);
    analysis->world.has_accounts = analysis->interests.in_accounts;
    struct translations known = {0};
    bool may_be_unclean = false;
    for (size_t i = 0; i < count; i++) {
        analysis->models[i].policy = &policies[i];
        may_be_unclean |= translate_policy(analysis, &analysis->models[i], &known);
    }
    for (size_t i = 0; i < count; i++) {
        struct model *model = &analysis->models[i];
        model->granting = may_be_unclean ? &model->clean : &model->rules[AFFIRMED];
    }
    map_free(&known.sure);
    map_free(&known.maybe);
    index_rules(analysis);
}

void analysis_close(struct analysis *analysis)
{
    progress_erase(analysis->progress);
    for (size_t i = 0; i < analysis->model_count; i++) {
        translator_close(&analysis->models[i].translator);
        for (int sense = 0; sense < SENSES; sense++)
            rules_free(&analysis->models[i].rules[sense]);
        rules_free(&analysis->models[i].clean);
        map_free(&analysis->models[i].actions);
    }
    map_free(&analysis->interests.optional_groups);
    ids_free(&analysis->lookups);
    ids_free(&analysis->presences);
    ids_free(&analysis->traits);
    map_free(&analysis->list_aspects);
    lists_free(&analysis->lists);
    space_close(&analysis->space);
    world_free(&analysis->world);
    store_close(&analysis->store);
    forget_names();
}
