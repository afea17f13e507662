/* Extended attributes, POSIX ACLs among them. */
#include <linux/limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>

#include "fuse_guard/judging/why.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/mounting/second_root.h"
#include "fuse_guard/mounting/wire.h"
#include "fuse_guard/operations/operations.h"
#include "fuse_guard/tree/births.h"

#define DOS_ATTRIBUTES_XATTR "user.DOSATTRIB"

enum kind {
    KIND_USER,
    KIND_ACL,
    KIND_CAPABILITY,
    KIND_SECURITY,
    KIND_QUERY,   /* a question to the guard, which no file holds */
    KIND_UNSERVED /* the kernel leaves their checks to us, they need CAP_SYS_ADMIN, or they are ours
                   */
};

static bool starts_with(const char *name, const char *prefix)
{
    return strncmp(name, prefix, strlen(prefix)) == 0;
}

static enum kind kind_of(const char *name)
{
    if (starts_with(name, "user."))
        return strcmp(name, BIRTH_XATTR) == 0 ? KIND_UNSERVED : KIND_USER;
    if (strcmp(name, ACCESS_ACL_XATTR) == 0 || strcmp(name, "system.posix_acl_default") == 0)
        return KIND_ACL;
    if (strcmp(name, CAPABILITY_XATTR) == 0)
        return KIND_CAPABILITY;
    if (starts_with(name, WHY_XATTR) || strcmp(name, MOUNTED_AS_XATTR) == 0)
        return KIND_QUERY;
    return starts_with(name, "security.") ? KIND_SECURITY : KIND_UNSERVED;
}

/* `ls -l` and Samba ask for these of every file that they list, whatever their user is after. */
static bool is_asked_routinely(const char *name)
{
    return kind_of(name) != KIND_USER || strcmp(name, DOS_ATTRIBUTES_XATTR) == 0;
}

static int judge_reading(const struct call *call, const struct object *file, bool is_routine)
{
    enum li_action action = S_ISDIR(file->status.stat.st_mode) ? LI_LIST : LI_READ;
    if (is_routine)
        return judge_would_allow(call, action, file) ? 0 : EACCES;
    return judge_object(call, action, file);
}

/* Both the value and the list of names fit. */
struct reading {
    char bytes[XATTR_SIZE_MAX];
    size_t size;
};

_Static_assert(XATTR_LIST_MAX <= XATTR_SIZE_MAX, "a list fits in a struct reading");

static int read_names(const struct call *call, const struct object *file, struct reading *reading)
{
    struct descriptor_path path = backing_path_of(file->descriptor);
    ssize_t length = listxattr(path.text, reading->bytes, sizeof reading->bytes);
    if (length < 0)
        return errno;
    bool is_routine = true;
    for (size_t at = 0, size; at < (size_t)length; at += size) {
        const char *name = reading->bytes + at;
        size = strlen(name) + 1;
        if (strcmp(name, BIRTH_XATTR) == 0)
            continue;
        is_routine &= is_asked_routinely(name);
        memmove(reading->bytes + reading->size, name, size);
        reading->size += size;
    }
    return reading->size ? judge_reading(call, file, is_routine) : 0;
}

static int read_text(const char *text, struct reading *reading)
{
    if ((reading->size = strlen(text)) > sizeof reading->bytes)
        return E2BIG;
    memcpy(reading->bytes, text, reading->size);
    return 0;
}

static int read_query(const struct call *call, const struct object *file, const char *name,
                      struct reading *reading)
{
    if (!starts_with(name, WHY_XATTR))
        return call->uid == 0 ? read_text(li_text_string(&options.spelling), reading) : ENODATA;
    char *json = NULL;
    int error = why_answer(call, file, name + strlen(WHY_XATTR), &json);
    if (!error)
        error = read_text(json, reading);
    free(json);
    return error;
}

/*
 * That an attribute is absent is no secret, and no refusal: the kernel asks for one in the name of
 * users who only write. The kernel would clear a buffer as large as ours for each call, so the size
 * is asked first.
 */
static int read_value(const struct call *call, const struct object *file, const char *name,
                      struct reading *reading)
{
    enum kind kind = kind_of(name);
    if (kind == KIND_QUERY)
        return read_query(call, file, name, reading);
    if (kind == KIND_UNSERVED)
        return ENODATA;
    struct descriptor_path path = backing_path_of(file->descriptor);
    ssize_t length = getxattr(path.text, name, NULL, 0);
    if (length < 0 ||
        (length = getxattr(path.text, name, reading->bytes, sizeof reading->bytes)) < 0)
        return errno;
    reading->size = (size_t)length;
    return kind == KIND_ACL ? 0 : judge_reading(call, file, is_asked_routinely(name));
}

