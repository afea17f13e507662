/*
 * The Lithium engine: load a policy, then ask it about requests.
 *
 * A policy is immutable and may be shared between threads. A decider belongs to one thread at a
 * time. The engine has no global state, prints nothing and never exits.
 */
#ifndef LITHIUM_H
#define LITHIUM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define LI_VERSION "0.3.0"
#define LI_DEFAULT_POLICY "/etc/lithium/policy.d"
#define LI_DEFAULT_CACHE "/var/cache/lithium"
#define LI_DEFAULT_STATE "/var/lib/lithium"

/* Diagnostics */

enum li_severity {
    LI_SEVERITY_ERROR,
    LI_SEVERITY_WARNING,
    LI_SEVERITY_NOTE
};

/* The strings last only for the call that reports them, and may hold any bytes. */
struct li_diagnostic {
    enum li_severity severity;
    const char *code; /* a stable name for a kind of warning, or NULL */
    const char *message;
    const char *hint;        /* or NULL */
    const char *file;        /* or NULL */
    unsigned line, column;   /* from 1, the column in characters; 0 where there is no position */
    unsigned width;          /* characters to underline */
    const char *source_line; /* or NULL */
};

struct li_reporter {
    void (*report)(void *context, const struct li_diagnostic *diagnostic);
    void *context;
};

/* Policies */

struct li_policy;

struct li_load_options {
    const char *const *paths; /* files or directories, merged */
    size_t path_count;
    const char *cache_directory; /* NULL: compile afresh and keep nothing */
    const char *zone_file;       /* NULL: the machine's zone */
    bool require_trust;          /* refuse files that another user could have written */
    bool require_finished;       /* refuse files that are open for writing, or not yet quiet */
    unsigned quiet_ms;           /* for that, how long each must have gone unchanged */
    struct li_reporter reporter;
};

/* The code of an error that will pass by itself: the policy is being written. */
#define LI_CODE_UNFINISHED "unfinished"
/* The code of the warning that the compiled policy could not be kept. */
#define LI_CODE_CACHE "cache"

/* Returns NULL after reporting at least one error. */
struct li_policy *li_policy_load(const struct li_load_options *options);

/* Whether every file and directory behind the policy is still as it was when it was read. */
bool li_policy_is_current(const struct li_policy *policy, bool require_trust);

struct li_policy *li_policy_retain(struct li_policy *policy);
void li_policy_release(struct li_policy *policy);

/* What a front end need do only for a policy that asks for it. */
enum li_use {
    LI_USES_GRANTS = 1 << 0,         /* `granted` or `granted_by` */
    LI_USES_SESSIONS = 1 << 1,       /* `sessions` */
    LI_USES_AUTHENTICATION = 1 << 2, /* `authenticated_by` */
    LI_USES_CREATED = 1 << 3,        /* `created` */
    LI_USES_FILE_GROUP = 1 << 4,     /* `group` */
    LI_USES_FILE_OWNER = 1 << 5,     /* `owner` */
    /* It names the action, other than to forbid it. No other policy ever permits it. */
    LI_NAMES_APPEND = 1 << 6,
    LI_NAMES_GRANT = 1 << 7,
};

/* Whether the policy, or one that it follows, has any of these `enum li_use`. */
bool li_policy_uses(const struct li_policy *policy, unsigned uses);

/* Whether the policy declares `action NAME;`, which a request can ask as its `named_action`. */
bool li_policy_declares_action(const struct li_policy *policy, const char *name);

/* Facts about the machine */

enum li_lookup {
    LI_FOUND,
    LI_ABSENT,
    LI_LOOKUP_FAILED
};

struct li_user {
    const char *name; /* the canonical spelling */
    const char *shell;
    uid_t uid;
    gid_t gid;
};

struct li_group {
    const char *name; /* the canonical spelling */
    gid_t gid;
    /* li_hash, with seed 0, of each name in its entry. Some sources list nobody there. */
    const uint64_t *listed;
    size_t listed_count;
};

struct li_gids {
    const gid_t *items;
    size_t count;
};

struct li_arena;

/* Who exists and what they belong to. Results are allocated from `arena`. */
struct li_provider {
    void *context;
    enum li_lookup (*user_by_name)(void *context, const char *name, struct li_arena *arena,
                                   struct li_user *user);
    enum li_lookup (*user_by_id)(void *context, uid_t uid, struct li_arena *arena,
                                 struct li_user *user);
    enum li_lookup (*group_by_name)(void *context, const char *name, struct li_arena *arena,
                                    struct li_group *group);
    enum li_lookup (*group_by_id)(void *context, gid_t gid, struct li_arena *arena,
                                  struct li_group *group);
    /* `account` is NULL for a subject that has none. LI_ABSENT means no groups. */
    enum li_lookup (*groups_of)(void *context, const char *subject, const struct li_user *account,
                                struct li_arena *arena, struct li_gids *groups);
    /* Exactly one of `host` and `user` is given. */
    enum li_lookup (*in_netgroup)(void *context, const char *netgroup, const char *host,
                                  const char *user);
    /*
     * Optional. The groups that any source claims for the account, which `groups_of` may lack. It
     * fails if a source is down, and is asked only where a refusal would otherwise be lifted.
     */
    enum li_lookup (*groups_claimed)(void *context, const struct li_user *account,
                                     struct li_arena *arena, struct li_gids *groups);
    bool has_stated_groups; /* `groups_of` needs no account, so none is looked up for it */
};

