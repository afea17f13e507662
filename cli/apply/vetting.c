/* Tries a policy before it is installed, and the machine afterwards. */
#include "cli/apply/vetting.h"

#include <string.h>
#include <unistd.h>

#include "cli/analysis/embedded.h"
#include "cli/apply/losses.h"
#include "cli/commands/test.h"
#include "cli/common/output.h"
#include "cli/doctor/examination.h"

static void object_in_words(struct application *application, const char *words)
{
    strings_add_in(&application->arena, &application->objections, words);
}

static void object(struct application *application, size_t count, const char *one, const char *many)
{
    if (count)
        object_in_words(application, arena_format(&application->arena, "%zu %s", count,
                                                  count == 1 ? one : many));
}

static struct policy_paths paths_of(const struct policy *policy)
{
    return (struct policy_paths){policy->paths, policy->path_count};
}

static void review_alone(struct application *application)
{
    show(BOLD, "Check\n");
    struct check_summary found = {0};
    size_t length_before = application->objections.count;
    enum status status = check_policy(paths_of(&application->new), &found);
    object(application, found.conflicts, "conflict", "conflicts");
    object(application, found.grants_from_forbids, "grant that rests on a forbid",
           "grants that rest on a forbid");
    object(application, found.undecided, "possible conflict", "possible conflicts");
    object(application, found.misspelt_variables, "variable that looks misspelt",
           "variables that look misspelt");
    object(application, found.unknown_denying_names, "unknown name that should keep someone out",
           "unknown names that should keep someone out");
    if (application->strict)
        object(application, found.other_warnings, "warning", "warnings");
    if (status != STATUS_YES && application->objections.count == length_before)
        object_in_words(application, "a check that did not pass");

    show(BOLD, "\nTest\n");
    if (test_policy(&application->new, false) != STATUS_YES)
        object_in_words(application, "expectations that do not hold");
    show(PLAIN, "\n");
}

static void review_change(struct application *application)
{
    show(BOLD, "Changes\n");
    if (application->old.compiled)
        diff_policies(paths_of(&application->old), paths_of(&application->new));
    else
        show(PLAIN, "There is no policy at %s that loads, to compare it with.\n",
             application->target);
}

static bool is_default(const struct application *application)
{
    return !strcmp(application->destination.policy, LI_DEFAULT_POLICY) ||
           !strcmp(application->target, LI_DEFAULT_POLICY);
}

static void review_logins(struct application *application)
{
    const struct policy *old = &application->old, *new = &application->new;
    /* A policy of its own for a guarded directory has no say in logins. */
    if (!is_default(application) && !speaks_of_logins(new) && !speaks_of_logins(old))
        return;
    show(BOLD, "Ways in\n");
    object(application, count_lockouts(new, application->terms), "lock-out", "lock-outs");
    show_losses(old->compiled ? old : NULL, new, application->terms);
    show(PLAIN, "\n");
}

static bool is_accepted(const struct application *application)
{
    LI_AUTO_TEXT joined = {0};
    for (size_t i = 0; i < application->objections.count; i++)
        li_text_format(&joined, "%s%s", i ? ", " : "", application->objections.items[i]);
    const char *objections = need_string(&joined);
    show(PLAIN, "\n");
    if (*objections && application->force)
        show(YELLOW, "Going on by force, despite %s.\n", objections);
    else if (*objections)
        complain("refused for %s. Nothing has changed; --force overrides this.", objections);
    return !*objections || application->force;
}

bool vet_policy(struct application *application)
{
    review_logins(application);
    if (!application->rollback)
        review_alone(application);
    review_change(application);
    return is_accepted(application);
}

static bool is_asked_by_module(const struct application *application, const struct survey *survey)
{
    for (size_t i = 0; i < survey->lines.count; i++)
        if (strings_have(&survey->lines.items[i].line.policies, application->target) ||
            strings_have(&survey->lines.items[i].line.policies, application->destination.policy))
            return true;
    return false;
}

void warn_of_machine(const struct application *application)
{
    AUTO_EXAMINATION examination = {0};
    if (access(PAM_DIRECTORY, R_OK) || !survey_take(&examination.survey, &examination.files) ||
        (!is_default(application) && !is_asked_by_module(application, &examination.survey)))
        return;
    examine_stacks(&examination);
    if (!application->dry_run) /* the installed policy is the one that would go */
        examine_policies(&examination);
    examine_machine(&examination);
    show_doctor_findings(&examination, stderr);
    if (!examination.survey.lines.count && speaks_of_logins(&application->new))
        show(PLAIN, "No PAM service asks it yet. To try it: lithium mode permissive\n");
}
