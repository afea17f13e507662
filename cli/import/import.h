/*
 * Turns the rules of other access controls into a policy. The importers see the machine only
 * through `struct import_machine`, print nothing, and exit only when memory runs out.
 */
#ifndef CLI_IMPORT_IMPORT_H
#define CLI_IMPORT_IMPORT_H

#include "cli/common/strings.h"
#include "engine/lithium.h"

/* A login by root from a remote host, with no invoker, in a process of the uid below. */
struct import_trial {
    const char *line;  /* a module and its arguments */
    const char *input; /* what it finds in the file below */
    const char *remote_host;
};

#define TRIAL_INPUT "/proc/self/fd/0"

enum {
    TRIAL_UID = 65534
};

struct import_machine {
    void *context;
    /* Each returns 0 or an errno. `mode` is that of the path itself, even a symbolic link. */
    int (*read)(void *context, const char *path, struct li_text *bytes);
    int (*mode)(void *context, const char *path, mode_t *mode);
    /* Adds the paths that match a shell pattern, in byte order. */
    void (*expand)(void *context, const char *pattern, struct li_arena *arena, li_strings *paths);
    /* Adds the accounts that can be enumerated, which may not be all. */
    void (*list_users)(void *context, struct li_arena *arena, li_strings *names);
    /* Likewise the groups. A name that several have is added for each. */
    void (*list_groups)(void *context, struct li_arena *arena, li_strings *names);
    /* The path without symbolic links, or NULL. */
    const char *(*resolve)(void *context, const char *path, struct li_arena *arena);
    /* Adds the values that a policy would find in a list. Returns NULL, or why none can name it. */
    const char *(*read_list)(void *context, const char *path, const char *sort,
                             struct li_arena *arena, li_strings *values);
    /* Whether the installed module admits the login: its versions and their patches differ. */
    enum li_lookup (*admits)(void *context, struct import_trial trial);
    const struct li_provider *accounts;
};

extern const struct import_machine import_this_machine;

enum import_result {
    IMPORT_FAILED,  /* errors were reported, and there is no policy */
    IMPORT_INEXACT, /* errors were reported, and where they apply the policy refuses */
    IMPORT_EXACT
};

/* Logins */

enum import_kind {
    IMPORT_ACCESS,
    IMPORT_TIME,
    IMPORT_LISTFILE,
    IMPORT_SUCCEED_IF,
    IMPORT_STACK
};

struct import_source {
    enum import_kind kind;
    const char *control;  /* of a module, as a PAM stack has it; NULL for "required" */
    li_strings arguments; /* a module's own, or the path of a stack */
    bool is_directory;    /* of stacks, which stands for a whole machine */
    bool serves_all;      /* a stack whose file is not named after a service */
};

struct import_options {
    const struct import_source *sources; /* the modules among them make one stack, in order */
    size_t source_count;
    const char *service; /* NULL: all, but for a stack those that read its lines */
    const char *type;    /* "account", "auth" or "session"; NULL: the first that has a source */
};

enum import_result import_logins(const struct import_options *options,
                                 const struct import_machine *machine,
                                 const struct li_reporter *reporter, struct li_text *policy);

/* Files */

/* A named user or group of an ACL. Permissions are the bits rwx, from 4 to 1. */
struct import_grant {
    bool is_group;
    id_t id;
    unsigned permissions;
};

/* Without an ACL, only `mode` is set. */
struct import_acl {
    mode_t mode;   /* as stat gives it: with an ACL, the group's bits are the mask */
    bool has_mask; /* and then the owning group has `group` */
    unsigned group;
    const struct import_grant *grants;
    size_t grant_count;
};

struct import_node {
    const char *path; /* from the top of the tree, absolute and normal */
    size_t parent;    /* an earlier node; the first, which is the top, is its own */
    uid_t uid;
    gid_t gid;
    struct import_acl acl;
    const struct import_acl *default_acl; /* of a directory, or NULL */
    int error;                            /* why it could not be examined or listed, or 0 */
};

/* A directory comes before what is in it. There are no symbolic links. */
struct import_tree {
    const char *directory;
    const struct import_node *nodes;
    size_t count;
};

/* Returns 0, or the errno of why `directory` itself cannot be read. */
int import_read_tree(const char *directory, struct li_arena *arena, struct import_tree *tree);

enum import_result import_files(const struct import_tree *tree,
                                const struct import_machine *machine,
                                const struct li_reporter *reporter, struct li_text *policy);

#endif
