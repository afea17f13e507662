#include "engine/system/finder.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "engine/system/descriptor.h"

enum {
    MAX_LINKS = 40 /* as in the kernel */
};

/* What is left of a path. Following a link puts its target in front. */
struct route {
    const char *rest;
    struct li_text storage;
    unsigned links;
};

struct li_finder li_finder_new(bool require_trust)
{
    return (struct li_finder){
        .require_trust = require_trust,
        .user = require_trust ? geteuid() : 0,
        .directory = AT_FDCWD,
    };
}

void li_finder_free(struct li_finder *finder)
{
    li_close(&finder->directory);
    li_text_free(&finder->name);
    li_text_free(&finder->where);
}

static enum li_lookup failure(int error, struct li_text *problem)
{
    li_text_add(problem, li_error_text(error));
    return error == ENOENT ? LI_ABSENT : LI_LOOKUP_FAILED;
}

/* Where there is an ACL the group bits are its mask, so these cover whatever it grants. */
static bool others_can_write(const struct stat *status)
{
    return status->st_mode & (S_IWGRP | S_IWOTH);
}

static bool refuse_writable(const char *directory, const char *name, struct li_text *problem)
{
    li_text_format(problem, "not trusted: others than its owner can write to %s%s", directory,
                   name);
    return false;
}

/*
 * Judges the entry `finder->name`. Others cannot replace what we own in a sticky directory, but
 * they can plant a hard link there, so only a directory is safe in one.
 */
static bool is_trusted(const struct li_finder *finder, const struct stat *status,
                       bool is_on_the_way, struct li_text *problem)
{
    const char *where = li_text_string(&finder->where);
    const char *name = li_text_string(&finder->name);

    if (finder->is_shared && !S_ISDIR(status->st_mode))
        return refuse_writable(where, "", problem);
    if (S_ISLNK(status->st_mode))
        return true; /* only a writer of its directory can change it */
    if (status->st_uid != 0 && status->st_uid != finder->user) {
        li_text_format(problem, "not trusted: %s%s belongs to uid %u, not to root", where, name,
                       status->st_uid);
        return false;
    }
    if (others_can_write(status) && !(is_on_the_way && (status->st_mode & S_ISVTX)))
        return refuse_writable(where, name, problem);
    return true;
}

static enum li_lookup follow_link(const struct li_finder *finder, struct route *route,
                                  struct li_text *problem)
{
    if (++route->links > MAX_LINKS)
        return failure(ELOOP, problem);
    char target[PATH_MAX];
    ssize_t length = readlinkat(finder->directory, finder->name.items, target, sizeof target);
    if (length < 0)
        return failure(errno, problem);

    struct li_text joined = {0};
    li_text_format(&joined, "%.*s%s%s", (int)length, target, *route->rest ? "/" : "", route->rest);
    li_text_free(&route->storage);
    route->storage = joined;
    route->rest = li_text_string(&joined);
    return joined.failed ? failure(ENOMEM, problem) : LI_FOUND;
}

/* Moves into the directory `finder->name`. Where that is something else, `status` says what. */
static enum li_lookup enter(struct li_finder *finder, struct stat *status, struct li_text *problem)
{
    LI_AUTO_CLOSE entry =
        openat(finder->directory, finder->name.items, O_PATH | O_NOFOLLOW | O_CLOEXEC);
    if (entry < 0 || fstat(entry, status) != 0)
        return failure(errno, problem);
    if (!S_ISDIR(status->st_mode) && !S_ISLNK(status->st_mode))
        return failure(ENOTDIR, problem);
    if (!is_trusted(finder, status, true, problem))
        return LI_LOOKUP_FAILED;
    if (S_ISLNK(status->st_mode))
        return LI_FOUND;

    li_close(&finder->directory);
    finder->directory = li_hand_over(&entry);
    finder->is_shared = others_can_write(status);
    li_text_add(&finder->where, finder->name.items);
    if (finder->name.items[0] != '/')
        li_text_add(&finder->where, "/");
    return finder->where.failed ? failure(ENOMEM, problem) : LI_FOUND;
}

static enum li_lookup look_at(const struct li_finder *finder, struct stat *status,
                              struct li_text *problem)
{
    if (fstatat(finder->directory, finder->name.items, status, AT_SYMLINK_NOFOLLOW) != 0)
        return failure(errno, problem);
    return is_trusted(finder, status, false, problem) ? LI_FOUND : LI_LOOKUP_FAILED;
}

