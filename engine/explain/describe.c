/* Says, in an administrator's words, what a built-in saw. */
#include <string.h>

#include "engine/builtins/evaluate.h"
#include "engine/explain/explainer.h"
#include "engine/syntax/print.h"
#include "engine/values/calendar.h"
#include "engine/values/civil.h"

enum {
    MOST_GROUPS = 12,
    MOST_GRANTS = 4
};

static void start_clause(struct li_text *out)
{
    li_text_add(out, out->count ? "; " : "");
}

/* LI_NO_TERM where it has none. */
static li_term value_of(struct li_explainer *explainer, struct li_ref term)
{
    struct li_prover *prover = explainer->prover;
    struct li_evaluation evaluation;
    li_evaluation_start(&evaluation, prover, LI_STRICT);
    if (!li_is_ground(&prover->bindings, term) || li_prepare(&evaluation, &term) != LI_TRUE)
        return LI_NO_TERM;
    return li_flatten(&prover->bindings, term);
}

/* NULL unless that argument of the test is a name. */
static const char *name_at(struct li_explainer *explainer, struct li_ref test, uint32_t position)
{
    struct li_prover *prover = explainer->prover;
    return li_name_of(&prover->terms,
                      value_of(explainer, li_argument(&prover->bindings, test, position)));
}

/* What else must be known to make sense of a function's value. */
static const char *remark_on(struct li_explainer *explainer, struct li_ref call)
{
    const char *made = explainer->prover->hearing->created;
    uint16_t builtin = li_node_builtin(li_node(&explainer->prover->terms, call.term));
    if (builtin == LI_BUILTIN_SESSIONS)
        return ", not counting this one";
    if (!made || (builtin != LI_BUILTIN_OWNER && builtin != LI_BUILTIN_CREATED))
        return "";
    const char *path = name_at(explainer, call, 0);
    return path && !strcmp(path, made) ? ", as it is being made" : "";
}

static void describe_calls(struct li_text *out, struct li_explainer *explainer, struct li_ref ref)
{
    const struct li_node *node = li_node(&explainer->prover->terms, ref.term);
    if (node->kind != LI_NODE_CALL) {
        for (uint32_t i = 0; i < node->count && node->flags & LI_HAS_CALL; i++)
            describe_calls(out, explainer, (struct li_ref){node->arguments[i], ref.base});
        return;
    }
    if (!li_is_ground(&explainer->prover->bindings, ref))
        return;
    /* In `created(p) + 10m`, the time that is shifted says more than the sum. */
    struct li_ref first = {node->count ? node->arguments[0] : ref.term, ref.base};
    if (li_node_builtin(node) == LI_BUILTIN_SHIFT &&
        li_node(&explainer->prover->terms, first.term)->count)
        describe_calls(out, explainer, first);
    li_term value = value_of(explainer, ref);
    start_clause(out);
    li_show(out, explainer, ref);
    li_text_add(out, value ? " is " : " has no value");
    if (!value)
        return;
    li_show(out, explainer, (struct li_ref){value, 0});
    li_text_add(out, remark_on(explainer, ref));
}

static void list_groups(struct li_text *out, struct li_identity *identity, struct li_list gids)
{
    for (uint32_t i = 0; i < gids.count && i < MOST_GROUPS; i++) {
        const struct li_known_group *known = li_group_numbered(identity, gids.items[i]);
        li_text_add(out, i ? ", " : "");
        li_print_name(out, known->status == LI_LOOKUP_FAILED ? "?" : known->group.name);
    }
    if (gids.count > MOST_GROUPS)
        li_text_format(out, " and %u more", gids.count - MOST_GROUPS);
}

static void describe_membership(struct li_text *out, struct li_explainer *explainer,
                                struct li_ref test)
{
    struct li_prover *prover = explainer->prover;
    struct li_identity *identity = prover->hearing->identity;
    const char *subject = name_at(explainer, test, 0), *group = name_at(explainer, test, 1);
    const struct li_membership *membership = subject ? li_groups_of(identity, subject) : NULL;
    if (!membership || !group || prover->unit->aliases.count)
        return;

