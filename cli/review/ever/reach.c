#include "cli/review/ever/reach.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "cli/analysis/checks/example.h"
#include "cli/analysis/formulas/rewriting.h"
#include "cli/analysis/solve/search.h"
#include "cli/common/mentions.h"
#include "engine/values/path.h"

enum {
    WORK_FOR_A_QUESTION = 10000
};

void standing_free(struct standing *standing)
{
    LI_VECTOR_FREE(&standing->permits);
    LI_VECTOR_FREE(&standing->forbids);
}

void check_ever_circumstances(const char *command, const struct circumstances *circumstances)
{
    for (size_t i = 0; i < circumstances->settings.count; i++) {
        const char *name = circumstances->settings.items[i].name;
        if (!is_one_of(name, "at zone from tty host invoker share root state groups netgroups uid "
                             "gid shell no-user no-group owner file-group exists absent"))
            misuse(command, "--%s cannot be used with --ever", name);
    }
}

static term same_term(struct rewriter *rewriter, term t)
{
    (void)rewriter;
    return t;
}

formula substitute(struct store *store, formula f, struct map *known)
{
    return rewrite(&(struct rewriter){store, same_term, .done = known}, f);
}

formula settle_atoms(struct store *store, formula f, atom_settler *settle, const void *context)
{
    AUTO_MAP seen = {0};
    AUTO_MAP known = {0};
    AUTO_IDS atoms = {0};
    add_atoms(store, f, &seen, &atoms);
    bool is_changed = false;
    for (size_t i = 0; i < atoms.count; i++) {
        formula settled = settle(store, atoms.items[i], context);
        is_changed |= settled != atoms.items[i];
        map_put(&known, atoms.items[i], settled);
    }
    return is_changed ? substitute(store, f, &known) : f;
}

/* What is given */

struct given {
    const struct li_request *request;
    const char *texts[REQUEST_TERMS];
    int64_t times[REQUEST_TERMS]; /* the earliest that THE_TIME and THE_TODAY can be */
    bool tests_any_group;         /* `is_group` is asked of something other than a name */
};

static void note_group_test(void *is_found, const struct li_expr *expr)
{
    *(bool *)is_found |= expr->kind == LI_EXPR_BUILTIN && expr->builtin == LI_BUILTIN_IS_GROUP &&
                         expr->arguments[0]->kind != LI_EXPR_NAME;
}

/* Unless it is stated, a remote request has a name and an address, and tells its methods. */
static formula settle_given_fact(struct store *store, formula atom, const struct given *given)
{
    const struct li_request *request = given->request;
    bool has_origin = request->remote_address || request->remote_name;
    const struct node *fact = formula_node(store, atom);
    switch (fact->number) {
    case FACT_NO_GROUP: /* otherwise only `member` asks, and a member's group is there */
        return given->tests_any_group || term_node(store, fact->items[0])->is_ground ? atom : NEVER;
    case FACT_HAS_ADDRESS:
        return has_origin ? truth_value(request->remote_address) : atom;
    case FACT_HAS_REMOTE_NAME:
        return has_origin ? truth_value(request->remote_name) : flag(store, FACT_HAS_ADDRESS);
    case FACT_HAS_TERMINAL:
        return request->terminal ? ALWAYS : atom;
    case FACT_HAS_INVOKER:
        return request->invoker ? ALWAYS : atom;
    case FACT_HAS_SHARE:
        return request->share ? ALWAYS : atom;
    case FACT_HAS_METHODS:
        return ALWAYS;
    case FACT_NO_BIRTH:
        return NEVER;
    default:
        return atom;
    }
}

static formula settle_given(struct store *store, formula atom, const void *context)
{
    const struct given *given = context;
    const struct node *node = formula_node(store, atom);
    const char *remote = given->request->remote_address;
    struct li_origin_pattern network;
    struct li_address address;
    if (node->kind == ATOM_FACT)
        return settle_given_fact(store, atom, given);
    if (node->kind == ATOM_NETWORK && remote && li_address_parse(remote, &address) &&
        !li_origin_pattern_parse(node->text, &network))
        return truth_value(li_network_contains(&network, &address));
    bool is_past = node->kind == ATOM_AT_MOST && !node->right &&
                   (node->left == THE_TIME || node->left == THE_TODAY) &&
                   node->number < given->times[node->left];
    return is_past ? NEVER : atom;
}

