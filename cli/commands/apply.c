/* lithium apply: reviews a policy, and puts it in force whole or not at all. */
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/apply/keeping.h"
#include "cli/apply/rehearsal.h"
#include "cli/apply/revision_table.h"
#include "cli/apply/vetting.h"
#include "cli/common/diagnostics.h"
#include "cli/common/json.h"
#include "cli/common/output.h"
#include "engine/system/state/records.h"
#include "engine/values/path.h"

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
    const struct revisions *revisions = &application->revisions;
    const struct revision *replaced = revisions->list.count ? revisions->list.items[0] : NULL;
    if (!replaced || !replaced->note.serial)
        return;
    bool is_edit = replaced->note.kind == REVISION_EDITED;
    if (is_edit)
        show(YELLOW, "It had been edited by hand. The edit is kept as %s.\n", replaced->path);
    LI_AUTO_TEXT flags = {0};
    li_text_add(&flags, is_edit || replaced->note.kind == REVISION_UNKNOWN ? " 1" : "");
    if (strcmp(application->target, LI_DEFAULT_POLICY)) {
        li_text_add(&flags, " -p ");
        add_shell_word(&flags, application->target);
    }
    if (application->old.compiled)
        show(PLAIN, "To undo this: lithium apply --rollback%s\n", need_string(&flags));
}

/* Notes whether there is a change, and says whether it is to be made now. */
static bool is_to_change(struct application *application, bool is_different)
{
    application->is_changed = is_different;
    if (application->dry_run)
        show(GREEN, "It passes the review. This was a dry run, so nothing has changed.\n");
    if (!is_different)
        show(GREEN, "%s is this policy already.\n", application->target);
    return is_different && !application->dry_run;
}

static bool install(struct application *application, const li_strings *files)
{
    struct destination *destination = &application->destination;
    AUTO_PARTS staged_parts = {0};
    if (!(application->dry_run ? rehearse_staging : stage_policy)(
            destination, files, &application->checked, &application->installed, &staged_parts))
        return false;
    if (!is_to_change(application, !is_installed_already(destination, &staged_parts))) {
        if (!application->dry_run)
            adopt_policy(&application->revisions, &staged_parts);
        return true;
    }
    if (!prepare_revision(&application->revisions, &staged_parts, REVISION_APPLIED) ||
        !destination_install_staged(destination))
        return false;
    finish_revision(&application->revisions);
    show(GREEN, "Installed as %s.\n", application->target);
    show_way_back(application);
    return true;
}

static bool roll_back(struct application *application)
{
    struct revisions *revisions = &application->revisions;
    struct revision *wanted = revisions->list.items[application->steps_back];
    if (!is_to_change(application, !are_same_policy(wanted, revisions->list.items[0])))
        return true;

    AUTO_PARTS staged_parts = {0};
    if (!stage_again(&application->destination, wanted->path, &application->checked,
                     &application->installed, &staged_parts) ||
        !prepare_revision(revisions, &staged_parts, REVISION_RESTORED)) {
        show_on(stderr, YELLOW, "Going back by renaming instead, which leaves no record.\n");
        if (!exchange_with_revision(revisions, wanted))
            return false;
        show(GREEN, "%s is the earlier policy again.\n", application->target);
        return true;
    }
    if (!destination_install_staged(&application->destination))
        return false;
    finish_revision(revisions);
    show(GREEN, "%s is the %s policy again.\n", application->target,
         application->steps_back == 1 ? "previous" : "earlier");
    show_way_back(application);
    return true;
}

static bool choose_revision(struct application *application)
{
    struct revisions *revisions = &application->revisions;
    if (!application->steps_back) {
        application->steps_back = find_way_back(revisions);
        if (!application->steps_back)
            return false;
        if (application->steps_back > 1)
            show(YELLOW,
                 "Going back to number %zu of `lithium apply --history`. Those after it were given "
                 "up, do not load, or are no different.\n\n",
                 application->steps_back);
    }
    if (application->steps_back >= revisions->list.count) {
        complain("there is no policy number %zu; see `lithium apply --history`",
                 application->steps_back);
        return false;
    }
    application->rollback_path = revisions->list.items[application->steps_back]->path;
    return true;
}

