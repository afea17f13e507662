#include "fuse_guard/tree/nodes.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <unistd.h>

#include "engine/base/vector.h"
#include "fuse_guard/threads.h"
#include "fuse_guard/tree/descriptors.h"

enum {
    WISHED_NODES = 100000,
    FRESH_MS = 500 /* half the time for which the kernel relies on a lookup */
};

/* A backing file, shared by the nodes of its names. */
struct file {
    struct identity identity;
    size_t node_count;
    size_t removed_count;       /* of those, the ones whose name is gone */
    struct node *meeting_point; /* the only node of a socket or a FIFO */
};

/* The directories above a name, innermost first. */
struct lineage {
    size_t count;
    struct identity items[];
};

/*
 * A node with a parent is among that parent's children. One without has its whole path as its
 * name, fixed when it was removed: moving its old directory was not judged with it in mind.
 */
struct node {
    char *name; /* NULL only if memory ran out, and then the node cannot be used */
    struct node *parent;
    void *children;          /* a tsearch tree, by name */
    struct lineage *lineage; /* as it was when the name was removed */
    struct file *file;
    uint64_t references; /* the kernel's lookups, children, and ours */
    int64_t renewed_ms;  /* when the name was last looked up again; 0 if it never was */
    int kept;            /* an O_PATH descriptor, or -1 */
    uid_t kept_for;
    bool is_removed;
    struct node *original; /* for a private node, the one that has the name */
    uid_t private_to;
    TAILQ_ENTRY(node) by_use;
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct node *root;
static void *files; /* a tsearch tree, by identity */
static TAILQ_HEAD(, node) by_use = TAILQ_HEAD_INITIALIZER(by_use);
static size_t node_count;

static int compare_names(const void *left, const void *right)
{
    return strcmp(((const struct node *)left)->name, ((const struct node *)right)->name);
}

static int compare_files(const void *left, const void *right)
{
    return identity_compare(&((const struct file *)left)->identity,
                            &((const struct file *)right)->identity);
}

static struct file *share_file(const struct identity *identity)
{
    struct file *fresh = malloc(sizeof *fresh);
    if (!fresh)
        return NULL;
    *fresh = (struct file){.identity = *identity};
    struct file **found = tsearch(fresh, &files, compare_files);
    if (!found || *found != fresh)
        free(fresh);
    if (!found)
        return NULL;
    (*found)->node_count++;
    return *found;
}

static bool is_meeting_point(const struct identity *identity)
{
    return S_ISSOCK(identity->type) || S_ISFIFO(identity->type);
}

static struct node *new_node(const struct identity *identity)
{
    struct node *node = malloc(sizeof *node);
    struct file *file = node ? share_file(identity) : NULL;
    if (!file) {
        free(node);
        return NULL;
    }
    *node = (struct node){.file = file, .references = 1, .kept = -1};
    if (is_meeting_point(identity))
        file->meeting_point = node;
    TAILQ_INSERT_TAIL(&by_use, node, by_use);
    node_count++;
    return node;
}

static void set_removed(struct node *node, bool is_removed)
{
    node->file->removed_count -= node->is_removed;
    node->file->removed_count += is_removed;
    node->is_removed = is_removed;
}

static void free_node(struct node *node)
{
    set_removed(node, false);
    if (node->parent)
        tdelete(node, &node->parent->children, compare_names);
    if (--node->file->node_count == 0) {
        tdelete(node->file, &files, compare_files);
        free(node->file);
    }
    TAILQ_REMOVE(&by_use, node, by_use);
    node_count--;
    free(node->lineage);
    free(node->name);
    free(node);
}

static bool stands_for(const struct node *node, const struct identity *identity)
{
    return node && identity_compare(&node->file->identity, identity) == 0;
}

static struct node *child_of(struct node *parent, const char *name)
{
    struct node key = {.name = (char *)name};
    struct node **found = tfind(&key, &parent->children, compare_names);
    return found ? *found : NULL;
}

static int build_path(const struct node *node, struct li_text *path)
{
    size_t length = 0;
    const struct node *top = node;
    for (; top->parent; top = top->parent)
        length += 1 + strlen(top->name);
    if (!top->name)
        return ENOMEM;
    size_t start = top == root && length ? 0 : strlen(top->name);

    li_text_clear(path);
    if (!LI_RESERVE(path, start + length + 1))
        return ENOMEM;
    path->count = start + length;
    char *end = path->items + path->count;
    *end = '\0';
    for (; node != top; node = node->parent) {
        size_t size = strlen(node->name);
        end = memcpy(end - size, node->name, size);
        *--end = '/';
    }
    memcpy(path->items, top->name, start);
    return 0;
}

static struct lineage *lineage_of(const struct node *node)
{
    size_t count = 0;
    const struct node *top = node;
    for (; top->parent; top = top->parent)
        count++;
    size_t inherited = top->lineage ? top->lineage->count : 0;
    struct lineage *lineage =
        malloc(sizeof *lineage + (count + inherited) * sizeof(struct identity));
    if (!lineage)
        return NULL;
    for (lineage->count = 0; node != top; node = node->parent)
        lineage->items[lineage->count++] = node->parent->file->identity;
    for (size_t i = 0; i < inherited; i++)
        lineage->items[lineage->count++] = top->lineage->items[i];
    return lineage;
}

/* Leaves the node nameless. The caller must release the parent that is returned. */
static struct node *leave_parent(struct node *node)
{
    struct node *parent = node->parent;
    if (parent)
        tdelete(node, &parent->children, compare_names);
    free(node->name);
    node->name = NULL;
    node->parent = NULL;
    return parent;
}

static bool join_parent(struct node *node, struct node *parent, const char *name)
{
    node->name = strdup(name);
    struct node **found = node->name ? tsearch(node, &parent->children, compare_names) : NULL;
    if (!found || *found != node) {
        leave_parent(node);
        return false;
    }
    node->parent = parent;
    parent->references++;
    set_removed(node, false);
    return true;
}

/* Only a request about a name in the parent gets here, so the kernel still refers to that. */
static void detach(struct node *node)
{
    struct li_text path = {0};
    if (!node->parent)
        return;
    node->lineage = lineage_of(node);
    if (!node->lineage || build_path(node, &path) != 0)
        li_text_free(&path);
    leave_parent(node)->references--;
    node->name = path.items;
    set_removed(node, true);
}

int nodes_start(const struct identity *identity)
{
    root = new_node(identity);
    return root && (root->name = strdup("/")) ? 0 : ENOMEM;
}

struct node *node_from_id(fuse_ino_t id)
{
    return id <= SECOND_ROOT_ID ? root : (struct node *)(uintptr_t)id; // NOLINT(*-no-int-to-ptr)
}

fuse_ino_t node_id(const struct node *node)
{
    return node == root ? FUSE_ROOT_ID : (uintptr_t)node;
}

const struct identity *node_identity(const struct node *node)
{
    return &node->file->identity;
}

static void mark_used(struct node *node)
{
    TAILQ_REMOVE(&by_use, node, by_use);
    TAILQ_INSERT_TAIL(&by_use, node, by_use);
}

static struct node *meeting_point_of(const struct identity *identity)
{
    struct file **found = is_meeting_point(identity)
                              ? tfind(&(struct file){.identity = *identity}, &files, compare_files)
                              : NULL;
    return found ? (*found)->meeting_point : NULL;
}

/* If a node changes its name, `*left` becomes the parent that the caller must release. */
static int enter(struct node *parent, int directory, const char *name, struct status *status,
                 struct node **node, struct node **left)
{
    HOLD(&mutex);
    struct node *known = child_of(parent, name);
    if (known && !stands_for(known, &status->identity)) {
        int error = backing_status(directory, name, status);
        if (error)
            return error;
    }
    if (stands_for(known, &status->identity)) {
        known->references++;
        known->renewed_ms = now_ms();
        mark_used(known);
        *node = known;
        return 0;
    }
    if (known)
        detach(known);
    if ((*node = meeting_point_of(&status->identity))) {
        *left = leave_parent(*node);
        free((*node)->lineage);
        (*node)->lineage = NULL;
        if (!join_parent(*node, parent, name))
            return ENOMEM;
        (*node)->references++;
        return 0;
    }
    *node = new_node(&status->identity);
    if (*node && join_parent(*node, parent, name))
        return 0;
    if (*node)
        free_node(*node);
    return ENOMEM;
}

int nodes_enter(struct node *parent, int directory, const char *name, struct status *status,
                struct node **node)
{
    struct node *left = NULL;
    int error = enter(parent, directory, name, status, node, &left);
    node_release(left, 1);
    return error;
}

struct node *nodes_find(struct node *parent, const char *name, const struct identity *identity)
{
    HOLD(&mutex);
    struct node *node = child_of(parent, name);
    if (!stands_for(node, identity))
        return NULL;
    node->references++;
    return node;
}

bool nodes_was_just_renewed(struct node *parent, const char *name)
{
    HOLD(&mutex);
    const struct node *node = child_of(parent, name);
    return node && now_ms() - node->renewed_ms < FRESH_MS;
}

bool nodes_has_removed_name(const struct identity *identity)
{
    HOLD(&mutex);
    struct file **found = tfind(&(struct file){.identity = *identity}, &files, compare_files);
    return found && (*found)->removed_count > 0;
}

struct node *node_make_private(struct node *original, uid_t user)
{
    pthread_mutex_lock(&mutex);
    struct node *node = new_node(node_identity(original));
    if (node) {
        node->original = original;
        node->private_to = user;
    }
    pthread_mutex_unlock(&mutex);
    if (!node)
        node_release(original, 1);
    return node;
}

bool node_is_private(const struct node *node)
{
    return node->original != NULL;
}

bool node_is_open_to(const struct node *node, uid_t user)
{
    return !node->original || node->private_to == user;
}

void node_retain(struct node *node)
{
    HOLD(&mutex);
    node->references++;
}

void node_release(struct node *node, uint64_t count)
{
    for (; node && node != root; count = 1) {
        pthread_mutex_lock(&mutex);
        node->references -= count;
        struct node gone = node->references ? (struct node){.kept = -1} : *node;
        if (!node->references)
            free_node(node);
        pthread_mutex_unlock(&mutex);

        /* This may free a large file's blocks, so nobody is kept waiting for it. */
        if (gone.kept >= 0) {
            close(gone.kept);
            descriptors_return(gone.kept_for);
        }
        node = gone.original ? gone.original : gone.parent;
    }
}

int node_locate(struct node *node, struct li_text *path, int *kept)
{
    HOLD(&mutex);
    if (node->original)
        node = node->original;
    int error = build_path(node, path);
    if (error || !kept || node->kept < 0)
        return error;
    *kept = backing_duplicate(node->kept);
    return *kept < 0 ? -*kept : 0;
}

bool node_descends_from(const struct node *node, size_t steps, const struct identity *directory)
{
    HOLD(&mutex);
    if (node->original)
        node = node->original;
    for (; steps > 0 && node->parent; steps--)
        node = node->parent;
    if (steps == 0)
        return stands_for(node, directory);
    return node->lineage && steps <= node->lineage->count &&
           identity_compare(&node->lineage->items[steps - 1], directory) == 0;
}

/*
 * The kernel cannot know that a change through one name shows through another, nor that a write
 * has cleared a set-id bit.
 */
double node_attribute_life(const struct node *node, const struct stat *status)
{
    if (S_ISDIR(status->st_mode))
        return 1;
    if (status->st_nlink > 1 || status->st_mode & (S_ISUID | S_ISGID))
        return 0;
    HOLD(&mutex);
    return node->file->node_count == 1;
}

double node_name_life(const struct node *node)
{
    return !node->original && !is_meeting_point(node_identity(node));
}

void node_remove(struct node *node, int *descriptor, uid_t user)
{
    HOLD(&mutex);
    detach(node);
    if (node->kept < 0 && descriptors_take(user)) {
        node->kept = *descriptor;
        node->kept_for = user;
        *descriptor = -1;
    }
}

void node_move(struct node *node, struct node *parent, const char *name)
{
    HOLD(&mutex);
    struct node *stale = child_of(parent, name);
    if (stale)
        detach(stale);
    leave_parent(node)->references--;
    join_parent(node, parent, name);
}

void nodes_exchange(struct node *first, struct node *second)
{
    HOLD(&mutex);
    struct node **first_place = tfind(first, &first->parent->children, compare_names);
    struct node **second_place = tfind(second, &second->parent->children, compare_names);
    struct node was_first = *first;
    first->name = second->name;
    first->parent = second->parent;
    second->name = was_first.name;
    second->parent = was_first.parent;
    *first_place = second;
    *second_place = first;
}

size_t nodes_excess(void)
{
    HOLD(&mutex);
    return node_count > WISHED_NODES ? node_count - WISHED_NODES : 0;
}

size_t nodes_least_used(uint64_t *ids, size_t room)
{
    HOLD(&mutex);
    size_t count = 0;
    for (; count < room && count < node_count; count++) {
        struct node *node = TAILQ_FIRST(&by_use);
        ids[count] = node_id(node);
        mark_used(node);
    }
    return count;
}
