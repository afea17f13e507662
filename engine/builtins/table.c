#include "engine/builtins/table.h"

#include "engine/lithium.h"

const struct li_builtin_signature li_builtins[LI_BUILTIN_COUNT] = {
#define X(identifier, name, evaluator, result, flags, arity, ...)                                  \
    {name, result, flags, arity, {__VA_ARGS__}},
    LI_BUILTIN_TABLE(X)
#undef X
};

const char *li_action_name(enum li_action action)
{
    static const char *const names[LI_ACTION_COUNT] = {
        "login", "read", "list", "execute", "write", "create", "delete", "setattr", "append",
    };
    return names[action];
}

const char *li_verdict_name(enum li_verdict verdict)
{
    static const char *const names[] = {
        [LI_ERROR] = "error",         [LI_PERMITTED] = "permitted",
        [LI_FORBIDDEN] = "forbidden", [LI_UNREGULATED] = "unregulated",
        [LI_CONFLICT] = "conflict",
    };
    return names[verdict];
}
