#include "engine/syntax/definitions.h"

static bool is_definition(const struct li_statement *statement)
{
    return statement->kind == LI_STATEMENT_RULE && !statement->heads[0]->is_open &&
           (statement->condition || statement->variable_count);
}

static const struct li_definition **collect(const struct li_program *program,
                                            struct li_arena *scratch)
{
    const struct li_definition **lists =
        LI_NEW(scratch, const struct li_definition *, program->symbols.count);
    for (size_t i = program->statements.count; lists && i--;) {
        const struct li_statement *rule = program->statements.items[i];
        if (!is_definition(rule))
            continue;
        const struct li_definition **list = &lists[rule->heads[0]->symbol];
        *list = li_arena_copy(scratch, &(struct li_definition){rule, *list}, 1, sizeof **list);
        if (!*list)
            return NULL;
    }
    return lists;
}

void li_check_across_statements(struct li_reader *reader)
{
    struct li_arena scratch = {0};
    const struct li_definition **definitions = collect(reader->program, &scratch);
    if (definitions) {
        li_check_dependencies(reader, definitions, &scratch);
        li_check_bindings(reader, definitions);
        li_check_text_uses(reader);
    } else {
        li_out_of_memory(reader);
    }
    li_arena_free(&scratch);
}