extern const struct li_provider li_nss_provider;

/* The files that rules ask about. `path` is absolute and normal. */
struct li_files {
    enum li_lookup (*owner)(void *context, const char *path, uid_t *uid, gid_t *gid);
    void *context;
    /* LI_ABSENT also where the file system does not record it. May be NULL. */
    enum li_lookup (*created)(void *context, const char *path, int64_t *time);
};

extern const struct li_files li_machine_files;

/* It counts from `start` up to, but not at, `end`. A revocation brings the end forward. */
struct li_grant {
    const char *role;
    const char *granter; /* the canonical spelling */
    int64_t start, end;
};

struct li_grants {
    const struct li_grant *items;
    size_t count;
};

/*
 * What is recorded of grants and login sessions. `subject` is the canonical spelling, and a
 * decision asks for the same records again only after a failure. LI_ABSENT means none. Any may be
 * NULL.
 */
struct li_state {
    void *context;
    /* Those that have ended by `time` may be left out. They are allocated from `arena`. */
    enum li_lookup (*grants)(void *context, const char *subject, int64_t time,
                             struct li_arena *arena, struct li_grants *grants);
    /* The subject's open sessions, other than the one that the request is about. */
    enum li_lookup (*sessions)(void *context, const char *subject, uint32_t *count);
    /* For a login that is under way: is asked of a method that the request does not list. */
    enum li_lookup (*authenticated_by)(void *context, const char *method);
    /* Why the last question failed, in words. */
    const char *(*problem)(void *context);
};

/* Requests */

enum li_action {
    LI_LOGIN,
    LI_READ,
    LI_LIST,
    LI_EXECUTE,
    LI_WRITE,
    LI_CREATE,
    LI_DELETE,
    LI_SETATTR,
    LI_APPEND,
    LI_ACTION_COUNT
};

struct li_expr;

/* As a remote name, what sshd calls a peer that it cannot identify. */
#define LI_UNKNOWN_HOST "UNKNOWN"

/* Zero is the default of every field but the subject and the action. */
struct li_request {
    const char *subject; /* NULL: the account with `uid`, or "#1234" where there is none */
    uid_t uid;
    enum li_action action;
    const char *object; /* the service, or an absolute and normal path */

    /* Any other subject or action, from li_parse_term. Each replaces the fields above it. */
    const struct li_expr *subject_term, *action_term;
    /* Or a declared action without arguments. The verdict is LI_ERROR if there is none such. */
    const char *named_action;

    bool has_time; /* false: the present */
    int64_t time;  /* seconds since the epoch */

    /* The origin. With neither an address nor a name the request is local. */
    const char *remote_address, *remote_name;
    const char *terminal; /* with or without /dev/ */
    const char *invoker;
    const char *host; /* NULL: this machine's name */
    /* The methods that succeeded, as in "publickey,keyboard-interactive/pam". NULL: not known. */
    const char *authenticated_by;
    struct li_state state; /* without it, grants and sessions cannot be established */

    const char *share;
    struct li_files files; /* without them, what a rule asks about files cannot be established */
    bool creating;         /* `object` is being made, so the subject owns it; implied by create */
};

/* Zero is a refusal, so that a decision that was never made grants nothing. */
enum li_verdict {
    LI_ERROR,
    LI_PERMITTED,
    LI_FORBIDDEN,
    LI_UNREGULATED,
    LI_CONFLICT
};

/* A statement of the policy. The strings last as long as the policy. */
struct li_rule {
    const char *file; /* NULL: no rule */
    unsigned line;
    const char *because; /* or NULL */
    uint32_t index;      /* among the statements that were compiled */
};

/* The strings that the policy does not own last until the decider's next call. */
struct li_decision {
    enum li_verdict verdict;
    struct li_rule rule;   /* what decided: for a conflict the forbid, for an error the rule hit */
    struct li_rule permit; /* for a conflict, the other side */
    const char *subject;   /* the name that was judged; NULL if it could not be had */
    const char *problem;   /* for LI_ERROR, what went wrong; may hold any bytes */
};

/* Working memory, and what one thread remembers of lookups and decisions. */
struct li_decider;

/*
 * Lookups, and decisions that rest on them, are reused for up to `memory_ms`; with 0, nothing
 * outlives its request. `provider` must outlive the decider. Returns NULL without memory.
 */
struct li_decider *li_decider_new(const struct li_provider *provider, unsigned memory_ms);
void li_decider_forget(struct li_decider *decider);
void li_decider_free(struct li_decider *decider);

enum li_verdict li_decide(struct li_decider *decider, const struct li_policy *policy,
                          const struct li_request *request, struct li_decision *decision);

const char *li_verdict_name(enum li_verdict verdict);
const char *li_action_name(enum li_action action);

#endif
