/*
 * verdicts POLICY...: what `lithium query --zone UTC` would say, for many requests in one run.
 *
 * A line of input is a subject, an action, and names and values of circumstances, with tabs
 * between them. A line of output has the verdict of each policy.
 */
#include <string.h>

#include "cli/common/diagnostics.h"
#include "cli/common/inquiry.h"
#include "cli/common/output.h"
#include "cli/common/remembered_names.h"

static bool judge(char *line, const struct policy *policies, size_t count)
{
    const char *subject = strsep(&line, "\t"), *action = strsep(&line, "\t");
    AUTO_CIRCUMSTANCES circumstances = {0};
    while (line) {
        const char *name = strsep(&line, "\t"), *value = strsep(&line, "\t");
        if (!value || circumstances_set(&circumstances, name, value))
            return false;
    }
    for (size_t i = 0; i < count; i++) {
        AUTO_INQUIRY inquiry = {0};
        if (!action || !inquiry_open(&inquiry, &policies[i], &circumstances) ||
            !inquiry_parse_action(&inquiry, action))
            return false;
        inquiry_set_name(&inquiry, subject);
        printf("%s%c", li_verdict_name(inquiry_decide(&inquiry, &(struct li_decision){0})),
               i + 1 < count ? ' ' : '\n');
    }
    return true;
}

int main(int argc, char **argv)
{
    size_t count = (size_t)argc - 1, capacity = 0;
    struct policy *policies = need(calloc(count + 1, sizeof *policies));
    bool is_well = true;
    for (size_t i = 0; is_well && i < count; i++)
        is_well = policy_open(&policies[i],
                              &(struct li_load_options){.paths = (const char *const *)&argv[i + 1],
                                                        .path_count = 1,
                                                        .zone_file = LI_ZONE_DIRECTORY "UTC",
                                                        .reporter = print_errors});
    char *line = NULL;
    remember_names();
    while (is_well && getline(&line, &capacity, stdin) > 0) {
        line[strcspn(line, "\n")] = '\0';
        is_well = judge(line, policies, count);
    }
    forget_names();
    free(line);
    for (size_t i = 0; i < count; i++)
        policy_close(&policies[i]);
    free(policies);
    return !is_well;
}
