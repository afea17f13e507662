#include "fuse_guard/tree/object.h"

#include <fcntl.h>
#include <string.h>

#include "engine/system/descriptor.h"
#include "fuse_guard/threads.h"
#include "fuse_guard/tree/handles.h"
#include "fuse_guard/tree/recent_directories.h"

void object_close(struct object *object)
{
    if (object->recent_until)
        recent_directory_keep(object->node, object->descriptor, object->recent_until);
    else
        li_close(&object->descriptor);
    li_text_free(&object->path);
    if (object->retains_node)
        node_release(object->node, 1);
}

static int adopt(struct object *object, int descriptor)
{
    li_close(&object->descriptor);
    object->descriptor = descriptor;
    return descriptor < 0 ? -descriptor : backing_status(descriptor, "", &object->status);
}

int object_open(struct object *object, fuse_ino_t id)
{
    int kept = -1;
    object->node = node_from_id(id);
    int error = node_locate(object->node, &object->path, &kept);
    if (!error)
        error = adopt(object, kept >= 0 ? kept : backing_open(object->path.items));
    if (error == ENOENT || error == ENOTDIR || error == ELOOP || error == EXDEV)
        return ESTALE;
    if (!error && identity_compare(&object->status.identity, node_identity(object->node)) != 0)
        return ESTALE;
    return error;
}

int object_open_to_look(struct object *directory, fuse_ino_t id)
{
    directory->node = node_from_id(id);
    node_retain(directory->node);
    directory->retains_node = true;
    directory->descriptor = recent_directory_take(directory->node, &directory->recent_until);
    if (directory->descriptor >= 0)
        return 0;
    int error = object_open(directory, id);
    directory->recent_until = error ? 0 : now_ms() + RECENT_DIRECTORY_MS;
    return error;
}

static int open_by_handle_after(int error, struct object *object)
{
    if (error != ESTALE && error != EACCES)
        return error;
    AUTO_HANDLES open = handles_on(object->node);
    return open.count ? adopt(object, backing_duplicate(open.items[0]->descriptor)) : error;
}

int object_open_anywhere(struct object *object, fuse_ino_t id)
{
    return open_by_handle_after(object_open(object, id), object);
}

int object_open_for_status(struct object *object, fuse_ino_t id)
{
    if (!S_ISDIR(node_identity(node_from_id(id))->type))
        return object_open_anywhere(object, id);
    int error = object_open_to_look(object, id);
    return error ? open_by_handle_after(error, object)
                 : backing_status(object->descriptor, "", &object->status);
}

bool path_append(struct li_text *path, const char *name)
{
    if (path->count != 1)
        li_text_add(path, "/");
    li_text_add(path, name);
    return !path->failed;
}

int object_name(struct object *object, const struct object *directory, const char *name)
{
    if (!is_plain_name(name))
        return EINVAL;
    li_text_add(&object->path, directory->path.items);
    return path_append(&object->path, name) ? 0 : ENOMEM;
}

int object_open_child(struct object *object, const struct object *directory, const char *name)
{
    int error = object_name(object, directory, name);
    if (!error)
        error = adopt(object, descriptor_or_error(openat(directory->descriptor, name,
                                                         O_PATH | O_NOFOLLOW | O_CLOEXEC)));
    if (error)
        return error;
    /* The kernel checked modes and the sticky bit against the file that it knows by this name. */
    object->node = nodes_find(directory->node, name, &object->status.identity);
    object->retains_node = object->node != NULL;
    return object->node ? 0 : ESTALE;
}

bool is_plain_name(const char *name)
{
    return *name && !strchr(name, '/') && strcmp(name, ".") != 0 && strcmp(name, "..") != 0;
}

int object_enter(const struct object *directory, const char *name, struct status *status,
                 struct fuse_entry_param *entry)
{
    struct node *node;
    int error = nodes_enter(directory->node, directory->descriptor, name, status, &node);
    if (!error)
        *entry = (struct fuse_entry_param){.ino = node_id(node),
                                           .attr = status->stat,
                                           .attr_timeout = node_attribute_life(node, &status->stat),
                                           .entry_timeout = node_name_life(node)};
    return error;
}

int object_look_up(const struct object *directory, const char *name, struct fuse_entry_param *entry)
{
    struct status status;
    int error = is_plain_name(name) ? backing_status(directory->descriptor, name, &status) : EINVAL;
    return error ? error : object_enter(directory, name, &status, entry);
}