    const struct li_known_group *known = li_group_named(identity, group);
    bool is_member = known->status == LI_FOUND && li_is_in_group(membership, known->group.gid);
    start_clause(out);
    li_print_name(out, subject);
    li_text_add(out, is_member ? " is in group " : " is not in group ");
    li_print_name(out, group);
    if (is_member)
        return;
    if (membership->gids.count)
        li_text_add(out, ", only in ");
    else
        li_text_add(out, li_user_named(identity, subject)->status == LI_FOUND
                             ? ", or in any other"
                             : ", having no account and no groups");
    list_groups(out, identity, membership->gids);
}

static void describe_item(struct li_text *out, const char *item, const char *value)
{
    start_clause(out);
    li_text_format(out, value && *value ? "the %s is " : "the request has no %s", item);
    if (value && *value)
        li_print_name(out, value);
}

static void describe_origin(struct li_text *out, const struct li_request *request)
{
    const char *const names[] = {request->remote_address, request->remote_name};
    start_clause(out);
    size_t start = out->count;
    for (size_t i = 0; i < LI_COUNT(names); i++)
        if (names[i] && *names[i]) {
            li_text_add(out, out->count == start ? "the request comes from " : ", named ");
            li_print_string(out, names[i]);
        }
    li_text_add(out, out->count == start ? "the request is local" : "");
}

/* In the zone of the window, if that has one. */
static void describe_time(struct li_text *out, const struct li_hearing *hearing, const char *text)
{
    const struct li_policy *policy = hearing->policy;
    struct li_window window;
    struct li_zone zone;
    if (!text || li_window_parse(text, &window) ||
        !li_zone_of_window(&window, policy->zone, policy->zones.start, policy->zones.length, &zone))
        return;
    int64_t until = 0;
    int64_t local = li_time_clamp(hearing->now) + li_zone_offset(zone, hearing->now, &until);
    start_clause(out);
    li_text_format(out, "it is %s ", li_weekday_names[li_weekday(li_floor_divide(local, LI_DAY))]);
    li_time_print(out, zone, hearing->now);
    if (*window.zone)
        li_text_format(out, " in %s", window.zone);
}

/* A what-if grant has neither a start nor an end. */
static void describe_grant(struct li_text *out, const struct li_hearing *hearing,
                           const char *subject, const struct li_grant *grant)
{
    start_clause(out);
    li_print_name(out, grant->granter);
    li_text_add(out, " granted ");
    li_print_name(out, subject);
    li_text_add(out, " ");
    li_print_string(out, grant->role);
    if (grant->start > hearing->now) {
        li_text_add(out, " only from ");
        li_time_print(out, hearing->policy->zone, grant->start);
    } else if (grant->end != INT64_MAX) {
        li_text_add(out, grant->end > hearing->now ? " until " : ", which ended at ");
        li_time_print(out, hearing->policy->zone, grant->end);
    }
}

/* Those of the role or, if there is none, the subject's others. */
static void describe_grants(struct li_text *out, struct li_explainer *explainer, struct li_ref test)
{
    struct li_prover *prover = explainer->prover;
    struct li_hearing *hearing = prover->hearing;
    const struct li_state *state = &hearing->request->state;
    const char *subject = name_at(explainer, test, 0), *role = name_at(explainer, test, 1);
    if (!subject || !state->grants)
        return;
    const struct li_known_user *known = li_user_named(hearing->identity, subject);
    struct li_grants grants = {0};
    enum li_lookup status =
        state->grants(state->context, known->status == LI_FOUND ? known->user.name : subject,
                      hearing->now, explainer->arena, &grants);
    if (status == LI_LOOKUP_FAILED)
        return;
    size_t count = status == LI_FOUND ? grants.count : 0, fitting = 0, shown = 0;
    for (size_t i = 0; i < count; i++)
        fitting += !role || !strcmp(grants.items[i].role, role);
    if (!fitting) {
        start_clause(out);
        li_print_name(out, subject);
        li_text_add(out, count ? " has no grant of that role" : " has no grant in force");
    }
    for (size_t i = 0; i < count; i++)
        if ((!fitting || !role || !strcmp(grants.items[i].role, role)) && shown++ < MOST_GRANTS)
            describe_grant(out, hearing, subject, &grants.items[i]);
    if (shown > MOST_GRANTS)
        li_text_format(out, "; and %zu more", shown - MOST_GRANTS);
}

