/* Gives each name in a term or a condition its meaning, and checks it against its position. */
#include <string.h>

#include "engine/syntax/checker.h"

struct signature {
    const char *name;
    uint32_t arity;
    const uint16_t *sorts;
};

static const char *sort_name(const struct li_program *program, uint16_t sort)
{
    return program->sorts.items[sort == LI_ANY_SORT ? LI_TEXT : sort];
}

static const struct li_name *find_callable(const struct li_program *program, const char *text)
{
    return li_name_find(program->dictionary, LI_CALLABLE_NAMES, text);
}

bool li_is_declared(const struct li_program *program, const char *constant, uint16_t sort)
{
    return li_name_find(program->dictionary, LI_CONSTANTS_OF_SORT + (uint32_t)sort, constant);
}

static const char *role_of(uint16_t result)
{
    return result == LI_TRUTH ? "predicate" : result == LI_ACTION ? "action" : "function";
}

static const char *a_role_of(uint16_t result)
{
    return result == LI_TRUTH ? "a predicate" : result == LI_ACTION ? "an action" : "a function";
}

static const char *advice_to_declare(uint16_t wanted)
{
    if (wanted == LI_TRUTH)
        return "declare it with 'closed pred' or 'pred'";
    return wanted == LI_ACTION ? "declare it with 'action'; a login is written login(sshd)"
                               : "declare it with 'func'";
}

static bool refuse_unknown(struct li_reader *reader, const struct li_expr *expr, uint16_t wanted)
{
    const struct li_program *program = reader->program;
    if (reader->lacks_declarations || reader->tally->has_stopped)
        return false;
    struct li_guess guess = {.typed = expr->name};
    for (size_t i = 0; i < program->dictionary->entries.count; i++) {
        const struct li_name *name = &program->dictionary->entries.items[i];
        if (name->space == LI_CALLABLE_NAMES &&
            strcmp(role_of(li_name_result(program, name)), role_of(wanted)) == 0)
            li_guess_consider(&guess, name->text);
    }
    struct li_span span = expr->span;
    if (expr->count)
        span.length = (uint32_t)strlen(expr->name);
    return li_fail(reader, span,
                   guess.best ? li_hint(reader, "did you mean '%s'?", guess.best)
                              : advice_to_declare(wanted),
                   "unknown %s '%s'", role_of(wanted), expr->name);
}

static bool refuse_count(struct li_reader *reader, const struct li_expr *expr,
                         struct signature signature)
{
    LI_AUTO_TEXT usage = {0};
    li_text_format(&usage, "it is written %s", signature.name);
    for (uint32_t i = 0; i < signature.arity; i++)
        li_text_format(&usage, "%s%s%s", i ? ", " : "(",
                       sort_name(reader->program, signature.sorts[i]),
                       i + 1 == signature.arity ? ")" : "");
    return li_fail(reader, expr->span, li_text_string(&usage),
                   "'%s' takes %u argument%s, but has %u here", signature.name, signature.arity,
                   signature.arity == 1 ? "" : "s", expr->count);
}

static bool resolve_arguments(struct li_checker *checker, struct li_expr *expr,
                              struct signature signature)
{
    if (expr->count != signature.arity)
        return refuse_count(checker->reader, expr, signature);
    bool is_sound = true;
    for (uint32_t i = 0; i < expr->count; i++)
        is_sound &= li_resolve_term(checker, expr->arguments[i], signature.sorts[i]);
    return is_sound;
}

static bool resolve_builtin(struct li_checker *checker, struct li_expr *expr, uint32_t builtin)
{
    const struct li_builtin_signature *row = &li_builtins[builtin];
    expr->kind = row->result == LI_TRUTH ? LI_EXPR_BUILTIN : LI_EXPR_CALL;
    expr->builtin = builtin;
    expr->sort = row->result;
    expr->value = 0;
    if (!resolve_arguments(checker, expr, (struct signature){row->name, row->arity, row->sorts}))
        return false;
    if (row->arity && row->sorts[0] == LI_ANY_SORT)
        return LI_PUSH(&checker->comparisons, expr) || li_out_of_memory(checker->reader);
    return li_check_literals(checker->reader, expr);
}

/* `wanted` tells only whether a predicate, an action or a function is called for. */
static bool resolve_call(struct li_checker *checker, struct li_expr *expr, uint16_t wanted)
{
    struct li_reader *reader = checker->reader;
    const struct li_name *name = find_callable(reader->program, expr->name);
    if (!name)
        return refuse_unknown(reader, expr, wanted);
    uint16_t result = li_name_result(reader->program, name);
    if ((result == LI_TRUTH) != (wanted == LI_TRUTH))
        return li_fail(reader, expr->span,
                       result == LI_ACTION
                           ? "an action follows 'permit' or 'forbid' and a subject; "
                             "to ask about one, write permitted(?user, ...)"
                           : NULL,
                       "'%s' is %s, but %s is needed here", name->text, a_role_of(result),
                       wanted == LI_TRUTH || wanted == LI_ACTION ? a_role_of(wanted) : "a value");
    if (name->meaning == LI_MEANS_SHORTHAND)
        return li_fail(reader, expr->span, "name one action, such as read or write",
                       "'%s' stands for several actions, so it can only be permitted or forbidden",
                       name->text);
    if (name->meaning == LI_MEANS_BUILTIN)
        return resolve_builtin(checker, expr, name->value);

    const struct li_symbol *symbol = &reader->program->symbols.items[name->value];
    expr->kind = result == LI_TRUTH ? LI_EXPR_ATOM : LI_EXPR_APPLY;
    expr->is_open = symbol->kind == LI_OPEN_PREDICATE;
    expr->symbol = name->value;
    expr->sort = result;
    expr->name = NULL;
    return resolve_arguments(checker, expr,
                             (struct signature){symbol->name, symbol->arity, symbol->sorts});
}

