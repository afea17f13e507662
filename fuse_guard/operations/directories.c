/* Listing directories. The kernel is never told to cache a listing: it would serve it to all. */
#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include "fuse_guard/judging/judge.h"
#include "fuse_guard/operations/operations.h"

enum {
    LONGEST_REPLY = 32 << 10,
    PLUS_GROWTH = 4 /* about how much longer an entry is with its attributes */
};

struct listing {
    fuse_req_t request;
    struct object directory; /* borrows the handle's descriptor */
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
                           .is_readable = true};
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

/* The offsets are the backing directory's own, so nothing is kept between requests. */
static int fill(struct listing *listing, off_t offset)
{
    _Alignas(struct dirent64) char found[LONGEST_REPLY];
    size_t wanted = listing->room / (listing->has_attributes ? PLUS_GROWTH : 1);
    if (wanted < sizeof(struct dirent64))
        wanted = sizeof(struct dirent64);
    if (lseek(listing->directory.descriptor, offset, SEEK_SET) < 0)
        return errno;
    ssize_t length = getdents64(listing->directory.descriptor, found, wanted);
    if (length < 0)
        return errno;

    AUTO_CALL call;
    int error = call_begin(&call, listing->request, CALL_LOOKS);
    for (ssize_t at = 0; !error && at < length;) {
        const struct dirent64 *entry = (const struct dirent64 *)(found + at);
        if (!add_entry(listing, entry))
            break;
        at += entry->d_reclen;
    }
    return error;
}

static void list(fuse_req_t request, size_t size, off_t offset, const struct handle *handle,
                 bool has_attributes)
{
    struct listing listing = {.request = request,
                              .directory = {.node = handle->node, .descriptor = handle->descriptor},
                              .has_attributes = has_attributes,
                              .room = size < LONGEST_REPLY ? size : LONGEST_REPLY};
    int error = judge_handle(request, handle, LI_LIST);
    if (error || (error = fill(&listing, offset)))
        fuse_reply_err(request, error);
    else
        fuse_reply_buf(request, listing.bytes, listing.used);
}

static void on_readdir(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
                       struct fuse_file_info *info)
{
    (void)id;
    list(request, size, offset, handle_of(info), false);
}

static void on_readdirplus(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
                           struct fuse_file_info *info)
{
    (void)id;
    list(request, size, offset, handle_of(info), true);
}

void add_directory_operations(struct fuse_lowlevel_ops *table)
{
    table->opendir = on_opendir;
    table->readdir = on_readdir;
    table->readdirplus = on_readdirplus;
}