struct stating {
    struct rewriter rewriter;
    const struct given *given;
};

static term state_term(struct rewriter *rewriter, term t)
{
    const char *text = t < REQUEST_TERMS ? ((struct stating *)rewriter)->given->texts[t] : NULL;
    return text ? name_term(rewriter->store, text) : t;
}

static void add_rules(struct reach *reach, const struct given *given, const struct rules *rules,
                      enum level level, residue_list *residues)
{
    AUTO_MAP done = {0};
    struct stating stating = {{reach->store, state_term, .done = &done}, given};
    for (size_t i = 0; i < rules->list.count; i++) {
        formula holds = rewrite(&stating.rewriter, rules->list.items[i].holds[level]);
        ADD(residues, (struct residue){rules->list.items[i].statement, rules->list.items[i].number,
                                       settle_atoms(reach->store, holds, settle_given, given)});
    }
}

void reach_open(struct reach *reach, struct inquiry *inquiry, const struct policy *policies,
                size_t count)
{
    const struct li_request *request = &inquiry->request;
    *reach = (struct reach){inquiry, progress_start(), .present = request->time};
    analysis_open(&reach->analysis, policies, count,
                  (struct analysis_options){
                      .present = reach->present, .reads_both_ways = true, .doubts_groups = true},
                  &reach->progress);
    reach->store = &reach->analysis.store;
    reach->directory = (struct directory){reach->store, .provider = &inquiry->whatif.provider};

    char machine[HOST_NAME_MAX + 1] = "";
    gethostname(machine, HOST_NAME_MAX);
    reach->host = arena_format(&reach->store->arena, "%s", request->host ? request->host : machine);
    int64_t until = 0;
    struct given given = {
        request,
        {[THE_INVOKER] = request->invoker,
         [THE_TERMINAL] = request->terminal ? li_terminal_name(request->terminal) : NULL,
         [THE_SHARE] = request->share,
         [THE_HOST] = reach->host,
         [THE_REMOTE_NAME] = request->remote_name},
        .times = {[THE_TIME] = reach->present,
                  [THE_TODAY] = li_start_of_day(inquiry->program->zone, reach->present, &until)},
    };
    for (size_t i = 0; i < count; i++)
        visit_program(policies[i].program, note_group_test, &given.tests_any_group);
    for (size_t i = 0; i < count; i++) {
        const struct model *model = &reach->analysis.models[i];
        add_rules(reach, &given, model->granting, SURE, &reach->of_anyone[i].permits);
        add_rules(reach, &given, &model->rules[DENIED], MAYBE, &reach->of_anyone[i].forbids);
        add_rules(reach, &given, &model->rules[ALWAYS_DENIED], MAYBE, &reach->of_anyone[i].forbids);
    }
}

void reach_close(struct reach *reach)
{
    if (!reach->store)
        return;
    for (size_t i = 0; i < reach->analysis.model_count; i++) {
        standing_free(&reach->of_anyone[i]);
        standing_free(&reach->of_account[i]);
    }
    for (size_t i = 0; i < reach->of_actions.count; i++)
        particulars_free(&reach->of_actions.items[i]);
    LI_VECTOR_FREE(&reach->of_actions);
    map_free(&reach->action_places);
    map_free(&reach->outcomes);
    directory_close(&reach->directory);
    analysis_close(&reach->analysis);
}

/* Accounts */

struct narrowing {
    struct rewriter rewriter;
    struct reach *reach;
};

/* An account's own grants and sessions stay the subject's, so that accounts share formulas. */
static term own_sessions(struct rewriter *rewriter, term t)
{
    const struct node *node = term_node(rewriter->store, t);
    bool is_own = node->kind == TERM_LOOKUP && node->number == ATTRIBUTE_SESSIONS &&
                  node->left == ((struct narrowing *)rewriter)->reach->account.name;
    return is_own ? lookup_term(rewriter->store, ATTRIBUTE_SESSIONS, THE_SUBJECT) : t;
}

