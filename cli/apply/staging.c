#include "cli/apply/staging.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/common/diagnostics.h"
#include "cli/common/output.h"
#include "engine/syntax/print.h"
#include "engine/system/descriptor.h"
#include "engine/system/listing.h"
#include "engine/values/path.h"

/* Where a policy cannot lie at the top of the directory, it lies here, behind a file of includes.
 */
#define NEST "files"
#define NEST_INDEX "policy.li"

enum {
    FILE_MODE = 0644,
    DIRECTORY_MODE = 0755
};

struct staging {
    const struct destination *destination;
    struct parts *checked, *staged_parts;
    const struct parts *installed;
    struct li_arena arena;
    const li_strings *given; /* the entries, as they were spelt */
    li_strings entries;      /* as places */
    li_strings copies;
};

static bool copy_file(struct staging *staging, const char *source, const char *copy)
{
    if (!make_folders_for(copy, staging->destination->staged))
        return false;
    LI_AUTO_CLOSE out = open(copy, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, FILE_MODE);
    if (out < 0) /* If another file has taken the name, the staged copy will not prove the same. */
        return (errno == EEXIST && !staging->destination->is_file) || cannot("make", copy);
    strings_add(&staging->copies, copy);
    return copy_bytes(source, out, copy);
}

/* A part's name within the nearest directory that an entry is, or lies in; NULL if there is none.
 */
static const char *flat_name(struct staging *staging, const char *place)
{
    const char *name = NULL;
    for (size_t i = 0; i < staging->entries.count; i++) {
        const char *entry = staging->entries.items[i];
        if (!strcmp(entry, place))
            return arena_format(&staging->arena, "%s%s", strrchr(place, '/'),
                                li_is_policy_name(strrchr(place, '/') + 1) ? "" : ".li");
        bool is_file = sorted_strings_have(&staging->checked->places, entry);
        size_t length = is_file ? (size_t)(strrchr(entry, '/') - entry) : strlen(entry);
        if (!strncmp(place, entry, length) && place[length] == '/' &&
            (!name || place + length > name))
            name = place + length;
    }
    return name;
}

static bool lay_out_flat(struct staging *staging)
{
    for (size_t i = 0; i < staging->checked->list.count; i++) {
        const struct part *part = &staging->checked->list.items[i];
        const char *name = flat_name(staging, part->place);
        if (name &&
            !copy_file(staging, part->path,
                       arena_format(&staging->arena, "%s%s", staging->destination->staged, name)))
            return false;
    }
    return true;
}

/* Whether the part is read because it is an entry, or a policy file of one. */
static bool is_entry(const struct staging *staging, const struct part *part)
{
    const char *name = strrchr(part->place, '/');
    size_t above = (size_t)(name - part->place);
    for (size_t i = 0; !part->is_followed && i < staging->entries.count; i++) {
        const char *entry = staging->entries.items[i];
        if (!strcmp(entry, part->place) || (strlen(entry) == above && li_is_policy_name(name + 1) &&
                                            !strncmp(entry, part->place, above)))
            return true;
    }
    return false;
}

/* The end of a part's path that leads on from an entry; NULL if an absolute path names it. */
static const char *way_from_entry(const struct staging *staging, const char *path)
{
    const char *way = NULL;
    for (size_t i = 0; i < staging->entries.count; i++) {
        const char *entry = staging->given->items[i], *slash = strrchr(entry, '/');
        const char *name = slash ? slash + 1 : entry;
        bool is_file = sorted_strings_have(&staging->checked->places, staging->entries.items[i]);
        size_t length = is_file ? (size_t)(name - entry) : strlen(entry);
        if ((*entry == '/') == (*path == '/') && !strncmp(path, entry, length) &&
            (!way || path + length > way))
            way = path + length;
    }
    return way;
}

/* Shortens `common`, which ends in a slash, until it holds the place. */
static void widen(char *common, const char *place)
{
    for (size_t length = 0; (length = strlen(common)) && strncmp(common, place, length);)
        ((char *)memrchr(common, '/', length - 1))[1] = '\0';
}

/*
 * The length of the deepest directory that no way from an entry leaves. Any wider, and the layout
 * would depend on where the originals lie, which may be a new temporary folder each time.
 */
static size_t common_directory(struct staging *staging)
{
    struct li_arena *arena = &staging->arena;
    char *common = NULL;
    for (size_t i = 0; i < staging->checked->list.count; i++) {
        const struct part *part = &staging->checked->list.items[i];
        const char *way = way_from_entry(staging, part->path);
        if (!way)
            continue;
        common = common ? common : arena_format(arena, "%s/", part->place);
        widen(common, part->place);
        while ((way = strstr(way, "../"))) {
            way += strlen("../");
            widen(common, place_of(arena, arena_format(arena, "%.*s_", (int)(way - part->path),
                                                       part->path)));
        }
    }
    return common ? strlen(common) - 1 : 0;
}

