/* Makes, names and drops the copies of revisions. */
#include "cli/apply/keeping.h"

#include <errno.h>
#include <fcntl.h>
#include <time.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/state/caller.h"

/* As `grant` tells who asks. Not knowing must not stand in the way of a recovery. */
static const char *name_caller(struct li_arena *arena)
{
    uid_t caller = getuid();
    struct li_user user;
    if (!caller && !find_caller(&caller))
        return "?";
    if (li_nss_provider.user_by_id(li_nss_provider.context, caller, arena, &user) == LI_FOUND)
        return user.name;
    return arena_format(arena, "#%u", caller);
}

/* Notes and copies a revision that is newer than all that have a copy. */
static bool keep(struct revisions *revisions, struct revision_note note, const char *source,
                 const li_strings *only, const char *copy)
{
    const struct destination *destination = revisions->destination;
    note_list notes = {0};
    MUST(LI_PUSH(&notes, note));
    for (size_t i = 0; i < revisions->list.count; i++)
        if (revisions->list.items[i]->note.serial)
            MUST(LI_PUSH(&notes, revisions->list.items[i]->note));
    bool is_kept = notes_write(destination, &notes) &&
                   copy_tree(source, destination->unfinished, only) &&
                   destination_move(destination, destination->unfinished, copy);
    LI_VECTOR_FREE(&notes);
    return is_kept;
}

/* All of the directory is copied, since what a broken edit consists of cannot be told. */
static bool keep_as_it_is(struct revisions *revisions, struct revision *revision)
{
    if (revision->note.serial || (access(revision->path, F_OK) && errno == ENOENT))
        return true;
    struct revision_note note = revision->note;
    note.serial = ++revisions->last_serial;
    const char *copy = revision_path(revisions, note.serial);
    if (!keep(revisions, note, revision->path, NULL, copy))
        return false;
    parts_free(&revision->parts);
    *revision = (struct revision){note, .path = copy};
    return true;
}

/* An interrupted apply may have left one, which is among the revisions if it went in force. */
static bool settle_next(struct revisions *revisions)
{
    const struct destination *destination = revisions->destination;
    for (size_t i = 0; i < revisions->list.count; i++) {
        struct revision *revision = revisions->list.items[i];
        if (revision->path != destination->next_revision)
            continue;
        const char *copy = revision_path(revisions, revision->note.serial);
        if (!destination_move(destination, revision->path, copy))
            return false;
        parts_free(&revision->parts);
        *revision = (struct revision){revision->note, .path = copy};
    }
    return remove_tree(destination->next_revision);
}

/* `newest` is the position of the last to be kept. */
static bool catch_up(struct revisions *revisions, size_t newest)
{
    bool is_kept = settle_next(revisions);
    for (size_t i = revisions->list.count; is_kept && i-- > newest;)
        is_kept = keep_as_it_is(revisions, revisions->list.items[i]);
    return is_kept;
}

static bool keep_staged(struct revisions *revisions, const struct parts *staged_parts,
                        enum revision_kind kind)
{
    const struct destination *destination = revisions->destination;
    struct revision_note note = {++revisions->last_serial, kind, time(NULL),
                                 name_caller(&revisions->arena)};
    li_strings needed = parts_entries(staged_parts, destination->staged, &revisions->arena);
    bool is_kept = keep(revisions, note, destination->staged, &needed, destination->next_revision);
    strings_free(&needed);
    return is_kept;
}

bool prepare_revision(struct revisions *revisions, const struct parts *staged_parts,
                      enum revision_kind kind)
{
    return catch_up(revisions, 0) && keep_staged(revisions, staged_parts, kind);
}

/* It loses its name before it loses a file, or a part could pass for a policy. */
static bool discard(const struct destination *destination, const char *path)
{
    return destination_move(destination, path, destination->unfinished) &&
           remove_tree(destination->unfinished);
}

void finish_revision(struct revisions *revisions)
{
    const struct destination *destination = revisions->destination;
    if (!destination_move(destination, destination->next_revision,
                          revision_path(revisions, revisions->last_serial)) ||
        !destination_tidy(destination))
        return;
    for (size_t i = 0, kept = 1; i < revisions->list.count; i++) {
        const struct revision *revision = revisions->list.items[i];
        if (revision->note.serial && ++kept > MOST_REVISIONS &&
            !discard(destination, revision->path))
            return;
    }
}

/* If NAME.previous outlived its copy, it would pass for what an earlier release has just left. */
static bool expire_previous(struct revisions *revisions)
{
    struct revision previous = {.path = revisions->destination->previous};
    size_t position = 0;
    while (position < revisions->list.count &&
           !are_same_policy(&previous, revisions->list.items[position]))
        position++;
    parts_free(&previous.parts);
    return position < MOST_REVISIONS - 1 || position == revisions->list.count ||
           discard(revisions->destination, previous.path);
}

void adopt_policy(struct revisions *revisions, const struct parts *staged_parts)
{
    if (revisions->list.count && !revisions->list.items[0]->note.by && catch_up(revisions, 1) &&
        expire_previous(revisions) && keep_staged(revisions, staged_parts, REVISION_APPLIED))
        finish_revision(revisions);
}

bool keep_policy_in_force(struct revisions *revisions)
{
    struct revision in_force = {.path = revisions->destination->policy};
    struct revision *newest = revisions->list.count ? revisions->list.items[0] : NULL;
    if (!newest || !revision_loads(newest)) {
        complain("there is no policy at %s that loads, to keep", in_force.path);
        return false;
    }
    if (newest->note.serial)
        return true;
    if (!catch_up(revisions, 0))
        return false;
    /* A copy that differs would make the policy look edited, and mislead a rollback. */
    bool is_same = are_same_policy(newest, &in_force);
    parts_free(&in_force.parts);
    if (!is_same && newest->note.serial) {
        complain("cannot keep %s: a copy does not load as the original does", in_force.path);
        discard(revisions->destination, newest->path);
    }
    return is_same;
}

bool exchange_with_revision(struct revisions *revisions, const struct revision *revision)
{
    const struct destination *destination = revisions->destination;
    if (!destination_tidy(destination))
        return false;
    if (access(destination->policy, F_OK) && errno == ENOENT)
        return destination_move(destination, revision->path, destination->policy);
    if (revision->path == destination->previous)
        return destination_roll_back(destination);

    /* Under a new serial, the copy's note cannot come to describe the policy that it replaces. */
    const char *place = revision_path(revisions, ++revisions->last_serial);
    if (!destination_move(destination, revision->path, place))
        return false;
    if (renameat2(AT_FDCWD, place, AT_FDCWD, destination->policy, RENAME_EXCHANGE)) {
        cannot("atomically replace", destination->policy);
        destination_move(destination, place, revision->path);
        return false;
    }
    sync_path(destination->folder);
    show(YELLOW, "The policy that was in force, and any other files beside it, are now in %s.\n",
         place);
    return true;
}
