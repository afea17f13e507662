/*
 * Divides a tree, for each action, into regions in which the same people are allowed. A directory
 * passes one condition down, and a rule is needed only where something differs from it.
 */
#ifndef CLI_IMPORT_ACL_REGIONS_H
#define CLI_IMPORT_ACL_REGIONS_H

#include "cli/import/acl/permission.h"

struct region {
    size_t node; /* the directory that it belongs to */
    enum li_action action;
    size_t order;           /* among that directory's: 0 for its whole subtree, then exceptions */
    struct cond *condition; /* on the path and the user */
};

struct regions {
    struct region *items;
    size_t count, capacity;
};

/* For every action on files but setattr. The caller frees `regions`. */
void regions_find(struct people *people, const struct import_tree *tree, struct regions *regions);

/* The path is the node's own or lies below it; if `is_strict`, only the second. */
struct cond *if_within(struct draft *draft, const struct import_node *node, bool is_strict);

/* The user owns what the term, such as ?path, stands for. */
struct cond *if_owner_of(struct draft *draft, const char *term);

#endif