static formula own_grants(struct rewriter *rewriter, formula f)
{
    const struct node *node = formula_node(rewriter->store, f);
    if (node->kind != ATOM_FACT ||
        (node->number != FACT_GRANTED && node->number != FACT_GRANTED_BY) ||
        node->items[0] != ((struct narrowing *)rewriter)->reach->account.name)
        return f;
    return fact(rewriter->store, (enum relation)node->number, NULL,
                (term[]){THE_SUBJECT, node->items[1], node->items[node->count - 1]}, node->count);
}

/* Returns where any of them holds. */
static formula narrow_to_account(struct reach *reach, struct particulars *particulars,
                                 const residue_list *general, residue_list *own)
{
    AUTO_MAP done = {0};
    struct narrowing narrowing = {{reach->store, own_sessions, own_grants, .done = &done}, reach};
    AUTO_IDS any = {0};
    own->count = 0;
    for (size_t i = 0; i < general->count; i++) {
        struct residue rule = general->items[i];
        rule.holds = particularise(&reach->analysis, particulars, rule.holds);
        if (rule.holds == NEVER)
            continue;
        rule.holds = rewrite(&narrowing.rewriter, rule.holds);
        ADD(own, rule);
        ADD(&any, rule.holds);
    }
    return any_of(reach->store, any.items, any.count);
}

bool reach_account(struct reach *reach, const char *name)
{
    inquiry_set_name(reach->inquiry, name);
    if (read_account(&reach->directory, name, &reach->account) == LI_LOOKUP_FAILED)
        return false;
    struct particulars particulars = {&reach->directory, .account = &reach->account};
    for (size_t i = 0; i < reach->analysis.model_count; i++) {
        struct standing *own = &reach->of_account[i];
        const struct standing *general = &reach->of_anyone[i];
        formula offered = narrow_to_account(reach, &particulars, &general->permits, &own->permits);
        own->refused = narrow_to_account(reach, &particulars, &general->forbids, &own->forbids);
        own->permitted = both(reach->store, offered, negation(own->refused));
    }
    particulars_free(&particulars);
    return true;
}

enum outcome can_ever(struct reach *reach, formula f)
{
    if (f == ALWAYS || f == NEVER)
        return f == ALWAYS ? POSSIBLE : IMPOSSIBLE;
    if (!map_has(&reach->outcomes, f)) {
        reach->analysis.work_left = WORK_FOR_A_QUESTION;
        formula is_ahead = at_most(
            reach->store, number_term(reach->store, reach->present, DOMAIN_TIME), THE_TIME, 0);
        enum outcome outcome = can_hold(
            &reach->analysis, reach->analysis.asks_time ? both(reach->store, f, is_ahead) : f);
        bool is_guess = outcome == POSSIBLE && rests_on_opaque(&reach->analysis.world);
        map_put(&reach->outcomes, f, is_guess ? UNDECIDED : outcome);
    }
    return (enum outcome)map_get(&reach->outcomes, f);
}

/* Actions */

term action_tag_of(struct reach *reach, size_t model, uint32_t symbol)
{
    const struct model *own = &reach->analysis.models[model];
    const struct li_symbol *wanted = &own->policy->program->symbols.items[symbol];
    if (wanted->kind != LI_FUNCTION || wanted->result != LI_ACTION ||
        !li_program_may_permit(own->policy->program, symbol))
        return 0;
    for (size_t i = 0; i < own->actions.entries.count; i++) {
        const struct node *pattern = term_node(reach->store, own->actions.entries.items[i].value);
        if (!strcmp(pattern->text, wanted->name) && pattern->count == wanted->arity)
            return (term)own->actions.entries.items[i].key;
    }
    return 0;
}

formula for_action(struct reach *reach, term tag, formula f)
{
    if (!map_has(&reach->action_places, tag)) {
        map_put(&reach->action_places, tag, (uint32_t)reach->of_actions.count);
        ADD(&reach->of_actions, (struct particulars){.action = tag});
    }
    return particularise(&reach->analysis,
                         &reach->of_actions.items[map_get(&reach->action_places, tag)], f);
}

