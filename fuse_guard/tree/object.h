/* The backing files that a call is about. */
#ifndef GUARD_TREE_OBJECT_H
#define GUARD_TREE_OBJECT_H

#include "fuse_guard/tree/nodes.h"

/* A file, found by its path and checked to be the one that the kernel means. */
struct object {
    struct node *node;
    bool retains_node;
    struct li_text path;
    int descriptor; /* negative where there is no such file */
    struct status status;
    int64_t recent_until; /* 0, unless the descriptor is to go to recent_directories.h */
};

/* May come after the reply, when the kernel can forget a node. So it uses only one it retains. */
void object_close(struct object *object);

#define OBJECT(name) __attribute__((cleanup(object_close))) struct object name = {.descriptor = -1}

/* Fails with ESTALE if the file is no longer there, which makes the kernel look again. */
int object_open(struct object *object, fuse_ino_t id);

/* For a directory, to look at it or up a name in it. Sets only the node and the descriptor. */
int object_open_to_look(struct object *directory, fuse_ino_t id);

/* Also reaches a file that was moved or shut away behind the guard's back, if it is open. */
int object_open_anywhere(struct object *object, fuse_ino_t id);

/* Likewise, but may set no path. Quick for a directory, which is asked about after each change. */
int object_open_for_status(struct object *object, fuse_ino_t id);

/* Sets only the path, for a name that is to be made. */
int object_name(struct object *object, const struct object *directory, const char *name);

/* Fails with ENOENT, having set the path, if there is no such name. */
int object_open_child(struct object *object, const struct object *directory, const char *name);

/* Each counts a lookup of `name`, so its entry must be sent to the kernel. */
int object_look_up(const struct object *directory, const char *name,
                   struct fuse_entry_param *entry);
int object_enter(const struct object *directory, const char *name, struct status *status,
                 struct fuse_entry_param *entry);

/* One component, and neither "." nor "..". */
bool is_plain_name(const char *name);

/* Appends a component. False without memory. */
bool path_append(struct li_text *path, const char *name);

#endif
