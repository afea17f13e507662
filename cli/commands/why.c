/* lithium why: what a user may do at a real path in a guarded directory, and why not the rest. */
#include <string.h>
#include <time.h>

#include "cli/common/output.h"
#include "cli/common/reasons.h"
#include "cli/shares/standing.h"

/* The guard's policy and circumstances, which only root is told. */
struct guard_setting {
    li_strings paths;
    struct policy policy;
    struct circumstances circumstances;
    struct inquiry inquiry;
    bool is_open;
};

static bool is_set(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

static bool has(const json_t *object, const char *key, const char *text)
{
    const char *value = json_string_value(json_object_get(object, key));
    return value && strcmp(value, text) == 0;
}

/* LI_ACTION_COUNT if it is no action on files. */
static enum li_action action_named(const char *name)
{
    enum li_action action = LI_READ;
    while (action < LI_ACTION_COUNT && !(name && strcmp(li_action_name(action), name) == 0))
        action++;
    return action;
}

/* The mount shows no birth times, so the file's own is stated. */
static void suppose_birth(struct circumstances *circumstances, const json_t *answer)
{
    const json_t *birth = json_object_get(answer, "created");
    time_t moment = (time_t)json_integer_value(birth);
    struct tm fields;
    char text[sizeof "2027-01-04T08:00:00Z"];
    if (birth && gmtime_r(&moment, &fields) &&
        strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", &fields))
        circumstances_set(circumstances, "created", text);
}

static void open_setting(struct guard_setting *setting, const json_t *answer,
                         struct li_arena *arena)
{
    const json_t *policies = json_object_get(answer, "policies");
    for (size_t i = 0; i < json_array_size(policies); i++) {
        const char *path = standing_text(json_array_get(policies, i), "path", arena);
        MUST(!path || LI_PUSH(&setting->paths, path));
    }
    const char *user = standing_text(answer, "user", arena);
    if (!setting->paths.count || !user)
        return;
    static const char *const names[] = {"share", "root", "state"};
    for (size_t i = 0; i < LI_COUNT(names); i++) {
        const char *value = standing_text(answer, names[i], arena);
        if (value)
            circumstances_set(&setting->circumstances, names[i], value);
    }
    suppose_birth(&setting->circumstances, answer);
    setting->is_open =
        policy_open_given(&setting->policy, &(struct arguments){.policies = setting->paths}) &&
        inquiry_open(&setting->inquiry, &setting->policy, &setting->circumstances);
    if (setting->is_open)
        inquiry_set_name(&setting->inquiry, user);
}

static void close_setting(struct guard_setting *setting)
{
    inquiry_close(&setting->inquiry);
    circumstances_free(&setting->circumstances);
    policy_close(&setting->policy);
    LI_VECTOR_FREE(&setting->paths);
}

static const char *reason_for(const json_t *entry, struct li_arena *arena)
{
    const char *because = standing_text(entry, "because", arena);
    if (is_set(entry, "allowed"))
        return "";
    if (is_set(entry, "mode_refuses"))
        return "The mode or owner of the file, or of its directory, does not allow it.";
    if (has(entry, "verdict", "error"))
        return "The policy could not be decided. An administrator can see why.";
    if (because)
        return because;
    return has(entry, "verdict", "unregulated") ? "No rule permits it." : "A rule forbids it.";
}

static void show_action(const json_t *entry, bool is_sample, struct li_arena *arena)
{
    const char *action = standing_text(entry, "action", arena), *reason = reason_for(entry, arena);
    bool is_allowed = is_set(entry, "allowed");
    show(PLAIN, "  %-9s", action ? action : "");
    show(is_allowed ? GREEN : RED, "%s", is_allowed ? "yes" : "no");
    show(PLAIN, "%s%s%s\n", *reason ? "   " : "", reason,
         is_sample ? " (for a new file in it)" : "");
}

/* The guard's verdict stands. The proof comes from the policy's files, and only if they agree. */
static void show_proof(struct guard_setting *setting, const json_t *entry, struct li_arena *arena)
{
    enum li_action action = action_named(standing_text(entry, "asked", arena));
    const char *path = standing_text(entry, "path", arena);
    if (action == LI_ACTION_COUNT || !path)
        return;
    const char *rule = standing_text(entry, "rule", arena),
               *verdict = standing_text(entry, "verdict", arena);
    const char *problem = standing_text(entry, "problem", arena);
    show(BOLD, "\n%s(\"%s\")", li_action_name(action), path);
    show(PLAIN, " is %s%s%s%s%s\n", verdict ? verdict : "", rule ? " by " : "", rule ? rule : "",
         problem ? ": " : "", problem ? problem : "");
    if (!setting->is_open)
        return;
    inquiry_set_builtin_action(&setting->inquiry, action, path);
    setting->inquiry.request.creating = is_set(entry, "creating");
    struct li_explanation explanation = inquiry_explain(&setting->inquiry, arena);
    if (has(entry, "verdict", li_verdict_name(explanation.decision.verdict)))
        show_reasons(setting->policy.program, &explanation, 2);
    else
        show(PLAIN, "  The policy's files say otherwise; the guard may not have loaded them.\n");
}

static void show_answer(const json_t *answer, const char *path, bool proves_permissions)
{
    AUTO_ARENA arena = {0};
    const json_t *actions = json_object_get(answer, "actions");
    const char *user = standing_text(answer, "user", &arena);
    const char *inside = standing_text(answer, "path", &arena);
    show(BOLD, "What %s may do with %s:\n", user ? user : "this user", path);
    for (size_t i = 0; i < json_array_size(actions); i++) {
        const json_t *entry = json_array_get(actions, i);
        const char *asked = standing_text(entry, "path", &arena);
        show_action(entry, inside && asked && strcmp(inside, asked) != 0, &arena);
    }
    if (is_set(answer, "permissive"))
        show(YELLOW, "The mount is permissive: what the policy refuses is only logged.\n");
    if (!json_object_get(answer, "policies"))
        return;

    struct guard_setting setting = {0};
    open_setting(&setting, answer, &arena);
    for (size_t i = 0; i < json_array_size(actions); i++) {
        const json_t *entry = json_array_get(actions, i);
        if (proves_permissions || !(is_set(entry, "allowed") || is_set(entry, "mode_refuses")))
            show_proof(&setting, entry, &arena);
    }
    close_setting(&setting);
}

static void keep_only(json_t *actions, const char *name)
{
    for (size_t i = json_array_size(actions); i-- > 0;)
        if (!has(json_array_get(actions, i), "action", name))
            json_array_remove(actions, i);
}

static enum status status_of(const json_t *actions)
{
    enum status status = STATUS_NO;
    for (size_t i = 0; i < json_array_size(actions); i++) {
        if (is_set(json_array_get(actions, i), "allowed"))
            return STATUS_YES;
        if (has(json_array_get(actions, i), "verdict", "error"))
            status = STATUS_NO_ANSWER;
    }
    return status;
}

enum status command_why(int argc, char **argv)
{
    const char *name = NULL, *action = NULL;
    const struct flag flags[] = {
        {"user", "USER", "ask about this user; only root may", .value = &name},
        {"action", "ACTION", "ask only about this one, as read or delete", .value = &action},
        {0}};
    const struct usage usage = {
        .operands = "PATH",
        .fewest = 1,
        .most = 1,
        .about = "Tells what you may do with a file in a guarded directory, and why not the rest.\n"
                 "For root it also shows the rules. Exits with 1 if nothing is allowed.\n"
                 "\n"
                 "  lithium why /srv/projects/apollo/plan.txt\n",
        .shared = TAKES_JSON,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    const char *path = arguments.operands.items[0];
    if (action && action_named(action) == LI_ACTION_COUNT)
        misuse(argv[0], "\"%s\" is no action on files", action);
    const struct passwd *user = name ? getpwnam(name) : NULL;
    if (name && !user) {
        complain("cannot find the user \"%s\"", name);
        return STATUS_NO_ANSWER;
    }
    json_t *answer = standing_ask(path, user);
    if (!answer)
        return STATUS_NO_ANSWER;

    json_t *actions = json_object_get(answer, "actions");
    if (action)
        keep_only(actions, action);
    enum status status = status_of(actions);
    if (action && !json_array_size(actions)) {
        complain("%s does not apply to %s", action, path);
        status = STATUS_NO_ANSWER;
    } else if (arguments.json) {
        json_print(json_incref(answer));
    } else {
        show_answer(answer, path, action != NULL);
    }
    json_decref(answer);
    return status;
}
