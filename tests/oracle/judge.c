/*
 * judge POLICY ZONE_FILE: decides requests on made-up machines, whose lookups can fail.
 * Each line of standard input is words, of which "-" is none:
 *
 *     machine                                                   starts an empty one
 *     entry KIND NAME DETAIL UID GID FAILS GRANTER START END    as in tests/support/machine.h
 *     ask SUBJECT ACTION OBJECT TIME ADDRESS NAME TERMINAL INVOKER HOST SHARE METHODS
 *
 * The ACTION is an enum li_action, or one more for grant, whose OBJECT is USER ROLE END.
 */
#include "engine/syntax/program.h"
#include "tests/support/machine.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MEMORY_MS = 3600 * 1000
};

static void report(void *context, const struct li_diagnostic *diagnostic)
{
    (void)context;
    if (diagnostic->severity == LI_SEVERITY_ERROR)
        fprintf(stderr, "line %u: %s\n", diagnostic->line, diagnostic->message);
}

static const char *word(void)
{
    const char *next = strtok(NULL, " \n");
    if (!next)
        abort();
    return next;
}

static const char *optional_word(void)
{
    const char *next = word();
    return strcmp(next, "-") != 0 ? next : NULL;
}

static long long number(void)
{
    return strtoll(word(), NULL, 10);
}

static void read_entry(struct machine *machine)
{
    enum entry_kind kind = (enum entry_kind)number();
    const char *name = word();
    struct entry *entry = machine_add(machine, kind, name, word(), 0, 0);
    entry->uid = (uid_t)number();
    entry->gid = (gid_t)number();
    entry->fails = number();
    snprintf(entry->granter, sizeof entry->granter, "%s", word());
    entry->start = number();
    entry->end = number();
}

/* It lasts until the next call. */
static const struct li_expr *read_grant(void)
{
    static struct li_expr user = {LI_EXPR_NAME, .sort = LI_SUBJECT},
                          role = {LI_EXPR_NAME, .sort = LI_TEXT},
                          end = {LI_EXPR_TIME, .sort = LI_TIME},
                          *arguments[] = {&user, &role, &end},
                          grant = {LI_EXPR_APPLY, .sort = LI_ACTION, .count = 3,
                                   .arguments = arguments, .symbol = LI_SYMBOL_GRANT};
    user.name = word();
    role.name = word();
    end.value = number();
    return &grant;
}

static struct li_request read_request(struct machine *machine)
{
    struct li_request request = {
        .has_time = true, .files = machine_files(machine), .state = machine_state(machine)};
    request.subject = word();
    request.action = (enum li_action)number();
    if (request.action == LI_ACTION_COUNT)
        request.action_term = read_grant();
    else
        request.object = word();
    request.time = number();
    request.remote_address = optional_word();
    request.remote_name = optional_word();
    request.terminal = optional_word();
    request.invoker = optional_word();
    request.host = optional_word();
    request.share = optional_word();
    request.authenticated_by = optional_word();
    return request;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return EXIT_FAILURE;
    static struct machine machine;
    const struct li_provider provider = machine_provider(&machine);
    struct li_policy *policy = li_policy_load(&(struct li_load_options){
        .paths = (const char *[]){argv[1]},
        .path_count = 1,
        .zone_file = argv[2],
        .reporter = {report, NULL},
    });
    struct li_decider *decider = policy ? li_decider_new(&provider, MEMORY_MS) : NULL;
    if (!decider)
        return EXIT_FAILURE;

    for (char line[1024]; fgets(line, sizeof line, stdin);) {
        const char *command = strtok(line, " \n");
        if (!strcmp(command, "machine")) {
            machine.count = 0;
            li_decider_forget(decider);
        } else if (!strcmp(command, "entry")) {
            read_entry(&machine);
        } else {
            struct li_request request = read_request(&machine);
            puts(li_verdict_name(li_decide(decider, policy, &request, &(struct li_decision){0})));
        }
    }
    li_decider_free(decider);
    li_policy_release(policy);
    return EXIT_SUCCESS;
}
