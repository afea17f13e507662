/* Finds what each value is used as, so that a window in a list is checked as one in `during` is. */
#include "cli/mistakes/survey.h"
#include "engine/base/partition.h"

/* `permitted` and `follows` ask about some action, which need not be that of the request. */
static bool is_hypothetical(const struct part *action)
{
    const struct part *asker = action->parent;
    return !asker->is_in_head &&
           (is_builtin(asker->expr, LI_BUILTIN_FOLLOWS) ||
            (asker->expr->kind == LI_EXPR_ATOM && asker->expr->symbol == LI_SYMBOL_PERMITTED));
}

static unsigned use_in_action(const struct part *part)
{
    uint32_t symbol = part->parent->expr->symbol;
    if (symbol == LI_SYMBOL_GRANT && part->position == 1)
        return AS_GIVEN_ROLE | AS_NAME;
    if (symbol >= LI_ACTION_COUNT || is_hypothetical(part->parent))
        return 0;
    return symbol == LI_LOGIN ? AS_THE_SERVICE : AS_THE_PATH;
}

static unsigned use_in_builtin(const struct part *part)
{
    static const unsigned uses[LI_BUILTIN_COUNT][LI_MAX_BUILTIN_ARITY] = {
        [LI_BUILTIN_NETGROUP] = {0, AS_NETGROUP | AS_NAME},
        [LI_BUILTIN_FROM] = {AS_ORIGIN},
        [LI_BUILTIN_TERMINAL] = {AS_PATTERN},
        [LI_BUILTIN_HOST] = {AS_PATTERN | AS_HOST},
        [LI_BUILTIN_AUTHENTICATED_BY] = {AS_METHOD},
        [LI_BUILTIN_GRANTED] = {0, AS_HELD_ROLE | AS_NAME},
        [LI_BUILTIN_GRANTED_BY] = {0, AS_HELD_ROLE | AS_NAME, AS_GRANTER},
        [LI_BUILTIN_DURING] = {AS_WINDOW},
        [LI_BUILTIN_SHARE] = {AS_NAME},
        [LI_BUILTIN_UNDER] = {0, AS_DIRECTORY},
        [LI_BUILTIN_MATCHES] = {0, AS_PATTERN},
    };
    const struct li_expr *test = part->parent->expr;
    bool matches_path = test->builtin == LI_BUILTIN_MATCHES && part->position &&
                        test->arguments[0]->sort == LI_PATH;
    return uses[test->builtin][part->position] | (matches_path ? AS_PATH_PATTERN : 0);
}

/* By its own place, and by what it is. */
static unsigned use_of(const struct part *part)
{
    static const unsigned results[LI_BUILTIN_COUNT] = {
        [LI_BUILTIN_NOW] = AS_NOW,
        [LI_BUILTIN_PARENT] = AS_DIRECTORY,
        [LI_BUILTIN_SEGMENT] = AS_NAME,
        [LI_BUILTIN_SHELL] = AS_NAME,
    };
    unsigned use = part->expr->kind == LI_EXPR_CALL ? results[part->expr->builtin] : 0;
    if (part->parent && part->parent->expr->kind == LI_EXPR_APPLY)
        return use | use_in_action(part);
    if (part->parent && part->parent->expr->kind == LI_EXPR_BUILTIN)
        return use | use_in_builtin(part);
    return use;
}

/* The key of a declared argument is odd. Any other is an address, and so even. */
static uint64_t place_of(const struct part *part)
{
    const struct li_expr *parent = part->parent ? part->parent->expr : NULL;
    if (parent && is_match(parent))
        return (uintptr_t)part->parent;
    bool is_declared = parent && (parent->kind == LI_EXPR_ATOM || parent->kind == LI_EXPR_APPLY) &&
                       parent->symbol >= LI_BUILTIN_SYMBOLS;
    return is_declared ? 2 * ((uint64_t)parent->symbol * LI_MAX_ARITY + part->position) + 1
                       : (uintptr_t)part;
}

void trace_flows(struct survey *survey)
{
    LI_AUTO_PARTITION flows = {0};
    EACH_PART (part, survey)
        if (part->expr->kind == LI_EXPR_VARIABLE)
            MUST(li_partition_join(&flows, place_of(part),
                                   (uintptr_t)&part->statement->variables[part->expr->variable]));

    AUTO_MAP uses = {0};
    for (size_t i = 0; i < survey->parts.count; i++) {
        struct part *part = survey->parts.items[i];
        part->flow = li_partition_leader(&flows, place_of(part));
        unsigned use = use_of(part);
        if (use)
            map_put(&uses, part->flow,
                    use | (map_has(&uses, part->flow) ? map_get(&uses, part->flow) : 0));
    }
    for (size_t i = 0; i < survey->parts.count; i++) {
        struct part *part = survey->parts.items[i];
        part->uses = map_has(&uses, part->flow) ? map_get(&uses, part->flow) : 0;
    }
}
