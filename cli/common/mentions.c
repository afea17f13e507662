#include "cli/common/mentions.h"

size_t followed_count(const struct li_program *program)
{
    return program->descendants.count;
}

const struct li_program *followed_program(const struct li_program *program, size_t number)
{
    return program->descendants.items[number];
}

static void visit_expr(const struct li_expr *expr, expr_visitor *visit, void *context)
{
    visit(context, expr);
    for (uint32_t i = 0; i < expr->count; i++)
        visit_expr(expr->arguments[i], visit, context);
}

void visit_statements(struct li_statement *const *statements, size_t count, expr_visitor *visit,
                      void *context)
{
    for (size_t i = 0; i < count; i++) {
        for (uint32_t head = 0; head < statements[i]->head_count; head++)
            visit_expr(statements[i]->heads[head], visit, context);
        if (statements[i]->condition)
            visit_expr(statements[i]->condition, visit, context);
    }
}

void visit_program(const struct li_program *program, expr_visitor *visit, void *context)
{
    visit_statements(program->statements.items, program->statements.count, visit, context);
    for (size_t i = 0; i < followed_count(program); i++) {
        const struct li_program *other = followed_program(program, i);
        visit_statements(other->statements.items, other->statements.count, visit, context);
    }
}

struct name_search {
    li_strings *names;
    enum li_sort sort;
};

static void note_name(void *context, const struct li_expr *expr)
{
    const struct name_search *search = context;
    if (expr->kind == LI_EXPR_NAME && expr->sort == search->sort)
        strings_add(search->names, expr->name);
}

void add_mentioned_names(li_strings *names, const struct li_program *program, enum li_sort sort)
{
    visit_program(program, note_name, &(struct name_search){names, sort});
    strings_sort(names);
}
