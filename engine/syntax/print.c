#include "engine/syntax/print.h"

#include <inttypes.h>
#include <string.h>

#include "engine/base/escape.h"
#include "engine/syntax/dictionary.h"
#include "engine/syntax/lexer.h"
#include "engine/syntax/walk.h"
#include "engine/values/calendar.h"

void li_print_string(struct li_text *out, const char *string)
{
    const char *whole = string;
    li_text_add(out, "\"");
    for (size_t left = strlen(string); left;) {
        struct li_character character = li_character_at(string, left);
        if (*string == '"' || *string == '\\')
            li_text_add(out, "\\");
        if (li_character_misleads_in(character, whole))
            li_text_escape(out, string, character.size, li_safe_in_field);
        else
            li_text_bytes(out, string, character.size);
        string += character.size;
        left -= character.size;
    }
    li_text_add(out, "\"");
}

static bool is_keyword(const char *name)
{
    static const char *const keywords[] = {
        "_",      "action", "always", "and",  "because", "closed",  "const", "expect",
        "forbid", "func",   "if",     "in",   "include", "lithium", "not",   "now",
        "or",     "permit", "pred",   "sort", "unless",  "with",
    };
    for (size_t i = 0; i < LI_COUNT(keywords); i++)
        if (strcmp(name, keywords[i]) == 0)
            return true;
    return false;
}

void li_print_name(struct li_text *out, const char *name)
{
    size_t length = strlen(name);
    if (length && li_word_length(name, length) == length && !is_keyword(name))
        li_text_bytes(out, name, length);
    else
        li_print_string(out, name);
}

void li_print_duration(struct li_text *out, int64_t seconds)
{
    const char *unit = seconds ? "wdhms" : "s";
    while (seconds % li_unit_seconds(*unit))
        unit++;
    li_text_format(out, "%" PRId64 "%c", seconds / li_unit_seconds(*unit), *unit);
}

struct printer {
    struct li_text *out;
    const struct li_program *program;
    const struct li_statement *statement;
};

static void print(const struct printer *printer, const struct li_expr *expr);

static void print_all(const struct printer *printer, const struct li_expr *expr, uint32_t first,
                      const char *separator)
{
    for (uint32_t i = first; i < expr->count; i++) {
        const struct li_expr *part = expr->arguments[i];
        bool is_looser =
            part->kind >= LI_EXPR_AND && (expr->kind == LI_EXPR_NOT || part->kind >= expr->kind);
        li_text_add(printer->out, i > first ? separator : "");
        li_text_add(printer->out, is_looser ? "(" : "");
        print(printer, part);
        li_text_add(printer->out, is_looser ? ")" : "");
    }
}

static void print_call(const struct printer *printer, const char *name, const struct li_expr *expr)
{
    if (!expr->count) {
        (expr->kind == LI_EXPR_APPLY ? li_print_name : li_text_add)(printer->out, name);
        return;
    }
    li_text_add(printer->out, name);
    li_text_add(printer->out, "(");
    print_all(printer, expr, 0, ", ");
    li_text_add(printer->out, ")");
}

static void print_builtin(const struct printer *printer, const struct li_expr *expr)
{
    const struct li_builtin_signature *signature = &li_builtins[expr->builtin];
    if (!(signature->flags & LI_INFIX)) {
        print_call(printer, signature->name, expr);
        return;
    }
    const struct li_expr *right = expr->arguments[1];
    print(printer, expr->arguments[0]);
    if (expr->builtin == LI_BUILTIN_SHIFT) {
        li_text_add(printer->out, right->value < 0 ? " - " : " + ");
        li_print_duration(printer->out, imaxabs(right->value));
    } else {
        li_text_format(printer->out, " %s ", signature->name);
        print(printer, right);
    }
}

static void print_negation(const struct printer *printer, const struct li_expr *expr)
{
    const struct li_expr *inner = expr->arguments[0];
    if (inner->kind == LI_EXPR_BUILTIN && inner->builtin == LI_BUILTIN_EQUAL &&
        !li_calls_builtin(inner)) {
        print_all(printer, inner, 0, " != ");
    } else {
        li_text_add(printer->out, "not ");
        print_all(printer, expr, 0, "");
    }
}

static void print_variable(const struct printer *printer, uint32_t variable)
{
    const char *name = printer->statement ? printer->statement->variables[variable].name : NULL;
    li_text_add(printer->out, name ? "?" : "_");
    li_text_add(printer->out, name ? name : "");
}

static void print(const struct printer *printer, const struct li_expr *expr)
{
    struct li_text *out = printer->out;
    switch ((enum li_expr_kind)expr->kind) {
    case LI_EXPR_VARIABLE:
        print_variable(printer, expr->variable);
        break;
    case LI_EXPR_NAME:
        (expr->sort == LI_TEXT ? li_print_string : li_print_name)(out, expr->name);
        break;
    case LI_EXPR_NUMBER:
        li_text_format(out, "%" PRId64, expr->value);
        break;
    case LI_EXPR_TIME:
        li_time_print(out, printer->program->zone, expr->value);
        break;
    case LI_EXPR_APPLY:
    case LI_EXPR_ATOM:
        print_call(printer, printer->program->symbols.items[expr->symbol].name, expr);
        break;
    case LI_EXPR_CALL:
    case LI_EXPR_BUILTIN:
        print_builtin(printer, expr);
        break;
    case LI_EXPR_IN:
        print(printer, expr->arguments[0]);
        li_text_add(out, " in [");
        print_all(printer, expr, 1, ", ");
        li_text_add(out, "]");
        break;
    case LI_EXPR_NOT:
        print_negation(printer, expr);
        break;
    case LI_EXPR_AND:
    case LI_EXPR_OR:
        print_all(printer, expr, 0, expr->kind == LI_EXPR_AND ? " and " : " or ");
        break;
    }
}

void li_print_expr(struct li_text *out, const struct li_program *program,
                   const struct li_statement *statement, const struct li_expr *expr)
{
    print(&(struct printer){out, program, statement}, expr);
}

void li_print_statement(struct li_text *out, const struct li_program *program,
                        const struct li_statement *statement)
{
    struct li_span span = statement->span;
    if (program->files.items[span.file].list_of != LI_NO_LIST) {
        li_print_expr(out, program, statement, statement->heads[0]);
        li_text_add(out, ";");
        return;
    }
    const char *written = program->files.items[span.file].text + span.offset;
    struct li_lexer lexer = {written, written + span.length, 0};
    for (struct li_token token = li_next_token(&lexer); token.kind != LI_TOKEN_END;
         token = li_next_token(&lexer)) {
        li_text_add(out, token.start > written ? " " : "");
        li_text_bytes(out, token.start, token.length);
        written = lexer.at;
    }
}
