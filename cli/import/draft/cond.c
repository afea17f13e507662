#include "cli/import/draft/cond.h"

#include <string.h>

struct cond cond_constants[2];

static uint64_t hash_of(const struct cond *cond)
{
    uint64_t hash = li_hash_mix(cond->kind, (uintptr_t)cond->predicate ^ (uintptr_t)cond->note);
    hash = li_hash_mix(hash, cond->rank);
    if (cond->text)
        hash = li_hash(cond->text, strlen(cond->text), hash);
    if (cond->value)
        hash = li_hash(cond->value, strlen(cond->value), hash);
    for (size_t i = 0; i < cond->count; i++)
        hash = li_hash_mix(hash, (uintptr_t)cond->parts[i]);
    return hash;
}

static bool is_same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool is_same(const struct cond *a, const struct cond *b)
{
    if (a->kind != b->kind || a->predicate != b->predicate || a->rank != b->rank ||
        a->bound != b->bound || a->note != b->note || a->count != b->count)
        return false;
    for (size_t i = 0; i < a->count; i++)
        if (a->parts[i] != b->parts[i])
            return false;
    return is_same_text(a->text, b->text) && is_same_text(a->value, b->value);
}

/* Copies the strings and the parts, if the condition is new. */
static struct cond *intern(struct draft *draft, struct cond model)
{
    uint64_t hash = hash_of(&model);
    struct li_probe probe = li_table_probe(&draft->cond_table, hash);
    for (uint32_t i; (i = li_probe_next(&probe)) != LI_NONE;)
        if (is_same(draft->conds.items[i], &model))
            return draft->conds.items[i];

    struct cond *cond = need(li_arena_copy(&draft->arena, &model, 1, sizeof model));
    cond->text = model.text ? draft_copy(draft, model.text, strlen(model.text)) : NULL;
    cond->value = model.value ? draft_copy(draft, model.value, strlen(model.value)) : NULL;
    if (model.count)
        cond->parts =
            need(li_arena_copy(&draft->arena, model.parts, model.count, sizeof(struct cond *)));
    for (size_t i = 0; i < model.count; i++)
        if (model.parts[i]->depth >= cond->depth)
            cond->depth = model.parts[i]->depth + 1;
    MUST(li_table_add(&draft->cond_table, hash, (uint32_t)draft->conds.count));
    MUST(LI_PUSH(&draft->conds, cond));
    return cond;
}

struct cond *cond_atom(struct draft *draft, unsigned variables, const char *format, ...)
{
    LI_AUTO_TEXT text = {0};
    va_list arguments;
    va_start(arguments, format);
    li_text_vformat(&text, format, arguments);
    va_end(arguments);
    return intern(draft, (struct cond){COND_ATOM, variables, .text = need_string(&text)});
}

struct cond *cond_equals(struct draft *draft, unsigned variables, const char *term,
                         const char *value)
{
    return intern(draft, (struct cond){COND_EQUALS, variables, .text = term, .value = value});
}

struct cond *cond_call(struct draft *draft, struct predicate *predicate, unsigned rank)
{
    return intern(draft, (struct cond){COND_CALL, .predicate = predicate, .rank = rank});
}

struct cond *cond_listed(struct draft *draft, unsigned variables, struct predicate *list,
                         const char *term)
{
    const char *text = draft_format(draft, "(%s)", term);
    return intern(draft, (struct cond){COND_ATOM, variables, .text = text, .predicate = list});
}

struct cond *cond_doubt(struct draft *draft, struct cond *least, struct cond *most,
                        struct note *note)
{
    struct cond *bounds[BOUNDS] = {[AT_LEAST] = least, [AT_MOST] = most};
    if (least == most)
        return least;
    return intern(draft, (struct cond){COND_DOUBT, .note = note, .parts = bounds, .count = BOUNDS});
}

struct cond *cond_doubt_denial(struct draft *draft, struct cond *cond, struct note *note)
{
    return cond_doubt_denial_by(draft, cond, cond, note);
}

struct cond *cond_doubt_denial_by(struct draft *draft, struct cond *granting, struct cond *denying,
                                  struct note *note)
{
    struct cond *bounds[BOUNDS] = {[AT_LEAST] = granting, [AT_MOST] = denying};
    note->is_hidden = true;
    return intern(draft, (struct cond){COND_DOUBT, .bound = AT_MOST, .note = note, .parts = bounds,
                                       .count = BOUNDS});
}

struct cond *cond_not(struct draft *draft, struct cond *cond)
{
    if (cond->kind == COND_CONSTANT)
        return cond == NEVER ? ALWAYS : NEVER;
    if (cond->kind == COND_NOT)
        return cond->parts[0];
    return intern(draft, (struct cond){COND_NOT, .parts = &cond, .count = 1});
}

void conds_add(struct conds *conds, struct cond *cond)
{
    MUST(LI_PUSH(conds, cond));
}

void conds_add_operands(struct conds *conds, struct cond *cond, enum cond_kind kind)
{
    if (cond->kind != kind)
        conds_add(conds, cond);
    for (size_t i = 0; cond->kind == kind && i < cond->count; i++)
        conds_add(conds, cond->parts[i]);
}

/* As "a and b" is, beside "a", in an `or`. */
static bool is_absorbed(const struct cond *part, uint64_t stamp)
{
    for (size_t i = 0; cond_is_junction(part) && i < part->count; i++)
        if (part->parts[i]->stamp == stamp)
            return true;
    return false;
}

