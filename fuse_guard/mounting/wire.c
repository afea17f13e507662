#include "fuse_guard/mounting/wire.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/fuse.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "engine/system/descriptor.h"
#include "fuse_guard/mounting/dispatch.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/mounting/privileges.h"
#include "fuse_guard/tree/backing.h"

#define HAS_HOOKS (FUSE_VERSION >= FUSE_MAKE_VERSION(3, 14))
#define HAS_FEATURES (FUSE_VERSION >= FUSE_MAKE_VERSION(3, 17))

/* From protocol 7.45, which the installed <linux/fuse.h> may predate. */
#define NOTIFY_PRUNE 9
#define BACKING_OPEN _IOW(229, 1, struct backing_map)
#define BACKING_CLOSE _IOW(229, 2, uint32_t)

struct backing_map {
    int32_t descriptor;
    uint32_t flags;
    uint64_t padding;
};

struct prune_notice {
    struct fuse_out_header header;
    uint32_t count, unused[3];
};

_Static_assert(sizeof(struct backing_map) == 16, "as struct fuse_backing_map");
_Static_assert(sizeof(struct prune_notice) == 32, "a header and struct fuse_notify_prune_out");

static struct fuse_session *session;
static atomic_bool has_passthrough;

#if HAS_HOOKS
static bool wants_passthrough(void)
{
    return !options.check_io && options.serves_all;
}
#endif

#if HAS_FEATURES

void wire_negotiate(struct fuse_conn_info *connection)
{
    unsigned wanted = FUSE_CAP_HANDLE_KILLPRIV_V2 | FUSE_CAP_DIRECT_IO_ALLOW_MMAP |
                      (wants_passthrough() ? FUSE_CAP_PASSTHROUGH : 0);
    connection->want |= connection->capable & wanted;
    has_passthrough = connection->want & FUSE_CAP_PASSTHROUGH;
}

void wire_pass_through(struct fuse_file_info *file, int id)
{
    file->backing_id = id;
}

#else

/* A request is read, handled and answered by one thread. */
static _Thread_local int reply_backing_id;

void wire_negotiate(struct fuse_conn_info *connection)
{
    (void)connection;
}

void wire_pass_through(struct fuse_file_info *file, int id)
{
    (void)file;
    reply_backing_id = id;
}

#endif

#if HAS_HOOKS && !HAS_FEATURES

#define INIT_KILLPRIV_V2 (UINT64_C(1) << 28)
#define INIT_EXTENDED (UINT64_C(1) << 30)
#define INIT_DIRECT_IO_ALLOW_MMAP (UINT64_C(1) << 36)
#define INIT_PASSTHROUGH (UINT64_C(1) << 37)
#define OPEN_PASSTHROUGH (1U << 7)

struct init_request {
    struct fuse_in_header header;
    uint32_t major, minor, max_readahead, flags, flags2;
};

struct init_reply {
    uint32_t major, minor, max_readahead, flags, settings[4], flags2, max_stack_depth;
};

struct open_reply {
    uint64_t handle;
    uint32_t flags;
    int32_t backing_id;
};

_Static_assert(offsetof(struct init_request, flags2) == 56, "a header and struct fuse_init_in");
_Static_assert(offsetof(struct init_reply, flags) == offsetof(struct fuse_init_out, flags) &&
                   offsetof(struct init_reply, flags2) == 32 &&
                   sizeof(struct init_reply) <= sizeof(struct fuse_init_out),
               "the start of struct fuse_init_out");
_Static_assert(sizeof(struct open_reply) == sizeof(struct fuse_open_out), "as fuse_open_out");

static _Thread_local uint64_t init_flags;

static void note_request(const struct init_request *request, ssize_t length)
{
    if (length < (ssize_t)offsetof(struct init_request, flags2) ||
        request->header.opcode != FUSE_INIT)
        return;
    uint64_t offered = request->flags;
    if (offered & INIT_EXTENDED)
        offered |= (uint64_t)request->flags2 << 32;
    init_flags = offered & (INIT_EXTENDED | INIT_KILLPRIV_V2 | INIT_DIRECT_IO_ALLOW_MMAP |
                            (wants_passthrough() ? INIT_PASSTHROUGH : 0));
}

