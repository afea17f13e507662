/* lithium apply: reviews a policy, and puts it in force whole or not at all. */
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/analysis/embedded.h"
#include "cli/apply/losses.h"
#include "cli/apply/staging.h"
#include "cli/commands/test.h"
#include "cli/common/diagnostics.h"
#include "cli/common/output.h"
#include "cli/doctor/examination.h"
#include "engine/values/path.h"

struct application {
    const char *target;
    bool force, strict, dry_run, rollback;
    struct gate_terms terms;
    struct destination destination;
    struct policy old, new; /* the old one is closed if it does not load */
    struct parts installed, checked;
    struct li_text objections;
};

static void object_in_words(struct application *application, const char *words)
{
    li_text_format(&application->objections, "%s%s", application->objections.count ? ", " : "",
                   words);
}

static void object(struct application *application, size_t count, const char *one, const char *many)
{
    AUTO_ARENA arena = {0};
    if (count)
        object_in_words(application,
                        arena_format(&arena, "%zu %s", count, count == 1 ? one : many));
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
    const char *objections = need_string(&application->objections);
    show(PLAIN, "\n");
    if (*objections && application->force)
        show(YELLOW, "Going on by force, despite %s.\n", objections);
    else if (*objections)
        complain("refused for %s. Nothing has changed; --force overrides this.", objections);
    return !*objections || application->force;
}

/* Through a link, later edits would go live without a review. */
static bool has_link_within(const struct destination *destination, const struct parts *parts)
{
    for (size_t i = 0; i < parts->places.count; i++) {
        const char *place = parts->places.items[i];
        char real[PATH_MAX];
        if (li_path_is_under(place, destination->policy) &&
            (!realpath(place, real) || strcmp(real, place)))
            return true;
    }
    return false;
}

static bool is_installed_already(const struct destination *destination, struct parts *staged_parts)
{
    AUTO_PARTS trusted = {0};
    return parts_load(&trusted, destination->policy, true, print_nothing) &&
           !has_link_within(destination, &trusted) &&
           parts_are_the_same(&trusted, destination->policy, staged_parts, destination->staged);
}

static void show_way_back(const struct application *application)
{
    LI_AUTO_TEXT flags = {0};
    if (strcmp(application->target, LI_DEFAULT_POLICY)) {
        li_text_add(&flags, " -p ");
        add_shell_word(&flags, application->target);
    }
    show(PLAIN, "To undo this: lithium apply --rollback%s\n", need_string(&flags));
}

static bool install(struct application *application, const li_strings *files)
{
    struct destination *destination = &application->destination;
    AUTO_PARTS staged_parts = {0};
    if (!stage_policy(destination, files, &application->checked, &application->installed,
                      &staged_parts))
        return false;
    if (is_installed_already(destination, &staged_parts)) {
        show(GREEN, "%s is this policy already.\n", application->target);
        return true;
    }
    if (!destination_install_staged(destination))
        return false;
    show(GREEN, "Installed as %s.\n", application->target);
    if (application->old.compiled)
        show_way_back(application);
    return true;
}

static bool roll_back(struct application *application)
{
    if (!destination_roll_back(&application->destination))
        return false;
    show(GREEN, "%s is the previous policy again.\n", application->target);
    show_way_back(application);
    return true;
}

static bool is_asked_by_module(const struct application *application, const struct survey *survey)
{
    for (size_t i = 0; i < survey->lines.count; i++)
        if (strings_have(&survey->lines.items[i].line.policies, application->target) ||
            strings_have(&survey->lines.items[i].line.policies, application->destination.policy))
            return true;
    return false;
}

/* What `lithium doctor` finds, if this is the machine's policy. */
static void warn_of_machine(const struct application *application)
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

static bool open_policies(struct application *application, const li_strings *files)
{
    const struct destination *destination = &application->destination;
    struct li_load_options options = {files->items, files->count, .reporter = print_errors};
    if (application->rollback) {
        if (access(destination->previous, F_OK))
            return cannot("roll back to", destination->previous);
        options = (struct li_load_options){&destination->previous, 1, .require_trust = true,
                                           .reporter = print_errors};
    }
    if (!policy_open(&application->new, &options))
        return false;
    parts_take(&application->checked, application->new.program);

    options = (struct li_load_options){&destination->policy, 1, .reporter = print_nothing};
    if (policy_open(&application->old, &options))
        parts_take(&application->installed, application->old.program);
    return true;
}

static enum status apply(struct application *application, const li_strings *files)
{
    umask(022);
    if (!destination_locate(&application->destination, application->target) ||
        (!application->dry_run && !destination_lock(&application->destination)) ||
        !open_policies(application, files))
        return STATUS_NO_ANSWER;

    review_logins(application);
    if (!application->rollback)
        review_alone(application);
    review_change(application);
    if (!is_accepted(application))
        return STATUS_NO;
    if (application->dry_run) {
        show(GREEN, "It passes the review. This was a dry run, so nothing has changed.\n");
        warn_of_machine(application);
        return STATUS_YES;
    }
    if (!li_policy_is_current(application->new.compiled, false)) {
        complain("the policy was edited during the review, so it is not installed");
        return STATUS_NO_ANSWER;
    }
    bool done = application->rollback ? roll_back(application) : install(application, files);
    if (done)
        warn_of_machine(application);
    return done ? STATUS_YES : STATUS_NO_ANSWER;
}

enum status command_apply(int argc, char **argv)
{
    struct application application = {0};
    AUTO_STRINGS targets = {0};
    const char *unregulated = "deny";
    const struct flag flags[] = {
        {"policy", "POLICY", "what to replace (default: " LI_DEFAULT_POLICY ")",
         .values = &targets},
        {"dry-run", NULL, "review it, and change nothing", .is_set = &application.dry_run},
        {"force", NULL, "install it despite what the review finds", .is_set = &application.force},
        {"strict", NULL, "refuse it for any warning of check", .is_set = &application.strict},
        {"rollback", NULL, "go back to the previous policy", .is_set = &application.rollback},
        {"unregulated", "WHAT", "deny, ignore or allow, as pam_lithium is told",
         .value = &unregulated},
        {0},
    };
    const struct usage usage = {
        .operands = "FILE...",
        .most = ANY_NUMBER,
        .about = "Makes the files the whole installed policy, with their includes and lists. It\n"
                 "checks them, runs their tests, shows what changes, and refuses to lock out root\n"
                 "at the console or you. Exits with 1 if it refuses.\n"
                 "\n"
                 "  sudo lithium apply logins.li projects.li\n",
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    if (application.rollback == (arguments.operands.count > 0))
        misuse(argv[0], "apply needs either FILE... or --rollback");
    if (targets.count > 1)
        misuse(argv[0], "apply replaces one policy, so it takes one -p");
    application.target = targets.count ? targets.items[0] : LI_DEFAULT_POLICY;
    application.terms.admits_unregulated =
        !strcmp(unregulated, "allow") || !strcmp(unregulated, "ignore");
    if (!application.terms.admits_unregulated && strcmp(unregulated, "deny"))
        misuse(argv[0], "--unregulated takes deny, ignore or allow");

    enum status status = apply(&application, &arguments.operands);
    policy_close(&application.old);
    policy_close(&application.new);
    parts_free(&application.installed);
    parts_free(&application.checked);
    li_text_free(&application.objections);
    destination_close(&application.destination);
    return status;
}
