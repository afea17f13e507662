#include "cli/apply/tree.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/limits.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/common/strings.h"
#include "engine/system/descriptor.h"

bool cannot(const char *verb, const char *path)
{
    complain("cannot %s %s: %s", verb, path, strerror(errno));
    return false;
}

bool walk_tree(const char *top, bool (*visit)(void *context, const FTSENT *entry), void *context)
{
    /* Moving into each directory, as fts does, is safe against one that is swapped for a link. */
    char *copy = need(strdup(top));
    FTS *tree = fts_open((char *[]){copy, NULL}, FTS_PHYSICAL, NULL);
    free(copy);
    if (!tree)
        return cannot("read", top);

    bool is_sound = true;
    for (const FTSENT *entry = NULL; is_sound && (entry = fts_read(tree));) {
        errno = entry->fts_errno;
        if (!errno)
            is_sound = visit(context, entry);
        else if (errno != ENOENT)
            is_sound = cannot("read", entry->fts_path);
    }
    is_sound = is_sound && (!errno || cannot("read", top));
    return (!fts_close(tree) || cannot("leave", top)) && is_sound;
}

/* `spared` is NULL to remove the top as well. */
static bool remove_entry(void *spared, const FTSENT *entry)
{
    const FTSENT *above = entry->fts_parent;
    if (spared && (!entry->fts_level ||
                   (entry->fts_level == 1 && !strcmp(entry->fts_name, *(const char **)spared))))
        return true;
    if (entry->fts_level && entry->fts_statp->st_dev != above->fts_statp->st_dev &&
        entry->fts_info == FTS_D) {
        errno = EBUSY; /* something is mounted here, and what it holds is not ours */
        return cannot("remove", entry->fts_path);
    }
    return entry->fts_info == FTS_D || !remove(entry->fts_accpath) ||
           cannot("remove", entry->fts_path);
}

bool remove_tree(const char *top)
{
    return walk_tree(top, remove_entry, NULL);
}

bool empty_directory(const char *top, const char *spared)
{
    return walk_tree(top, remove_entry, &spared);
}

bool copy_acl(const char *path, const char *copy)
{
    static const char name[] = "system.posix_acl_access";
    char acl[XATTR_SIZE_MAX];
    ssize_t size = getxattr(path, name, acl, sizeof acl);
    if (size >= 0)
        return !setxattr(copy, name, acl, (size_t)size, 0);
    return errno == ENOTSUP || (errno == ENODATA && (!removexattr(copy, name) || errno == ENODATA));
}

bool sync_path(const char *path)
{
    LI_AUTO_CLOSE file = open(path, O_RDONLY | O_CLOEXEC);
    return (file >= 0 && !fsync(file)) || cannot("sync", path);
}

struct linking {
    const char *top, *copy;
};

static bool link_entry(void *context, const FTSENT *entry)
{
    const struct linking *linking = context;
    const struct stat *status = entry->fts_statp;
    AUTO_ARENA arena = {0};
    const char *copy =
        arena_format(&arena, "%s%s", linking->copy, entry->fts_path + strlen(linking->top));
    if (entry->fts_info == FTS_DP)
        return sync_path(copy);
    if (entry->fts_info != FTS_D)
        return !link(entry->fts_accpath, copy) || cannot("make", copy);
    return ((!mkdir(copy, 0700) || errno == EEXIST) &&
            !lchown(copy, status->st_uid, status->st_gid) && copy_acl(entry->fts_accpath, copy) &&
            !chmod(copy, status->st_mode & ALLPERMS)) ||
           cannot("make", copy);
}

bool link_tree(const char *top, const char *copy)
{
    return walk_tree(top, link_entry, &(struct linking){top, copy});
}