static bool open_policies(struct application *application, const li_strings *files)
{
    const struct destination *destination = &application->destination;
    struct li_load_options options = {files->items, files->count, .reporter = print_errors};
    if (application->rollback) {
        if (!choose_revision(application))
            return false;
        options = (struct li_load_options){&application->rollback_path, 1, .require_trust = true,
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
    struct destination *destination = &application->destination;
    umask(022);
    if (!destination_locate(destination, application->target) ||
        (!application->dry_run && !destination_lock(destination)) ||
        ((application->rollback || !application->dry_run) &&
         !revisions_read(&application->revisions, destination)) ||
        !open_policies(application, files))
        return STATUS_NO_ANSWER;
    if (!vet_policy(application))
        return STATUS_NO;
    if (!li_policy_is_current(application->new.compiled, false)) {
        complain("the policy was edited during the review, so it is not installed");
        return STATUS_NO_ANSWER;
    }
    /* Such an edit would be replaced without having been shown or kept. */
    if (application->old.compiled && !li_policy_is_current(application->old.compiled, false)) {
        complain("%s was edited during the review, so it is not replaced", application->target);
        return STATUS_NO_ANSWER;
    }
    if (!(application->rollback ? roll_back(application) : install(application, files)))
        return STATUS_NO_ANSWER;
    warn_of_machine(application);
    return STATUS_YES;
}

static enum status apply_and_close(struct application *application, const li_strings *files)
{
    enum status status = apply(application, files);
    policy_close(&application->old);
    policy_close(&application->new);
    parts_free(&application->installed);
    parts_free(&application->checked);
    revisions_free(&application->revisions);
    destination_close(&application->destination);
    return status;
}

static void push_error(void *errors, const struct li_diagnostic *diagnostic)
{
    json_push(errors, json_diagnostic(diagnostic));
}

/* The review is still worth reading, so it goes to standard error. */
static enum status apply_in_json(struct application *application, const li_strings *files)
{
    json_t *errors = need(json_array());
    FILE *answer = stdout;
    stdout = stderr; /* glibc lets these be assigned */
    listen_to_errors((struct li_reporter){push_error, errors});
    enum status status = apply_and_close(application, files);
    listen_to_errors((struct li_reporter){0});
    stdout = answer;

    const char *result = status == STATUS_YES  ? "accepted"
                         : status == STATUS_NO ? "refused"
                                               : "failed";
    json_print(need(json_pack(
        "{sb ss sb so so so}", "changed", status == STATUS_YES && application->is_changed, "result",
        result, "dry_run", application->dry_run, "policy", json_bytes(application->target),
        "objections", json_list(&application->objections), "errors", errors)));
    return status;
}

static enum status show_history(const char *target, bool as_json)
{
    AUTO_DESTINATION destination = {0};
    return destination_locate(&destination, target) && show_revisions(&destination, as_json)
               ? STATUS_YES
               : STATUS_NO_ANSWER;
}

static enum status keep_a_copy(const char *target)
{
    AUTO_DESTINATION destination = {0};
    AUTO_REVISIONS revisions = {0};
    umask(022);
    if (!destination_locate(&destination, target) || !destination_lock(&destination) ||
        !revisions_read(&revisions, &destination) || !keep_policy_in_force(&revisions))
        return STATUS_NO_ANSWER;
    show(GREEN, "A copy of %s is kept as %s.\n", target, revisions.list.items[0]->path);
    return STATUS_YES;
}

static size_t steps_back_given(const struct arguments *arguments)
{
    int64_t steps = 0;
    if (arguments->operands.count &&
        (arguments->operands.count > 1 || !li_field_number(arguments->operands.items[0], &steps) ||
         !steps || steps > INT_MAX))
        misuse(arguments->command,
               "--rollback takes no file, only a number of --history from 1 up");
    return (size_t)steps;
}

enum status command_apply(int argc, char **argv)
{
    struct application application = {0};
    AUTO_STRINGS targets = {0};
    const char *unregulated = "deny";
    bool wants_history = false, wants_copy = false;
    const struct flag flags[] = {
        {"policy", "POLICY", "what to replace (default: " LI_DEFAULT_POLICY ")",
         .values = &targets},
        {"dry-run", NULL, "make every check, and change nothing", .is_set = &application.dry_run},
        {"force", NULL, "install it despite what the review finds", .is_set = &application.force},
        {"strict", NULL, "refuse it for any warning of check", .is_set = &application.strict},
        {"history", NULL, "list the last 20 policies, and who applied each",
         .is_set = &wants_history},
        {"rollback", NULL, "go back one policy; with N, to that of --history",
         .is_set = &application.rollback},
        {"keep", NULL, "only copy the policy in force into the history", .is_set = &wants_copy},
        {"unregulated", "WHAT", "deny, ignore or allow, as pam_lithium is told",
         .value = &unregulated},
        {0},
    };
    const struct usage usage = {
        .operands = "FILE... | --history | --rollback [N] | --keep",
        .most = ANY_NUMBER,
        .about = "Makes the files the whole installed policy, with their includes and lists. It\n"
                 "checks them, runs their tests, shows what changes, and refuses to lock out root\n"
                 "at the console or you. Exits with 1 if it refuses.\n"
                 "\n"
                 "  sudo lithium apply logins.li projects.li\n",
        .shared = TAKES_JSON,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    if (wants_history + wants_copy + (application.rollback || arguments.operands.count) != 1)
        misuse(argv[0], "apply needs either FILE..., --history, --rollback or --keep");
    if (wants_copy && (application.dry_run || arguments.json))
        misuse(argv[0], "--keep takes neither --dry-run nor --json");
    if (application.rollback)
        application.steps_back = steps_back_given(&arguments);
    if (targets.count > 1)
        misuse(argv[0], "apply replaces one policy, so it takes one -p");
    application.target = targets.count ? targets.items[0] : LI_DEFAULT_POLICY;
    application.terms.admits_unregulated =
        !strcmp(unregulated, "allow") || !strcmp(unregulated, "ignore");
    if (!application.terms.admits_unregulated && strcmp(unregulated, "deny"))
        misuse(argv[0], "--unregulated takes deny, ignore or allow");

    if (wants_copy)
        return keep_a_copy(application.target);
    if (wants_history)
        return show_history(application.target, arguments.json);
    enum status status =
        (arguments.json ? apply_in_json : apply_and_close)(&application, &arguments.operands);
    li_arena_free(&application.arena);
    return status;
}
