/* The built-in sorts, conditions and functions. A new built-in is a row here and an evaluator. */
#ifndef LI_BUILTINS_TABLE_H
#define LI_BUILTINS_TABLE_H

#include <stdbool.h>
#include <stdint.h>

/* Declared sorts are numbered from LI_BUILTIN_SORTS. */
enum li_sort {
    LI_SUBJECT,
    LI_ACTION,
    LI_TIME,
    LI_NUMBER,
    LI_GROUP,
    LI_SERVICE,
    LI_PATH,
    LI_TEXT,
    LI_BUILTIN_SORTS,

    LI_ANY_SORT = UINT16_MAX - 1, /* in the table below only: the arguments decide */
    LI_TRUTH = UINT16_MAX,        /* what a condition yields */
};

enum li_builtin_flag {
    LI_BINDS_LAST = 1 << 0,   /* it can give its last argument a value */
    LI_NEEDS_ORIGIN = 1 << 1, /* a file request cannot establish it */
    LI_VARIES = 1 << 2,       /* it depends on the machine or the moment, not just its arguments */
    LI_SLOW = 1 << 3,         /* it may wait on NSS or a disk, so it is tried last */
    LI_INFIX = 1 << 4,
    LI_TAKES_GLOB = 1 << 5, /* its last argument is a pattern */
};

/* clang-format off */
#define LI_ASKS (LI_VARIES | LI_SLOW)
#define LI_ORIGIN (LI_VARIES | LI_NEEDS_ORIGIN)

