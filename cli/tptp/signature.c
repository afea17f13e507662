#include "cli/tptp/signature.h"

#include <search.h>
#include <string.h>

#include "cli/common/output.h"
#include "engine/base/partition.h"

/* The pseudo-sort of TPTP's distinct objects, which serve as the spellings of names. */
enum {
    SPELLING = LI_ANY_SORT
};

void add_escaped(struct li_text *out, const char *bytes, const char *also_escaped)
{
    for (; *bytes; bytes++) {
        unsigned char byte = (unsigned char)*bytes;
        if (byte < ' ' || byte > '~' || strchr(also_escaped, byte))
            li_text_format(out, "%%%02X", byte);
        else
            li_text_bytes(out, bytes, 1);
    }
}

static void add_object(struct li_text *out, const char *name)
{
    li_text_add(out, "\"");
    add_escaped(out, name, "%\"\\");
    li_text_add(out, "\"");
}

/* Names that stand for other terms */

struct name {
    uint16_t sort;
    const char *text;
    uint64_t number;
};

static int compare_names(const void *left, const void *right)
{
    const struct name *a = left;
    const struct name *b = right;
    return a->sort != b->sort ? a->sort - b->sort : strcmp(a->text, b->text);
}

struct names {
    void *tree;
    LI_VECTOR(const struct name *) numbered;
};

static const uint64_t any_function_term = UINT64_MAX;

static uint64_t number_of(struct names *names, const struct li_expr *term)
{
    if (term->kind != LI_EXPR_NAME)
        return any_function_term;
    struct name *fresh = need(calloc(1, sizeof *fresh));
    *fresh = (struct name){term->sort, term->name, names->numbered.count};
    const struct name *name = *(struct name **)need(tsearch(fresh, &names->tree, compare_names));
    uint64_t number = name->number;
    if (name == fresh)
        MUST(LI_PUSH(&names->numbered, name));
    else
        free(fresh);
    return number;
}

/* A class with a function term is represented by it, and any other by one of its names. */
static void find_aliases(struct signature *signature, struct li_statement *const *statements,
                         size_t count)
{
    struct names names = {0};
    LI_AUTO_PARTITION classes = {0};
    for (size_t i = 0; i < count; i++) {
        if (statements[i]->kind != LI_STATEMENT_EQUAL)
            continue;
        uint64_t sides[2];
        for (size_t side = 0; side < 2; side++)
            sides[side] = li_partition_leader(
                &classes, number_of(&names, statements[i]->heads[0]->arguments[side]));
        size_t leading = sides[0] != any_function_term;
        if (sides[0] == sides[1] || sides[!leading] >= names.numbered.count)
            continue;
        MUST(li_partition_join(&classes, sides[leading], sides[!leading]));
        const struct name *alias = names.numbered.items[sides[!leading]];
        struct li_text *guard = &signature->unless_alias[alias->sort];
        li_text_add(guard, "N = ");
        add_object(guard, alias->text);
        li_text_add(guard, " | ");
    }
    tdestroy(names.tree, free);
    LI_VECTOR_FREE(&names.numbered);
}

void signature_open(struct signature *signature, const struct li_program *program,
                    struct li_statement *const *statements, size_t count)
{
    *signature = (struct signature){
        .program = program,
        .unless_alias = need(calloc(program->sorts.count, sizeof *signature->unless_alias)),
    };
    find_aliases(signature, statements, count);
}

void signature_close(struct signature *signature)
{
    for (size_t sort = 0; sort < signature->program->sorts.count; sort++)
        li_text_free(&signature->unless_alias[sort]);
    free(signature->unless_alias);
    tdestroy(signature->declared, free);
    li_text_free(&signature->types);
    li_text_free(&signature->axioms);
}

/* Declarations */

static int compare_strings(const void *left, const void *right)
{
    return strcmp(left, right);
}