static bool place(struct li_reader *reader, struct li_expr *term, uint16_t sort)
{
    if (sort == LI_ANY_SORT)
        return true;
    /* The engine reads digits as a number: uid(?user) = segment(?path, 3). */
    bool is_numeral = term->kind == LI_EXPR_CALL && term->sort == LI_TEXT && sort == LI_NUMBER;
    if (is_numeral || li_sort_fits(term->sort, sort)) {
        term->sort = sort;
        return true;
    }
    bool could_be_name = term->kind == LI_EXPR_NUMBER && li_sort_fits(LI_TEXT, sort);
    return li_fail(reader, term->span,
                   could_be_name ? "if it is a name, put it in quotes; numeric ids are compared as "
                                   "in uid(?user) = 1000"
                                 : NULL,
                   "this is of sort %s, but %s is needed here",
                   sort_name(reader->program, term->sort), sort_name(reader->program, sort));
}

enum li_builtin li_clock_of(const struct li_program *program, const struct li_expr *term)
{
    bool is_bare_word = term->kind == LI_RAW_WORD && !term->count;
    return is_bare_word ? li_clock_named(program, term->name) : LI_BUILTIN_COUNT;
}

/* A constant yields to a symbol of its name, but for those that any declaration hides. */
static bool is_action_constant(const struct li_program *program, const char *text)
{
    const struct li_name *name = find_callable(program, text);
    bool is_hidden = name && name->meaning == LI_MEANS_SYMBOL && !li_use_to_permit(name->value);
    return !is_hidden && li_is_declared(program, text, LI_ACTION);
}

static bool refuse_quantity(struct li_reader *reader, const struct li_expr *term, uint16_t sort)
{
    const char *name = sort_name(reader->program, sort);
    const char *hint = "numbers and times are written without quotes";
    if (strncmp(term->name, "now-", strlen("now-")) == 0 ||
        strncmp(term->name, "today-", strlen("today-")) == 0)
        hint = "a word can hold '-', so put spaces around it: now - 6w";
    else if (term->kind == LI_RAW_WORD && reader->lacks_declarations)
        return false;
    else if (term->kind == LI_RAW_WORD)
        hint = li_hint(reader, "for a variable write ?%s; a named value needs: const %s: %s;",
                       term->name, term->name, name);
    return li_fail(reader, term->span, hint, "'%s' is not a %s", term->name, name);
}

static bool resolve_name(struct li_checker *checker, struct li_expr *term, uint16_t sort)
{
    const struct li_program *program = checker->reader->program;
    if (sort == LI_TIME && li_clock_of(program, term) != LI_BUILTIN_COUNT)
        return resolve_builtin(checker, term, li_clock_of(program, term));
    if (sort == LI_ACTION && !is_action_constant(program, term->name))
        return resolve_call(checker, term, sort) && place(checker->reader, term, sort);
    if ((sort == LI_TIME || sort == LI_NUMBER) && !li_is_declared(program, term->name, sort))
        return refuse_quantity(checker->reader, term, sort);
    return li_make_constant(checker->reader, term, sort);
}

bool li_resolve_term(struct li_checker *checker, struct li_expr *term, uint16_t sort)
{
    if (term->kind == LI_EXPR_VARIABLE)
        return sort == LI_ANY_SORT || li_use_variable(checker, term, sort);
    if (term->kind >= LI_RAW_WORD && !term->count)
        return sort == LI_ANY_SORT || resolve_name(checker, term, sort);

    /* A term that was resolved with LI_ANY_SORT comes here again, only to be placed. */
    if (term->sort != LI_TRUTH)
        return place(checker->reader, term, sort);
    if (term->kind == LI_EXPR_NUMBER || term->kind == LI_EXPR_TIME)
        term->sort = term->kind == LI_EXPR_NUMBER ? LI_NUMBER : LI_TIME;
    else if (term->kind == LI_RAW_WORD ? !resolve_call(checker, term, sort)
                                       : !resolve_builtin(checker, term, term->builtin))
        return false;
    return place(checker->reader, term, sort);
}

bool li_resolve_condition(struct li_checker *checker, struct li_expr *condition)
{
    if (condition->kind == LI_RAW_WORD)
        return resolve_call(checker, condition, LI_TRUTH);
    if (condition->kind == LI_EXPR_BUILTIN)
        return resolve_builtin(checker, condition, condition->builtin);

    bool is_list = condition->kind == LI_EXPR_IN;
    bool is_sound = true;
    for (uint32_t i = 0; i < condition->count; i++) {
        struct li_expr *part = condition->arguments[i];
        is_sound &= is_list ? li_resolve_term(checker, part, LI_ANY_SORT)
                            : li_resolve_condition(checker, part);
        condition->is_open |= part->is_open;
    }
    if (is_list && !LI_PUSH(&checker->comparisons, condition))
        return li_out_of_memory(checker->reader);
    return is_sound;
}
