/*
 * One request from the kernel: who asks, and the one policy that judges all of it. While a call
 * lasts no other moves a name, so a path that was judged is the path acted on.
 */
#ifndef GUARD_JUDGING_CALL_H
#define GUARD_JUDGING_CALL_H

#include <fuse_lowlevel.h>
#include <sys/stat.h>

#include "engine/lithium.h"
#include "fuse_guard/mounting/privileges.h"

enum call_kind {
    CALL_LOOKS,  /* asks the policy nothing */
    CALL_JUDGES, /* asks it, after any reload that SIGHUP has ordered */
    CALL_MOVES   /* also removes or moves a name, and so runs alone */
};

struct call {
    fuse_req_t request; /* NULL for the guard's own checks */
    uid_t uid;
    gid_t gid;
    pid_t pid;
    struct li_policy *policy;
    uint64_t generation;
    bool holds_names;
};

int call_begin(struct call *call, fuse_req_t request, enum call_kind kind);

/* May come early, once all is judged and the rest is done through descriptors. */
void call_end(struct call *call);

#define AUTO_CALL __attribute__((cleanup(call_end))) struct call

bool call_is_permissive(const struct call *call);

/* Whether its policy has any of these `enum li_use`. */
bool call_policy_uses(const struct call *call, unsigned uses);

/*
 * Whether the file's mode and ACL give the calling process this access, as in access(2). True
 * where they do not count. For what the caller could do by other calls; the kernel checks this one.
 */
bool call_modes_allow(const struct call *call, int descriptor, int mask);

/* Whether the calling process has that group, as the kernel sees it. Slow. */
bool call_has_group(const struct call *call, gid_t group);

/* As whom to act, for `file` (or NULL) to lose the set-id bits that it would without the guard. */
struct actor call_actor(const struct call *call, const struct stat *file);

#endif
