/* The built-ins on paths, patterns and files. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "engine/builtins/evaluate.h"
#include "engine/values/glob.h"
#include "engine/values/path.h"

enum {
    COMPARISONS_PER_STEP = 64
};

/* The checker has seen to constants, but any Text may stand where a path belongs. */
static enum li_truth require_path(struct li_call *call, size_t position)
{
    const char *path = call->names[position];
    if (li_has(&call->prover->terms, call->terms[position], LI_NAMES_PATH))
        return LI_TRUE;
    return LI_BECAUSE(LI_UNSURE, call, "%s is not an absolute path", path ? path : "a term");
}

enum li_truth li_evaluate_under(struct li_call *call)
{
    if (require_path(call, 0) != LI_TRUE || require_path(call, 1) != LI_TRUE)
        return LI_UNSURE;
    return li_truth_of(li_path_is_under(call->names[0], call->names[1]));
}

enum li_truth li_evaluate_parent(struct li_call *call)
{
    if (require_path(call, 0) != LI_TRUE)
        return LI_UNSURE;
    size_t length = li_path_parent(call->names[0]);
    if (!length)
        return LI_FALSE;
    return li_yield(call, li_make_name(&call->prover->terms, call->names[0], length));
}

enum li_truth li_evaluate_segment(struct li_call *call)
{
    int64_t number = 0;
    if (require_path(call, 0) != LI_TRUE)
        return LI_UNSURE;
    if (!li_node_value(li_node(&call->prover->terms, call->terms[1]), &number))
        return LI_BECAUSE(LI_UNSURE, call, "no value is stated for the number of the segment");
    size_t length = 0;
    const char *segment = li_path_segment(call->names[0], number, &length);
    if (!segment)
        return LI_FALSE;
    return li_yield(call, li_make_name(&call->prover->terms, segment, length));
}

enum li_truth li_match_glob(struct li_call *call, const char *glob, const char *text,
                            bool (*matches)(const char *glob, const char *text))
{
    const char *problem = glob ? li_glob_problem(glob) : "it has no text";
    if (problem)
        return LI_BECAUSE(LI_UNSURE, call, "\"%s\" is no pattern: %s", glob ? glob : "", problem);
    uint64_t comparisons = (uint64_t)strlen(glob) * strlen(text);
    return li_truth_of(
        li_spend(li_work_of(call->prover), (int64_t)(comparisons / COMPARISONS_PER_STEP)) &&
        matches(glob, text));
}

enum li_truth li_evaluate_matches(struct li_call *call)
{
    /* A pattern from a list, such as *.key, would otherwise match no path and say nothing. */
    const char *glob = call->names[1];
    if (call->operand == LI_PATH && glob && !li_glob_fits_paths(glob))
        return LI_BECAUSE(LI_UNSURE, call, "\"%s\" is no pattern for an absolute path", glob);

    const struct li_node *node = li_node(&call->prover->terms, call->terms[0]);
    const char *text = call->names[0];
    char digits[sizeof "-9223372036854775808"];
    int64_t number = 0;
    if (node->kind == LI_NODE_NUMBER && li_node_value(node, &number) &&
        snprintf(digits, sizeof digits, "%" PRId64, number) > 0)
        text = digits;
    return text ? li_match_glob(call, glob, text, li_glob_matches) : LI_FALSE;
}

static enum li_truth find_file(struct li_call *call, uid_t *uid, gid_t *gid)
{
    struct li_hearing *hearing = call->prover->hearing;
    const struct li_files *files = &hearing->request->files;
    if (require_path(call, 0) != LI_TRUE)
        return LI_UNSURE;
    hearing->has_asked_about_files = true;
    if (!files->owner)
        return LI_BECAUSE(LI_UNSURE, call, "there is no directory to look for %s in",
                          call->names[0]);
    enum li_lookup status = files->owner(files->context, call->names[0], uid, gid);
    if (status == LI_LOOKUP_FAILED)
        return LI_BECAUSE(LI_FAILED, call, "%s could not be examined", call->names[0]);
    return li_truth_of(status == LI_FOUND);
}

static enum li_truth require_file(struct li_call *call, uid_t *uid, gid_t *gid)
{
    enum li_truth truth = find_file(call, uid, gid);
    if (truth == LI_FALSE)
        return LI_BECAUSE(LI_UNSURE, call, "%s is not there", call->names[0]);
    return truth;
}

enum li_truth li_evaluate_exists(struct li_call *call)
{
    uid_t uid = 0;
    gid_t gid = 0;
    return find_file(call, &uid, &gid);
}

static bool is_being_made(const struct li_call *call)
{
    const char *made = call->prover->hearing->created;
    return made && call->names[0] && !strcmp(made, call->names[0]);
}

enum li_truth li_evaluate_created(struct li_call *call)
{
    struct li_hearing *hearing = call->prover->hearing;
    const struct li_files *files = &hearing->request->files;
    if (is_being_made(call))
        return li_evaluate_now(call);
    if (require_path(call, 0) != LI_TRUE)
        return LI_UNSURE;

    hearing->has_asked_about_files = true;
    int64_t time = 0;
    enum li_lookup status =
        files->created ? files->created(files->context, call->names[0], &time) : LI_ABSENT;
    if (status == LI_LOOKUP_FAILED)
        return LI_BECAUSE(LI_FAILED, call, "%s could not be examined", call->names[0]);
    if (status == LI_ABSENT)
        return LI_BECAUSE(LI_UNSURE, call, "%s is not there, or has no time of creation",
                          call->names[0]);
    return li_yield(call, li_make_value(&call->prover->terms, LI_NODE_TIME, time));
}

enum li_truth li_evaluate_owner(struct li_call *call)
{
    const struct li_hearing *hearing = call->prover->hearing;
    if (hearing->subject && is_being_made(call))
        return li_yield_name(call, hearing->subject);

    uid_t uid = 0;
    gid_t gid = 0;
    enum li_truth truth = require_file(call, &uid, &gid);
    if (truth != LI_TRUE)
        return truth;
    const struct li_known_user *known = li_user_numbered(hearing->identity, uid);
    if (known->status == LI_LOOKUP_FAILED)
        return LI_BECAUSE(LI_FAILED, call, "user %u could not be looked up", uid);
    return li_yield_id(call, LI_SUBJECT, known->status, known->user.name);
}

enum li_truth li_evaluate_group(struct li_call *call)
{
    uid_t uid = 0;
    gid_t gid = 0;
    enum li_truth truth = require_file(call, &uid, &gid);
    if (truth != LI_TRUE)
        return truth;
    const struct li_known_group *known = li_group_numbered(call->prover->hearing->identity, gid);
    if (known->status == LI_LOOKUP_FAILED)
        return LI_BECAUSE(LI_FAILED, call, "group %u could not be looked up", gid);
    return li_yield_id(call, LI_GROUP, known->status, known->group.name);
}