/* The kernel asks before each file's first write, and an open descriptor tells soonest. */
static bool is_open_without_capabilities(fuse_ino_t id)
{
    AUTO_HANDLES open = handles_on(node_from_id(id));
    return open.count && fgetxattr(open.items[0]->descriptor, CAPABILITY_XATTR, NULL, 0) < 0 &&
           errno == ENODATA;
}

/* Lists them if `name` is NULL. */
static int read_xattr(fuse_req_t request, fuse_ino_t id, const char *name, struct reading *reading)
{
    if (name && kind_of(name) == KIND_CAPABILITY && is_open_without_capabilities(id))
        return ENODATA;
    AUTO_CALL call;
    OBJECT(file);
    bool is_acl = name && kind_of(name) == KIND_ACL;
    int error;
    if ((error = call_begin(&call, request, is_acl ? CALL_LOOKS : CALL_JUDGES)) ||
        (error = object_open_anywhere(&file, id)))
        return error;
    return name ? read_value(&call, &file, name, reading) : read_names(&call, &file, reading);
}

static void on_getxattr(fuse_req_t request, fuse_ino_t id, const char *name, size_t room)
{
    struct reading reading;
    reading.size = 0;
    int error = read_xattr(request, id, name, &reading);
    if (error || (room && reading.size > room))
        fuse_reply_err(request, error ? error : ERANGE);
    else if (room)
        fuse_reply_buf(request, reading.bytes, reading.size);
    else
        fuse_reply_xattr(request, reading.size);
}

static void on_listxattr(fuse_req_t request, fuse_ino_t id, size_t room)
{
    on_getxattr(request, id, NULL, room);
}

static int judge_changing(const struct call *call, const struct object *file, enum kind kind,
                          bool is_removal)
{
    if (kind == KIND_UNSERVED || kind == KIND_QUERY)
        return EOPNOTSUPP;
    /* The kernel removes a file's capabilities in the name of whoever writes to it. */
    if (kind == KIND_CAPABILITY && is_removal && judge_would_allow(call, LI_APPEND, file))
        return 0;
    bool makes_set_id =
        kind == KIND_CAPABILITY || (kind == KIND_ACL && is_set_id_file(file->status.stat.st_mode));
    if (makes_set_id && !is_removal && is_unprivileged_under_policy(call))
        return judge_restrict(call, LI_SETATTR, file,
                              "only root may set capabilities, or the ACL of a set-id file");
    struct question question = question_about(LI_SETATTR, file);
    question.by_creator = is_creator(call, file);
    return judge(call, &question);
}

/* Removes it if `value` is NULL. */
static int change_xattr(fuse_req_t request, fuse_ino_t id, const char *name, const char *value,
                        size_t size, int flags)
{
    AUTO_CALL call;
    OBJECT(file);
    enum kind kind = kind_of(name);
    int error;
    if ((error = call_begin(&call, request, CALL_JUDGES)) ||
        (error = object_open_anywhere(&file, id)))
        return error;
    bool is_for_samba = call.uid == 0 && strcmp(name, WINDOWS_ACL_XATTR) == 0;
    if (kind == KIND_SECURITY && !is_for_samba)
        return judge_restrict(&call, LI_SETATTR, &file,
                              "that security attribute cannot be changed");
    if ((error = judge_changing(&call, &file, kind, !value)) ||
        (error = privileges_act_as(call_actor(&call, &file.status.stat))) ||
        (is_for_samba && (error = privileges_administer(true))))
        return error;
    struct descriptor_path path = backing_path_of(file.descriptor);
    error = error_of(value ? setxattr(path.text, name, value, size, flags)
                           : removexattr(path.text, name));
    if (is_for_samba)
        privileges_administer(false);
    /* An ACL sets the mode, which the kernel allows for only where it checks ACLs itself. */
    if (!error && kind == KIND_ACL)
        wire_drop_attributes(id);
    return error;
}

static void on_setxattr(fuse_req_t request, fuse_ino_t id, const char *name, const char *value,
                        size_t size, int flags)
{
    fuse_reply_err(request, change_xattr(request, id, name, value, size, flags));
}

static void on_removexattr(fuse_req_t request, fuse_ino_t id, const char *name)
{
    fuse_reply_err(request, change_xattr(request, id, name, NULL, 0, 0));
}

void add_xattr_operations(struct fuse_lowlevel_ops *table)
{
    table->getxattr = on_getxattr;
    table->listxattr = on_listxattr;
    table->setxattr = on_setxattr;
    table->removexattr = on_removexattr;
}