static bool lay_out_nested(struct staging *staging)
{
    const char *staged = staging->destination->staged;
    size_t common = common_directory(staging);
    LI_AUTO_TEXT index = {0};
    li_text_add(&index, "# Written by `lithium apply`. The policy is in " NEST "/.\n");

    for (size_t i = 0; i < staging->checked->list.count; i++) {
        const struct part *part = &staging->checked->list.items[i];
        if (!way_from_entry(staging, part->path))
            continue;
        const char *name = arena_format(&staging->arena, NEST "%s", part->place + common);
        if (!copy_file(staging, part->path, arena_format(&staging->arena, "%s/%s", staged, name)))
            return false;
        if (is_entry(staging, part)) {
            li_text_add(&index, "include ");
            li_print_string(&index, name);
            li_text_add(&index, ";\n");
        }
    }

    const char *path = arena_format(&staging->arena, "%s/" NEST_INDEX, staged);
    parts_add(staging->checked, path, need_string(&index), false);
    LI_AUTO_CLOSE out = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, FILE_MODE);
    return (out >= 0 && li_write_fully(out, index.items, index.count)) || cannot("write", path);
}

/* Of a policy that does not load, any file of rules in a folder of the new one may be a part. */
static bool is_replaced(struct staging *staging, const FTSENT *entry, const char *copy)
{
    if (sorted_strings_have(&staging->installed->places, entry->fts_path))
        return true;
    if (!li_is_policy_name(entry->fts_name))
        return false;
    const li_strings *staged = &staging->staged_parts->places;
    for (size_t i = 0; !staging->installed->list.count && i < staged->count; i++)
        if (!strncmp(staged->items[i], copy, li_path_parent(copy) + 1))
            return true;
    return entry->fts_level == 1;
}

/* A README or a .git in the policy's directory is not ours to drop. */
static bool keep_entry(void *context, const FTSENT *entry)
{
    struct staging *staging = context;
    const struct destination *destination = staging->destination;
    const char *copy = arena_format(&staging->arena, "%s%s", destination->staged,
                                    entry->fts_path + strlen(destination->policy));
    const struct stat *status = entry->fts_statp;
    if (!entry->fts_level)
        return true;
    if (entry->fts_info == FTS_D) {
        if (mkdir(copy, 0700))
            return errno == EEXIST || errno == ENOTDIR || cannot("make", copy);
        return destination->is_rehearsal ||
               (!lchown(copy, status->st_uid, status->st_gid) &&
                !chmod(copy, status->st_mode & ALLPERMS)) ||
               cannot("keep", entry->fts_path);
    }
    if (entry->fts_info == FTS_DP) {
        if (entry->fts_number)
            rmdir(copy); /* which succeeds only if it held nothing but the old policy */
        entry->fts_parent->fts_number |= entry->fts_number;
        return true;
    }
    if (is_replaced(staging, entry, copy)) {
        entry->fts_parent->fts_number = 1;
        return true;
    }
    int failed =
        destination->is_rehearsal ? symlink(entry->fts_path, copy) : link(entry->fts_accpath, copy);
    return !failed || errno == EEXIST || cannot("keep", entry->fts_path);
}

static bool proves_the_same(struct staging *staging, struct li_reporter reporter)
{
    parts_free(staging->staged_parts);
    return parts_load(staging->staged_parts, staging->destination->staged, true, reporter) &&
           parts_say_the_same(staging->checked, staging->staged_parts);
}

static bool start_directory(struct staging *staging)
{
    const char *staged = staging->destination->staged;
    staging->copies.count = 0;
    return destination_discard_staged(staging->destination) &&
           (!mkdir(staged, 0700) || cannot("make", staged));
}

/* A file that the policy names by an absolute path is read where it is, so its copy would mislead.
 */
static bool drop_unread_copies(struct staging *staging)
{
    for (size_t i = 0; i < staging->copies.count; i++) {
        char *copy = arena_format(&staging->arena, "%s", staging->copies.items[i]);
        if (sorted_strings_have(&staging->staged_parts->places, copy))
            continue;
        if (unlink(copy))
            return cannot("remove", copy);
        do
            *strrchr(copy, '/') = '\0';
        while (!rmdir(copy));
    }
    return true;
}

static bool keep_other_files(struct staging *staging)
{
    const struct destination *destination = staging->destination;
    if (!(destination->is_rehearsal ? walk_readable_tree : walk_tree)(destination->policy,
                                                                      keep_entry, staging))
        return false;
    if (proves_the_same(staging, print_errors))
        return true;
    complain("other files in %s would change the new policy", destination->policy);
    return false;
}

