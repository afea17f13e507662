#include "fuse_guard/tree/handles.h"

#include <search.h>
#include <unistd.h>

#include "fuse_guard/mounting/wire.h"
#include "fuse_guard/threads.h"
#include "fuse_guard/tree/descriptors.h"

/* The kernel wants all overlapping opens of a node to pass through by one id, or none to. */
struct open_node {
    const struct node *node;
    int backing_id;
    bool is_paged;
    LIST_HEAD(, handle) handles;
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static void *open_nodes; /* a tsearch tree, by node */
static LIST_HEAD(, opening) openings;

static int compare_nodes(const void *left, const void *right)
{
    fuse_ino_t first = node_id(((const struct open_node *)left)->node);
    fuse_ino_t second = node_id(((const struct open_node *)right)->node);
    return (first > second) - (first < second);
}

static struct open_node *find(const struct node *node)
{
    struct open_node **found = tfind(&(struct open_node){.node = node}, &open_nodes, compare_nodes);
    return found ? *found : NULL;
}

static struct open_node *first_open(const struct handle *handle)
{
    struct open_node *shared = calloc(1, sizeof *shared);
    if (!shared)
        return NULL;
    shared->node = handle->node;
    if (!tsearch(shared, &open_nodes, compare_nodes)) {
        free(shared);
        return NULL;
    }
    if (S_ISREG(node_identity(handle->node)->type) && !node_is_private(handle->node))
        shared->backing_id = wire_open_backing(handle->descriptor, handle->is_writable);
    return shared;
}

static bool enlist(struct handle *handle, const struct handle *model)
{
    HOLD(&mutex);
    *handle = *model;
    handle->shared = find(handle->node);
    if (!handle->shared && !(handle->shared = first_open(handle)))
        return false;
    handle->backing_id = handle->shared->backing_id;
    handle->references = 1;
    LIST_INSERT_HEAD(&handle->shared->handles, handle, siblings);
    return true;
}

int handle_open(const struct handle *model, struct fuse_file_info *file)
{
    if (!descriptors_take(model->opener.uid)) {
        close(model->descriptor);
        return ENFILE;
    }
    struct handle *handle = malloc(sizeof *handle);
    if (!handle || !enlist(handle, model)) {
        free(handle);
        close(model->descriptor);
        descriptors_return(model->opener.uid);
        return ENOMEM;
    }
    node_retain(handle->node);
    file->fh = (uintptr_t)handle;
    return 0;
}

struct handle *handle_of(const struct fuse_file_info *file)
{
    return (struct handle *)(uintptr_t)file->fh; // NOLINT(*-no-int-to-ptr)
}

static bool drop_reference(struct handle *handle)
{
    HOLD(&mutex);
    if (--handle->references)
        return false;
    LIST_REMOVE(handle, siblings);
    if (LIST_EMPTY(&handle->shared->handles)) {
        if (handle->backing_id)
            wire_close_backing(handle->backing_id);
        tdelete(handle->shared, &open_nodes, compare_nodes);
        free(handle->shared);
    }
    return true;
}

void handle_release(struct handle *handle)
{
    if (!drop_reference(handle))
        return;
    close(handle->descriptor);
    descriptors_return(handle->opener.uid);
    node_release(handle->node, 1);
    free(handle);
}

void handle_note_paging(struct handle *handle)
{
    HOLD(&mutex);
    handle->shared->is_paged = true;
}

void handle_forget_paging(struct handle *handle)
{
    HOLD(&mutex);
    handle->shared->is_paged = false;
}

static void collect(const struct open_node *shared, struct handles *list)
{
    for (struct handle *handle = LIST_FIRST(&shared->handles); handle;
         handle = LIST_NEXT(handle, siblings))
        if (LI_PUSH(list, handle))
            handle->references++;
}

struct handles handles_on(const struct node *node)
{
    HOLD(&mutex);
    struct handles list = {0};
    const struct open_node *shared = find(node);
    if (shared)
        collect(shared, &list);
    return list;
}

static void collect_if_paged(const void *place, VISIT visit, void *list)
{
    const struct open_node *shared = *(struct open_node *const *)place;
    if ((visit == postorder || visit == leaf) && shared->is_paged)
        collect(shared, list);
}

struct handles handles_on_paged_files(void)
{
    HOLD(&mutex);
    struct handles list = {0};
    twalk_r(open_nodes, collect_if_paged, &list);
    return list;
}

void opening_begin(struct opening *opening, const struct identity *file, uid_t user)
{
    HOLD(&mutex);
    *opening = (struct opening){.file = file, .user = user};
    LIST_INSERT_HEAD(&openings, opening, others);
}

void opening_end(struct opening *opening)
{
    HOLD(&mutex);
    LIST_REMOVE(opening, others);
}

struct search {
    const struct identity *file;
    uid_t user;
    bool is_found;
};

static void seek_others(const void *place, VISIT visit, void *context)
{
    const struct open_node *shared = *(struct open_node *const *)place;
    struct search *search = context;
    if ((visit != postorder && visit != leaf) ||
        identity_compare(node_identity(shared->node), search->file) != 0)
        return;
    for (struct handle *handle = LIST_FIRST(&shared->handles); handle;
         handle = LIST_NEXT(handle, siblings))
        search->is_found |= handle->opener.uid != search->user;
}

bool handles_held_by_others(const struct identity *file, uid_t user)
{
    HOLD(&mutex);
    for (struct opening *each = LIST_FIRST(&openings); each; each = LIST_NEXT(each, others))
        if (each->user != user && identity_compare(each->file, file) == 0)
            return true;
    struct search search = {file, user, false};
    twalk_r(open_nodes, seek_others, &search);
    return search.is_found;
}

void handles_release(struct handles *handles)
{
    for (size_t i = 0; i < handles->count; i++)
        handle_release(handles->items[i]);
    LI_VECTOR_FREE(handles);
}
