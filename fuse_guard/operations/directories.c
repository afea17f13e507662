/* Listing directories. The kernel is never told to cache a listing: it would serve it to all. */
#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include "fuse_guard/judging/judge.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/mounting/second_root.h"
#include "fuse_guard/operations/operations.h"

enum {
    LONGEST_REPLY = 32 << 10,
    PLUS_GROWTH = 4 /* about how much longer an entry is with its attributes */
};

struct listing {
    fuse_req_t request;
    fuse_ino_t id;
    struct object directory; /* borrows the handle's descriptor */
    uid_t lister;
    bool has_attributes;
    size_t used, room;
    char bytes[LONGEST_REPLY];
};

static int open_directory(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    AUTO_CALL call;
    OBJECT(directory);
    int error;
    if ((error = call_begin(&call, request, CALL_JUDGES)) ||
        (error = object_open(&directory, id)) || (error = judge_object(&call, LI_LIST, &directory)))
        return error;
    struct handle model = {.node = directory.node,
                           .descriptor = backing_reopen(directory.descriptor,
                                                        backing_flags(info->flags) | O_DIRECTORY),
                           .opener = {call.uid, call.gid, false},
                           .reading = LI_LIST,
                           .is_readable = true,
                           .granted = ACTION_BIT(LI_LIST)};
    return model.descriptor < 0 ? -model.descriptor : handle_open(&model, info);
}

static void on_opendir(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    reply_opened(request, open_directory(request, id, info), info);
}

/* False if there is no room for it. */
static bool add_entry(struct listing *listing, const struct dirent64 *found)
{
    char *end = listing->bytes + listing->used;
    size_t room = listing->room - listing->used;
    uint64_t device = node_identity(listing->directory.node)->device;
    struct fuse_entry_param entry = {.attr = {.st_ino = backing_inode_number(device, found->d_ino),
                                              .st_mode = DTTOIF((mode_t)found->d_type)}};
    size_t size;
    if (listing->has_attributes) {
        size = fuse_add_direntry_plus(listing->request, NULL, 0, found->d_name, &entry, 0);
        if (size > room)
            return false;
        /* If this fails the entry goes without attributes, as "." and ".." do. */
        if (!second_root_has_name(listing->id, found->d_name) &&
            !nodes_was_just_renewed(listing->directory.node, found->d_name))
            object_look_up(&listing->directory, found->d_name, &entry);
        fuse_add_direntry_plus(listing->request, end, room, found->d_name, &entry, found->d_off);
    } else {
        size = fuse_add_direntry(listing->request, end, room, found->d_name, &entry.attr,
                                 found->d_off);
        if (size > room)
            return false;
    }
    listing->used += size;
    return true;
}

/* `create` does not count: the entry is there already. */
static bool is_hidden(const struct call *call, const struct object *directory,
                      const struct dirent64 *found)
{
    static const enum li_action uses[] = {LI_READ,    LI_LIST,   LI_APPEND,
                                          LI_EXECUTE, LI_DELETE, LI_SETATTR};
    if (!options.hide || call_is_permissive(call) || !is_plain_name(found->d_name))
        return false;
    OBJECT(entry);
    if (object_name(&entry, directory, found->d_name) != 0 ||
        backing_status(directory->descriptor, found->d_name, &entry.status) != 0)
        return true;
    bool is_directory = S_ISDIR(entry.status.stat.st_mode);
    for (size_t i = 0; i < LI_COUNT(uses); i++) {
        struct question question = {uses[i], entry.path.items, .file = &entry.status.stat};
        if ((is_directory || uses[i] != LI_LIST) && judge_ask(call, &question, &(struct answer){0}))
            return false;
    }
    return true;
}

/*
 * Adds a batch of entries, and moves `*offset` past them. The offsets are the backing directory's
 * own, so nothing is kept between requests.
 */
static int fill(struct listing *listing, off_t *offset)
{
    _Alignas(struct dirent64) char found[LONGEST_REPLY];
    struct object *directory = &listing->directory;
    size_t wanted = listing->room / (listing->has_attributes ? PLUS_GROWTH : 1);
    if (wanted < sizeof(struct dirent64))
        wanted = sizeof(struct dirent64);
    if (lseek(directory->descriptor, *offset, SEEK_SET) < 0)
        return errno;
    ssize_t length = getdents64(directory->descriptor, found, wanted);
    if (length < 0)
        return errno;

    AUTO_CALL call;
    int error = call_begin(&call, listing->request, options.hide ? CALL_JUDGES : CALL_LOOKS);
    call.uid = listing->lister;
    if (!error && options.hide)
        error = node_locate(directory->node, &directory->path, NULL);
    for (ssize_t at = 0; !error && at < length;) {
        const struct dirent64 *entry = (const struct dirent64 *)(found + at);
        if (!is_hidden(&call, directory, entry) && !add_entry(listing, entry))
            break;
        *offset = entry->d_off;
        at += entry->d_reclen;
    }
    return error;
}

static void list(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
                 const struct handle *handle, bool has_attributes)
{
    struct listing listing = {.request = request,
                              .id = id,
                              .directory = {.node = handle->node, .descriptor = handle->descriptor},
                              .lister = handle->opener.uid,
                              .has_attributes = has_attributes,
                              .room = size < LONGEST_REPLY ? size : LONGEST_REPLY};
    int error = judge_handle(request, handle, LI_LIST);
    /* An empty reply would mean the end, so it goes on past entries that are all hidden. */
    for (off_t reached = -1; !error && !listing.used && reached != offset;) {
        reached = offset;
        error = fill(&listing, &offset);
    }
    li_text_free(&listing.directory.path);
    if (error)
        fuse_reply_err(request, error);
    else
        fuse_reply_buf(request, listing.bytes, listing.used);
}

static void on_readdir(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
                       struct fuse_file_info *info)
{
    list(request, id, size, offset, handle_of(info), false);
}

static void on_readdirplus(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
                           struct fuse_file_info *info)
{
    list(request, id, size, offset, handle_of(info), true);
}

void add_directory_operations(struct fuse_lowlevel_ops *table)
{
    table->opendir = on_opendir;
    table->readdir = on_readdir;
    table->readdirplus = on_readdirplus;
}
