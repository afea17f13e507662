/* Finding and making names. */
#include <fcntl.h>
#include <limits.h>
#include <unistd.h>

#include "fuse_guard/judging/moves.h"
#include "fuse_guard/mounting/second_root.h"
#include "fuse_guard/mounting/wire.h"
#include "fuse_guard/operations/operations.h"
#include "fuse_guard/tree/private_opens.h"

struct new_file {
    mode_t mode;
    dev_t device;
    const char *target; /* of a symbolic link */
};

static void reply_entry(fuse_req_t request, int error, const struct fuse_entry_param *entry)
{
    if (error)
        fuse_reply_err(request, error);
    else
        fuse_reply_entry(request, entry);
}

static int look_up(fuse_req_t request, fuse_ino_t parent, const char *name,
                   struct fuse_entry_param *entry)
{
    AUTO_CALL call;
    OBJECT(directory);
    int error = call_begin(&call, request, CALL_LOOKS);
    bool is_second_root = second_root_has_name(parent, name);
    if (is_second_root && !second_root_is_helper(call.pid))
        return ENOMEM; /* after which the kernel keeps what it knows of the name */
    if (error || (error = object_open_to_look(&directory, parent)))
        return error;
    if (is_second_root) {
        error = backing_status(directory.descriptor, "", &directory.status);
        *entry = (struct fuse_entry_param){.ino = SECOND_ROOT_ID, .attr = directory.status.stat};
        return error;
    }
    if ((error = call.policy ? object_look_up(&directory, name, entry) : EACCES))
        return error;
    return private_open_is_expected(fuse_req_ctx(request), node_identity(node_from_id(entry->ino)))
               ? private_open_enter(entry, call.uid)
               : 0;
}

static void on_lookup(fuse_req_t request, fuse_ino_t parent, const char *name)
{
    struct fuse_entry_param entry;
    reply_entry(request, look_up(request, parent, name, &entry), &entry);
}

static void on_forget(fuse_req_t request, fuse_ino_t id, uint64_t count)
{
    node_release(node_from_id(id), count);
    fuse_reply_none(request);
}

static void on_forget_multi(fuse_req_t request, size_t count, struct fuse_forget_data *items)
{
    for (size_t i = 0; i < count; i++)
        node_release(node_from_id(items[i].ino), items[i].nlookup);
    fuse_reply_none(request);
}

static int read_link(fuse_req_t request, fuse_ino_t id, char target[PATH_MAX])
{
    AUTO_CALL call;
    OBJECT(link);
    int error = call_begin(&call, request, CALL_LOOKS);
    if (error || (error = object_open(&link, id)))
        return error;
    ssize_t length = readlinkat(link.descriptor, "", target, PATH_MAX);
    if (length < 0 || length == PATH_MAX)
        return length < 0 ? errno : ENAMETOOLONG;
    target[length] = '\0';
    return 0;
}

static void on_readlink(fuse_req_t request, fuse_ino_t id)
{
    char target[PATH_MAX];
    int error = read_link(request, id, target);
    if (error)
        fuse_reply_err(request, error);
    else
        fuse_reply_readlink(request, target);
}

static int make_at(int directory, const char *name, const struct new_file *file)
{
    if (S_ISDIR(file->mode))
        return error_of(mkdirat(directory, name, file->mode));
    if (file->target)
        return error_of(symlinkat(file->target, directory, name));
    return error_of(mknodat(directory, name, file->mode, file->device));
}

static int make(fuse_req_t request, fuse_ino_t parent, const char *name, struct new_file *file,
                struct fuse_entry_param *entry)
{
    AUTO_CALL call;
    OBJECT(directory);
    OBJECT(made);
    int error;
    if ((error = call_begin(&call, request, CALL_JUDGES)) ||
        (error = object_open(&directory, parent)) ||
        (error = object_name(&made, &directory, name)) ||
        (error = prepare_creation(&call, &made, &file->mode)) ||
        (error = make_at(directory.descriptor, name, file)) ||
        (error = finish_creation(&call, &directory, name)))
        return error;
    return object_look_up(&directory, name, entry);
}

static void make_and_reply(fuse_req_t request, fuse_ino_t parent, const char *name,
                           struct new_file file)
{
    struct fuse_entry_param entry;
    reply_entry(request, make(request, parent, name, &file, &entry), &entry);
}

static void on_mknod(fuse_req_t request, fuse_ino_t parent, const char *name, mode_t mode,
                     dev_t device)
{
    make_and_reply(request, parent, name, (struct new_file){.mode = mode, .device = device});
}

static void on_mkdir(fuse_req_t request, fuse_ino_t parent, const char *name, mode_t mode)
{
    make_and_reply(request, parent, name, (struct new_file){.mode = S_IFDIR | mode});
}

static void on_symlink(fuse_req_t request, const char *target, fuse_ino_t parent, const char *name)
{
    make_and_reply(request, parent, name, (struct new_file){.mode = S_IFLNK, .target = target});
}

static int make_link(fuse_req_t request, fuse_ino_t id, fuse_ino_t parent, const char *name,
                     struct fuse_entry_param *entry)
{
    AUTO_CALL call;
    OBJECT(file);
    OBJECT(directory);
    OBJECT(link);
    int error;
    if ((error = call_begin(&call, request, CALL_JUDGES)) || (error = object_open(&file, id)) ||
        (error = object_open(&directory, parent)) ||
        (error = object_name(&link, &directory, name)) ||
        (error = judge_move(&call, MOVE_LINK, &file, &link)) ||
        (error = privileges_act_as(call_actor(&call, NULL))))
        return error;
    struct descriptor_path judged = backing_path_of(file.descriptor);
    if (linkat(AT_FDCWD, judged.text, directory.descriptor, name, AT_SYMLINK_FOLLOW) != 0)
        return errno;
    wire_drop_attributes(id);
    return object_look_up(&directory, name, entry);
}

static void on_link(fuse_req_t request, fuse_ino_t id, fuse_ino_t parent, const char *name)
{
    struct fuse_entry_param entry;
    reply_entry(request, make_link(request, id, parent, name, &entry), &entry);
}

void add_name_operations(struct fuse_lowlevel_ops *table)
{
    table->lookup = on_lookup;
    table->forget = on_forget;
    table->forget_multi = on_forget_multi;
    table->readlink = on_readlink;
    table->mknod = on_mknod;
    table->mkdir = on_mkdir;
    table->symlink = on_symlink;
    table->link = on_link;
}