static void amend_reply(const struct iovec *parts, int count)
{
    if (count == 2 && init_flags && parts[1].iov_len >= sizeof(struct init_reply)) {
        struct init_reply *reply = parts[1].iov_base;
        reply->flags |= (uint32_t)init_flags;
        reply->flags2 |= (uint32_t)(init_flags >> 32);
        has_passthrough = init_flags & INIT_PASSTHROUGH;
        reply->max_stack_depth = has_passthrough;
    } else if (count == 2 && reply_backing_id) {
        struct open_reply *reply =
            (struct open_reply *)((char *)parts[1].iov_base + parts[1].iov_len) - 1;
        reply->flags |= OPEN_PASSTHROUGH;
        reply->backing_id = reply_backing_id;
    }
    init_flags = 0;
    reply_backing_id = 0;
}

#else
#define note_request(request, length) ((void)0)
#define amend_reply(parts, count) ((void)0)
#endif

#if HAS_HOOKS

/*
 * The kernel names a node or a handle only after the reply that made it, and frees it only after
 * every reply that used it. Counting replies gives that order to the C memory model as well.
 */
static atomic_uint replies;

static ssize_t read_request(int device, void *buffer, size_t size, void *context)
{
    (void)context;
    ssize_t length = dispatch_read(device, buffer, size);
    (void)atomic_load(&replies);
    note_request(buffer, length);
    return length;
}

static ssize_t write_reply(int device, struct iovec *parts, int count, void *context)
{
    (void)context;
    amend_reply(parts, count);
    replies++;
    return writev(device, parts, count);
}

static ssize_t splice_reply(int from, off_t *from_offset, int to, off_t *to_offset, size_t length,
                            unsigned flags, void *context)
{
    (void)context;
    replies++;
    return splice(from, from_offset, to, to_offset, length, flags);
}

#endif

int wire_attach(struct fuse_session *mounted)
{
    session = mounted;
#if HAS_HOOKS
    static const struct fuse_custom_io hooks = {
        .read = read_request, .writev = write_reply, .splice_send = splice_reply};
    dispatch_start();
    return -fuse_session_custom_io(session, &hooks, fuse_session_fd(session));
#else
    return 0;
#endif
}

/*
 * The kernel does the I/O with the credentials that this thread has during the ioctl. libfuse's
 * wrappers need a request, which the last release of a file may lack, and log each refusal.
 */
int wire_open_backing(int descriptor, bool is_writable)
{
    if (!has_passthrough)
        return 0;
    /* The kernel holds it until the last reader has gone, and it must not pass for a writer. */
    LI_AUTO_CLOSE reader = is_writable ? backing_reopen(descriptor, O_RDONLY) : -1;
    if (reader >= 0)
        descriptor = reader;
    if (privileges_administer(true) != 0)
        return 0;
    int id = ioctl(fuse_session_fd(session), BACKING_OPEN, &(struct backing_map){descriptor, 0, 0});
    privileges_administer(false);
    return id > 0 ? id : 0;
}

void wire_close_backing(int id)
{
    if (privileges_administer(true) == 0)
        ioctl(fuse_session_fd(session), BACKING_CLOSE, &id);
    privileges_administer(false);
}

void wire_prune(const uint64_t *nodes, size_t count)
{
    static bool is_unsupported;
    size_t size = count * sizeof *nodes;
    struct prune_notice notice = {{.len = (uint32_t)(sizeof notice + size), .error = NOTIFY_PRUNE},
                                  .count = (uint32_t)count};
    struct iovec parts[] = {{&notice, sizeof notice}, {(void *)nodes, size}};
    if (!is_unsupported)
        is_unsupported = writev(fuse_session_fd(session), parts, 2) < 0 && errno == EINVAL;
}

void wire_drop_attributes(fuse_ino_t node)
{
    fuse_lowlevel_notify_inval_inode(session, node, -1, 0);
}

void wire_drop_pages(fuse_ino_t node)
{
    fuse_lowlevel_notify_inval_inode(session, node, 0, 0);
}
