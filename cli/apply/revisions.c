/* Works out which policies have been in force, and which of them a rollback means. */
#include "cli/apply/revisions.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/common/diagnostics.h"
#include "cli/common/output.h"
#include "engine/system/state/records.h"

const char *revision_path(struct revisions *revisions, int64_t serial)
{
    return arena_format(&revisions->arena, "%s%" PRId64, revisions->destination->revision_prefix,
                        serial);
}

bool revision_loads(struct revision *revision)
{
    if (!revision->was_read)
        revision->loads = parts_load(&revision->parts, revision->path, true, print_nothing);
    revision->was_read = true;
    return revision->loads;
}

bool are_same_policy(struct revision *left, struct revision *right)
{
    return revision_loads(left) && revision_loads(right) &&
           parts_are_the_same(&left->parts, left->path, &right->parts, right->path);
}

static struct revision *new_revision(struct revisions *revisions, const char *path)
{
    struct revision *revision = need(LI_NEW(&revisions->arena, struct revision, 1));
    *revision = (struct revision){.path = path};
    return revision;
}

static void add_newest(struct revisions *revisions, struct revision *revision)
{
    MUST(LI_PUSH(&revisions->list, revision));
    for (size_t i = revisions->list.count; --i;)
        revisions->list.items[i] = revisions->list.items[i - 1];
    revisions->list.items[0] = revision;
}

static int compare_newest_first(const void *left, const void *right)
{
    int64_t one = (*(struct revision *const *)left)->note.serial;
    int64_t other = (*(struct revision *const *)right)->note.serial;
    return (one < other) - (one > other);
}

static bool list_copies(struct revisions *revisions)
{
    const struct destination *destination = revisions->destination;
    const char *prefix = strrchr(destination->revision_prefix, '/') + 1;
    DIR *folder = opendir(destination->folder);
    if (!folder)
        return errno == ENOENT || cannot("read", destination->folder);
    for (const struct dirent *entry = NULL; (errno = 0, entry = readdir(folder));) {
        const char *name = entry->d_name;
        int64_t serial = 0;
        if (strncmp(name, prefix, strlen(prefix)) || name[strlen(prefix)] == '0' ||
            !li_field_number(name + strlen(prefix), &serial))
            continue;
        struct revision *revision = new_revision(revisions, revision_path(revisions, serial));
        revision->note.serial = serial;
        MUST(LI_PUSH(&revisions->list, revision));
    }
    bool is_whole = !errno || cannot("read", destination->folder);
    closedir(folder);
    if (revisions->list.count) {
        qsort((void *)revisions->list.items, revisions->list.count, sizeof(struct revision *),
              compare_newest_first);
        revisions->last_serial = revisions->list.items[0]->note.serial;
    }
    return is_whole;
}

/* The copy of a policy that was about to go in force counts only if it did. */
static void add_interrupted(struct revisions *revisions, struct revision_note note,
                            struct revision *in_force)
{
    struct revision *next = new_revision(revisions, revisions->destination->next_revision);
    next->note = note;
    if (!access(next->path, F_OK) && are_same_policy(next, in_force))
        add_newest(revisions, next);
    else
        parts_free(&next->parts);
}

static void attach_notes(struct revisions *revisions, struct revision *in_force)
{
    note_list notes = notes_read(revisions->destination, &revisions->arena);
    for (size_t i = 0; i < notes.count; i++)
        for (size_t j = 0; j < revisions->list.count; j++)
            if (revisions->list.items[j]->note.serial == notes.items[i].serial)
                revisions->list.items[j]->note = notes.items[i];
    if (notes.count && notes.items[0].serial > revisions->last_serial) {
        revisions->last_serial = notes.items[0].serial;
        add_interrupted(revisions, notes.items[0], in_force);
    }
    LI_VECTOR_FREE(&notes);
}

static bool note_latest_change(void *latest, const FTSENT *entry)
{
    if (entry->fts_statp->st_mtime > *(int64_t *)latest)
        *(int64_t *)latest = entry->fts_statp->st_mtime;
    return true;
}

static void add_without_copy(struct revisions *revisions, struct revision *revision,
                             enum revision_kind kind)
{
    revision->note.kind = kind;
    walk_readable_tree(revision->path, note_latest_change, &revision->note.time);
    add_newest(revisions, revision);
}

/* Only an earlier release leaves a NAME.previous that has no copy. */
static bool add_previous(struct revisions *revisions)
{
    struct revision *previous = new_revision(revisions, revisions->destination->previous);
    bool is_news =
        !access(previous->path, F_OK) && (!revisions->list.count || revision_loads(previous));
    for (size_t i = 0; is_news && i < revisions->list.count; i++)
        is_news = !are_same_policy(previous, revisions->list.items[i]);
    if (is_news)
        add_without_copy(revisions, previous, REVISION_FOUND);
    else
        parts_free(&previous->parts);
    return is_news;
}

bool revisions_read(struct revisions *revisions, const struct destination *destination)
{
    revisions->destination = destination;
    if (!list_copies(revisions))
        return false;
    struct revision *in_force = new_revision(revisions, destination->policy);
    attach_notes(revisions, in_force);

    struct revision *newest = revisions->list.count ? revisions->list.items[0] : NULL;
    if (newest && are_same_policy(newest, in_force)) {
        parts_free(&in_force->parts);
        return true;
    }
    /* If the copy does not load either, the fault is in a file that both read from elsewhere. */
    bool is_edited = !add_previous(revisions) && newest && newest->note.kind != REVISION_UNKNOWN &&
                     (newest->note.kind == REVISION_EDITED || revision_loads(newest));
    if (revisions->list.count || !access(destination->policy, F_OK))
        add_without_copy(revisions, in_force, is_edited ? REVISION_EDITED : REVISION_FOUND);
    return true;
}

void revisions_free(struct revisions *revisions)
{
    for (size_t i = 0; i < revisions->list.count; i++)
        parts_free(&revisions->list.items[i]->parts);
    LI_VECTOR_FREE(&revisions->list);
    li_arena_free(&revisions->arena);
}

/* A hand edit is given up by any change but the apply of some new policy. */
static bool was_given_up(struct revisions *revisions, size_t position)
{
    struct revision **list = revisions->list.items, *successor = list[position - 1];
    if (list[position]->note.kind != REVISION_EDITED) /* a second rollback undoes the first */
        return successor->note.kind == REVISION_RESTORED && position > 1;
    return successor->note.kind != REVISION_APPLIED ||
           (position + 1 < revisions->list.count && are_same_policy(successor, list[position + 1]));
}

size_t find_way_back(struct revisions *revisions)
{
    struct revision **list = revisions->list.items;
    for (size_t i = 1; i < revisions->list.count && list[i]->note.kind != REVISION_UNKNOWN; i++) {
        if (was_given_up(revisions, i) || are_same_policy(list[i], list[0]))
            continue;
        /* Else the caller is to hear why the policy that they applied loads no more. */
        if (revision_loads(list[i]) || (list[i]->note.by && revision_loads(list[0])))
            return i;
    }
    if (revisions->list.count > 1)
        complain("no earlier policy is safe to assume. Choose one from `lithium apply --history`, "
                 "and give its number to --rollback");
    else
        complain("there is no earlier policy at %s to roll back to",
                 revisions->destination->policy);
    return 0;
}