/* Adds 'ROLE NAME' or 'ROLE NAME DETAIL'. Returns that spelling if it is new, otherwise NULL. */
static const char *spell(struct signature *signature, struct li_text *out, const char *role,
                         const char *name, const char *detail)
{
    size_t start = out->count;
    li_text_format(out, "'%s ", role);
    add_escaped(out, name, "%'\\ ");
    if (detail) {
        li_text_add(out, " ");
        add_escaped(out, detail, "%'\\ ");
    }
    li_text_add(out, "'");
    const char *spelling = need_string(out) + start;
    if (tfind(spelling, &signature->declared, compare_strings))
        return NULL;
    return *(char **)need(tsearch(need(strdup(spelling)), &signature->declared, compare_strings));
}

static void add_type_line(struct signature *signature, const char *spelling, const char *type)
{
    li_text_format(&signature->types, "tff(type_%zu, type, %s: %s).\n", ++signature->line_count,
                   spelling, type);
}

static void add_axiom(struct signature *signature, const struct li_text *formula)
{
    li_text_format(&signature->axioms, "tff(terms_%zu, axiom, %s).\n", ++signature->line_count,
                   need_string(formula));
}

static const char *sort_name(const struct signature *signature, uint16_t sort)
{
    return signature->program->sorts.items[sort];
}

void add_sort(struct signature *signature, struct li_text *out, uint16_t sort)
{
    if (sort == LI_TRUTH || sort == SPELLING) {
        li_text_add(out, sort == LI_TRUTH ? "$o" : "$i");
        return;
    }
    const char *spelling = spell(signature, out, "sort", sort_name(signature, sort), NULL);
    if (spelling)
        add_type_line(signature, spelling, "$tType");
}

/* Does nothing without a `spelling`, so that it can take what `spell` returns. */
static bool declare(struct signature *signature, const char *spelling, const uint16_t *sorts,
                    size_t arity, uint16_t result)
{
    if (!spelling)
        return false;
    LI_AUTO_TEXT type = {0};
    li_text_add(&type, arity > 1 ? "(" : "");
    for (size_t i = 0; i < arity; i++) {
        li_text_add(&type, i ? " * " : "");
        add_sort(signature, &type, sorts[i]);
    }
    li_text_format(&type, "%s%s", arity > 1 ? ")" : "", arity ? " > " : "");
    add_sort(signature, &type, result);
    add_type_line(signature, spelling, need_string(&type));
    return true;
}

/* The function that says what kind of term a term is, or how a name is spelt. */
static void add_inspector(struct signature *signature, struct li_text *out, const char *role,
                          uint16_t sort)
{
    declare(signature, spell(signature, out, role, sort_name(signature, sort), NULL), &sort, 1,
            SPELLING);
}

static void add_for_all_names(const struct signature *signature, struct li_text *out, uint16_t sort)
{
    li_text_format(out, "![N: $i]: (%s", need_string(&signature->unless_alias[sort]));
}

static void add_namer(struct signature *signature, struct li_text *out, uint16_t sort)
{
    const char *namer = spell(signature, out, "the", sort_name(signature, sort), NULL);
    if (!declare(signature, namer, &(uint16_t){SPELLING}, 1, sort))
        return;
    LI_AUTO_TEXT axiom = {0};
    add_for_all_names(signature, &axiom, sort);
    li_text_add(&axiom, "(");
    add_inspector(signature, &axiom, "kind of", sort);
    li_text_format(&axiom, "(%s(N)) = \"a name\" & ", namer);
    add_inspector(signature, &axiom, "name of", sort);
    li_text_format(&axiom, "(%s(N)) = N))", namer);
    add_axiom(signature, &axiom);
}

void add_name(struct signature *signature, struct li_text *out, uint16_t sort, const char *name)
{
    add_namer(signature, out, sort);
    li_text_add(out, "(");
    add_object(out, name);
    li_text_add(out, ")");
}

void add_for_all_arguments(struct signature *signature, struct li_text *out,
                           const struct li_symbol *symbol)
{
    for (size_t i = 0; i < symbol->arity; i++) {
        li_text_format(out, "%sA%zu: ", i ? ", " : "![", i);
        add_sort(signature, out, symbol->sorts[i]);
    }
    li_text_add(out, symbol->arity ? "]: " : "");
}

