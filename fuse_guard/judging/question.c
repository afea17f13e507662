#include "fuse_guard/judging/question.h"

#include <string.h>

#include "engine/system/descriptor.h"
#include "engine/values/path.h"
#include "fuse_guard/tree/births.h"

struct question question_about(enum li_action action, const struct object *object)
{
    bool is_there = object->descriptor >= 0;
    return (struct question){.action = action,
                             .path = object->path.items,
                             .file = is_there ? &object->status.stat : NULL,
                             .descriptor = object->descriptor,
                             .node = object->node,
                             .creating = !is_there};
}

/* What will be at `path` after the move, wherever that is now. */
static int open_after(const struct move *move, const char *path)
{
    LI_AUTO_TEXT present = {0};
    if (li_path_is_under(path, move->to))
        li_text_format(&present, "%s%s", move->from, path + strlen(move->to));
    else if (move->kind == MOVE_LINK || !li_path_is_under(path, move->from))
        return backing_open(path);
    else if (move->kind == MOVE_EXCHANGE)
        li_text_format(&present, "%s%s", move->to, path + strlen(move->from));
    else
        return -ENOENT;
    return present.failed ? -ENOMEM : backing_open(present.items);
}

/* A name that was removed keeps its path, but anyone may have made new directories along that. */
static int open_above(const struct question *question, const char *path)
{
    size_t steps = 0;
    for (const char *rest = question->path + (path[1] ? strlen(path) : 0); *rest; rest++)
        steps += *rest == '/';
    struct status status;
    int directory = backing_open(path);
    if (directory < 0 || (backing_status(directory, "", &status) == 0 &&
                          node_descends_from(question->node, steps, &status.identity)))
        return directory;
    li_close(&directory);
    return -ESTALE;
}

/* The descriptor is the question's own, or else `*opened`, which the caller closes. */
static int find_file(const struct question *question, const char *path, int *opened)
{
    if (strcmp(path, question->path) == 0) {
        if (question->creating)
            return -ENOENT;
        if (question->descriptor > 0)
            return question->descriptor;
    } else if (question->node && li_path_is_under(question->path, path)) {
        return *opened = open_above(question, path);
    }
    return *opened = question->after ? open_after(question->after, path) : backing_open(path);
}

static enum li_lookup lookup_of(int error)
{
    if (error == ENOENT || error == ENOTDIR || error == ENODATA)
        return LI_ABSENT;
    return error ? LI_LOOKUP_FAILED : LI_FOUND;
}

static enum li_lookup find_owner(void *context, const char *path, uid_t *uid, gid_t *gid)
{
    const struct question *question = context;
    struct status status = {0};
    int error = 0;
    if (question->file && !question->creating && strcmp(path, question->path) == 0) {
        status.stat = *question->file;
    } else {
        LI_AUTO_CLOSE opened = -1;
        int file = find_file(question, path, &opened);
        error = file < 0 ? -file : backing_status(file, "", &status);
    }
    *uid = status.stat.st_uid;
    *gid = status.stat.st_gid;
    return lookup_of(error);
}

static enum li_lookup find_birth(void *context, const char *path, int64_t *time)
{
    const struct question *question = context;
    const struct move *move = question->after;
    LI_AUTO_CLOSE opened = -1;
    int file = find_file(question, path, &opened);
    int error = file < 0 ? -file : birth_of(file, time);
    int64_t older;
    if (!error && move && move->displaced > 0 && strcmp(path, move->to) == 0 &&
        !(error = birth_of(move->displaced, &older)) && older < *time)
        *time = older;
    return lookup_of(error);
}

struct li_files question_files(const struct question *question)
{
    return (struct li_files){
        .owner = find_owner, .created = find_birth, .context = (void *)question};
}
