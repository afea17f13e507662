#include "cli/review/ever/answers.h"

#include <string.h>

#include "cli/review/ever/lines.h"
#include "engine/syntax/print.h"

void decide_ever(struct reach *reach, const char *name, const struct li_expr *action,
                 struct li_decision *decision)
{
    *decision = (struct li_decision){LI_ERROR, .problem = "the account could not be looked up"};
    if (!reach_account(reach, name))
        return;
    *decision = (struct li_decision){.verdict = LI_UNREGULATED};
    const struct standing *standing = &reach->of_account[0];
    formula is_free = negation(for_request(reach, action, standing->refused));
    for (size_t i = 0; i < standing->permits.count && decision->verdict != LI_PERMITTED; i++) {
        const struct residue *permit = &standing->permits.items[i];
        enum outcome outcome =
            can_ever(reach, both(reach->store, for_request(reach, action, permit->holds), is_free));
        if (outcome != IMPOSSIBLE)
            *decision = (struct li_decision){
                outcome == POSSIBLE ? LI_PERMITTED : LI_ERROR,
                rule_of_statement(reach->inquiry->program, permit->statement),
                .problem = outcome == POSSIBLE ? NULL : "the analysis cannot decide a rule"};
    }
    /* What is permitted now needs no analysis. */
    struct li_decision now;
    if (decision->verdict == LI_ERROR && inquiry_decide(reach->inquiry, &now) == LI_PERMITTED)
        *decision = now;
}

/* As `what` writes it, with _ for any other name. */
static void add_action(struct li_text *out, const struct li_program *program,
                       const struct right *right)
{
    li_text_add(out, right->action);
    uint16_t arity = program->symbols.items[right->symbol].arity;
    for (uint16_t i = 0; i < arity; i++) {
        li_text_add(out, i ? ", " : "(");
        if (right->place)
            li_print_name(out, right->object);
        else
            li_text_add(out, "_");
    }
    li_text_add(out, arity ? ")" : "");
}

/* One line or entry for an action, or for all that one rule allows at a path. */
static void tell_right(const struct rights *rights, const struct right *right, unsigned actions,
                       json_t *answer)
{
    LI_AUTO_TEXT text = {0}, conditions = {0};
    struct li_rule rule = rule_of_right(rights, right);
    add_conditions(&conditions, right);
    if (actions)
        li_text_format(&text, answer ? "%s" : "%s ", right->object);
    else
        add_action(&text, rights->reach->inquiry->program, right);
    if (!answer) {
        for (enum li_action action = LI_READ; action < LI_ACTION_COUNT; action++)
            if (actions & 1U << action)
                li_text_format(&text, " %s", li_action_name(action));
        show(PLAIN, "%s%s%s", need_string(&text), conditions.count ? "  " : "",
             need_string(&conditions));
        show(FAINT, "  (%s:%u)\n", rule.file, rule.line);
        return;
    }
    json_t *entry = need(json_pack("{so so so}", actions ? "path" : "action",
                                   json_bytes(need_string(&text)), "conditions",
                                   json_bytes(need_string(&conditions)), "rule", json_rule(rule)));
    if (actions) {
        json_put(entry, "permitted", json_actions(right->is_undecided ? 0 : actions));
        json_put(entry, "unanswered", json_actions(right->is_undecided ? actions : 0));
    }
    json_push(json_object_get(answer, actions ? "paths" : "actions"), entry);
}

static enum status tell_rights(struct rights *rights, bool as_json)
{
    AUTO_IDS numbers = {0};
    line_list lines = {0};
    add_rights(rights, 0, &numbers);
    add_lines(rights, &numbers, &lines);
    json_t *answer = as_json ? need(json_pack("{s[] s[]}", "actions", "paths")) : NULL;
    bool is_undecided = false;
    for (size_t i = 0; i < numbers.count; i++) {
        const struct right *right = &rights->list.items[numbers.items[i]];
        is_undecided |= right->is_undecided;
        if (!is_on_file(right->symbol))
            tell_right(rights, right, 0, answer);
    }
    for (size_t i = 0; i < lines.count; i++)
        if (lines.items[i].actions)
            tell_right(rights, &rights->list.items[lines.items[i].right], lines.items[i].actions,
                       answer);
    LI_VECTOR_FREE(&lines);
    if (answer)
        json_print(answer);
    else if (!numbers.count)
        show_on(stderr, PLAIN, "Nothing is ever permitted.\n");
    if (is_undecided)
        complain("the analysis cannot tell whether what is marked undecided can ever be used");
    return is_undecided ? STATUS_NO_ANSWER : numbers.count ? STATUS_YES : STATUS_NO;
}

enum status show_what_ever(struct inquiry *inquiry, const struct policy *policy, bool as_json)
{
    const char *name = inquiry->request.subject;
    if (!name && !inquiry->problem)
        misuse("what", "--ever needs a subject that is a name");
    AUTO_REACH reach = {0};
    AUTO_RIGHTS rights = {0};
    struct landmarks landmarks = {0};
    reach_open(&reach, inquiry, policy, 1);
    bool is_whole = find_landmarks(&landmarks, &reach, inquiry->whatif.supposed->root);
    rights_open(&rights, &reach, &landmarks);
    bool is_known = name && reach_account(&reach, name);
    enum status status = is_known ? tell_rights(&rights, as_json) : STATUS_NO_ANSWER;
    landmarks_free(&landmarks);
    if (!is_known || reach.directory.has_failed)
        complain("a lookup failed, so rights may be missing");
    return is_whole && !reach.directory.has_failed ? status : STATUS_NO_ANSWER;
}
