#include "fuse_guard/judging/gains.h"

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include "engine/system/descriptor.h"
#include "fuse_guard/mounting/options.h"

static const enum li_action gainable[] = {LI_READ,    LI_LIST,    LI_WRITE,
                                          LI_EXECUTE, LI_SETATTR, LI_APPEND};

static bool may(const struct call *call, enum li_action action, struct question question)
{
    question.action = action;
    return judge_ask(call, &question, &(struct answer){0});
}

/* The actions that `after` allows and `before` does not. An error may turn out to be a permission.
 */
static unsigned gains_between(const struct call *call, struct question before,
                              struct question after)
{
    unsigned gains = 0;
    for (size_t i = 0; i < LI_COUNT(gainable); i++) {
        struct answer answer;
        after.action = gainable[i];
        if (after.action == LI_APPEND && !call_policy_uses(call, LI_NAMES_APPEND))
            continue;
        if ((judge_ask(call, &after, &answer) || answer.decision.verdict == LI_ERROR) &&
            !may(call, after.action, before))
            gains |= ACTION_BIT(after.action);
    }
    return gains;
}

/* That the caller may delete the one name and create the other is known already. */
static bool could_copy(const struct call *call, struct question before, struct question after)
{
    mode_t mode = before.file->st_mode;
    if (S_ISDIR(mode))
        return may(call, LI_LIST, before) && call_modes_allow(call, before.descriptor, R_OK | X_OK);
    if (before.file->st_nlink != 1 || !S_ISREG(mode))
        return before.file->st_nlink == 1 && S_ISLNK(mode);
    after.creating = true;
    return may(call, LI_READ, before) && call_modes_allow(call, before.descriptor, R_OK) &&
           may(call, LI_WRITE, after);
}

/* A copy would be the caller's own, and rules may trust a file for its owner or group. */
static bool would_copy_give_as_much(const struct call *call, struct question after)
{
    struct stat own = *after.file;
    own.st_uid = call->uid;
    if (call_policy_uses(call, LI_USES_FILE_GROUP) && !call_has_group(call, own.st_gid))
        own.st_gid = options.group_name ? options.group : call->gid;
    struct question copy = after;
    copy.file = &own;
    return gains_between(call, copy, after) == 0;
}

/* What the caller puts in it would bear an owner or a group that a copy could not have. */
static bool is_foreign(const struct call *call, const struct stat *file)
{
    return (file->st_uid != call->uid && call_policy_uses(call, LI_USES_FILE_OWNER)) ||
           (call_policy_uses(call, LI_USES_FILE_GROUP) && !call_has_group(call, file->st_gid));
}

/* The caller's own descriptors count too if they would read what a copy would not show. */
static bool would_stay_in_reach(const struct call *call, const struct status *file,
                                struct question after)
{
    uid_t ignored = may(call, LI_READ, after) ? call->uid : (uid_t)-1;
    return nodes_has_removed_name(&file->identity) ||
           handles_held_by_others(&file->identity, ignored);
}

/* Changes to a copy would pass for nobody else's, and nobody who holds the file would reach it. */
static bool needs_real_copy(const struct call *call, const struct status *file,
                            struct question after, unsigned gains)
{
    if (S_ISDIR(file->stat.st_mode))
        return is_foreign(call, &file->stat);
    bool gains_change = gains & (ACTION_BIT(LI_WRITE) | ACTION_BIT(LI_APPEND));
    return S_ISREG(file->stat.st_mode) && ((gains_change && is_foreign(call, &file->stat)) ||
                                           would_stay_in_reach(call, file, after));
}

/* Returns as gains_judge_move does, but logs nothing. */
static int compare_with_copy(const struct call *call, struct question before, struct question after,
                             unsigned gains)
{
    struct status status;
    LI_AUTO_CLOSE opened = before.descriptor > 0 ? -1 : backing_open(before.path);
    if (before.descriptor <= 0)
        before.descriptor = opened;
    if (before.descriptor < 0 || backing_status(before.descriptor, "", &status) != 0)
        return EACCES;
    before.file = after.file = &status.stat;
    if (!could_copy(call, before, after) || !would_copy_give_as_much(call, after))
        return EACCES;
    return needs_real_copy(call, &status, after, gains) ? EXDEV : 0;
}

int gains_judge_move(const struct call *call, struct question before, struct question after)
{
    unsigned gains = gains_between(call, before, after);
    if (!gains)
        return 0;
    int error =
        after.after->kind == MOVE_LINK ? EACCES : compare_with_copy(call, before, after, gains);
    if (error != EACCES)
        return call_is_permissive(call) ? 0 : error;

    size_t first = 0;
    while (!(gains & ACTION_BIT(gainable[first])))
        first++;
    before.action = gainable[first];
    struct answer answer;
    judge_ask(call, &before, &answer);
    return judge_refuse(call, &before, &answer, after.path);
}

bool gains_may_read(const struct call *call, const struct object *file)
{
    return judge_permits(call, LI_READ, file) && call_modes_allow(call, file->descriptor, R_OK);
}

bool gains_may_edit(const struct call *call, const struct object *file)
{
    return judge_permits(call, LI_READ, file) && judge_permits(call, LI_WRITE, file) &&
           call_modes_allow(call, file->descriptor, R_OK | W_OK);
}

static bool is_empty_directory(const struct object *directory)
{
    _Alignas(struct dirent64) char entries[4 * sizeof(struct dirent64)];
    LI_AUTO_CLOSE readable = backing_reopen(directory->descriptor, O_RDONLY | O_DIRECTORY);
    ssize_t length;
    while ((length = getdents64(readable, entries, sizeof entries)) > 0) {
        for (ssize_t at = 0; at < length;) {
            const struct dirent64 *entry = (const struct dirent64 *)(entries + at);
            if (is_plain_name(entry->d_name))
                return false;
            at += entry->d_reclen;
        }
    }
    return length == 0;
}

bool gains_may_regroup(const struct call *call, const struct object *file, gid_t group)
{
    if (!call_policy_uses(call, LI_USES_FILE_GROUP))
        return true;
    struct stat regrouped = file->status.stat;
    regrouped.st_gid = group;
    struct question before = question_about(LI_SETATTR, file), after = before;
    after.file = &regrouped;
    bool could_remake = S_ISDIR(regrouped.st_mode)
                            ? is_empty_directory(file)
                            : regrouped.st_nlink == 1 && gains_may_edit(call, file);
    return could_remake && may(call, LI_DELETE, before) &&
           may(call, LI_CREATE, (struct question){.path = before.path, .creating = true}) &&
           gains_between(call, before, after) == 0;
}