void add_arguments(struct li_text *out, const struct li_symbol *symbol)
{
    for (size_t i = 0; i < symbol->arity; i++)
        li_text_format(out, "%sA%zu", i ? ", " : "(", i);
    li_text_add(out, symbol->arity ? ")" : "");
}

static const char *role_of(uint32_t number, const struct li_symbol *symbol)
{
    if (number < LI_BUILTIN_SYMBOLS)
        return "built-in";
    return symbol->kind == LI_FUNCTION ? "func" : "pred";
}

/*
 * A function's values are of a kind of their own, and each argument can be had back from them. That
 * is not so of one that yields a number or a time, which may be any.
 */
static void make_free(struct signature *signature, const char *spelling, uint32_t number)
{
    const struct li_symbol *symbol = &signature->program->symbols.items[number];
    LI_AUTO_TEXT value = {0};
    li_text_add(&value, spelling);
    add_arguments(&value, symbol);

    LI_AUTO_TEXT axiom = {0};
    add_for_all_arguments(signature, &axiom, symbol);
    li_text_add(&axiom, "(");
    add_inspector(signature, &axiom, "kind of", symbol->result);
    li_text_format(&axiom, "(%s) = \"function %u\"", need_string(&value), number);
    for (size_t i = 0; i < symbol->arity; i++) {
        LI_AUTO_TEXT role = {0};
        li_text_format(&role, "argument %zu of %s", i + 1, role_of(number, symbol));
        li_text_add(&axiom, " & ");
        declare(signature, spell(signature, &axiom, need_string(&role), symbol->name, NULL),
                &symbol->result, 1, symbol->sorts[i]);
        li_text_format(&axiom, "(%s) = A%zu", need_string(&value), i);
    }
    li_text_add(&axiom, ")");
    add_axiom(signature, &axiom);
}

void add_symbol(struct signature *signature, struct li_text *out, uint32_t number)
{
    const struct li_symbol *symbol = &signature->program->symbols.items[number];
    bool is_function = symbol->kind == LI_FUNCTION;
    const char *spelling = spell(signature, out, role_of(number, symbol), symbol->name, NULL);
    if (declare(signature, spelling, symbol->sorts, symbol->arity,
                is_function ? symbol->result : LI_TRUTH) &&
        is_function && !li_is_quantity(symbol->result))
        make_free(signature, spelling, number);
}

static void add_call(struct signature *signature, struct li_text *out, const char *role,
                     const struct li_expr *call, uint16_t result)
{
    const struct li_builtin_signature *builtin = &li_builtins[call->builtin];
    uint16_t sorts[LI_MAX_BUILTIN_ARITY] = {0};
    for (size_t i = 0; i < call->count; i++)
        sorts[i] = call->arguments[i]->sort;
    const char *variant = builtin->sorts[0] == LI_ANY_SORT ? sort_name(signature, sorts[0]) : NULL;
    declare(signature, spell(signature, out, role, builtin->name, variant), sorts, call->count,
            result);
}

void add_builtin(struct signature *signature, struct li_text *out, const struct li_expr *call)
{
    add_call(signature, out, "built-in", call, li_builtins[call->builtin].result);
}

void add_definedness(struct signature *signature, struct li_text *out, const struct li_expr *call)
{
    add_call(signature, out, "has", call, LI_TRUTH);
}

void add_conversion(struct signature *signature, struct li_text *out, uint16_t from, uint16_t to)
{
    const char *conversion =
        spell(signature, out, "to", sort_name(signature, to), sort_name(signature, from));
    if (!declare(signature, conversion, &from, 1, to))
        return;
    LI_AUTO_TEXT axiom = {0};
    add_for_all_names(signature, &axiom, from);
    li_text_format(&axiom, "%s(", conversion);
    add_namer(signature, &axiom, from);
    li_text_add(&axiom, "(N)) = ");
    add_namer(signature, &axiom, to);
    li_text_add(&axiom, "(N))");
    add_axiom(signature, &axiom);
}