static void describe_methods(struct li_text *out, const struct li_request *request)
{
    const char *methods = request->authenticated_by;
    start_clause(out);
    if (methods && *methods)
        li_text_format(out, "the user authenticated by %s", methods);
    else
        li_text_add(out, "the request does not say how the user authenticated");
}

static void describe_test(struct li_text *out, struct li_explainer *explainer, struct li_ref test)
{
    const struct li_hearing *hearing = explainer->prover->hearing;
    const struct li_request *request = hearing->request;
    uint16_t builtin = li_node_builtin(li_node(&explainer->prover->terms, test.term));
    if (li_builtins[builtin].flags & LI_NEEDS_ORIGIN && !hearing->has_origin)
        return;
    switch (builtin) {
    case LI_BUILTIN_MEMBER:
        describe_membership(out, explainer, test);
        break;
    case LI_BUILTIN_FROM:
    case LI_BUILTIN_LOCAL:
        describe_origin(out, request);
        break;
    case LI_BUILTIN_DURING:
        describe_time(out, hearing, name_at(explainer, test, 0));
        break;
    case LI_BUILTIN_TERMINAL:
        describe_item(out, "terminal", request->terminal);
        break;
    case LI_BUILTIN_INVOKER:
        describe_item(out, "invoker", request->invoker);
        break;
    case LI_BUILTIN_AUTHENTICATED_BY:
        describe_methods(out, request);
        break;
    case LI_BUILTIN_GRANTED:
    case LI_BUILTIN_GRANTED_BY:
        describe_grants(out, explainer, test);
        break;
    case LI_BUILTIN_SHARE:
        describe_item(out, "share", request->share);
        break;
    case LI_BUILTIN_HOST:
        describe_item(out, "host",
                      request->host ? request->host : li_identity_host(hearing->identity));
        break;
    default:
        break;
    }
}

bool li_excludes_by_name(const struct li_explainer *explainer, struct li_ref condition)
{
    const struct li_terms *terms = &explainer->prover->terms;
    const struct li_node *node = li_node(terms, condition.term);
    if (node->kind != LI_NODE_NOT)
        return false;
    node = li_node(terms, node->arguments[0]);
    if (node->kind != LI_NODE_TEST || li_node_builtin(node) != LI_BUILTIN_EQUAL)
        return false;
    node = li_node(terms, node->arguments[1]);
    return node->kind == LI_NODE_APPLY && li_use_to_permit(node->head) &&
           node->flags & LI_HAS_WILDCARD;
}

const char *li_describe(struct li_explainer *explainer, struct li_ref condition)
{
    const struct li_terms *terms = &explainer->prover->terms;
    struct li_text text = {0};
    if (li_excludes_by_name(explainer, condition))
        return "only a rule that names this action permits it";
    if (li_node(terms, condition.term)->kind == LI_NODE_NOT)
        condition.term = li_node(terms, condition.term)->arguments[0];
    describe_calls(&text, explainer, condition);
    if (li_node(terms, condition.term)->kind == LI_NODE_TEST)
        describe_test(&text, explainer, condition);
    return li_keep_text(explainer, &text);
}
