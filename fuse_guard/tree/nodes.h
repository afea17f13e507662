/*
 * The names that the kernel knows. The policy judges paths and the kernel speaks of nodes, so a
 * node is one name: a file with two hard links has two. A node holds no descriptor until its
 * name is removed.
 *
 * The kernel joins the users of a socket or a FIFO by its node. So such a file has only one, which
 * bears the name that was last looked up.
 *
 * A private node is a further node for a name, which one user gets for one open. The kernel gives
 * it a page cache of its own; see private_opens.h.
 */
#ifndef GUARD_TREE_NODES_H
#define GUARD_TREE_NODES_H

#include <fuse_lowlevel.h>

#include "engine/base/text.h"
#include "fuse_guard/tree/backing.h"

struct node;

/* Another id of the root node; see second_root.h. */
#define SECOND_ROOT_ID (FUSE_ROOT_ID + 1)

/* Makes the root node. */
int nodes_start(const struct identity *identity);

struct node *node_from_id(fuse_ino_t id);
fuse_ino_t node_id(const struct node *node);
const struct identity *node_identity(const struct node *node);

/*
 * Counts one more lookup of `name`, which was seen with `status` in `parent`, open as
 * `directory`. The status is read again if it contradicts what was known.
 */
int nodes_enter(struct node *parent, int directory, const char *name, struct status *status,
                struct node **node);

/* The node of `name`, retained, if it stands for that very file; else NULL. */
struct node *nodes_find(struct node *parent, const char *name, const struct identity *identity);

/* Whether the kernel has just renewed what it knows of the name, and so needs no more. */
bool nodes_was_just_renewed(struct node *parent, const char *name);

/* Whether anyone may still hold the file by a name that is gone, and reopen it by that. */
bool nodes_has_removed_name(const struct identity *identity);

/* Takes over a reference to `original`. NULL without memory, and then that is released. */
struct node *node_make_private(struct node *original, uid_t user);
bool node_is_private(const struct node *node);
bool node_is_open_to(const struct node *node, uid_t user);

void node_retain(struct node *node);
void node_release(struct node *node, uint64_t count);

/*
 * Gives the node's path, which for a removed name is the last that it had. If the node keeps a
 * descriptor of its file and `kept` is given, that gets a new copy.
 */
int node_locate(struct node *node, struct li_text *path, int *kept);

/* Whether that directory is `steps` above the node, or was when its name was removed. */
bool node_descends_from(const struct node *node, size_t steps, const struct identity *directory);

/* For how many seconds the kernel may rely on `status`, and on the name. */
double node_attribute_life(const struct node *node, const struct stat *status);
double node_name_life(const struct node *node);

/* The name is gone. Takes over `*descriptor`, if `user` may have it, for those who use the file. */
void node_remove(struct node *node, int *descriptor, uid_t user);

/* The nodes come from nodes_find, no name may have been entered since, and the names differ. */
void node_move(struct node *node, struct node *parent, const char *name);
void nodes_exchange(struct node *first, struct node *second);

/* How many more nodes there are than we wish to keep, and the next few that are least used. */
size_t nodes_excess(void);
size_t nodes_least_used(uint64_t *ids, size_t room);

#endif
