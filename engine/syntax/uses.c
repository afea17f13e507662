#include "engine/syntax/uses.h"

#include "engine/syntax/walk.h"

static unsigned use_of(const struct li_expr *part)
{
    static const unsigned uses[LI_BUILTIN_COUNT] = {
        [LI_BUILTIN_GRANTED] = LI_USES_GRANTS,
        [LI_BUILTIN_GRANTED_BY] = LI_USES_GRANTS,
        [LI_BUILTIN_SESSIONS] = LI_USES_SESSIONS,
        [LI_BUILTIN_AUTHENTICATED_BY] = LI_USES_AUTHENTICATION,
        [LI_BUILTIN_CREATED] = LI_USES_CREATED,
        [LI_BUILTIN_OWNER] = LI_USES_FILE_OWNER,
        [LI_BUILTIN_GROUP_OF] = LI_USES_FILE_GROUP,
    };
    if (part->kind == LI_EXPR_APPLY)
        return li_use_to_permit(part->symbol);
    return part->kind == LI_EXPR_CALL || part->kind == LI_EXPR_BUILTIN ? uses[part->builtin] : 0;
}

static unsigned uses_of(const struct li_expr *expr)
{
    unsigned uses = 0;
    struct li_walk walk;
    LI_WALK (part, &walk, expr)
        uses |= use_of(part);
    return uses;
}

void li_note_uses(struct li_program *program)
{
    for (size_t i = 0; i < program->symbols.count; i++)
        if (li_is_quantity(program->symbols.items[i].result))
            program->uses |= LI_DECLARES_QUANTITIES;
    for (size_t i = 0; i < program->followed.count; i++)
        program->uses |= program->followed.items[i]->uses;
    for (size_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        program->uses |= uses_of(statement->condition);
        for (uint32_t j = 0; j < statement->head_count && statement->kind < LI_STATEMENT_FORBID;
             j++)
            program->uses |= uses_of(statement->heads[j]);
    }
}
