#include "fuse_guard/judging/moves.h"

#include <dirent.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "engine/base/arena.h"
#include "engine/system/descriptor.h"
#include "engine/values/path.h"
#include "fuse_guard/judging/gains.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/tree/births.h"

/* All other calls wait while a directory's contents are judged. */
enum {
    MAX_ENTRIES = 50000,
    MAX_PATH_BYTES = 16 << 20
};

struct survey {
    const struct call *call;
    struct move move;
    struct li_text old_path, new_path;
    struct li_arena arena;
    li_strings directories; /* old paths that are yet to be read */
    size_t entries, path_bytes;
};

static int judge_entry(struct survey *survey)
{
    const struct call *call = survey->call;
    const char *old_path = survey->old_path.items, *new_path = survey->new_path.items;
    struct question before = {.path = old_path}, after = {.path = new_path, .after = &survey->move};
    const struct question needs[] = {
        {.action = LI_DELETE, .path = old_path},
        {.action = LI_READ, .path = old_path},
        {.action = LI_CREATE, .path = new_path, .creating = true, .after = &survey->move},
    };
    int error = 0;
    for (size_t i = 0; i < LI_COUNT(needs) && !error; i++)
        error = judge_again(call, &needs[i]);
    return error ? error : gains_judge_move(call, before, after);
}

static int postpone(struct survey *survey, const char *directory)
{
    const char *copy = li_arena_string(&survey->arena, directory, strlen(directory));
    return copy && LI_PUSH(&survey->directories, copy) ? 0 : ENOMEM;
}

static int visit(struct survey *survey, const char *directory, DIR *stream,
                 const struct dirent *entry)
{
    li_text_clear(&survey->old_path);
    li_text_clear(&survey->new_path);
    li_text_format(&survey->old_path, "%s/%s", directory, entry->d_name);
    li_text_format(&survey->new_path, "%s%s/%s", survey->move.to,
                   directory + strlen(survey->move.from), entry->d_name);
    if (survey->old_path.failed || survey->new_path.failed)
        return ENOMEM;
    survey->path_bytes += survey->old_path.count + survey->new_path.count;
    if (++survey->entries > MAX_ENTRIES || survey->path_bytes > MAX_PATH_BYTES)
        return EXDEV;

    struct status status = {.stat.st_mode = DTTOIF((mode_t)entry->d_type)};
    int error = judge_entry(survey);
    if (!error && entry->d_type == DT_UNKNOWN)
        error = backing_status(dirfd(stream), entry->d_name, &status);
    if (!error && S_ISDIR(status.stat.st_mode))
        error = postpone(survey, survey->old_path.items);
    return error;
}

static int survey_directory(struct survey *survey, const char *path)
{
    LI_AUTO_CLOSE found = backing_open(path);
    int flags = O_RDONLY | O_DIRECTORY | (options.serves_all ? O_NOATIME : 0);
    int descriptor = found < 0 ? found : backing_reopen(found, flags);
    if (descriptor < 0)
        return EXDEV;
    DIR *stream = fdopendir(descriptor);
    if (!stream) {
        close(descriptor);
        return ENOMEM;
    }
    int error = 0;
    for (const struct dirent *entry; !error;) {
        errno = 0;
        if (!(entry = readdir(stream))) {
            error = errno;
            break;
        }
        if (is_plain_name(entry->d_name))
            error = visit(survey, path, stream, entry);
    }
    closedir(stream);
    return error;
}

static int judge_contents(const struct call *call, const struct move *move)
{
    struct survey survey = {.call = call, .move = *move};
    int error = postpone(&survey, move->from);
    while (!error && survey.directories.count)
        error = survey_directory(&survey, survey.directories.items[--survey.directories.count]);
    li_text_free(&survey.old_path);
    li_text_free(&survey.new_path);
    li_arena_free(&survey.arena);
    LI_VECTOR_FREE(&survey.directories);
    return error == EXDEV && options.permissive ? 0 : error;
}

static bool changes_directory(const struct move *move)
{
    size_t length = li_path_parent(move->from);
    return length != li_path_parent(move->to) || memcmp(move->from, move->to, length) != 0;
}

static int judge_new_name(const struct call *call, const struct object *name)
{
    return judge(
        call, &(struct question){.action = LI_CREATE, .path = name->path.items, .creating = true});
}

int judge_move(const struct call *call, enum move_kind kind, const struct object *file,
               const struct object *destination)
{
    const struct move move = {kind, file->path.items, destination->path.items,
                              destination->descriptor};
    int error = judge_object(call, kind == MOVE_LINK ? LI_WRITE : LI_DELETE, file);
    if (!error && (kind == MOVE_LINK || changes_directory(&move)))
        error = judge_object(call, LI_READ, file);
    if (!error)
        error = judge_new_name(call, destination);
    if (error)
        return error;

    struct question before = question_about(LI_READ, file);
    struct question after = {
        .path = move.to, .file = before.file, .descriptor = file->descriptor, .after = &move};
    error = gains_judge_move(call, before, after);
    return !error && S_ISDIR(before.file->st_mode) ? judge_contents(call, &move) : error;
}

/* A file can be given an earlier `created`, but never a later one. */
static bool would_backdate(const struct call *call, const struct object *file,
                           const struct object *replaced)
{
    int64_t own, kept;
    return call_policy_uses(call, LI_USES_CREATED) && birth_of(file->descriptor, &own) == 0 &&
           birth_of(replaced->descriptor, &kept) == 0 && own < kept;
}

bool move_is_edit(const struct call *call, const struct object *file, const struct object *replaced)
{
    return S_ISREG(file->status.stat.st_mode) && S_ISREG(replaced->status.stat.st_mode) &&
           file->status.stat.st_nlink == 1 && !judge_permits(call, LI_DELETE, replaced) &&
           gains_may_edit(call, replaced) && gains_may_read(call, file) &&
           !would_backdate(call, file, replaced) &&
           !nodes_has_removed_name(&file->status.identity) &&
           !handles_held_by_others(&file->status.identity, call->uid);
}

int judge_edit(const struct call *call, const struct object *file, const struct object *replaced)
{
    int error;
    if ((error = judge_object(call, LI_DELETE, file)) || (error = judge_new_name(call, replaced)))
        return error;
    return judge_object(call, LI_WRITE, replaced);
}
