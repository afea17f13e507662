/* A made-up machine for the engine to ask: accounts, groups, netgroups, files and records. */
#ifndef TESTS_SUPPORT_MACHINE_H
#define TESTS_SUPPORT_MACHINE_H

#include "engine/lithium.h"

enum {
    MACHINE_ENTRIES = 256,
    MACHINE_NAME_BYTES = 64
};

enum entry_kind {
    ENTRY_USER,          /* name, uid, gid; the detail is the shell */
    ENTRY_GROUP,         /* name, gid */
    ENTRY_MEMBER,        /* name, and a supplementary gid */
    ENTRY_NETGROUP_USER, /* name; the detail is the netgroup */
    ENTRY_NETGROUP_HOST, /* likewise */
    ENTRY_FILE,          /* name, uid, gid; it was made at `start`, unless that is 0 */
    ENTRY_GRANT,         /* name, granter, start, end; the detail is the role */
    ENTRY_SESSION,       /* name */
};

struct entry {
    enum entry_kind kind;
    char name[MACHINE_NAME_BYTES], detail[MACHINE_NAME_BYTES];
    uid_t uid;
    gid_t gid;
    char granter[MACHINE_NAME_BYTES];
    int64_t start, end;
    bool fails; /* a lookup that reaches it fails */
};

/* Zeroed, it is empty. It allocates nothing. */
struct machine {
    struct entry entries[MACHINE_ENTRIES];
    size_t count;
    size_t lookups;
};

struct entry *machine_add(struct machine *machine, enum entry_kind kind, const char *name,
                          const char *detail, uid_t uid, gid_t gid);

struct li_provider machine_provider(struct machine *machine);
struct li_files machine_files(struct machine *machine);
struct li_state machine_state(struct machine *machine);

#endif
