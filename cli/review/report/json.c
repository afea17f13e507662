/* The review as one JSON object. The lists of rights can be long, so they are printed as they go.
 */
#include "cli/english/from_policy.h"
#include "cli/review/report/review.h"

static const char *keep_text(struct review *review, json_t *value)
{
    char *text = json_text(need(value));
    const char *kept = arena_format(&review->arena, "%s", text);
    free(text);
    return kept;
}

static json_t *json_rules(struct review *review, bool only_idle)
{
    const struct li_program *program = review->policy->program;
    json_t *rules = json_array();
    for (uint32_t i = 0; i < (only_idle ? review->idle_rules.count : program->statements.count);
         i++) {
        const struct li_statement *statement =
            program->statements.items[only_idle ? review->idle_rules.items[i] : i];
        if (statement->kind < LI_STATEMENT_PERMIT)
            continue;
        json_t *rule = json_rule(rule_of_statement(program, statement));
        json_put(rule, "text",
                 json_bytes(statement_in_english(&review->arena, program, statement)));
        json_push(rules, rule);
    }
    return rules;
}

static json_t *json_grants(const struct review *review)
{
    struct li_zone zone = review->policy->program->zone;
    json_t *grants = json_array();
    for (size_t i = 0; i < review->grants.held.count; i++) {
        const struct li_held_grant *held = &review->grants.held.items[i];
        json_push(grants, json_pack("{so so so so so}", "account", json_bytes(held->user), "role",
                                    json_bytes(held->grant.role), "granter",
                                    json_bytes(held->grant.granter), "start",
                                    json_time(zone, held->grant.start), "end",
                                    json_time(zone, held->grant.end)));
    }
    return grants;
}

static json_t *json_heading(struct review *review)
{
    json_t *accounts = json_array(), *paths = json_array(), *heading = json_object();
    for (size_t i = 0; i < review->policy->path_count; i++)
        json_push(paths, json_bytes(review->policy->paths[i]));
    for (size_t i = 0; i < review->accounts.count; i++)
        json_push(accounts, json_bytes(review->accounts.items[i].name));
    json_put(heading, "host", json_bytes(review->reach.host));
    json_put(heading, "time", json_time(review->policy->program->zone, review->reach.present));
    json_put(heading, "policy", paths);
    json_put(heading, "since", json_bytes(review->old ? review->old->paths[0] : NULL));
    json_put(heading, "complete", json_boolean(review->is_whole));
    json_put(heading, "caveats", json_list(&review->caveats));
    json_put(heading, "accounts", accounts);
    json_put(heading, "grants", json_grants(review));
    json_put(heading, "rules", json_rules(review, false));
    json_put(heading, "idle_rules", json_rules(review, true));
    return heading;
}

void print_json_review(struct review *review)
{
    static const char *const keys[SELECTIONS] = {"rights", "standing_root", "ending_soon", "gained",
                                                 "lost"};
    const char **rights = need(LI_NEW(&review->arena, const char *, review->rights.list.count));
    const char **names = need(LI_NEW(&review->arena, const char *, review->accounts.count));
    for (size_t i = 0; i < review->rights.list.count; i++)
        rights[i] = keep_text(review, json_right(&review->rights, &review->rights.list.items[i]));
    for (size_t i = 0; i < review->accounts.count; i++)
        names[i] = keep_text(review, json_bytes(review->accounts.items[i].name));

    /* Each text is spliced in without its opening brace. */
    const char *opening = "{";
    for (int selection = 0; selection < SELECTIONS; selection++, opening = "") {
        printf("%s\"%s\": [", opening, keys[selection]);
        const char *comma = "";
        for (size_t i = 0; i < review->accounts.count; i++) {
            const struct ids *own = &review->accounts.items[i].rights[selection];
            for (size_t j = 0; j < own->count; j++, comma = ", ")
                printf("%s{\"account\": %s, %s", comma, names[i], rights[own->items[j]] + 1);
        }
        fputs("], ", stdout);
    }
    puts(keep_text(review, json_heading(review)) + 1);
}