/* Takes the route's next component as `finder->name`: "/" for the root, "." if there is none. */
static void take_name(struct li_finder *finder, struct route *route)
{
    size_t length = strcspn(route->rest, "/");
    li_text_clear(&finder->name);
    if (*route->rest == '/') {
        li_text_clear(&finder->where);
        li_text_add(&finder->name, "/");
    } else if (length) {
        li_text_bytes(&finder->name, route->rest, length);
    } else {
        li_text_add(&finder->name, ".");
    }
    route->rest += length;
    route->rest += strspn(route->rest, "/");
}

/* The part of `path` that lies beyond the directory where the finder already is. */
static const char *still_to_walk(const struct li_finder *finder, const char *path)
{
    const struct li_text *where = &finder->where;
    if (where->failed || !where->count || strncmp(path, where->items, where->count) != 0)
        return path;
    return path + where->count + strspn(path + where->count, "/");
}

static enum li_lookup walk(struct li_finder *finder, struct route *route, struct stat *status,
                           struct li_text *problem)
{
    for (;;) {
        take_name(finder, route);
        if (finder->name.failed)
            return failure(ENOMEM, problem);

        finder->is_at_end = !*route->rest;
        enum li_lookup found =
            finder->is_at_end ? look_at(finder, status, problem) : enter(finder, status, problem);
        if (found != LI_FOUND)
            return found;
        if (S_ISLNK(status->st_mode))
            found = follow_link(finder, route, problem);
        else if (finder->is_at_end)
            return LI_FOUND;
        if (found != LI_FOUND)
            return found;
    }
}

enum li_lookup li_find(struct li_finder *finder, const char *path, struct stat *status,
                       struct li_text *problem)
{
    if (*path != '/')
        return failure(EINVAL, problem);
    if (finder->require_trust) {
        struct route route = {.rest = still_to_walk(finder, path)};
        enum li_lookup found = walk(finder, &route, status, problem);
        li_text_free(&route.storage);
        return found;
    }

    li_text_clear(&finder->name);
    li_text_add(&finder->name, path);
    if (finder->name.failed)
        return failure(ENOMEM, problem);
    return stat(path, status) == 0 ? LI_FOUND : failure(errno, problem);
}

static bool is_ordinary(const struct stat *status, struct li_text *problem)
{
    if (S_ISREG(status->st_mode) || S_ISDIR(status->st_mode))
        return true;
    li_text_format(problem, "it is a %s, not a regular file",
                   S_ISFIFO(status->st_mode)   ? "FIFO"
                   : S_ISSOCK(status->st_mode) ? "socket"
                                               : "device");
    return false;
}

int li_open_found(const struct li_finder *finder, struct stat *status, struct li_text *problem)
{
    /* Merely opening a device can rewind a tape or arm a watchdog. */
    if (!is_ordinary(status, problem))
        return -1;

    int flags = O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC;
    int file = openat(finder->directory, finder->name.items,
                      finder->require_trust ? flags | O_NOFOLLOW : flags);
    if (file < 0 || fstat(file, status) != 0)
        failure(errno, problem);
    else if (is_ordinary(status, problem) &&
             (!finder->require_trust || is_trusted(finder, status, false, problem)))
        return file;
    li_close(&file);
    return -1;
}

/* The mode is set again because the umask is the caller's. */
static bool make_directory(int parent, const char *name, mode_t mode)
{
    if (mkdirat(parent, name, mode) != 0)
        return errno == EEXIST;
    return fchmodat(parent, name, mode, 0) == 0;
}

int li_open_or_make_directory(struct li_finder *finder, const char *path, mode_t mode,
                              struct li_text *problem)
{
    struct stat status;
    enum li_lookup found = li_find(finder, path, &status, problem);
    if (found == LI_ABSENT && finder->is_at_end) {
        li_text_clear(problem);
        if (make_directory(finder->directory, finder->name.items, mode))
            found = li_find(finder, path, &status, problem);
        else
            li_text_add(problem, li_error_text(errno));
    }
    return found == LI_FOUND ? li_open_found(finder, &status, problem) : -1;
}
