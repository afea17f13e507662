/* Turns declarations into sorts, symbols and names. */
#include <string.h>

#include "engine/limits.h"
#include "engine/syntax/reader.h"

static bool add_name(struct li_reader *reader, struct li_name name)
{
    return li_name_add(reader->program->dictionary, name) || li_out_of_memory(reader);
}

static bool declare_sort(struct li_reader *reader, const struct li_expr *shape)
{
    struct li_program *program = reader->program;
    if (li_name_find(program->dictionary, LI_SORT_NAMES, shape->name))
        return true;
    uint32_t sort = (uint32_t)program->sorts.count;
    if (sort == LI_BUILTIN_SORTS + LI_MAX_SORTS) {
        li_fail(reader, shape->span, NULL, "the policy has more than the limit of %d sorts",
                LI_MAX_SORTS);
        return li_abandon(reader);
    }
    return (LI_PUSH(&program->sorts, shape->name) || li_out_of_memory(reader)) &&
           add_name(reader, (struct li_name){shape->name, LI_SORT_NAMES, LI_MEANS_SORT, sort});
}

static bool find_sort(struct li_reader *reader, const struct li_expr *word, uint16_t *sort)
{
    const struct li_program *program = reader->program;
    if (word->kind != LI_RAW_WORD || word->count)
        return li_fail(reader, word->span, "a declaration gives sorts: pred Librarian(Subject);",
                       "expected the name of a sort");
    const struct li_name *name = li_name_find(program->dictionary, LI_SORT_NAMES, word->name);
    if (name) {
        *sort = (uint16_t)name->value;
        return true;
    }
    if (reader->lacks_declarations)
        return false;
    struct li_guess guess = {.typed = word->name};
    for (size_t i = 0; i < program->sorts.count; i++)
        li_guess_consider(&guess, program->sorts.items[i]);
    if (strcmp(word->name, "User") == 0)
        guess.best = program->sorts.items[LI_SUBJECT];
    return li_fail(reader, word->span,
                   guess.best ? li_hint(reader, "did you mean '%s'?", guess.best)
                              : li_hint(reader, "declare it: sort %s;", word->name),
                   "unknown sort '%s'", word->name);
}

static void warn_of_hiding(const struct li_reader *reader, const struct li_expr *shape)
{
    li_report(reader->program, LI_SEVERITY_WARNING, "hidden-builtin", shape->span,
              "if any rule means the built-in, choose another name",
              "this declaration hides the built-in '%s' in the whole policy", shape->name);
}

static bool declare_constant(struct li_reader *reader, const struct li_declaration *declaration)
{
    struct li_dictionary *dictionary = reader->program->dictionary;
    const char *text = declaration->shape->name;
    uint16_t sort = 0;
    if (!find_sort(reader, declaration->result, &sort))
        return false;
    uint32_t space = LI_CONSTANTS_OF_SORT + (uint32_t)sort;
    if (li_name_find(dictionary, space, text))
        return true;
    if (sort == LI_TIME && li_clock_named(reader->program, text) != LI_BUILTIN_COUNT)
        warn_of_hiding(reader, declaration->shape);

    struct li_name *known = li_name_find(dictionary, LI_CONSTANT_NAMES, text);
    if (known)
        known->value = LI_ANY_SORT;
    else if (!add_name(reader, (struct li_name){text, LI_CONSTANT_NAMES, LI_MEANS_CONSTANT, sort}))
        return false;
    return add_name(reader, (struct li_name){text, space, LI_MEANS_CONSTANT, sort});
}

static bool describe_symbol(struct li_reader *reader, const struct li_declaration *declaration,
                            struct li_symbol *symbol)
{
    const struct li_expr *shape = declaration->shape;
    if (shape->count > LI_MAX_ARITY)
        return li_fail(reader, shape->span, NULL, "'%s' has more than the limit of %d arguments",
                       shape->name, LI_MAX_ARITY);
    if (strcmp(shape->name, "permitted") == 0 || strcmp(shape->name, "not") == 0)
        return li_fail(reader, shape->span, "choose another name",
                       "'%s' is part of the language, and cannot be declared", shape->name);

