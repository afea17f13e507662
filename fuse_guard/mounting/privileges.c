#include "fuse_guard/mounting/privileges.h"

#include <fcntl.h>
#include <grp.h>
#include <linux/securebits.h>
#include <sched.h>
#include <stdint.h>
#include <sys/capability.h>
#include <sys/fsuid.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "fuse_guard/mounting/options.h"
#include "fuse_guard/tree/backing.h"

#define CAP(name) (UINT64_C(1) << CAP_##name)

static const uint64_t raised_on_demand = CAP(FSETID) | CAP(SYS_ADMIN);
static uint64_t permitted;

/* A new thread has the credentials of whichever thread made it, so at first nothing is known. */
static _Thread_local struct {
    bool knows_ids, knows_effective, has_own_umask;
    uid_t uid;
    gid_t gid;
    uint64_t effective;
    mode_t umask;
} thread;

static bool has(uint64_t set, cap_value_t capability)
{
    return set >> capability & 1;
}

/* This changes only the calling thread. It is done often, and cap_set_proc takes two calls. */
static int set_effective(uint64_t effective)
{
    effective &= permitted;
    if (thread.knows_effective && thread.effective == effective)
        return 0;
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct halves[] = {
        {.effective = (uint32_t)effective, .permitted = (uint32_t)permitted},
        {.effective = (uint32_t)(effective >> 32), .permitted = (uint32_t)(permitted >> 32)}};
    int error = error_of(capset(&header, halves));
    thread.knows_effective = !error;
    thread.effective = effective;
    return error;
}

static uint64_t held_now(void)
{
    uint64_t set = 0;
    cap_t state = cap_get_proc();
    for (cap_value_t capability = 0; state && capability <= CAP_LAST_CAP; capability++) {
        cap_flag_value_t value;
        if (cap_get_flag(state, capability, CAP_PERMITTED, &value) == 0 && value == CAP_SET)
            set |= UINT64_C(1) << capability;
    }
    cap_free(state);
    return set;
}

/* Being uid 0 then confers nothing, and taking a user's file system uid takes nothing away. */
static int detach_capabilities_from_root(uint64_t kept)
{
    for (cap_value_t capability = 0; capability < cap_max_bits(); capability++)
        if (!has(kept, capability) && cap_drop_bound(capability) != 0)
            return errno;
    return error_of(cap_set_secbits(cap_get_secbits() | SECBIT_NOROOT | SECBIT_NOROOT_LOCKED |
                                    SECBIT_NO_SETUID_FIXUP | SECBIT_NO_SETUID_FIXUP_LOCKED));
}

static int limit_to(uint64_t kept, uint64_t effective)
{
    int error = 0;
    if (options.serves_all) {
        permitted = held_now() & kept;
        /* A user namespace may forbid this; the groups that then stay are the mounter's own. */
        if (setgroups(0, NULL) != 0 && errno != EPERM)
            return errno;
        error = detach_capabilities_from_root(permitted);
    }
    if (!error)
        error = set_effective(effective);
    return error ? error : error_of(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
}

int privileges_limit_to_serving(void)
{
    uint64_t kept = options.read_only ? CAP(DAC_READ_SEARCH)
                                      : CAP(DAC_OVERRIDE) | CAP(FOWNER) | CAP(CHOWN) | CAP(FSETID) |
                                            CAP(MKNOD) | CAP(SETFCAP) | CAP(SETUID) | CAP(SETGID);
    if (!options.check_io || !options.read_only) /* for passthrough, and for Samba's ACLs */
        kept |= CAP(SYS_ADMIN);
    return limit_to(kept, kept & ~raised_on_demand);
}

int privileges_limit_to_unmounting(void)
{
    uint64_t kept = CAP(SYS_ADMIN) | CAP(DAC_READ_SEARCH);
    return limit_to(kept, kept);
}

static int take_ids(uid_t uid, gid_t gid)
{
    if (thread.knows_ids && thread.uid == uid && thread.gid == gid)
        return 0;
    setfsgid(gid);
    setfsuid(uid);
    /* Neither reports failure, but each returns the id that it found in force. */
    thread.knows_ids = (gid_t)setfsgid(gid) == gid && (uid_t)setfsuid(uid) == uid;
    thread.uid = uid;
    thread.gid = gid;
    return thread.knows_ids ? 0 : EPERM;
}

int privileges_act_as(struct actor actor)
{
    if (options.read_only)
        return EROFS;
    if (!options.serves_all)
        return 0;
    int error = take_ids(actor.uid, actor.gid);
    return error ? error
                 : set_effective(~raised_on_demand | (actor.keeps_set_id ? CAP(FSETID) : 0));
}

/* glibc's setgroups would change every thread. */
static bool set_thread_groups(const gid_t *groups, size_t count)
{
#ifdef SYS_setgroups32
    return syscall(SYS_setgroups32, count, groups) == 0;
#else
    return syscall(SYS_setgroups, count, groups) == 0;
#endif
}

static bool has_access(int descriptor, int mask)
{
    return syscall(SYS_faccessat2, descriptor, "", mask, AT_EACCESS | AT_EMPTY_PATH) == 0;
}

bool privileges_test_access(struct actor actor, const gid_t *groups, size_t group_count,
                            int descriptor, int mask)
{
    if (!options.serves_all)
        return has_access(descriptor, mask);
    if (privileges_act_as(actor) != 0 || !set_thread_groups(groups, group_count))
        return false;
    bool is_allowed = set_effective(0) == 0 && has_access(descriptor, mask);
    return privileges_act_as(actor) == 0 && set_thread_groups(NULL, 0) && is_allowed;
}

int privileges_set_umask(mode_t mask)
{
    if (thread.has_own_umask && thread.umask == mask)
        return 0;
    if (!thread.has_own_umask && unshare(CLONE_FS) != 0)
        return errno;
    thread.has_own_umask = true;
    thread.umask = mask;
    umask(mask);
    return 0;
}

int privileges_administer(bool raised)
{
    return set_effective(~raised_on_demand | (raised ? CAP(SYS_ADMIN) : 0));
}
