/* Shortens conditions: by what the tests around each already settle, and by factoring. */
#include "cli/import/draft/tidy.h"

enum {
    MOST_ROUNDS = 6,
    MOST_FACTORS = 8,     /* taken out of one `and` or `or` in a round */
    MOST_TESTS_INLINE = 3 /* in a condition that is clearer than a name for it */
};

struct assumption {
    struct cond *about, *before;
};

struct simplifier {
    struct draft *draft;
    struct cond *local;
    LI_VECTOR(struct assumption) trail;
};

/* What is known */

/* What is `assumed` of this is the list of values that the term can still have. */
static struct cond *values_of(struct simplifier *simplifier, const char *term)
{
    return cond_equals(simplifier->draft, 0, term, "");
}

static void record(struct simplifier *simplifier, struct cond *about, struct cond *value)
{
    MUST(LI_PUSH(&simplifier->trail, (struct assumption){about, about->assumed}));
    about->assumed = value;
}

static void assume(struct simplifier *simplifier, struct cond *cond, bool holds)
{
    if (cond->kind == COND_CONSTANT)
        return;
    if (cond->kind == COND_NOT) {
        assume(simplifier, cond->parts[0], !holds);
        return;
    }
    record(simplifier, cond, &cond_constants[holds]);
    for (size_t i = 0; cond->kind == (holds ? COND_AND : COND_OR) && i < cond->count; i++)
        assume(simplifier, cond->parts[i], holds);
    if (holds && cond_list_term(cond))
        record(simplifier, values_of(simplifier, cond_list_term(cond)), cond);
    if (holds && cond_opens_with(cond, "from(\""))
        record(simplifier, simplifier->local, NEVER);
}

static void forget_since(struct simplifier *simplifier, size_t mark)
{
    while (simplifier->trail.count > mark) {
        struct assumption last = simplifier->trail.items[--simplifier->trail.count];
        last.about->assumed = last.before;
    }
}

/* ALWAYS, NEVER or NULL. */
static struct cond *known_of(struct simplifier *simplifier, struct cond *cond)
{
    if (cond->assumed)
        return cond->assumed;
    if (cond_opens_with(cond, "from(\"") && simplifier->local->assumed == ALWAYS)
        return NEVER;
    const char *term = cond_list_term(cond);
    const struct cond *values = term ? values_of(simplifier, term)->assumed : NULL;
    if (values && cond->kind == COND_EQUALS && !cond_implies(cond, values))
        return NEVER;
    return values && cond_implies(values, cond) ? ALWAYS : NULL;
}

/* Factoring */

static enum cond_kind dual_of(enum cond_kind kind)
{
    return kind == COND_AND ? COND_OR : COND_AND;
}

/* The operand that most of its neighbours have too, or NULL. */
static struct cond *commonest_operand(const struct cond *part)
{
    struct cond *best = NULL;
    for (size_t i = 0; cond_is_junction(part) && i < part->count; i++)
        if (part->parts[i]->tally > (best ? best->tally : 1))
            best = part->parts[i];
    return best;
}

static struct cond *without(struct draft *draft, const struct cond *part, const struct cond *common)
{
    struct conds rest = {0};
    for (size_t i = 0; i < part->count; i++)
        if (part->parts[i] != common)
            conds_add(&rest, part->parts[i]);
    return cond_join(draft, part->kind, &rest);
}

/* The parts of a junction that have an operand in common. It is kept at the first of them. */
struct family {
    struct cond *common;
    struct conds rests; /* each part without it */
};

