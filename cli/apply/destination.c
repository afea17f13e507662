#include "cli/apply/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/apply/refill.h"
#include "cli/common/output.h"
#include "engine/system/descriptor.h"
#include "engine/system/finder.h"
#include "engine/system/listing.h"

/* As realpath, but the last `may_lack` components need not be there yet. */
static char *resolve(struct li_arena *arena, const char *path, unsigned may_lack)
{
    char real[PATH_MAX];
    if (realpath(path, real))
        return arena_format(arena, "%s", real);
    if (errno != ENOENT || !may_lack || !*path)
        return NULL;
    const char *above = resolve(arena, dirname(arena_format(arena, "%s", path)), may_lack - 1);
    if (!above)
        return NULL;
    return arena_format(arena, "%s/%s", above[1] ? above : "",
                        basename(arena_format(arena, "%s", path)));
}

/* Where others could redirect our writes, the module would not trust the result either. */
static bool is_safe_place(const struct destination *destination)
{
    LI_AUTO_FINDER finder = li_finder_new(true);
    LI_AUTO_TEXT problem = {0};
    struct stat status;
    if (li_find(&finder, destination->staged, &status, &problem) != LI_LOOKUP_FAILED)
        return true;
    complain("cannot install in %s: %s", destination->folder, li_text_string(&problem));
    return false;
}

/* A review of one such file would miss what it does together with the others. */
static bool is_whole_policy(struct destination *destination)
{
    const char *usual = resolve(&destination->arena, LI_DEFAULT_POLICY, 2);
    const char *suffix = strrchr(destination->folder, '.');
    bool is_in_directory =
        (usual && !strcmp(usual, destination->folder)) || (suffix && !strcmp(suffix, ".d"));
    if (!is_in_directory || !li_is_policy_name(strrchr(destination->policy, '/') + 1))
        return true;
    complain("%s is only a part of the policy %s. Give that to -p, and all its files as FILE...",
             destination->policy, destination->folder);
    return false;
}

bool destination_locate(struct destination *destination, const char *policy)
{
    struct li_arena *arena = &destination->arena;
    destination->policy = resolve(arena, policy, 2);
    if (!destination->policy)
        return cannot("find", policy);
    const char *name = strrchr(destination->policy, '/') + 1;
    int above = (int)(name - destination->policy);

    struct stat status;
    bool exists = !stat(destination->policy, &status);
    if (!*name || (exists && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))) {
        complain("%s cannot hold a policy", policy);
        return false;
    }
    destination->is_file = exists ? S_ISREG(status.st_mode) : li_is_policy_name(name);
    destination->folder = dirname(arena_format(arena, "%s", destination->policy));
    destination->previous = arena_format(arena, "%s.previous", destination->policy);
    const char *hidden = arena_format(arena, "%.*s.%s", above, destination->policy, name);
    destination->staged = arena_format(arena, "%s.new", hidden);
    destination->lock_path = arena_format(arena, "%s.lock", hidden);
    destination->unfinished = arena_format(arena, "%s.copy", hidden);
    destination->displaced = arena_format(arena, "%s.old", hidden);
    destination->revision_prefix = arena_format(arena, "%s.revision-", hidden);
    destination->next_revision = arena_format(arena, "%s.revision-next", hidden);
    destination->notes = arena_format(arena, "%s.revisions", hidden);
    return is_whole_policy(destination) && is_safe_place(destination);
}

/* 0 for a file that is not there. */
static bool find_inode(const char *path, uint64_t *inode)
{
    struct stat status = {0};
    if (lstat(path, &status) && errno != ENOENT)
        return cannot("examine", path);
    *inode = status.st_ino;
    return true;
}

/*
 * The lock file names the inode of a staged copy that is about to be exchanged. If the policy now
 * has that inode, what bears the staged copy's name is the version that it replaced.
 */
bool destination_tidy(const struct destination *destination)
{
    uint64_t promised = 0, policy = 0, staged = 0;
    if (pread(destination->lock, &promised, sizeof promised, 0) < 0)
        return cannot("read", destination->lock_path);
    if (!refill_tidy(destination) || !find_inode(destination->policy, &policy) ||
        !find_inode(destination->staged, &staged))
        return false;
    if (staged && promised && policy == promised) {
        if (!remove_tree(destination->previous))
            return false;
        if (rename(destination->staged, destination->previous))
            return cannot("keep the previous policy as", destination->previous);
    }
    if (promised && !sync_path(destination->folder))
        return false;
    if (promised && (ftruncate(destination->lock, 0) || fsync(destination->lock)))
        return cannot("write", destination->lock_path);
    return destination_discard_staged(destination);
}

bool destination_move(const struct destination *destination, const char *from, const char *to)
{
    return (!rename(from, to) || cannot("rename", from)) && sync_path(destination->folder);
}

bool destination_discard_staged(const struct destination *destination)
{
    return remove_tree(destination->staged);
}

static bool take_lock(const struct destination *destination)
{
    struct stat status;
    if (fstat(destination->lock, &status))
        return cannot("examine", destination->lock_path);
    if (!S_ISREG(status.st_mode) || status.st_nlink != 1 || status.st_uid != geteuid()) {
        complain("%s is not a lock of this user's alone; remove it if no other apply is running",
                 destination->lock_path);
        return false;
    }
    if (!flock(destination->lock, LOCK_EX | LOCK_NB))
        return true;
    if (errno == EWOULDBLOCK)
        show_on(stderr, PLAIN, "Waiting for another `lithium apply` to finish.\n");
    return !flock(destination->lock, LOCK_EX) || cannot("lock", destination->lock_path);
}

bool destination_lock(struct destination *destination)
{
    if (mkdir(destination->folder, 0755) && errno != EEXIST)
        return cannot("make", destination->folder);
    destination->lock =
        open(destination->lock_path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
    if (destination->lock < 0)
        return cannot("write to", destination->folder);
    destination->is_locked = take_lock(destination) && destination_tidy(destination);
    if (!destination->is_locked)
        li_close(&destination->lock);
    return destination->is_locked;
}

static bool put_in_force(const struct destination *destination, const char *path)
{
    if (!renameat2(AT_FDCWD, path, AT_FDCWD, destination->policy, RENAME_EXCHANGE))
        return true;
    if (errno != ENOENT && errno != EXDEV && errno != EINVAL && errno != ENOSYS && errno != ENOTSUP)
        return cannot("atomically replace", destination->policy);
    if (access(destination->policy, F_OK) && errno == ENOENT)
        return !rename(path, destination->policy) || cannot("make", destination->policy);
    /* No exchange will come of it, so the lock's promise must not be taken for one. */
    if (ftruncate(destination->lock, 0) || fsync(destination->lock))
        return cannot("write", destination->lock_path);
    return refill_from(destination, path);
}

bool destination_install_staged(struct destination *destination)
{
    uint64_t staged = 0;
    if (!find_inode(destination->staged, &staged) || !sync_path(destination->folder))
        return false;
    if (pwrite(destination->lock, &staged, sizeof staged, 0) != (ssize_t)sizeof staged ||
        fsync(destination->lock))
        return cannot("write", destination->lock_path);
    return put_in_force(destination, destination->staged);
}

bool destination_roll_back(const struct destination *destination)
{
    if (!put_in_force(destination, destination->previous))
        return false;
    sync_path(destination->folder);
    return true;
}

void destination_close(struct destination *destination)
{
    if (destination->is_locked) {
        destination_tidy(destination);
        li_close(&destination->lock);
    }
    li_arena_free(&destination->arena);
    *destination = (struct destination){0};
}
