#include "cli/tptp/sentence.h"

#include <inttypes.h>

#include "cli/common/output.h"
#include "engine/values/calendar.h"

/* Text fits any position, and nothing fits Text's but Text. */
static uint16_t variable_sort(const struct writer *writer, uint32_t number)
{
    const struct li_variable *variable = &writer->statement->variables[number];
    return variable->is_also_text ? LI_TEXT : variable->sort;
}

static uint16_t own_sort(const struct writer *writer, const struct li_expr *term)
{
    switch (term->kind) {
    case LI_EXPR_VARIABLE:
        return variable_sort(writer, term->variable);
    case LI_EXPR_APPLY:
        return writer->signature->program->symbols.items[term->symbol].result;
    case LI_EXPR_CALL:
        return li_builtins[term->builtin].result;
    default:
        return term->sort;
    }
}

static void write_constant(const struct writer *writer, const struct li_expr *term)
{
    LI_AUTO_TEXT spelling = {0};
    if (term->kind == LI_EXPR_NAME) {
        li_text_add(&spelling, term->name);
    } else if (term->kind == LI_EXPR_TIME) {
        li_time_print(&spelling, (struct li_zone){0}, term->value);
        li_text_add(&spelling, "Z");
    } else {
        li_text_format(&spelling, "%" PRId64, term->value);
    }
    add_name(writer->signature, writer->out, term->sort, need_string(&spelling));
}

void write_arguments(const struct writer *writer, const struct li_expr *expr)
{
    for (uint32_t i = 0; i < expr->count; i++) {
        li_text_add(writer->out, i ? ", " : "(");
        write_term(writer, expr->arguments[i]);
    }
    li_text_add(writer->out, expr->count ? ")" : "");
}

void write_term(const struct writer *writer, const struct li_expr *term)
{
    uint16_t sort = own_sort(writer, term);
    if (sort != term->sort) {
        add_conversion(writer->signature, writer->out, sort, term->sort);
        li_text_add(writer->out, "(");
    }
    if (term->kind == LI_EXPR_VARIABLE)
        li_text_format(writer->out, "X%u", term->variable);
    else if (term->kind == LI_EXPR_APPLY)
        add_symbol(writer->signature, writer->out, term->symbol);
    else if (term->kind == LI_EXPR_CALL)
        add_builtin(writer->signature, writer->out, term);
    else
        write_constant(writer, term);
    write_arguments(writer, term);
    li_text_add(writer->out, sort != term->sort ? ")" : "");
}

static void write_binding(const struct writer *writer, uint32_t variable)
{
    li_text_format(writer->out, "X%u: ", variable);
    add_sort(writer->signature, writer->out, variable_sort(writer, variable));
}

void write_quantifier(const struct writer *writer, char quantifier)
{
    if (writer->statement->variable_count == 0)
        return;
    li_text_format(writer->out, "%c[", quantifier);
    for (uint32_t i = 0; i < writer->statement->variable_count; i++) {
        li_text_add(writer->out, i ? ", " : "");
        write_binding(writer, i);
    }
    li_text_add(writer->out, "]: ");
}

/* Each `_` of a decided atom is bound right there, so that under `not` it means "for none". */
static void write_wildcards(const struct writer *writer, const struct li_expr *expr)
{
    if (expr->kind == LI_EXPR_VARIABLE && !writer->statement->variables[expr->variable].name) {
        li_text_add(writer->out, "?[");
        write_binding(writer, expr->variable);
        li_text_add(writer->out, "]: ");
    }
    for (uint32_t i = 0; i < expr->count; i++)
        write_wildcards(writer, expr->arguments[i]);
}

/* An atom is false where a path lacks its segment or parent. */
static void write_definedness(const struct writer *writer, const struct li_expr *expr)
{
    if (expr->kind == LI_EXPR_CALL &&
        (expr->builtin == LI_BUILTIN_SEGMENT || expr->builtin == LI_BUILTIN_PARENT)) {
        add_definedness(writer->signature, writer->out, expr);
        write_arguments(writer, expr);
        li_text_add(writer->out, " & ");
    }
    for (uint32_t i = 0; i < expr->count; i++)
        write_definedness(writer, expr->arguments[i]);
}

/* The first argument equals one of the others. */
static void write_equalities(const struct writer *writer, const struct li_expr *atom)
{
    for (uint32_t i = 1; i < atom->count; i++) {
        li_text_add(writer->out, i > 1 ? " | " : "(");
        write_term(writer, atom->arguments[0]);
        li_text_add(writer->out, " = ");
        write_term(writer, atom->arguments[i]);
    }
    li_text_add(writer->out, ")");
}

static void write_atom(const struct writer *writer, const struct li_expr *atom)
{
    const struct li_symbol *symbols = writer->signature->program->symbols.items;
    if (atom->kind != LI_EXPR_ATOM || symbols[atom->symbol].kind == LI_CLOSED_PREDICATE)
        write_wildcards(writer, atom);
    li_text_add(writer->out, "(");
    write_definedness(writer, atom);
    if (atom->kind == LI_EXPR_ATOM) {
        add_symbol(writer->signature, writer->out, atom->symbol);
        write_arguments(writer, atom);
    } else if (atom->kind == LI_EXPR_IN || atom->builtin == LI_BUILTIN_EQUAL) {
        write_equalities(writer, atom);
    } else if (atom->builtin == LI_BUILTIN_UNEQUAL) {
        li_text_add(writer->out, "~");
        write_equalities(writer, atom);
    } else {
        add_builtin(writer->signature, writer->out, atom);
        write_arguments(writer, atom);
    }
    li_text_add(writer->out, ")");
}

void write_condition(const struct writer *writer, const struct li_expr *condition)
{
    if (!condition) {
        li_text_add(writer->out, "$true");
    } else if (condition->kind == LI_EXPR_NOT) {
        li_text_add(writer->out, "~ ");
        write_condition(writer, condition->arguments[0]);
    } else if (condition->kind == LI_EXPR_AND || condition->kind == LI_EXPR_OR) {
        const char *connective = condition->kind == LI_EXPR_AND ? " & " : " | ";
        for (uint32_t i = 0; i < condition->count; i++) {
            li_text_add(writer->out, i ? connective : "(");
            write_condition(writer, condition->arguments[i]);
        }
        li_text_add(writer->out, ")");
    } else {
        write_atom(writer, condition);
    }
}
