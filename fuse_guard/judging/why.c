#include "fuse_guard/judging/why.h"

#include <stdlib.h>

#include "engine/base/ascii.h"
#include "fuse_guard/logs/record.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/tree/births.h"

/* What may be made in a directory depends on its name, so a typical one stands for them. */
#define SAMPLE_NAME "new-file"

struct inquiry {
    struct call call; /* as the user who is asked about */
    bool is_for_root; /* others learn nothing of the policy but its answers to them */
    json_t *record, *actions;
};

static int add_action(struct inquiry *inquiry, enum li_action action, const struct object *object)
{
    struct question question = question_about(action, object);
    struct answer answer;
    bool is_allowed = judge_ask(&inquiry->call, &question, &answer);
    const struct li_decision *decision = &answer.decision;
    json_t *entry = json_object();
    return json_array_append_new(inquiry->actions, entry) ||
           record_text(inquiry->record, "user", decision->subject) ||
           record_text(entry, "action", li_action_name(action)) ||
           record_text(entry, "asked", li_action_name(answer.action)) ||
           record_text(entry, "path", question.path) ||
           json_object_set_new(entry, "creating", json_boolean(question.creating)) ||
           record_text(entry, "verdict", li_verdict_name(decision->verdict)) ||
           json_object_set_new(entry, "allowed", json_boolean(is_allowed)) ||
           (inquiry->is_for_root
                ? record_grounds(entry, decision)
                : record_if_given(entry, "because", is_allowed ? NULL : decision->rule.because));
}

static int add_actions_on_file(struct inquiry *inquiry, const struct object *file)
{
    int failed = S_ISDIR(file->status.stat.st_mode)
                     ? add_action(inquiry, LI_LIST, file)
                     : add_action(inquiry, LI_READ, file) || add_action(inquiry, LI_WRITE, file) ||
                           (call_policy_uses(&inquiry->call, LI_NAMES_APPEND) &&
                            add_action(inquiry, LI_APPEND, file)) ||
                           add_action(inquiry, LI_EXECUTE, file);
    return failed || add_action(inquiry, LI_DELETE, file) || add_action(inquiry, LI_SETATTR, file);
}

/* What root needs to put the same questions to the policy's files. */
static int add_setting(json_t *record, const struct object *file)
{
    json_t *policies = json_array();
    int failed = json_object_set_new(record, "policies", policies);
    for (size_t i = 0; i < options.policies.count && !failed; i++) {
        json_t *policy = json_object();
        failed = json_array_append_new(policies, policy) ||
                 record_text(policy, "path", options.policies.items[i]);
    }
    int64_t birth;
    return failed || record_if_given(record, "share", options.share) ||
           record_text(record, "state", options.state) ||
           record_text(record, "root",
                       options.covers_source ? options.mountpoint : options.source) ||
           (birth_of(file->descriptor, &birth) == 0 &&
            json_object_set_new(record, "created", json_integer(birth)));
}

static int describe(struct inquiry *inquiry, const struct object *file, const struct object *name,
                    bool is_about_name)
{
    json_t *record = inquiry->record;
    return !record || json_object_set_new(record, "version", json_integer(1)) ||
           json_object_set_new(record, "actions", inquiry->actions = json_array()) ||
           record_text(record, "path", (is_about_name ? name : file)->path.items) ||
           record_text(record, "mount", options.mountpoint) ||
           record_text(record, "permissions", options.policy_alone ? "policy" : "both") ||
           json_object_set_new(record, "permissive",
                               json_boolean(call_is_permissive(&inquiry->call))) ||
           (inquiry->is_for_root && add_setting(record, file)) ||
           (!is_about_name && add_actions_on_file(inquiry, file)) ||
           (name->path.items && add_action(inquiry, LI_CREATE, name)) ||
           (is_about_name && judge_permits(&inquiry->call, LI_CREATE, name) &&
            add_action(inquiry, LI_WRITE, name));
}

/* Moves `*query` past the uid, if it names one. */
static int take_user(struct call *call, const char **query)
{
    if (**query != ':')
        return 0;
    char *end;
    unsigned long long uid = strtoull(*query + 1, &end, 10);
    if (!li_is_digit((*query)[1]) || uid >= (uid_t)-1)
        return EINVAL;
    if (call->uid != 0 && uid != call->uid)
        return EPERM;
    call->uid = (uid_t)uid;
    *query = end;
    return 0;
}

int why_answer(const struct call *call, const struct object *file, const char *query, char **json)
{
    struct inquiry inquiry = {.call = *call, .is_for_root = call->uid == 0};
    OBJECT(name);
    int error = take_user(&inquiry.call, &query);
    if (error || (*query && *query != '/'))
        return error ? error : EINVAL;
    if (S_ISDIR(file->status.stat.st_mode))
        error = object_name(&name, file, *query ? query + 1 : SAMPLE_NAME);
    else if (*query)
        error = ENOTDIR;
    if (error)
        return error;

    inquiry.record = json_object();
    *json = describe(&inquiry, file, &name, *query != '\0') == 0
                ? json_dumps(inquiry.record, JSON_COMPACT | JSON_ENSURE_ASCII)
                : NULL;
    json_decref(inquiry.record);
    return *json ? 0 : ENOMEM;
}
