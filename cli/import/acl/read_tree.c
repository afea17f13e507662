/* Reads the owners, modes and ACLs of a tree. */
#include <acl/libacl.h>
#include <errno.h>
#include <fts.h>
#include <string.h>
#include <sys/acl.h>
#include <sys/stat.h>

#include "cli/common/output.h"
#include "cli/import/import.h"
#include "engine/base/vector.h"

struct tree_walk {
    struct li_arena *arena;
    LI_VECTOR(struct import_node) nodes;
};

static unsigned permissions_of(acl_entry_t entry)
{
    acl_permset_t set;
    if (acl_get_permset(entry, &set) != 0)
        return 0;
    return (acl_get_perm(set, ACL_READ) == 1 ? S_IROTH : 0) |
           (acl_get_perm(set, ACL_WRITE) == 1 ? S_IWOTH : 0) |
           (acl_get_perm(set, ACL_EXECUTE) == 1 ? S_IXOTH : 0);
}

static void convert(struct li_arena *arena, acl_t source, struct import_acl *acl)
{
    struct import_grant *grants = NULL;
    unsigned mask = 0;
    acl->mode &= ~(mode_t)ACCESSPERMS;
    acl_entry_t entry;
    acl_tag_t tag;
    for (int which = ACL_FIRST_ENTRY;
         acl_get_entry(source, which, &entry) == 1 && acl_get_tag_type(entry, &tag) == 0;
         which = ACL_NEXT_ENTRY) {
        unsigned permissions = permissions_of(entry);
        if (tag == ACL_USER || tag == ACL_GROUP) {
            if (!grants)
                acl->grants = grants =
                    need(LI_NEW(arena, struct import_grant, (size_t)acl_entries(source)));
            id_t *id = need(acl_get_qualifier(entry));
            grants[acl->grant_count++] = (struct import_grant){tag == ACL_GROUP, *id, permissions};
            acl_free(id);
        } else if (tag == ACL_GROUP_OBJ) {
            acl->group = permissions;
        } else if (tag == ACL_MASK) {
            acl->has_mask = true;
            mask = permissions;
        } else {
            acl->mode |= tag == ACL_USER_OBJ ? permissions << 6 : permissions;
        }
    }
    acl->mode |= (acl->has_mask ? mask : acl->group) << 3;
}

/* Tells whether there is one. A file system without ACLs is no error. */
static bool read_acl(struct tree_walk *walk, const char *path, acl_type_t type,
                     struct import_acl *acl, int *error)
{
    acl_t source = acl_get_file(path, type);
    if (!source) {
        *error = errno == ENOTSUP || errno == ENOSYS ? *error : errno;
        return false;
    }
    bool has_entries = acl_entries(source) > 0;
    if (has_entries)
        convert(walk->arena, source, acl);
    acl_free(source);
    return has_entries;
}

static void add_node(struct tree_walk *walk, FTSENT *entry)
{
    struct import_node node = {.path = "/"};
    if (walk->nodes.count) {
        LI_AUTO_TEXT path = {0};
        node.parent = (size_t)entry->fts_parent->fts_number;
        li_text_format(&path, "%s/%s", node.parent ? walk->nodes.items[node.parent].path : "",
                       entry->fts_name);
        node.path = need(li_arena_string(walk->arena, need_string(&path), path.count));
    }
    if (entry->fts_info == FTS_NS || entry->fts_info == FTS_ERR || entry->fts_info == FTS_DC) {
        node.error = entry->fts_errno ? entry->fts_errno : ELOOP;
    } else {
        node.uid = entry->fts_statp->st_uid;
        node.gid = entry->fts_statp->st_gid;
        node.acl.mode = entry->fts_statp->st_mode;
        read_acl(walk, entry->fts_accpath, ACL_TYPE_ACCESS, &node.acl, &node.error);
    }
    struct import_acl inherited = {.mode = S_IFREG};
    if (S_ISDIR(node.acl.mode) &&
        read_acl(walk, entry->fts_accpath, ACL_TYPE_DEFAULT, &inherited, &node.error))
        node.default_acl = need(li_arena_copy(walk->arena, &inherited, 1, sizeof inherited));
    entry->fts_number = (long)walk->nodes.count;
    MUST(LI_PUSH(&walk->nodes, node));
}

static int by_name(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static int read_entries(struct tree_walk *walk, FTS *tree)
{
    for (FTSENT *entry; (errno = 0, entry = fts_read(tree));) {
        bool is_known =
            walk->nodes.count && (entry->fts_number || entry->fts_level == FTS_ROOTLEVEL);
        if (is_known && entry->fts_info != FTS_DP)
            walk->nodes.items[entry->fts_number].error = entry->fts_errno;
        else if (!is_known && entry->fts_info != FTS_SL && entry->fts_info != FTS_SLNONE)
            add_node(walk, entry);
    }
    if (errno || !walk->nodes.count)
        return errno ? errno : ENOENT;
    const struct import_node *top = walk->nodes.items;
    return top->error || S_ISDIR(top->acl.mode) ? top->error : ENOTDIR;
}

int import_read_tree(const char *directory, struct li_arena *arena, struct import_tree *tree)
{
    char *roots[] = {need(li_arena_string(arena, directory, strlen(directory))), NULL};
    FTS *handle = fts_open(roots, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR, by_name);
    if (!handle)
        return errno;
    struct tree_walk walk = {.arena = arena};
    int error = read_entries(&walk, handle);
    fts_close(handle);
    if (!error)
        *tree = (struct import_tree){
            directory,
            need(li_arena_copy(arena, walk.nodes.items, walk.nodes.count, sizeof *tree->nodes)),
            walk.nodes.count};
    LI_VECTOR_FREE(&walk.nodes);
    return error;
}