static void find_families(struct draft *draft, const struct cond *cond, struct family *families)
{
    struct conds operands = {0};
    for (size_t i = 0; i < cond->count; i++)
        conds_add_operands(&operands, cond->parts[i], dual_of(cond->kind));
    for (size_t i = 0; i < operands.count; i++)
        operands.items[i]->tally = 0;
    for (size_t i = 0; i < operands.count; i++)
        operands.items[i]->tally++;
    for (size_t i = 0; i < cond->count; i++)
        families[i].common = commonest_operand(cond->parts[i]);
    LI_VECTOR_FREE(&operands);

    for (size_t i = cond->count; i-- > 0;)
        if (families[i].common)
            families[i].common->tally = i;
    for (size_t i = 0; i < cond->count; i++) {
        struct cond *common = families[i].common;
        if (common)
            conds_add(&families[common->tally].rests, without(draft, cond->parts[i], common));
    }
}

/* "(a and b) or (a and c)" becomes "a and (b or c)", and likewise with the two words exchanged. */
static struct cond *factor(struct draft *draft, struct cond *cond, unsigned levels)
{
    if (!cond_is_junction(cond) || !levels || cond->depth >= DEEPEST_COND)
        return cond;
    struct family *families = need(calloc(cond->count, sizeof *families));
    struct conds parts = {0};
    find_families(draft, cond, families);
    for (size_t i = 0; i < cond->count; i++) {
        struct family *family = &families[i];
        if (family->rests.count > 1) {
            struct cond *rest =
                factor(draft, cond_join(draft, cond->kind, &family->rests), levels - 1);
            bool leads = family->common == cond->parts[i]->parts[0];
            struct conds both = {0};
            conds_add(&both, leads ? family->common : rest);
            conds_add(&both, leads ? rest : family->common);
            conds_add(&parts, cond_join(draft, dual_of(cond->kind), &both));
        } else if (family->rests.count || !family->common) {
            conds_add(&parts, cond->parts[i]);
        }
        LI_VECTOR_FREE(&family->rests);
    }
    free(families);
    return cond_merge_terminals(draft, cond_join(draft, cond->kind, &parts));
}

/* Negation */

/* The parts of a junction that have a `not`, without it, and the others. */
struct signed_parts {
    struct conds negated, plain;
};

static struct signed_parts split_by_sign(const struct cond *cond)
{
    struct signed_parts parts = {0};
    for (size_t i = 0; i < cond->count; i++) {
        if (cond->parts[i]->kind == COND_NOT)
            conds_add(&parts.negated, cond->parts[i]->parts[0]);
        else
            conds_add(&parts.plain, cond->parts[i]);
    }
    return parts;
}

/* "not (a or not b)" becomes "b and not a". */
static struct cond *negate(struct draft *draft, struct cond *cond)
{
    if (cond->kind != COND_OR)
        return cond_not(draft, cond);
    struct signed_parts parts = split_by_sign(cond);
    conds_add(&parts.negated, cond_not(draft, cond_join(draft, COND_OR, &parts.plain)));
    return cond_join(draft, COND_AND, &parts.negated);
}

/* "not a and not b" becomes "not (a or b)", which can be factored and may be a list. */
static struct cond *gather_negations(struct draft *draft, struct cond *cond)
{
    if (!cond_is_junction(cond))
        return cond;
    struct signed_parts parts = split_by_sign(cond);
    if (parts.negated.count < 2) {
        LI_VECTOR_FREE(&parts.plain);
        LI_VECTOR_FREE(&parts.negated);
        return cond;
    }
    conds_add(&parts.plain, cond_not(draft, cond_join(draft, dual_of(cond->kind), &parts.negated)));
    return cond_join(draft, cond->kind, &parts.plain);
}

/* One round */

/* The parts that tell most about the others, when they are assumed, take their turns first. */
enum turn {
    TRUE_TEST,
    FALSE_TEST,
    SEVERAL_TESTS,
    VAGUE,
    TURNS
};

static enum turn turn_of(const struct cond *part, bool holds)
{
    if (part->kind == COND_NOT)
        return turn_of(part->parts[0], !holds);
    if (!cond_is_junction(part))
        return holds ? TRUE_TEST : FALSE_TEST;
    return cond_list_term(part) || (part->kind == COND_AND) == holds ? SEVERAL_TESTS : VAGUE;
}

