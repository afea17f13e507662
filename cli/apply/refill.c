#include "cli/apply/refill.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/system/descriptor.h"

#define BARRIER "0-apply-has-not-finished.li"
#define BARRIER_TEXT "! This stops the policy from loading. Run `lithium apply` again.\n"

static bool exists(const char *path)
{
    struct stat status;
    return !lstat(path, &status);
}

static bool raise_barrier(const struct destination *destination, const char *barrier)
{
    LI_AUTO_CLOSE file = open(barrier, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
    if (file < 0 || !li_write_fully(file, BARRIER_TEXT, sizeof BARRIER_TEXT - 1) || fsync(file))
        return cannot("write", barrier);
    return sync_path(destination->policy);
}

static bool lower_barrier(const struct destination *destination, const char *barrier)
{
    if (unlink(barrier))
        return cannot("remove", barrier);
    sync_path(destination->policy); /* what is behind it is in force either way */
    return true;
}

static bool fill(const struct destination *destination, const char *source)
{
    return empty_directory(destination->policy, BARRIER) && link_tree(source, destination->policy);
}

bool refill_from(const struct destination *destination, const char *source)
{
    if (!link_tree(destination->policy, destination->unfinished))
        return false;
    if (destination->is_file)
        return destination_move(destination, destination->unfinished, destination->displaced) &&
               (!rename(source, destination->policy) || cannot("replace", destination->policy));

    /* While the barrier stands logins fail, so a dropped connection must not leave it there. */
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    AUTO_ARENA arena = {0};
    const char *barrier = arena_format(&arena, "%s/" BARRIER, destination->policy);
    bool is_done = raise_barrier(destination, barrier) &&
                   destination_move(destination, destination->unfinished, destination->displaced) &&
                   fill(destination, source) && lower_barrier(destination, barrier);
    refill_tidy(destination);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return is_done;
}

static bool is_same_file(const char *left, const char *right)
{
    struct stat one, other;
    return !lstat(left, &one) && !lstat(right, &other) && one.st_ino == other.st_ino;
}

bool refill_tidy(const struct destination *destination)
{
    AUTO_ARENA arena = {0};
    const char *barrier = arena_format(&arena, "%s/" BARRIER, destination->policy);
    const char *displaced = destination->displaced;
    if (exists(barrier)) {
        if (exists(displaced) &&
            (!fill(destination, displaced) ||
             !destination_move(destination, displaced, destination->unfinished)))
            return false;
        if (!lower_barrier(destination, barrier))
            return false;
    } else if (is_same_file(displaced, destination->policy)) {
        return remove_tree(displaced);
    } else if (exists(displaced)) {
        return remove_tree(destination->previous) &&
               destination_move(destination, displaced, destination->previous);
    }
    return remove_tree(destination->unfinished);
}
