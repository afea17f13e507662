#include "cli/apply/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "engine/system/descriptor.h"
#include "engine/system/finder.h"
#include "engine/system/listing.h"

bool cannot(const char *verb, const char *path)
{
    complain("cannot %s %s: %s", verb, path, strerror(errno));
    return false;
}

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
static bool is_safe_place(const struct site *site)
{
    LI_AUTO_FINDER finder = li_finder_new(true);
    LI_AUTO_TEXT problem = {0};
    struct stat status;
    if (li_find(&finder, site->draft, &status, &problem) != LI_LOOKUP_FAILED)
        return true;
    complain("cannot install in %s: %s", site->folder, li_text_string(&problem));
    return false;
}

/* A review of one such file would miss what it does together with the others. */
static bool is_whole_policy(struct site *site)
{
    const char *usual = resolve(&site->arena, LI_DEFAULT_POLICY, 2);
    const char *suffix = strrchr(site->folder, '.');
    bool is_in_directory =
        (usual && !strcmp(usual, site->folder)) || (suffix && !strcmp(suffix, ".d"));
    if (!is_in_directory || !li_is_policy_name(strrchr(site->policy, '/') + 1))
        return true;
    complain("%s is only a part of the policy %s. Give that to -p, and all its files as FILE...",
             site->policy, site->folder);
    return false;
}

bool site_locate(struct site *site, const char *policy)
{
    struct li_arena *arena = &site->arena;
    site->policy = resolve(arena, policy, 2);
    if (!site->policy)
        return cannot("find", policy);
    const char *name = strrchr(site->policy, '/') + 1;
    int above = (int)(name - site->policy);

    struct stat status;
    bool exists = !stat(site->policy, &status);
    if (!*name || (exists && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))) {
        complain("%s cannot hold a policy", policy);
        return false;
    }
    site->is_file = exists ? S_ISREG(status.st_mode) : li_is_policy_name(name);
    site->folder = dirname(arena_format(arena, "%s", site->policy));
    site->previous = arena_format(arena, "%s.previous", site->policy);
    site->draft = arena_format(arena, "%.*s.%s.new", above, site->policy, name);
    site->lock_path = arena_format(arena, "%.*s.%s.lock", above, site->policy, name);
    return is_whole_policy(site) && is_safe_place(site);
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

static bool remove_entry(void *context, const FTSENT *entry)
{
    const FTSENT *above = entry->fts_parent;
    (void)context;
    if (entry->fts_level && entry->fts_statp->st_dev != above->fts_statp->st_dev &&
        entry->fts_info == FTS_D) {
        errno = EBUSY; /* something is mounted here, and what it holds is not ours */
        return cannot("remove", entry->fts_path);
    }
    return entry->fts_info == FTS_D || !remove(entry->fts_accpath) ||
           cannot("remove", entry->fts_path);
}

static bool remove_tree(const char *path)
{
    return walk_tree(path, remove_entry, NULL);
}

static bool sync_folder(const struct site *site)
{
    LI_AUTO_CLOSE folder = open(site->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return (folder >= 0 && !fsync(folder)) || cannot("sync", site->folder);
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
 * The lock file names the inode of a draft that is about to be exchanged. If the policy now has
 * that inode, what bears the draft's name is the version that it replaced.
 */
static bool tidy(const struct site *site)
{
    uint64_t promised = 0, policy = 0, draft = 0;
    if (pread(site->lock, &promised, sizeof promised, 0) < 0)
        return cannot("read", site->lock_path);
    if (!find_inode(site->policy, &policy) || !find_inode(site->draft, &draft))
        return false;
    if (draft && promised && policy == promised) {
        if (!remove_tree(site->previous))
            return false;
        if (rename(site->draft, site->previous))
            return cannot("keep the previous policy as", site->previous);
    }
    if (promised && !sync_folder(site))
        return false;
    if (promised && (ftruncate(site->lock, 0) || fsync(site->lock)))
        return cannot("write", site->lock_path);
    return site_discard_draft(site);
}

bool site_discard_draft(const struct site *site)
{
    return remove_tree(site->draft);
}

static bool take_lock(const struct site *site)
{
    struct stat status;
    if (fstat(site->lock, &status))
        return cannot("examine", site->lock_path);
    if (!S_ISREG(status.st_mode) || status.st_nlink != 1 || status.st_uid != geteuid()) {
        complain("%s is not a lock of this user's alone; remove it if no other apply is running",
                 site->lock_path);
        return false;
    }
    if (!flock(site->lock, LOCK_EX | LOCK_NB))
        return true;
    if (errno == EWOULDBLOCK)
        show_on(stderr, PLAIN, "Waiting for another `lithium apply` to finish.\n");
    return !flock(site->lock, LOCK_EX) || cannot("lock", site->lock_path);
}

bool site_lock(struct site *site)
{
    if (mkdir(site->folder, 0755) && errno != EEXIST)
        return cannot("make", site->folder);
    site->lock = open(site->lock_path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
    if (site->lock < 0)
        return cannot("write to", site->folder);
    site->is_locked = take_lock(site) && tidy(site);
    if (!site->is_locked)
        li_close(&site->lock);
    return site->is_locked;
}

static bool put_in_force(const struct site *site, const char *path)
{
    if (!renameat2(AT_FDCWD, path, AT_FDCWD, site->policy, RENAME_EXCHANGE))
        return true;
    if (errno == ENOENT && !renameat2(AT_FDCWD, path, AT_FDCWD, site->policy, RENAME_NOREPLACE))
        return true;
    return cannot("atomically replace", site->policy);
}

bool site_install_draft(struct site *site)
{
    uint64_t draft = 0;
    if (!find_inode(site->draft, &draft) || !sync_folder(site))
        return false;
    if (pwrite(site->lock, &draft, sizeof draft, 0) != (ssize_t)sizeof draft || fsync(site->lock))
        return cannot("write", site->lock_path);
    return put_in_force(site, site->draft);
}

bool site_roll_back(const struct site *site)
{
    if (!put_in_force(site, site->previous))
        return false;
    sync_folder(site);
    return true;
}

void site_close(struct site *site)
{
    if (site->is_locked) {
        tidy(site);
        li_close(&site->lock);
    }
    li_arena_free(&site->arena);
    *site = (struct site){0};
}
