/* Open files and directories. */
#ifndef GUARD_TREE_HANDLES_H
#define GUARD_TREE_HANDLES_H

#include <sys/queue.h>

#include "engine/base/vector.h"
#include "engine/lithium.h"
#include "fuse_guard/mounting/privileges.h"
#include "fuse_guard/tree/nodes.h"

#define ACTION_BIT(action) (1U << (action))

/* Constant once opened. */
struct handle {
    struct node *node;
    int descriptor;
    struct actor opener;
    enum li_action reading; /* what reading it counts as: read, list or execute */
    bool is_readable, is_writable;
    unsigned granted; /* the actions allowed at the open, which may be fewer than those two say */
    bool is_creator;  /* this open made the file */
    off_t first_size; /* of the file, when it was opened */
    int backing_id;   /* for passthrough, or 0 */

    /* Private to handles.c. */
    struct open_node *shared;
    size_t references;
    LIST_ENTRY(handle) siblings;
};

struct handles {
    struct handle **items;
    size_t count, capacity;
};

/* Makes a handle like `model`, taking over its descriptor even on failure. */
int handle_open(const struct handle *model, struct fuse_file_info *file);
struct handle *handle_of(const struct fuse_file_info *file);
void handle_release(struct handle *handle);

/* Notes that the kernel has put some of the file in its page cache, where reads are not asked. */
void handle_note_paging(struct handle *handle);
void handle_forget_paging(struct handle *handle);

/* An open that has been allowed, and has no handle yet. */
struct opening {
    const struct identity *file;
    uid_t user;
    LIST_ENTRY(opening) others;
};

void opening_begin(struct opening *opening, const struct identity *file, uid_t user);
void opening_end(struct opening *opening);

#define AUTO_OPENING __attribute__((cleanup(opening_end))) struct opening

/* Whether anyone but `user` has the file open or is opening it, by any name. */
bool handles_held_by_others(const struct identity *file, uid_t user);

/* Each retains what it lists. Without memory the list is incomplete. */
struct handles handles_on(const struct node *node);
struct handles handles_on_paged_files(void);
void handles_release(struct handles *handles);

#define AUTO_HANDLES __attribute__((cleanup(handles_release))) struct handles

#endif