static formula narrow_once(struct reach *reach, struct particulars particulars, formula f)
{
    f = particularise(&reach->analysis, &particulars, f);
    particulars_free(&particulars);
    return f;
}

formula for_service(struct reach *reach, term service, formula f)
{
    return narrow_once(reach, (struct particulars){.service = service}, f);
}

formula for_path(struct reach *reach, term path, formula f)
{
    return narrow_once(reach, (struct particulars){.path = path}, f);
}

struct asking {
    struct rewriter rewriter;
    struct reach *reach;
    struct map arguments; /* from the action's unknowns to what the request has */
    bool is_on_file;
};

static enum li_lookup look_at_file(const struct asking *asking, term path, uid_t *uid, gid_t *gid)
{
    const struct li_files *files = &asking->reach->inquiry->request.files;
    const struct node *node = term_node(asking->rewriter.store, path);
    if (!asking->is_on_file || node->kind != TERM_NAME || !li_path_is_normal(node->text))
        return LI_LOOKUP_FAILED;
    enum li_lookup lookup = files->owner(files->context, node->text, uid, gid);
    asking->reach->directory.has_failed |= lookup == LI_LOOKUP_FAILED;
    return lookup;
}

static term ask_term(struct rewriter *rewriter, term t)
{
    const struct asking *asking = (struct asking *)rewriter;
    const struct li_provider *provider = asking->reach->directory.provider;
    const struct node *node = term_node(rewriter->store, t);
    AUTO_ARENA arena = {0};
    struct li_user user = {.name = "#"};
    struct li_group group = {.name = "#"};
    if (node->kind != TERM_LOOKUP ||
        (node->number != ATTRIBUTE_OWNER && node->number != ATTRIBUTE_GROUP) ||
        look_at_file(asking, node->left, &user.uid, &group.gid) != LI_FOUND)
        return map_has(&asking->arguments, t) ? map_get(&asking->arguments, t) : t;
    bool is_owner = node->number == ATTRIBUTE_OWNER;
    enum li_lookup lookup =
        is_owner ? provider->user_by_id(provider->context, user.uid, &arena, &user)
                 : provider->group_by_id(provider->context, group.gid, &arena, &group);
    asking->reach->directory.has_failed |= lookup == LI_LOOKUP_FAILED;
    return name_term(rewriter->store, lookup != LI_FOUND ? "#" : is_owner ? user.name : group.name);
}

static formula ask_fact(struct rewriter *rewriter, formula f)
{
    const struct node *node = formula_node(rewriter->store, f);
    uid_t uid = 0;
    gid_t gid = 0;
    enum li_lookup lookup =
        node->kind == ATOM_FACT && node->number == FACT_NO_FILE
            ? look_at_file((struct asking *)rewriter, node->items[0], &uid, &gid)
            : LI_LOOKUP_FAILED;
    return lookup == LI_LOOKUP_FAILED ? f : truth_value(lookup == LI_ABSENT);
}

formula for_request(struct reach *reach, const struct li_expr *action, formula f)
{
    struct model *model = &reach->analysis.models[0];
    term tag = action->kind == LI_EXPR_APPLY ? action_tag_of(reach, 0, action->symbol) : 0;
    if (!tag)
        return NEVER;
    AUTO_MAP done = {0};
    struct asking asking = {{reach->store, ask_term, ask_fact, .done = &done},
                            reach,
                            .is_on_file =
                                action->symbol > LI_LOGIN && action->symbol < LI_ACTION_COUNT};
    const struct node *pattern = term_node(reach->store, map_get(&model->actions, tag));
    struct scope scope = {.translator = &model->translator};
    for (uint32_t i = 0; i < action->count; i++)
        map_put(&asking.arguments, pattern->items[i],
                read_term(&scope, &FIRST_READING, action->arguments[i]));
    inquiry_set_action(reach->inquiry, action);
    f = rewrite(&asking.rewriter, for_action(reach, tag, f));
    map_free(&asking.arguments);
    return narrow_once(reach, (struct particulars){&reach->directory, .account = &reach->account},
                       f);
}