/* Flattens, and drops repeats. False if one operand, or one with its negation, decides it all. */
static bool gather(struct draft *draft, enum cond_kind kind, const struct conds *operands,
                   struct conds *parts)
{
    uint64_t stamp = ++draft->cond_stamp;
    for (size_t i = 0; i < operands->count; i++) {
        struct cond *operand = operands->items[i];
        if (operand == (kind == COND_AND ? NEVER : ALWAYS))
            return false;
        bool is_nested = operand->kind == kind;
        for (size_t j = 0; j < (is_nested ? operand->count : operand->kind != COND_CONSTANT); j++) {
            struct cond *part = is_nested ? operand->parts[j] : operand;
            if (part->stamp != stamp)
                conds_add(parts, part);
            part->stamp = stamp;
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < parts->count; i++) {
        struct cond *part = parts->items[i];
        if (part->kind == COND_NOT && part->parts[0]->stamp == stamp)
            return false;
        if (!is_absorbed(part, stamp))
            parts->items[kept++] = part;
    }
    parts->count = kept;
    return true;
}

struct cond *cond_join(struct draft *draft, enum cond_kind kind, struct conds *conds)
{
    struct conds parts = {0};
    struct cond *joined = &cond_constants[kind == COND_AND];
    if (!gather(draft, kind, conds, &parts))
        joined = cond_not(draft, joined);
    else if (parts.count == 1)
        joined = parts.items[0];
    else if (parts.count)
        joined = intern(draft, (struct cond){kind, .parts = parts.items, .count = parts.count});
    LI_VECTOR_FREE(&parts);
    LI_VECTOR_FREE(conds);
    return joined;
}

static struct cond *limit_depth(struct draft *draft, struct cond *cond)
{
    if (cond->depth <= DEEPEST_COND)
        return cond;
    struct note *note = draft_warn(draft, "this is nested too deeply to be carried over");
    return cond_doubt(draft, NEVER, ALWAYS, note);
}

struct cond *cond_all(struct draft *draft, struct conds *conds)
{
    return limit_depth(draft, cond_join(draft, COND_AND, conds));
}

struct cond *cond_any(struct draft *draft, struct conds *conds)
{
    return limit_depth(draft, cond_join(draft, COND_OR, conds));
}

struct cond *cond_and(struct draft *draft, struct cond *left, struct cond *right)
{
    struct conds both = {0};
    conds_add(&both, left);
    conds_add(&both, right);
    return cond_all(draft, &both);
}

struct cond *cond_or(struct draft *draft, struct cond *left, struct cond *right)
{
    struct conds either = {0};
    conds_add(&either, left);
    conds_add(&either, right);
    return cond_any(draft, &either);
}

struct cond *cond_unless(struct draft *draft, struct cond *cond, struct cond *exception)
{
    return cond_and(draft, cond, cond_not(draft, exception));
}

static struct cond *settle_anew(struct draft *draft, struct cond *cond, enum bound bound)
{
    struct conds parts = {0};
    switch (cond->kind) {
    case COND_CALL:
        cond->predicate->is_wanted[bound] = true;
        return intern(draft, (struct cond){COND_CALL, .predicate = cond->predicate,
                                           .rank = cond->rank, .bound = bound});
    case COND_DOUBT:
        if (bound >= cond->bound) {
            cond->note->is_error = true;
            cond->note->is_hidden = false;
        }
        return cond_settle(draft, cond->parts[bound], bound);
    case COND_NOT:
        bound = bound == AT_LEAST ? AT_MOST : AT_LEAST;
        return cond_not(draft, cond_settle(draft, cond->parts[0], bound));
    case COND_AND:
    case COND_OR:
        for (size_t i = 0; i < cond->count; i++)
            conds_add(&parts, cond_settle(draft, cond->parts[i], bound));
        return cond_join(draft, cond->kind, &parts);
    default:
        if (cond->predicate)
            cond->predicate->is_wanted[bound] = true;
        return cond;
    }
}

struct cond *cond_settle(struct draft *draft, struct cond *cond, enum bound bound)
{
    if (cond->kind == COND_CONSTANT)
        return cond;
    if (!cond->settled[bound])
        cond->settled[bound] = settle_anew(draft, cond, bound);
    return cond->settled[bound];
}

const char *cond_list_term(const struct cond *cond)
{
    if (cond->kind != COND_OR)
        return cond->kind == COND_EQUALS ? cond->text : NULL;
    for (size_t i = 0; i < cond->count; i++)
        if (cond->parts[i]->kind != COND_EQUALS ||
            strcmp(cond->parts[i]->text, cond->parts[0]->text) != 0)
            return NULL;
    return cond->parts[0]->text;
}

bool cond_opens_with(const struct cond *cond, const char *opening)
{
    return cond->kind == COND_ATOM && strncmp(cond->text, opening, strlen(opening)) == 0;
}

bool cond_implies(const struct cond *first, const struct cond *second)
{
    if (first->kind == COND_OR) {
        for (size_t i = 0; i < first->count; i++)
            if (!cond_implies(first->parts[i], second))
                return false;
        return true;
    }
    for (size_t i = 0; second->kind == COND_OR && i < second->count; i++)
        if (second->parts[i] == first)
            return true;
    return first == second || second == ALWAYS;
}

unsigned cond_variables(const struct cond *cond)
{
    unsigned variables = cond->kind == COND_CALL ? cond->predicate->variables : cond->variables;
    for (size_t i = 0; i < cond->count; i++)
        variables |= cond_variables(cond->parts[i]);
    return variables;
}