static struct cond *simplify(struct simplifier *simplifier, struct cond *cond);

/* A part of an `and` matters only if the others hold, and a part of an `or` only if they fail. */
static struct cond *simplify_parts(struct simplifier *simplifier, struct cond *cond)
{
    bool holds = cond->kind == COND_AND;
    size_t mark = simplifier->trail.count;
    struct conds parts = {0};
    conds_add_operands(&parts, cond, cond->kind);
    for (enum turn turn = TRUE_TEST; turn < TURNS; turn++) {
        for (size_t i = 0; i < parts.count; i++) {
            if (turn_of(cond->parts[i], holds) != turn)
                continue;
            parts.items[i] = simplify(simplifier, cond->parts[i]);
            assume(simplifier, parts.items[i], holds);
        }
    }
    forget_since(simplifier, mark);
    return cond_join(simplifier->draft, cond->kind, &parts);
}

static struct cond *simplify(struct simplifier *simplifier, struct cond *cond)
{
    struct draft *draft = simplifier->draft;
    struct cond *known = known_of(simplifier, cond);
    if (known)
        return known;
    if (cond->kind == COND_CALL && cond->predicate->replacement[cond->bound])
        return simplify(simplifier, cond->predicate->replacement[cond->bound]);
    if (cond->kind == COND_NOT)
        return negate(draft, simplify(simplifier, cond->parts[0]));
    if (!cond_is_junction(cond))
        return cond;
    return gather_negations(draft, factor(draft, simplify_parts(simplifier, cond), MOST_FACTORS));
}

struct cond *cond_simplify(struct draft *draft, struct cond *cond)
{
    struct simplifier simplifier = {draft, .local = cond_atom(draft, 0, "local")};
    struct cond *before = NULL;
    for (int round = 0; round < MOST_ROUNDS && cond != before; round++) {
        before = cond;
        cond = simplify(&simplifier, cond);
    }
    LI_VECTOR_FREE(&simplifier.trail);
    return cond;
}

/* The draft */

static size_t count_tests(const struct cond *cond)
{
    size_t tests = cond->count ? 0 : 1;
    for (size_t i = 0; i < cond->count; i++)
        tests += count_tests(cond->parts[i]);
    return tests;
}

static void simplify_entry(struct draft *draft, struct entry *entry)
{
    for (enum bound bound = AT_LEAST; bound < BOUNDS; bound++)
        if (entry->settled[bound])
            entry->settled[bound] = cond_simplify(draft, entry->settled[bound]);
}

/* Takes the predicate out of the policy if its clause is short. */
static bool dispense_with(struct entry *clause)
{
    if (!clause->settled[AT_LEAST] && !clause->settled[AT_MOST])
        return false;
    for (enum bound bound = AT_LEAST; bound < BOUNDS; bound++)
        if (clause->settled[bound] && count_tests(clause->settled[bound]) > MOST_TESTS_INLINE)
            return false;
    for (enum bound bound = AT_LEAST; bound < BOUNDS; bound++) {
        clause->predicate->replacement[bound] = clause->settled[bound];
        clause->predicate->is_wanted[bound] = false;
    }
    *clause = (struct entry){.kind = ENTRY_NOTHING};
    return true;
}

void tidy_conditions(struct draft *draft)
{
    struct entry *entries = draft->entries.items;
    for (size_t i = 0; i < draft->entries.count; i++) {
        if (entries[i].kind != ENTRY_CLAUSE || !entries[i].predicate->is_dispensable)
            continue;
        simplify_entry(draft, &entries[i]);
        /* The line that it came from then stands with the next. */
        if (dispense_with(&entries[i]) && i + 1 < draft->entries.count &&
            entries[i + 1].kind == ENTRY_BLANK)
            entries[i + 1].kind = ENTRY_NOTHING;
    }
    for (size_t i = 0; i < draft->entries.count; i++)
        simplify_entry(draft, &entries[i]);
}
