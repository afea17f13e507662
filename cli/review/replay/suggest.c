/* Starts from narrow rules, has the analysis weigh them against the policy, and then merges them.
 */
#include "cli/review/replay/suggest.h"

#include <string.h>

#include "cli/common/accounts.h"
#include "cli/common/diagnostics.h"
#include "cli/english/from_policy.h"
#include "cli/english/to_policy.h"
#include "cli/review/ever/reach.h"

static void suggestion_free(struct suggestion *rule)
{
    for (int facet = 0; facet < FACETS; facet++)
        gists_free(&rule->facets[facet]);
    strings_free(&rule->users);
    strings_free(&rule->others);
    strings_free(&rule->forbids);
}

void suggestions_free(struct suggestions *suggestions)
{
    for (size_t i = 0; i < suggestions->list.count; i++)
        suggestion_free(&suggestions->list.items[i]);
    LI_VECTOR_FREE(&suggestions->list);
    li_arena_free(&suggestions->arena);
}

static void write_rule(struct li_text *out, struct li_arena *arena, const struct suggestion *rule)
{
    const gist_list *facets = rule->facets;
    const struct gist *verbs =
        gist_call(arena, "list", facets[OF_VERBS].items, facets[OF_VERBS].count);
    write_sentence(out, arena,
                   GIST(arena, "permit", gist_join(arena, "or", &facets[OF_PEOPLE]),
                        GIST(arena, "do", verbs, gist_join(arena, "or", &facets[OF_OBJECTS])),
                        GIST(arena, "limits", NULL, NULL, NULL,
                             gist_join(arena, "or", &facets[OF_ORIGINS]), rule->exception, NULL)));
}

/* Forbids */

/* Adds where one head of a forbid applies, as a condition for the rule. False if it has none. */
static bool add_exception(gist_list *exceptions, struct li_arena *arena,
                          const struct li_program *program, struct li_statement forbid,
                          const struct suggestion *rule)
{
    const struct li_expr *action = forbid.heads[0]->arguments[1];
    if (action->kind == LI_EXPR_APPLY && action->symbol != rule->action)
        return true;
    AUTO_GISTS sentences = {0};
    add_statement_gists(&sentences, arena, program, &forbid);
    const struct gist *sentence = sentences.items[0];
    if (gist_is(sentence, "for") || (forbid.condition && forbid.condition->is_open) ||
        gist_uses(sentence, GIST_CALL, "function") || gist_uses(sentence, GIST_CALL, "follows") ||
        gist_uses(sentence, GIST_ROLE, "action") > 1)
        return false;

    const struct gist *object = sentence->parts[1]->parts[1], *const *limits =
                                                                  sentence->parts[2]->parts;
    bool is_same_object = gists_equal(object, rule->facets[OF_OBJECTS].items[0]);
    if (rule->action == LI_LOGIN && gist_is(object, "=") && !is_same_object)
        return true;
    AUTO_GISTS conditions = {0};
    gist_split(sentence->parts[0], "and", &conditions);
    gist_split(is_same_object ? NULL : object, "and", &conditions);
    for (size_t i = 0; i < 4; i++)
        gist_split(limits[i], i < 3 ? "list" : "and", &conditions);
    if (limits[4])
        gists_add(&conditions, GIST(arena, "not", limits[4]));
    gist_split(gist_join(arena, "and", &conditions), "or", exceptions);
    return conditions.count > 0;
}

/* A permit that meets a plain forbid makes a conflict, which `apply` refuses, so it steps aside. */
static void avoid_forbids(struct reach *reach, struct li_arena *arena, formula holds,
                          struct suggestion *rule)
{
    const struct model *policy = &reach->analysis.models[0];
    const struct li_program *program = policy->policy->program;
    AUTO_GISTS exceptions = {0};
    for (size_t i = 0; i < policy->rules[DENIED].list.count; i++) {
        const struct rule *forbid = &policy->rules[DENIED].list.items[i];
        if (can_ever(reach, both(reach->store, holds, forbid->holds[SURE])) == IMPOSSIBLE)
            continue;
        bool is_avoided = true;
        struct li_statement one = *forbid->statement;
        for (one.head_count = 1;
             one.heads < forbid->statement->heads + forbid->statement->head_count; one.heads++)
            is_avoided &= add_exception(&exceptions, arena, program, one, rule);
        if (!is_avoided)
            strings_add(
                &rule->forbids,
                arena_format(arena, "%s:%u", program->files.items[one.span.file].path, one.line));
    }
    rule->exception = gist_join(arena, "or", &exceptions);
}

static void find_others(struct suggestions *suggestions, struct reach *reach, const char *account)
{
    if (!reach_account(reach, account))
        return;
    const struct standing *present = &reach->of_account[0];
    const residue_list *added = &reach->of_account[1].permits;
    for (size_t i = 0; i < added->count; i++) {
        formula parts[] = {added->items[i].holds, negation(present->refused),
                           negation(present->permitted)};
        if (can_ever(reach, all_of(reach->store, parts, LI_COUNT(parts))) != IMPOSSIBLE)
            strings_add(&suggestions->list.items[added->items[i].number].others, account);
    }
}

