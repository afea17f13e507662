/* What all ways of making a file share: the verdict, and the new file's owner, group and mode. */
#include <fcntl.h>
#include <unistd.h>

#include "engine/system/descriptor.h"
#include "fuse_guard/judging/judge.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/operations/operations.h"

enum {
    READ_BITS = S_IRUSR | S_IRGRP | S_IROTH,
    EXECUTE_BITS = S_IXUSR | S_IXGRP | S_IXOTH
};

bool is_unprivileged_under_policy(const struct call *call)
{
    return options.policy_alone && call->uid != 0;
}

/* False if no option sets the mode of such a file. A program can be run by all who may read it. */
static bool force_mode(mode_t *mode)
{
    if (S_ISDIR(*mode) && options.has_dir_mode)
        *mode = S_IFDIR | options.dir_mode;
    else if (S_ISREG(*mode) && options.has_file_mode)
        *mode = S_IFREG | options.file_mode |
                (*mode & EXECUTE_BITS ? (options.file_mode & READ_BITS) >> 2 : 0);
    else
        return false;
    return true;
}

int prepare_creation(const struct call *call, const struct object *name, mode_t *mode)
{
    bool is_special = !S_ISREG(*mode) && !S_ISDIR(*mode) && !S_ISLNK(*mode);
    if (is_unprivileged_under_policy(call) && (is_special || is_set_id_file(*mode)))
        return judge_restrict(call, LI_CREATE, name,
                              is_special ? "only root may make a device, a FIFO or a socket"
                                         : "only root may make a set-id file");
    int error = judge_object(call, LI_CREATE, name);
    if (error)
        return error;
    mode_t mask = force_mode(mode) ? 0 : fuse_req_ctx(call->request)->umask;
    struct actor actor = call_actor(call, NULL);
    if (options.group_name) {
        actor.gid = options.group;
        if (!S_ISDIR(*mode) && call->uid != 0) /* the caller need not be in that group */
            *mode &= ~(mode_t)S_ISGID;
    }
    /* The kernel has taken out a set-gid bit that the caller has no right to. */
    actor.keeps_set_id |= (*mode & S_ISGID) != 0;
    error = privileges_act_as(actor);
    return error ? error : privileges_set_umask(mask);
}

/* A set-gid directory imposes its own group, and mkdir ignores that bit. */
static int impose_options(int file, const struct stat *status)
{
    if (options.group_name && status->st_gid != options.group &&
        fchownat(file, "", (uid_t)-1, options.group, AT_EMPTY_PATH) != 0)
        return errno;
    if (!S_ISDIR(status->st_mode) || !(options.dir_mode & ~status->st_mode & S_ISGID))
        return 0;
    struct descriptor_path path = backing_path_of(file);
    return error_of(chmod(path.text, (status->st_mode & ALLPERMS) | S_ISGID));
}

int finish_creation(const struct call *call, const struct object *directory, const char *name)
{
    if (!options.group_name && !(options.dir_mode & S_ISGID))
        return 0;
    struct status made = {0};
    LI_AUTO_CLOSE file = openat(directory->descriptor, name, O_PATH | O_NOFOLLOW | O_CLOEXEC);
    int error = file < 0 ? errno : backing_status(file, "", &made);
    if (error || made.stat.st_uid != call->uid) /* something else has been put there */
        return error;
    if ((error = impose_options(file, &made.stat)))
        unlinkat(directory->descriptor, name, S_ISDIR(made.stat.st_mode) ? AT_REMOVEDIR : 0);
    return error;
}

bool is_creator(const struct call *call, const struct object *file)
{
    AUTO_HANDLES open = handles_on(file->node);
    for (size_t i = 0; i < open.count; i++)
        if (open.items[i]->is_creator && open.items[i]->opener.uid == call->uid)
            return true;
    return false;
}
