/* lithium mode: shows or sets how far PAM's services enforce the policy. */
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/apply/lockout.h"
#include "cli/apply/losses.h"
#include "cli/common/diagnostics.h"
#include "cli/doctor/examination.h"
#include "cli/mode/change.h"
#include "engine/system/descriptor.h"

/* In the order of enum gating_status. */
static const char *const mode_names[] = {"off", "permissive", "enforcing"};

struct switching {
    struct wish wish;
    bool force, dry_run;
    struct pam_files files; /* as they were */
    struct survey before;
    struct plan plan;
    struct change change;
};

static bool is_gate_of(const struct surveyed_line *found, const struct wish *wish)
{
    return !found->line.ask && runs_stack(&found->in->service, found->step->type) &&
           (!wish->services.count || strings_have(&wish->services, found->in->service.name));
}

/* The one word for all the services that can admit someone, or for those that are named. */
static const char *mode_of(const struct survey *survey, const li_strings *named)
{
    const char *mode = NULL;
    for (size_t i = 0; i < survey->services.count; i++) {
        const struct service *service = &survey->services.items[i].service;
        enum gating_status status = survey->services.items[i].gating.status;
        if (named->count ? !strings_have(named, service->name)
                         : status == GATING_ABSENT && (!runs_stack(service, STACK_ACCOUNT) ||
                                                       !can_admit(&service->stacks[STACK_ACCOUNT])))
            continue;
        const char *own = status < LI_COUNT(mode_names) ? mode_names[status] : gating_names[status];
        if (mode && mode != own)
            return "mixed";
        mode = own;
    }
    return mode ? mode : mode_names[GATING_ABSENT];
}

static void show_state(const struct survey *survey, const li_strings *named)
{
    show(BOLD, "%s\n", mode_of(survey, named));
    survey_show(survey);
}

/* Tries the services that share one policy and setting, from the line `first` on. */
static enum status review_policy(const struct switching *switching, size_t first, bool *is_reviewed)
{
    const struct survey *survey = &switching->plan.survey;
    const struct module_line *line = &survey->lines.items[first].line;
    AUTO_STRINGS services = {0};
    AUTO_STRINGS newly_gated = {0};
    for (size_t i = first; i < survey->lines.count; i++) {
        const struct surveyed_line *found = &survey->lines.items[i];
        if (!is_gate_of(found, &switching->wish) || !have_same_policy(&found->line, line) ||
            found->line.admits_unregulated != line->admits_unregulated)
            continue;
        is_reviewed[i] = true;
        const char *name = found->in->service.name;
        const struct surveyed *before = survey_find(&switching->before, name);
        strings_add(&services, name);
        if (!before || before->gating.status != GATING_ENFORCED)
            strings_add(&newly_gated, name);
    }

    AUTO_POLICY policy = {0};
    if (!policy_open(&policy,
                     &(struct li_load_options){line->policies.items, line->policies.count,
                                               .require_trust = true, .reporter = print_errors}))
        return STATUS_NO_ANSWER;
    show(BOLD, "Ways in\n");
    size_t lockouts =
        count_lockouts(&policy, (struct gate_terms){line->admits_unregulated, &services});
    show_losses(NULL, &policy, (struct gate_terms){line->admits_unregulated, &newly_gated});
    show(PLAIN, "\n");
    return lockouts ? STATUS_NO : STATUS_YES;
}

static bool are_lines_usable(const struct switching *switching)
{
    const struct survey *survey = &switching->plan.survey;
    for (size_t i = 0; i < survey->lines.count; i++) {
        const struct surveyed_line *found = &survey->lines.items[i];
        if (!is_gate_of(found, &switching->wish))
            continue;
        if (found->line.bad_argument)
            complain("%s: the argument \"%s\" would fail every login", found->step->site.file,
                     found->line.bad_argument);
        else if (!is_module_installed(found->step->module_path))
            complain("%s is not installed where PAM looks, so it would fail every login",
                     found->step->module_path);
        else
            continue;
        return false;
    }
    return true;
}

/* A permissive module refuses nobody, so there the review only tells what enforcing would do. */
static bool passes_review(const struct switching *switching)
{
    const struct survey *survey = &switching->plan.survey;
    AUTO_ARENA arena = {0};
    bool *is_reviewed = need(LI_NEW(&arena, bool, survey->lines.count + 1));
    enum status worst = STATUS_YES;
    for (size_t i = 0; i < survey->lines.count; i++) {
        if (is_reviewed[i] || !is_gate_of(&survey->lines.items[i], &switching->wish))
            continue;
        enum status status = review_policy(switching, i, is_reviewed);
        worst = status > worst ? status : worst;
    }
    if (worst == STATUS_YES || switching->wish.status == GATING_PERMISSIVE)
        return true;
    if (worst == STATUS_NO && switching->force)
        show(YELLOW, "Going on by force, despite a lock-out.\n");
    else if (worst == STATUS_NO)
        complain("refused for a lock-out; --force overrides this");
    else
        complain(
            "the module could not load the policy, and would lock out all but its rescue users");
    return worst == STATUS_NO && switching->force;
}

static bool is_on_disk_as_wished(const struct switching *switching)
{
    AUTO_PAM_FILES files = {0};
    AUTO_SURVEY after = {0};
    return survey_take(&after, &files) &&
           fulfils_wish(&switching->before, &after, &switching->wish);
}

