#include "cli/analysis/analysis.h"

#include <string.h>

#include "cli/analysis/solve/search.h"
#include "engine/limits.h"
#include "engine/values/civil.h"

enum {
    BASIC_WORK = 300000, /* questions to the solver */
    WORK_FOR_A_RULE = 40,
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

static bool names_one_action(const struct model *model, const struct li_expr *head,
                             const struct action *actions)
{
    const struct li_expr *named = head->arguments[1];
    return named->kind == LI_EXPR_APPLY && actions[named->symbol].tag &&
           !model->translator.equates_actions;
}

static struct truth rule_truth(struct model *model, const struct li_statement *statement,
                               const struct action *actions)
{
    struct store *store = model->translator.store;
    variant_list variants = {0};
    for (uint32_t i = 0; i < statement->head_count; i++) {
        const struct li_expr *named = statement->heads[i]->arguments[1];
        bool is_one = names_one_action(model, statement->heads[i], actions);
        size_t end = is_one ? named->symbol + 1 : model->policy->program->symbols.count;
        for (size_t symbol = is_one ? named->symbol : 0; symbol < end; symbol++) {
            struct action action = actions[symbol];
            struct mode mode = {.request = (uint8_t)action.kind,
                                .is_denying = statement->kind != LI_STATEMENT_PERMIT,
                                .takes_credentials = true};
            struct defining_head defining = {statement, statement->heads[i]};
            if (action.tag)
                add_variant(&variants,
                            statement_truth(&model->translator, defining,
                                            (term[]){THE_SUBJECT, action.pattern}, mode),
                            action.tag);
        }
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
                                 const struct li_statement *statement, const struct action *actions)
{
    struct translator *translator = &model->translator;
    if (!statement->condition || !statement->condition->is_open)
        return rule_truth(model, statement, actions);
    uint64_t key = statement_fingerprint(translator, statement) +
                   meaning_fingerprint(translator, statement->condition);
    bool takes_any_action = false;
    for (uint32_t i = 0; i < statement->head_count; i++)
        takes_any_action |= !names_one_action(model, statement->heads[i], actions);
    for (size_t i = 0; takes_any_action && i < model->actions.entries.count; i++)
        key += li_hash_mix(0, model->actions.entries.items[i].value);
    if (map_has(&known->sure, key))
        return (struct truth){map_get(&known->sure, key), map_get(&known->maybe, key)};
    struct truth truth = rule_truth(model, statement, actions);
    map_put(&known->sure, key, truth.sure);
    map_put(&known->maybe, key, truth.maybe);
    return truth;
}

static void translate_policy(struct analysis *analysis, struct model *model,
                             struct translations *known)
{
    const struct li_program *program = model->policy->program;
    translator_open(&model->translator, &analysis->store, &analysis->interests, program);
    struct action *actions = need(calloc(program->symbols.count, sizeof *actions));
    for (size_t i = 0; i < program->symbols.count; i++) {
        const struct li_symbol *symbol = &program->symbols.items[i];
        if (symbol->kind != LI_FUNCTION || symbol->result != LI_ACTION)
            continue;
        actions[i] = make_action(&analysis->store, symbol, i);
        map_put(&model->actions, actions[i].tag, actions[i].pattern);
    }
    for (uint32_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        if (statement->kind < LI_STATEMENT_PERMIT)
            continue;
        progress_show(analysis->progress, "reading statements", i, program->statements.count);
        struct truth truth = shared_truth(known, model, statement, actions);
        ADD(&model->rules[statement->kind - LI_STATEMENT_PERMIT].list,
            (struct rule){.statement = statement, .number = i, .holds = {truth.sure, truth.maybe}});
        analysis->work_left += WORK_FOR_A_RULE;
    }
    free(actions);
}

static void note_term(struct analysis *analysis, term t)
{
    const struct node *node = term_node(&analysis->store, t);
    analysis->asks_time |= t == THE_TIME;
    analysis->asks_host |= t == THE_HOST;
    if (node->left)
        note_term(analysis, node->left);
    for (uint32_t i = 0; node->kind == TERM_COMPOUND && i < node->count; i++)
        note_term(analysis, node->items[i]);
    if (node->kind == TERM_LOOKUP)
        ADD(&analysis->lookups, t);
}

static void note_atom(struct analysis *analysis, formula atom)
{
    const struct node *node = formula_node(&analysis->store, atom);
    analysis->asks_time |= node->kind == ATOM_WINDOW;
    note_term(analysis, node->left);
    note_term(analysis, node->right);
    if (node->kind != ATOM_FACT)
        return;
    analysis->relations |= 1U << node->number;
    for (uint32_t i = 0; i < node->count; i++)
        note_term(analysis, node->items[i]);
    if (node->number == FACT_NO_USER || node->number == FACT_NO_FILE)
        ADD(&analysis->presences, atom);
}

static void index_rules(struct analysis *analysis)
{
    AUTO_MAP seen = {0};
    AUTO_IDS atoms = {0};
    for (size_t i = 0; i < analysis->model_count * SENSES; i++) {
        const struct rules *rules = &analysis->models[i / SENSES].rules[i % SENSES];
        for (size_t j = 0; j < rules->list.count * LEVELS; j++)
            add_atoms(&analysis->store, rules->list.items[j / LEVELS].holds[j % LEVELS], &seen,
                      &atoms);
    }
    for (size_t i = 0; i < atoms.count; i++)
        note_atom(analysis, atoms.items[i]);
    ids_sort(&analysis->lookups);

    space_open(&analysis->space, &analysis->store, &atoms);
    for (size_t i = 0; i < analysis->model_count * SENSES; i++)
        rules_index(&analysis->models[i / SENSES].rules[i % SENSES], &analysis->space);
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
    *analysis = (struct analysis){
        .options = options,
        .progress = progress,
        .model_count = count,
        /* A rule that keeps two predicates apart cures a conflict, but hides no difference. */
        .interests.in_unruly_credentials = count > 1,
        .world = {.store = &analysis->store,
                  .zone = zone,
                  .usual_time = next_monday(zone, options.present)},
        .work_left = options.is_exhaustive ? INT64_MAX / 2 : BASIC_WORK,
    };
    store_open(&analysis->store);
    for (size_t i = 0; i < count; i++)
        note_interests(&analysis->interests, &analysis->store, policies[i].program);
    struct translations known = {0};
    for (size_t i = 0; i < count; i++) {
        analysis->models[i].policy = &policies[i];
        translate_policy(analysis, &analysis->models[i], &known);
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
        map_free(&analysis->models[i].actions);
    }
    map_free(&analysis->interests.optional_groups);
    ids_free(&analysis->lookups);
    ids_free(&analysis->presences);
    ids_free(&analysis->traits);
    space_close(&analysis->space);
    world_free(&analysis->world);
    store_close(&analysis->store);
}
