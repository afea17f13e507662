/* lithium who: the accounts that may do something. */
#include "cli/common/accounts.h"
#include "cli/common/inquiry.h"
#include "cli/common/json.h"
#include "cli/common/mentions.h"
#include "cli/common/output.h"
#include "cli/review/assumptions.h"
#include "cli/review/ever/answers.h"

enum {
    MOST_OTHERS_SHOWN = 20,
    MOST_ERRORS_SHOWN = 5
};

struct census {
    struct inquiry *inquiry;
    struct reach *reach; /* with --ever, or else NULL */
    const struct li_expr *action;
    bool as_json;
    json_t *accounts, *others, *errors;
};

/* Adds the decision to `permitted` or to the errors, if it belongs in either. */
static bool is_permitted(struct census *census, const char *name, json_t *permitted)
{
    struct li_decision decision;
    inquiry_set_name(census->inquiry, name);
    if (census->reach)
        decide_ever(census->reach, name, census->action, &decision);
    else
        inquiry_decide(census->inquiry, &decision);
    decision.subject = name;
    if (decision.verdict == LI_PERMITTED)
        json_push(permitted, json_decision(&decision));
    if (decision.verdict == LI_ERROR) {
        json_push(census->errors, json_decision(&decision));
        if (!census->as_json && json_array_size(census->errors) <= MOST_ERRORS_SHOWN)
            complain("no answer for %s: %s", name, decision.problem);
    }
    return decision.verdict == LI_PERMITTED;
}

/* Subjects that the policy names need not be accounts. They go apart, so that the list is pure. */
static void ask_others(struct census *census, const li_strings *accounts)
{
    AUTO_STRINGS named = {0};
    add_mentioned_names(&named, census->inquiry->program, LI_SUBJECT);
    LI_AUTO_TEXT list = {0};
    for (size_t i = 0; i < named.count; i++) {
        if (sorted_strings_have(accounts, named.items[i]) ||
            !is_permitted(census, named.items[i], census->others))
            continue;
        if (json_array_size(census->others) <= MOST_OTHERS_SHOWN)
            li_text_format(&list, "%s%s", list.count ? ", " : "", named.items[i]);
    }
    if (json_array_size(census->others) > MOST_OTHERS_SHOWN)
        li_text_format(&list, " and %zu more", json_array_size(census->others) - MOST_OTHERS_SHOWN);
    if (list.count && !census->as_json)
        show_on(stderr, PLAIN, "Permitted, but not the name of an account here: %s\n",
                need_string(&list));
}

static enum status take_census(struct census census)
{
    bool as_json = census.as_json;
    AUTO_ARENA arena = {0};
    AUTO_STRINGS accounts = {0};
    bool is_whole = list_accounts(&accounts, census.inquiry->program, &arena);

    census.accounts = json_array();
    census.others = json_array();
    census.errors = json_array();
    json_t *report = need(json_pack("{so so so}", "accounts", census.accounts, "others",
                                    census.others, "errors", census.errors));
    for (size_t i = 0; i < accounts.count; i++)
        if (is_permitted(&census, accounts.items[i], census.accounts) && !as_json)
            show(PLAIN, "%s\n", accounts.items[i]);
    ask_others(&census, &accounts);

    size_t permitted = json_array_size(census.accounts), errors = json_array_size(census.errors);
    if (as_json)
        json_print(report);
    else
        json_decref(report);
    if (!as_json && errors > MOST_ERRORS_SHOWN)
        complain("nor for %zu more", errors - MOST_ERRORS_SHOWN);
    warn_of_unlisted_accounts(&arena);
    is_whole &= !census.reach || !census.reach->directory.has_failed;
    if (!is_whole)
        complain("a lookup failed, so accounts may be missing");
    if (errors || !is_whole)
        return STATUS_NO_ANSWER;
    if (!permitted && !as_json)
        show_on(stderr, PLAIN, "None of the %zu accounts may%s.\n", accounts.count,
                census.reach ? " ever" : ", in these circumstances");
    return permitted ? STATUS_YES : STATUS_NO;
}

enum status command_who(int argc, char **argv)
{
    bool is_ever = false;
    const struct flag flags[] = {{"ever", NULL, EVER_HELP, .is_set = &is_ever}, {0}};
    const struct usage usage = {
        .operands = "ACTION",
        .fewest = 1,
        .most = 1,
        .about = "Lists the accounts that are permitted the action. Exits with 1 if none is.\n"
                 "\n"
                 "  lithium who -p site.li 'login(sshd)' --from 10.1.2.3\n"
                 "  lithium who -p site.li 'login(sshd)' --ever\n",
        .shared = TAKES_POLICY | TAKES_JSON | TAKES_CIRCUMSTANCES,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    if (is_ever)
        check_ever_circumstances("who", &arguments.circumstances);
    AUTO_POLICY policy = {0};
    AUTO_INQUIRY inquiry = {0};
    if (!inquiry_open_given(&inquiry, &policy, &arguments) ||
        !inquiry_parse_action(&inquiry, arguments.operands.items[0]))
        return STATUS_NO_ANSWER;
    struct census census = {&inquiry, .as_json = arguments.json};
    if (!is_ever) {
        enum status status = take_census(census);
        tell_assumptions(&inquiry, &arguments.circumstances, OF_ACTION);
        return status;
    }

    AUTO_ARENA arena = {0};
    AUTO_REACH reach = {0};
    census.action =
        li_parse_term(policy.program, &arena, "ACTION", arguments.operands.items[0], LI_ACTION);
    if (!census.action || census.action->kind != LI_EXPR_APPLY)
        misuse("who", "--ever needs an action, and not another name for one");
    reach_open(census.reach = &reach, &inquiry, &policy, 1);
    return take_census(census);
}