static bool staged_directory(struct staging *staging)
{
    if (!start_directory(staging) || !lay_out_flat(staging))
        return false;
    if (!proves_the_same(staging, print_nothing)) {
        if (!start_directory(staging) || !lay_out_nested(staging))
            return false;
        if (!proves_the_same(staging, print_errors)) {
            complain("a copy of the policy in %s does not load as the original does",
                     staging->destination->folder);
            return false;
        }
    }
    return drop_unread_copies(staging) && keep_other_files(staging);
}

static bool staged_file(struct staging *staging, const li_strings *entries)
{
    const struct destination *destination = staging->destination;
    bool is_one_file = entries->count == 1 &&
                       sorted_strings_have(&staging->checked->places, staging->entries.items[0]);
    if (is_one_file && !copy_file(staging, entries->items[0], destination->staged))
        return false;
    if (is_one_file && proves_the_same(staging, print_errors))
        return true;
    complain("cannot install this as the one file %s; a policy of several files needs a directory",
             destination->policy);
    return false;
}

/* A file that the staged copy reaches within the policy that it replaces would go with that policy.
 */
static bool stands_alone(const struct destination *destination, const struct parts *staged_parts)
{
    for (size_t i = 0; i < staged_parts->list.count; i++) {
        const struct part *part = &staged_parts->list.items[i];
        char real[PATH_MAX];
        if (!realpath(part->path, real))
            return cannot("find", part->path);
        if (li_path_is_under(real, destination->policy) ||
            li_path_is_under(real, destination->previous) ||
            !strncmp(real, destination->revision_prefix, strlen(destination->revision_prefix)) ||
            li_path_is_under(part->place, destination->policy)) {
            complain("the new policy reads %s, which it would replace; name a copy beside the new "
                     "policy by a relative path",
                     part->place);
            return false;
        }
    }
    return true;
}

/* An administrator may have closed the policy to some readers. Nobody else may write it. */
static bool set_access(const struct destination *destination)
{
    mode_t most = destination->is_file ? FILE_MODE : DIRECTORY_MODE;
    struct stat status;
    if (stat(destination->policy, &status))
        return (errno == ENOENT && !chmod(destination->staged, most)) ||
               cannot("examine", destination->policy);
    mode_t mode = (status.st_mode | S_IRWXU) & most;
    bool group_matters = (mode & S_IRWXG) >> 3 != (mode & S_IRWXO);
    return ((!group_matters || !chown(destination->staged, (uid_t)-1, status.st_gid)) &&
            copy_acl(destination->policy, destination->staged) &&
            !chmod(destination->staged, mode)) ||
           cannot("set the mode of", destination->staged);
}

/* Each file, and each directory on the way to one. */
static bool sync_staged(struct staging *staging)
{
    AUTO_STRINGS paths =
        parts_entries(staging->staged_parts, staging->destination->staged, &staging->arena);
    for (size_t i = 0; i < paths.count; i++)
        if (!sync_path(paths.items[i]))
            return false;
    return true;
}

bool stage_policy(const struct destination *destination, const li_strings *entries,
                  struct parts *checked, const struct parts *installed, struct parts *staged_parts)
{
    struct staging staging = {destination, checked, staged_parts, .installed = installed,
                              .given = entries};
    for (size_t i = 0; i < entries->count; i++)
        strings_add(&staging.entries, place_of(&staging.arena, entries->items[i]));

    bool written =
        (destination->is_file ? staged_file(&staging, entries) : staged_directory(&staging)) &&
        stands_alone(destination, staged_parts) &&
        (destination->is_rehearsal || (set_access(destination) && sync_staged(&staging)));
    li_arena_free(&staging.arena);
    strings_free(&staging.entries);
    strings_free(&staging.copies);
    return written;
}

static bool copy_revision(struct staging *staging, const char *top)
{
    AUTO_STRINGS entries = parts_entries(staging->checked, top, &staging->arena);
    if (!copy_tree(top, staging->destination->staged, &entries))
        return false;
    if (proves_the_same(staging, print_errors))
        return true;
    complain("a copy of %s does not load as the original does", top);
    return false;
}

bool stage_again(const struct destination *destination, const char *top, struct parts *checked,
                 const struct parts *installed, struct parts *staged_parts)
{
    struct staging staging = {destination, checked, staged_parts, .installed = installed};
    bool is_missing = access(destination->policy, F_OK);
    bool written = copy_revision(&staging, top) && stands_alone(destination, staged_parts) &&
                   (is_missing || (keep_other_files(&staging) && set_access(destination) &&
                                   sync_staged(&staging)));
    li_arena_free(&staging.arena);
    return written;
}
