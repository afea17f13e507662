/* Each line of the input is a file: bytes for its place, owners and permissions, then its name. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "engine/values/path.h"
#include "tests/fuzz/importer.h"

enum field {
    PARENT,
    FLAGS,
    OWNER,
    GROUP,
    MODE_HIGH,
    MODE_LOW,
    GRANTS,
    GRANTED,
    NAME
};

enum {
    IS_DIRECTORY = 1 << 0,
    HAS_ACL = 1 << 1,
    HAS_DEFAULT = 1 << 2,
    IS_UNREADABLE = 3 << 3,
    MOST_NODES = 64,
    IDS = 7
};

static struct import_acl make_acl(const uint8_t *line, bool is_directory, struct li_arena *arena)
{
    mode_t bits = ((mode_t)line[MODE_HIGH] & 077) << 6 | (line[MODE_LOW] & 077);
    struct import_acl acl = {.mode = (is_directory ? S_IFDIR : S_IFREG) | bits};
    if (!(line[FLAGS] & HAS_ACL))
        return acl;
    struct import_grant *grants = LI_NEW(arena, struct import_grant, 4);
    for (unsigned i = 0; i < 4; i++)
        if (line[GRANTS] >> i & 1)
            grants[acl.grant_count++] = (struct import_grant){i >= 2, (line[GRANTS] / 16 + i) % IDS,
                                                              line[GRANTED] >> i & 7};
    acl.has_mask = true;
    acl.group = line[GRANTED] >> 4 & 7;
    acl.grants = grants;
    return acl;
}

/* NULL where no directory could hold such a name. */
static const char *make_path(const struct import_tree *tree, size_t parent, const char *name,
                             struct li_arena *arena)
{
    const struct import_node *directory = &tree->nodes[parent];
    LI_AUTO_TEXT path = {0};
    li_text_format(&path, "%s/%s", parent ? directory->path : "", name);
    if (!S_ISDIR(directory->acl.mode) || directory->error || strchr(name, '/') ||
        !li_path_is_normal(path.items))
        return NULL;
    for (size_t i = 0; i < tree->count; i++)
        if (strcmp(tree->nodes[i].path, path.items) == 0)
            return NULL;
    return li_arena_string(arena, path.items, path.count);
}

static struct import_node make_node(const struct import_tree *tree, const uint8_t *line,
                                    size_t length, struct li_arena *arena)
{
    bool is_directory = !tree->count || line[FLAGS] & IS_DIRECTORY;
    struct import_node node = {"/", .uid = line[OWNER] % IDS, .gid = line[GROUP] % IDS,
                               .acl = make_acl(line, is_directory, arena)};
    if (is_directory && line[FLAGS] & HAS_DEFAULT)
        node.default_acl = li_arena_copy(arena, &node.acl, 1, sizeof node.acl);
    if (!tree->count)
        return node;
    node.error = (line[FLAGS] & IS_UNREADABLE) == IS_UNREADABLE ? EACCES : 0;
    node.parent = line[PARENT] % tree->count;
    node.path = make_path(tree, node.parent,
                          li_arena_string(arena, (const char *)line + NAME, length - NAME), arena);
    return node;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct li_arena arena = {0};
    struct import_node nodes[MOST_NODES];
    struct import_tree tree = {"/srv", nodes, 0};
    for (const uint8_t *end; tree.count < MOST_NODES && (end = memchr(data, '\n', size));) {
        size_t length = (size_t)(end - data);
        if (length >= NAME) {
            nodes[tree.count] = make_node(&tree, data, length, &arena);
            tree.count += nodes[tree.count].path != NULL;
        }
        data += length + 1;
        size -= length + 1;
    }
    if (tree.count)
        fuzz_import_files(&tree);
    li_arena_free(&arena);
    return 0;
}
