/* Removing and moving names. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "fuse_guard/judging/moves.h"
#include "fuse_guard/logs/log.h"
#include "fuse_guard/mounting/wire.h"
#include "fuse_guard/operations/operations.h"
#include "fuse_guard/tree/births.h"

/* One end of a rename. */
struct place {
    fuse_ino_t parent;
    const char *name;
    struct object directory, file;
};

static struct place place_at(fuse_ino_t parent, const char *name)
{
    return (struct place){parent, name, .directory.descriptor = -1, .file.descriptor = -1};
}

static int place_open(struct place *place)
{
    int error = object_open(&place->directory, place->parent);
    return error ? error : object_open_child(&place->file, &place->directory, place->name);
}

/* The kernel takes one name for two files if its two lookups gave two nodes. */
static bool is_one_place(const struct place *first, const struct place *second)
{
    return first->directory.node == second->directory.node &&
           strcmp(first->name, second->name) == 0;
}

static void place_close(struct place *place)
{
    object_close(&place->file);
    object_close(&place->directory);
}

#define AUTO_PLACE __attribute__((cleanup(place_close))) struct place

static int remove_name(fuse_req_t request, struct place *place, int flags)
{
    AUTO_CALL call;
    int error;
    if ((error = call_begin(&call, request, CALL_MOVES)) || (error = place_open(place)) ||
        (error = judge_object(&call, LI_DELETE, &place->file)) ||
        (error = privileges_act_as(call_actor(&call, NULL))) ||
        (error = error_of(unlinkat(place->directory.descriptor, place->name, flags))))
        return error;
    node_remove(place->file.node, &place->file.descriptor, call.uid);
    return 0;
}

static void on_unlink(fuse_req_t request, fuse_ino_t parent, const char *name)
{
    AUTO_PLACE place = place_at(parent, name);
    fuse_reply_err(request, remove_name(request, &place, 0));
}

static void on_rmdir(fuse_req_t request, fuse_ino_t parent, const char *name)
{
    AUTO_PLACE place = place_at(parent, name);
    fuse_reply_err(request, remove_name(request, &place, AT_REMOVEDIR));
}

static int judge_rename(const struct call *call, const struct object *from, const struct object *to,
                        unsigned flags)
{
    int error = 0;
    if (flags & RENAME_EXCHANGE) {
        error = judge_move(call, MOVE_EXCHANGE, from, to);
        return error ? error : judge_move(call, MOVE_EXCHANGE, to, from);
    }
    /* A whiteout is a device, made where the file was. */
    if (flags & RENAME_WHITEOUT)
        error = prepare_creation(call, &(struct object){.path = from->path, .descriptor = -1},
                                 &(mode_t){S_IFCHR});
    if (!error && to->node)
        error = judge_object(call, LI_DELETE, to);
    return error ? error : judge_move(call, MOVE_RENAME, from, to);
}

/* What has appeared at the new name since we looked was not judged, so it is not replaced. */
static int rename_backing(const struct place *from, const struct place *to, unsigned flags)
{
    int old_directory = from->directory.descriptor, new_directory = to->directory.descriptor;
    unsigned careful = to->file.node ? flags : flags | RENAME_NOREPLACE;
    if (renameat2(old_directory, from->name, new_directory, to->name, careful) == 0)
        return 0;
    if (careful == flags)
        return errno;
    if (errno == EINVAL) /* a file system without the flag */
        return error_of(renameat2(old_directory, from->name, new_directory, to->name, flags));
    return errno == EEXIST ? ESTALE : errno;
}

static int rename_as_edit(const struct call *call, const struct place *from, const struct place *to)
{
    const struct object *file = &from->file;
    int error;
    if ((error = judge_edit(call, file, &to->file)) ||
        (error = privileges_act_as(call_actor(call, NULL))))
        return error;
    if (!(error = take_place_of(call, file, &to->file)) && (error = rename_backing(from, to, 0)) &&
        fchownat(file->descriptor, "", file->status.stat.st_uid, file->status.stat.st_gid,
                 AT_EMPTY_PATH) != 0)
        log_message(LOG_ERR, "%s is left with the wrong owner", file->path.items);
    wire_drop_attributes(node_id(file->node));
    return error;
}

static int rename_as_asked(const struct call *call, const struct place *from,
                           const struct place *to, unsigned flags)
{
    int error;
    if ((error = judge_rename(call, &from->file, &to->file, flags)) ||
        (error = privileges_act_as(call_actor(call, NULL))) ||
        (error = rename_backing(from, to, flags)))
        return error;
    /* Where the age cannot be kept, the caller has done no more than delete and create. */
    if (to->file.node && call_policy_uses(call, LI_USES_CREATED)) {
        birth_inherit(from->file.descriptor, to->file.descriptor);
        if (flags & RENAME_EXCHANGE)
            birth_inherit(to->file.descriptor, from->file.descriptor);
    }
    return 0;
}

static int move_name(fuse_req_t request, struct place *from, struct place *to, unsigned flags)
{
    if (flags & ~(unsigned)(RENAME_NOREPLACE | RENAME_EXCHANGE | RENAME_WHITEOUT))
        return EINVAL;
    AUTO_CALL call;
    int error;
    if ((error = call_begin(&call, request, CALL_MOVES)) || (error = place_open(from)))
        return error;
    error = place_open(to);
    if (is_one_place(from, to))
        return flags & RENAME_NOREPLACE ? EEXIST : 0;
    if (error && (error != ENOENT || flags & RENAME_EXCHANGE))
        return error;
    bool is_edit = to->file.node && !flags && move_is_edit(&call, &from->file, &to->file);
    if ((error =
             is_edit ? rename_as_edit(&call, from, to) : rename_as_asked(&call, from, to, flags)))
        return error;

    if (flags & RENAME_EXCHANGE) {
        nodes_exchange(from->file.node, to->file.node);
        return 0;
    }
    if (to->file.node)
        node_remove(to->file.node, &to->file.descriptor, call.uid);
    node_move(from->file.node, to->directory.node, to->name);
    return 0;
}

static void on_rename(fuse_req_t request, fuse_ino_t parent, const char *name,
                      fuse_ino_t new_parent, const char *new_name, unsigned flags)
{
    AUTO_PLACE from = place_at(parent, name);
    AUTO_PLACE to = place_at(new_parent, new_name);
    fuse_reply_err(request, move_name(request, &from, &to, flags));
}

void add_removal_operations(struct fuse_lowlevel_ops *table)
{
    table->unlink = on_unlink;
    table->rmdir = on_rmdir;
    table->rename = on_rename;
}