static enum status turn_on(struct switching *switching)
{
    struct plan *plan = &switching->plan;
    const struct wish *wish = &switching->wish;
    /* pam-auth-update leaves a file with local changes alone. The new plan does what is left. */
    const struct pam_file *common = pam_file_named(&plan->files, COMMON_ACCOUNT);
    bool uses_profile = common && common->is_edited && is_job_for_profile(wish);
    switching->change.needs_backup = true;
    enum status status = STATUS_NO_ANSWER;
    if ((!uses_profile ||
         (change_profile(&switching->change, wish->status) && plan_make(plan, wish))) &&
        change_write(&switching->change, plan))
        status = is_on_disk_as_wished(switching) ? STATUS_YES : STATUS_NO;
    if (status != STATUS_YES && change_undo(&switching->change))
        show_on(stderr, PLAIN, "The edit is undone.\n");
    return status;
}

/* The lines go first, so that this works even while pam-auth-update does not. */
static enum status turn_off(struct switching *switching)
{
    const struct pam_file *common = pam_file_named(&switching->plan.files, COMMON_ACCOUNT);
    bool uses_profile = common && common->is_edited && is_job_for_profile(&switching->wish);
    if (!change_write(&switching->change, &switching->plan))
        return STATUS_NO_ANSWER;
    if (uses_profile)
        change_profile(&switching->change, GATING_ABSENT);
    return !switching->wish.services.count || is_on_disk_as_wished(switching) ? STATUS_YES
                                                                              : STATUS_NO;
}

static void show_result(const struct switching *switching)
{
    AUTO_EXAMINATION examination = {0};
    if (!examine(&examination))
        return;
    show(GREEN, "The mode is %s.\n", mode_of(&examination.survey, &switching->wish.services));
    survey_show(&examination.survey);
    if (switching->plan.has_unshared)
        show(YELLOW, "The other services now have a line each, which a service that is installed "
                     "later will lack.\n");
    if (switching->change.is_backed_up)
        show(PLAIN, "The files as they were are in " PAM_BACKUP ".\n");
    show_doctor_findings(&examination, stderr);
}

static enum status set_mode(struct switching *switching)
{
    if (!plan_make(&switching->plan, &switching->wish))
        return STATUS_NO;
    if (switching->wish.status != GATING_ABSENT &&
        (!are_lines_usable(switching) || !passes_review(switching) ||
         !fulfils_wish(&switching->before, &switching->plan.survey, &switching->wish))) {
        show_on(stderr, PLAIN, "Nothing has changed.\n");
        return STATUS_NO;
    }
    if (switching->dry_run) {
        show(GREEN, "It passes the review. This was a dry run, so nothing has changed.\n");
        return STATUS_YES;
    }
    /* Stopping half way would leave some services as they were. */
    signal(SIGHUP, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
    enum status status =
        switching->wish.status == GATING_ABSENT ? turn_off(switching) : turn_on(switching);
    if (status == STATUS_YES)
        show_result(switching);
    return status;
}

/* A program that asks under two names is gated under both. */
static bool take_services(struct switching *switching)
{
    li_strings *services = &switching->wish.services;
    for (size_t i = 0; i < services->count; i++) {
        const char *twin = twin_of(services->items[i]);
        if (!survey_find(&switching->before, services->items[i])) {
            complain("there is no PAM service %s", services->items[i]);
            return false;
        }
        if (twin && survey_find(&switching->before, twin) && !strings_have(services, twin))
            strings_add(services, twin);
    }
    strings_sort(services);
    return true;
}

static enum status run_mode(struct switching *switching, bool is_setting)
{
    bool is_writing = is_setting && !switching->dry_run;
    if (is_writing && geteuid()) {
        complain("only root can change the mode");
        return STATUS_NO_ANSWER;
    }
    umask(022);
    LI_AUTO_CLOSE lock = is_writing ? lock_pam_files() : -1;
    if ((is_writing && lock < 0 && switching->wish.status != GATING_ABSENT) ||
        !survey_take(&switching->before, &switching->files) || !take_services(switching))
        return STATUS_NO_ANSWER;
    if (is_setting)
        return set_mode(switching);
    show_state(&switching->before, &switching->wish.services);
    return STATUS_YES;
}

enum status command_mode(int argc, char **argv)
{
    struct switching switching = {0};
    const struct flag flags[] = {
        {"service", "NAME", "only this service and its twin; may be repeated",
         .values = &switching.wish.services},
        {"dry-run", NULL, "make the checks, and change nothing", .is_set = &switching.dry_run},
        {"force", NULL, "enforce despite a lock-out", .is_set = &switching.force},
        {0},
    };
    const struct usage usage = {
        .operands = "[off|permissive|enforcing]",
        .most = 1,
        .about = "Puts pam_lithium into PAM's services, or takes it out. Alone, it shows how\n"
                 "they stand. `permissive` only logs what the policy would refuse. `enforcing`\n"
                 "refuses to lock out root at the console or you, or to leave a bypass, and then\n"
                 "exits with 1. `off` works whatever state the policy is in.\n",
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    if (arguments.operands.count) {
        int mode = position_among("off permissive enforcing", arguments.operands.items[0]);
        if (mode < 0)
            misuse(argv[0], "the mode is off, permissive or enforcing");
        switching.wish.status = (enum gating_status)mode;
    }
    enum status status = run_mode(&switching, arguments.operands.count);
    change_free(&switching.change);
    plan_free(&switching.plan);
    survey_free(&switching.before);
    pam_files_free(&switching.files);
    strings_free(&switching.wish.services);
    return status;
}