static void weigh(struct suggestions *suggestions, struct inquiry *inquiry,
                  const struct policy *policy, const li_strings *accounts)
{
    LI_AUTO_TEXT text = {0};
    for (size_t i = 0; i < suggestions->list.count; i++)
        write_rule(&text, &suggestions->arena, &suggestions->list.items[i]);
    AUTO_POLICY added = {
        .program = li_program_parse("suggestions", need_string(&text), text.count, print_errors)};
    if (added.program)
        added.compiled = li_compile(added.program, added.program->statements.items,
                                    added.program->statements.count);
    if (!added.compiled)
        finish(STATUS_NO_ANSWER);

    struct policy policies[] = {*policy, added};
    AUTO_REACH reach = {0};
    reach_open(&reach, inquiry, policies, LI_COUNT(policies));
    for (size_t i = 0; i < suggestions->list.count; i++)
        avoid_forbids(&reach, &suggestions->arena, reach.of_anyone[1].permits.items[i].holds,
                      &suggestions->list.items[i]);
    for (size_t i = 0; i < accounts->count; i++)
        find_others(suggestions, &reach, accounts->items[i]);
    suggestions->is_whole &= !reach.directory.has_failed;
}

/* Merging */

static bool has_gist(const gist_list *list, const struct gist *gist)
{
    for (size_t i = 0; i < list->count; i++)
        if (gists_equal(list->items[i], gist))
            return true;
    return false;
}

static bool differ_only_in(const struct suggestion *a, const struct suggestion *b, int facet)
{
    bool are_alike = (a->action == LI_LOGIN) == (b->action == LI_LOGIN) &&
                     !a->facets[facet].count == !b->facets[facet].count &&
                     gists_equal(a->exception, b->exception);
    for (int other = 0; are_alike && other < FACETS; other++) {
        are_alike = other == facet || a->facets[other].count == b->facets[other].count;
        for (size_t i = 0; are_alike && other != facet && i < a->facets[other].count; i++)
            are_alike = has_gist(&b->facets[other], a->facets[other].items[i]);
    }
    return are_alike;
}

static void add_all(li_strings *list, const li_strings *more)
{
    for (size_t i = 0; i < more->count; i++)
        strings_add(list, more->items[i]);
}

static void absorb(struct suggestion *rule, struct suggestion *other, int facet)
{
    for (size_t i = 0; i < other->facets[facet].count; i++)
        if (!has_gist(&rule->facets[facet], other->facets[facet].items[i]))
            gists_add(&rule->facets[facet], other->facets[facet].items[i]);
    rule->requests += other->requests;
    rule->is_unauthenticated |= other->is_unauthenticated;
    add_all(&rule->users, &other->users);
    add_all(&rule->others, &other->others);
    add_all(&rule->forbids, &other->forbids);
    suggestion_free(other);
}

/* Two rules that differ in one facet become one that permits no more than they did. */
static void merge(struct suggestions *suggestions, int facet)
{
    struct suggestion *rules = suggestions->list.items;
    size_t kept = 0;
    for (size_t i = 0; i < suggestions->list.count; i++) {
        size_t twin = 0;
        while (twin < kept && !differ_only_in(&rules[twin], &rules[i], facet))
            twin++;
        if (twin < kept)
            absorb(&rules[twin], &rules[i], facet);
        else
            rules[kept++] = rules[i];
    }
    suggestions->list.count = kept;
}

static void finish_rule(struct li_arena *arena, struct suggestion *rule)
{
    LI_AUTO_TEXT text = {0};
    write_rule(&text, arena, rule);
    rule->rule = arena_format(arena, "%s", need_string(&text));
    strings_sort(&rule->users);
    strings_sort(&rule->others);
    strings_sort(&rule->forbids);
    size_t kept = 0;
    for (size_t i = 0; i < rule->others.count; i++)
        if (!sorted_strings_have(&rule->users, rule->others.items[i]))
            rule->others.items[kept++] = rule->others.items[i];
    rule->others.count = kept;
}

void find_suggestions(struct suggestions *suggestions, const struct tally *tally,
                      const struct policy *policy)
{
    AUTO_STRINGS accounts = {0};
    for (size_t i = 0; i < tally->batches.count; i++)
        if (tally->batches.items[i].verdict == LI_UNREGULATED)
            strings_add(&accounts, tally->batches.items[i].request.subject);
    suggestions->is_whole = true;
    if (!accounts.count)
        return;
    suggestions->is_whole = list_accounts(&accounts, policy->program, &suggestions->arena);
    cover_needs(suggestions, tally, &accounts);
    if (!suggestions->list.count)
        return;
    weigh(suggestions, tally->inquiry, policy, &accounts);
    for (size_t before = SIZE_MAX; suggestions->list.count < before;) {
        before = suggestions->list.count;
        for (int facet = 0; facet < FACETS; facet++)
            merge(suggestions, facet);
    }
    for (size_t i = 0; i < suggestions->list.count; i++)
        finish_rule(&suggestions->arena, &suggestions->list.items[i]);
}
