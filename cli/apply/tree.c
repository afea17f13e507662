#include "cli/apply/tree.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/limits.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "engine/system/descriptor.h"

enum {
    COPY_BYTES = 64 << 10
};

bool cannot(const char *verb, const char *path)
{
    complain("cannot %s %s: %s", verb, path, strerror(errno));
    return false;
}

static bool walk(const char *top, tree_visitor *visit, void *context, bool only_looks)
{
    /* Moving into each directory, as fts does, is safe against one that is swapped for a link. */
    char *copy = need(strdup(top));
    FTS *tree =
        fts_open((char *[]){copy, NULL}, FTS_PHYSICAL | (only_looks ? FTS_NOCHDIR : 0), NULL);
    free(copy);
    if (!tree)
        return cannot("read", top);

    bool is_sound = true;
    for (const FTSENT *entry = NULL; is_sound && (entry = fts_read(tree));) {
        errno = entry->fts_errno;
        if (!errno)
            is_sound = visit(context, entry);
        else if (errno != ENOENT && !(only_looks && errno == EACCES))
            is_sound = cannot("read", entry->fts_path);
    }
    is_sound = is_sound && (!errno || cannot("read", top));
    return (!fts_close(tree) || cannot("leave", top)) && is_sound;
}

bool walk_tree(const char *top, tree_visitor *visit, void *context)
{
    return walk(top, visit, context, false);
}

bool walk_readable_tree(const char *top, tree_visitor *visit, void *context)
{
    return walk(top, visit, context, true);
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

bool make_folders_for(const char *path, const char *top)
{
    AUTO_ARENA arena = {0};
    char *folder = arena_format(&arena, "%s", path);
    for (char *slash = folder + strlen(top); (slash = strchr(slash, '/'));) {
        *slash = '\0';
        if (mkdir(folder, 0755) && errno != EEXIST)
            return cannot("make", folder);
        *slash++ = '/';
    }
    return true;
}

bool copy_bytes(const char *source, int out, const char *copy)
{
    LI_AUTO_CLOSE in = open(source, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    char bytes[COPY_BYTES];
    ssize_t length = -1;
    while (in >= 0 && (length = li_read_fully(in, bytes, sizeof bytes)) > 0)
        if (!li_write_fully(out, bytes, (size_t)length))
            return cannot("write", copy);
    return length == 0 || cannot("read", source);
}

struct copying {
    const char *top, *copy;
    const li_strings *only;
    bool shares_files;
};

static bool copy_access(const FTSENT *entry, const char *copy)
{
    const struct stat *status = entry->fts_statp;
    mode_t bits = entry->fts_info == FTS_D ? ALLPERMS : ACCESSPERMS;
    return (!lchown(copy, status->st_uid, status->st_gid) && copy_acl(entry->fts_accpath, copy) &&
            !chmod(copy, status->st_mode & bits)) ||
           cannot("make", copy);
}

static bool copy_regular_file(const FTSENT *entry, const char *copy)
{
    LI_AUTO_CLOSE out = open(copy, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    return (out >= 0 || cannot("make", copy)) && copy_bytes(entry->fts_accpath, out, copy) &&
           copy_access(entry, copy) && (!fsync(out) || cannot("sync", copy));
}

static bool copy_entry(void *context, const FTSENT *entry)
{
    const struct copying *copying = context;
    if (copying->only && entry->fts_level && !sorted_strings_have(copying->only, entry->fts_path))
        return true;
    AUTO_ARENA arena = {0};
    const char *copy =
        arena_format(&arena, "%s%s", copying->copy, entry->fts_path + strlen(copying->top));
    if (entry->fts_info == FTS_DP)
        return sync_path(copy);
    if (entry->fts_info == FTS_D)
        return (!mkdir(copy, 0700) || errno == EEXIST || cannot("make", copy)) &&
               copy_access(entry, copy);
    if (entry->fts_info == FTS_F && !copying->shares_files)
        return copy_regular_file(entry, copy);
    return !link(entry->fts_accpath, copy) || cannot("make", copy);
}

bool link_tree(const char *top, const char *copy)
{
    return walk_tree(top, copy_entry, &(struct copying){top, copy, .shares_files = true});
}

bool copy_tree(const char *top, const char *copy, const li_strings *only)
{
    return walk_tree(top, copy_entry, &(struct copying){top, copy, .only = only});
}