/* X(identifier, name, evaluator, result, flags, arity, argument sorts...) */
#define LI_BUILTIN_TABLE(X) \
    X(MEMBER,     "member",     member,     LI_TRUTH,   LI_ASKS | LI_BINDS_LAST,   2, LI_SUBJECT, LI_GROUP) \
    X(IS_USER,    "is_user",    is_user,    LI_TRUTH,   LI_ASKS,                   1, LI_SUBJECT) \
    X(IS_GROUP,   "is_group",   is_group,   LI_TRUTH,   LI_ASKS,                   1, LI_GROUP) \
    X(EXISTS,     "exists",     exists,     LI_TRUTH,   LI_ASKS,                   1, LI_PATH) \
    X(NETGROUP,   "netgroup",   netgroup,   LI_TRUTH,   LI_ASKS,                   2, LI_SUBJECT, LI_TEXT) \
    X(FROM,       "from",       from,       LI_TRUTH,   LI_ORIGIN,                 1, LI_TEXT) \
    X(LOCAL,      "local",      local,      LI_TRUTH,   LI_ORIGIN,                 0, 0) \
    X(TERMINAL,   "terminal",   terminal,   LI_TRUTH,   LI_ORIGIN | LI_TAKES_GLOB, 1, LI_TEXT) \
    X(HOST,       "host",       host,       LI_TRUTH,   LI_VARIES | LI_TAKES_GLOB, 1, LI_TEXT) \
    X(INVOKER,    "invoker",    invoker,    LI_TRUTH,   LI_ORIGIN | LI_BINDS_LAST, 1, LI_SUBJECT) \
    X(AUTHENTICATED_BY, "authenticated_by", authenticated_by, \
                                            LI_TRUTH,   LI_ORIGIN,                 1, LI_TEXT) \
    X(GRANTED,    "granted",    granted,    LI_TRUTH,   LI_ASKS | LI_BINDS_LAST,   2, LI_SUBJECT, LI_TEXT) \
    X(GRANTED_BY, "granted_by", granted_by, LI_TRUTH,   LI_ASKS | LI_BINDS_LAST,   3, LI_SUBJECT, LI_TEXT, LI_SUBJECT) \
    X(DURING,     "during",     during,     LI_TRUTH,   LI_VARIES,                 1, LI_TEXT) \
    X(SHARE,      "share",      share,      LI_TRUTH,   LI_VARIES,                 1, LI_TEXT) \
    X(UNDER,      "under",      under,      LI_TRUTH,   0,                         2, LI_PATH, LI_PATH) \
    X(MATCHES,    "matches",    matches,    LI_TRUTH,   LI_TAKES_GLOB,             2, LI_ANY_SORT, LI_TEXT) \
    X(FOLLOWS,    "follows",    follows,    LI_TRUTH,   LI_ASKS,                   3, LI_TEXT, LI_SUBJECT, LI_ACTION) \
    X(EQUAL,      "=",          equal,      LI_TRUTH,   LI_INFIX,                  2, LI_ANY_SORT, LI_ANY_SORT) \
    X(UNEQUAL,    "!=",         unequal,    LI_TRUTH,   LI_INFIX,                  2, LI_ANY_SORT, LI_ANY_SORT) \
    X(LESS,       "<",          less,       LI_TRUTH,   LI_INFIX,                  2, LI_ANY_SORT, LI_ANY_SORT) \
    X(AT_MOST,    "<=",         at_most,    LI_TRUTH,   LI_INFIX,                  2, LI_ANY_SORT, LI_ANY_SORT) \
    X(GREATER,    ">",          greater,    LI_TRUTH,   LI_INFIX,                  2, LI_ANY_SORT, LI_ANY_SORT) \
    X(AT_LEAST,   ">=",         at_least,   LI_TRUTH,   LI_INFIX,                  2, LI_ANY_SORT, LI_ANY_SORT) \
    X(UID,        "uid",        uid,        LI_NUMBER,  LI_ASKS,                   1, LI_SUBJECT) \
    X(GID,        "gid",        gid,        LI_NUMBER,  LI_ASKS,                   1, LI_SUBJECT) \
    X(SHELL,      "shell",      shell,      LI_TEXT,    LI_ASKS,                   1, LI_SUBJECT) \
    X(SESSIONS,   "sessions",   sessions,   LI_NUMBER,  LI_ASKS,                   1, LI_SUBJECT) \
    X(OWNER,      "owner",      owner,      LI_SUBJECT, LI_ASKS,                   1, LI_PATH) \
    X(GROUP_OF,   "group",      group,      LI_GROUP,   LI_ASKS,                   1, LI_PATH) \
    X(CREATED,    "created",    created,    LI_TIME,    LI_ASKS,                   1, LI_PATH) \
    X(PARENT,     "parent",     parent,     LI_PATH,    0,                         1, LI_PATH) \
    X(SEGMENT,    "segment",    segment,    LI_TEXT,    0,                         2, LI_PATH, LI_NUMBER) \
    X(NOW,        "now",        now,        LI_TIME,    LI_VARIES,                 0, 0) \
    X(TODAY,      "today",      today,      LI_TIME,    LI_VARIES,                 0, 0) \
    X(SHIFT,      "+",          shift,      LI_TIME,    LI_INFIX,                  2, LI_TIME, LI_NUMBER)

enum li_builtin {
#define X(identifier, ...) LI_BUILTIN_##identifier,
    LI_BUILTIN_TABLE(X)
#undef X
    LI_BUILTIN_COUNT
};
/* clang-format on */

enum {
    LI_MAX_BUILTIN_ARITY = 3
};

struct li_builtin_signature {
    const char *name;
    uint16_t result, flags, arity;
    uint16_t sorts[LI_MAX_BUILTIN_ARITY];
};

extern const struct li_builtin_signature li_builtins[LI_BUILTIN_COUNT];

static inline bool li_is_quantity(uint32_t sort)
{
    return sort == LI_NUMBER || sort == LI_TIME;
}

static inline bool li_is_equality(uint32_t builtin)
{
    return builtin == LI_BUILTIN_EQUAL || builtin == LI_BUILTIN_UNEQUAL;
}

static inline bool li_is_clock(uint32_t builtin)
{
    return builtin == LI_BUILTIN_NOW || builtin == LI_BUILTIN_TODAY;
}

#endif