    *symbol = (struct li_symbol){shape->name, LI_FUNCTION, (uint16_t)shape->count, LI_ACTION,
                                 .span = shape->span};
    if (declaration->kind == LI_DECLARE_OPEN || declaration->kind == LI_DECLARE_CLOSED) {
        symbol->kind =
            declaration->kind == LI_DECLARE_OPEN ? LI_OPEN_PREDICATE : LI_CLOSED_PREDICATE;
        symbol->result = LI_TRUTH;
    }
    uint16_t sorts[LI_MAX_ARITY] = {0};
    bool is_known = true;
    for (uint32_t i = 0; i < shape->count; i++)
        is_known &= find_sort(reader, shape->arguments[i], &sorts[i]);
    if (declaration->result)
        is_known &= find_sort(reader, declaration->result, &symbol->result);
    return is_known && (symbol->sorts = li_reader_copy(reader, sorts, shape->count, sizeof *sorts));
}

static bool are_alike(const struct li_symbol *a, const struct li_symbol *b)
{
    bool is_alike = a->kind == b->kind && a->result == b->result && a->arity == b->arity;
    for (uint32_t i = 0; is_alike && i < a->arity; i++)
        is_alike = a->sorts[i] == b->sorts[i];
    return is_alike;
}

static bool refuse_clash(struct li_reader *reader, const struct li_symbol *symbol,
                         struct li_span earlier)
{
    const struct li_program *program = reader->program;
    return li_fail(reader, symbol->span,
                   li_hint(reader, "the other declaration is at %s:%u",
                           program->files.items[earlier.file].path, li_span_line(program, earlier)),
                   "'%s' is already declared as something else", symbol->name);
}

static bool declare_symbol(struct li_reader *reader, struct li_declaration *declaration)
{
    struct li_program *program = reader->program;
    struct li_symbol symbol = {0};
    if (!describe_symbol(reader, declaration, &symbol))
        return false;
    struct li_name *known =
        li_name_find(program->dictionary, LI_CALLABLE_NAMES, declaration->shape->name);
    if (known && known->meaning == LI_MEANS_SYMBOL) {
        const struct li_symbol *earlier = &program->symbols.items[known->value];
        /* A policy's own `append` or `grant` is never the built-in, however alike they look. */
        if (are_alike(earlier, &symbol) && !li_use_to_permit(known->value)) {
            declaration->symbol = known->value;
            return true;
        }
        if (known->value >= LI_BUILTIN_SYMBOLS)
            return refuse_clash(reader, &symbol, earlier->span);
    }

    struct li_name name = {symbol.name, LI_CALLABLE_NAMES, LI_MEANS_SYMBOL,
                           (uint32_t)program->symbols.count};
    if (!LI_PUSH(&program->symbols, symbol))
        return li_out_of_memory(reader);
    declaration->symbol = name.value;
    if (!known)
        return add_name(reader, name);
    warn_of_hiding(reader, declaration->shape);
    *known = name;
    return true;
}

void li_declare_all(struct li_reader *reader)
{
    struct li_declaration *all = reader->declarations.items;
    size_t count = reader->declarations.count;
    for (size_t i = 0; i < count; i++) {
        all[i].symbol = LI_NONE;
        if (all[i].kind == LI_DECLARE_SORT && !reader->tally->has_stopped)
            declare_sort(reader, all[i].shape);
    }

    bool is_whole = true;
    for (size_t i = 0; i < count && !reader->tally->has_stopped; i++) {
        if (all[i].result && !all[i].shape->count)
            is_whole &= declare_constant(reader, &all[i]);
        else if (all[i].kind != LI_DECLARE_SORT)
            is_whole &= declare_symbol(reader, &all[i]);
    }
    reader->lacks_declarations |= !is_whole;
}
