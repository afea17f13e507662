/* Says once what a draft says many times: by a named condition, or by a list. */
#include <string.h>

#include "cli/import/draft/tidy.h"

enum {
    SHORTEST_LIST = 6,
    /* Roughly, in bytes of policy */
    NAME_LENGTH = 30,
    DEFINITION_LENGTH = 60
};

/* Tests whose last argument can come from a list. */
static const struct listable {
    const char *opening, *variable, *noun;
} listables[] = {
    {"from(", "?origin", "Origins"},
    {"terminal(", "?terminal", "Terminals"},
    {"member(?user, ", "?group", "Groups"},
    {"matches(?user, ", "?pattern", "Names"},
};

static struct cond *define(struct draft *draft, struct cond *cond, const char *noun)
{
    if (cond->name)
        return cond->name;
    struct predicate *predicate = draft_line_predicate(draft, noun);
    predicate->is_wanted[AT_LEAST] = true;
    predicate->variables = cond_variables(cond);
    draft_add(draft, (struct entry){ENTRY_CLAUSE, .predicate = predicate, .settled = {cond}});
    return cond->name = cond_call(draft, predicate, 0);
}

/* Lists */

/* As member(?user, _) shows, the argument need not be a value. */
static bool can_list(const struct cond *cond, const struct listable *kind)
{
    return cond_opens_with(cond, kind->opening) &&
           strcmp(cond->text + strlen(kind->opening), "_)") != 0;
}

/* The list has a variable of its own, so it needs a name unless it is a whole condition. */
static struct cond *gather_list(struct draft *draft, struct cond *cond, const struct listable *kind,
                                bool is_whole)
{
    size_t count = 0;
    for (size_t i = 0; cond->kind == COND_OR && i < cond->count; i++)
        count += can_list(cond->parts[i], kind);
    if (count < SHORTEST_LIST)
        return cond;

    struct conds others = {0};
    struct conds values = {0};
    unsigned variables = 0;
    for (size_t i = 0; i < cond->count; i++) {
        struct cond *part = cond->parts[i];
        if (!can_list(part, kind)) {
            conds_add(&others, part);
            continue;
        }
        const char *value = part->text + strlen(kind->opening);
        value = draft_copy(draft, value, strlen(value) - strlen(")"));
        conds_add(&values, cond_equals(draft, 0, kind->variable, value));
        variables = part->variables;
    }
    struct cond *test = cond_atom(draft, variables, "%s%s)", kind->opening, kind->variable);
    test = cond_and(draft, cond_any(draft, &values), test);
    conds_add(&others, is_whole && !others.count ? test : define(draft, test, kind->noun));
    return cond_join(draft, COND_OR, &others);
}

/* Names */

/* What lies within a repeated condition is counted once, as it would stand in a definition. */
static void count_uses(struct cond *cond)
{
    if (cond->kind != COND_NOT && cond->tally++)
        return;
    for (size_t i = 0; i < cond->count; i++)
        count_uses(cond->parts[i]);
}

static size_t length_of(const struct cond *cond)
{
    if (cond->kind == COND_CALL)
        return NAME_LENGTH;
    if (cond->kind == COND_EQUALS)
        return strlen(cond->value);
    size_t length = cond->text ? strlen(cond->text) : 0;
    for (size_t i = 0; i < cond->count; i++)
        length += length_of(cond->parts[i]) + strlen(" or ");
    return length;
}

static bool is_worth_a_name(const struct cond *cond, size_t uses)
{
    size_t length = uses > 1 && cond_is_junction(cond) ? length_of(cond) : 0;
    return length > NAME_LENGTH && (uses - 1) * (length - NAME_LENGTH) >= DEFINITION_LENGTH;
}

static const char *noun_for(const struct cond *cond)
{
    if (cond->count) {
        const char *noun = noun_for(cond->parts[0]);
        for (size_t i = 1; i < cond->count; i++)
            if (strcmp(noun_for(cond->parts[i]), noun) != 0)
                return "Applies";
        return noun;
    }
    if (cond_opens_with(cond, "during("))
        return "Hours";
    if (cond_opens_with(cond, "from(") || cond_opens_with(cond, "terminal(") ||
        cond_opens_with(cond, "local"))
        return "Origins";
    unsigned variables = cond_variables(cond);
    return variables == OF_USER ? "Users" : variables == OF_OBJECT ? "Services" : "Applies";
}

/* A predicate takes no path, so in a rule on files only conditions on the user get names. */
static struct cond *shorten(struct draft *draft, struct cond *cond, bool is_whole, bool is_on_files)
{
    if (cond->name)
        return cond->name;
    if (cond->kind == COND_NOT)
        return cond_not(draft, shorten(draft, cond->parts[0], false, is_on_files));
    if (!cond_is_junction(cond))
        return cond;
    struct conds parts = {0};
    for (size_t i = 0; i < cond->count; i++)
        conds_add(&parts, shorten(draft, cond->parts[i], false, is_on_files));
    struct cond *shorter = cond_join(draft, cond->kind, &parts);
    for (size_t i = 0; i < LI_COUNT(listables); i++)
        shorter = gather_list(draft, shorter, &listables[i], is_whole && cond->tally == 1);
    if (!is_worth_a_name(shorter, cond->tally) || (is_on_files && cond_variables(cond) & OF_OBJECT))
        return shorter;
    return cond->name = define(draft, shorter, noun_for(cond));
}

void tidy_repeats(struct draft *draft)
{
    struct entry *entries = draft->entries.items;
    size_t count = draft->entries.count;
    for (size_t i = 0; i < draft->conds.count; i++) {
        draft->conds.items[i]->tally = 0;
        draft->conds.items[i]->name = NULL;
    }
    for (size_t i = 0; i < count; i++)
        for (enum bound bound = AT_LEAST; bound < BOUNDS; bound++)
            if (entries[i].settled[bound] && entries[i].settled[bound]->count)
                count_uses(entries[i].settled[bound]);

    /* The entries are added anew, each after the definitions that it is the first to need. */
    draft->entries = (__typeof__(draft->entries)){0};
    for (struct entry *entry = entries; entry < entries + count; entry++) {
        draft->site = entry->site;
        draft->prefix = entry->prefix;
        bool is_on_files = entry->actions & ~(1U << LI_LOGIN);
        /* A declaration stays with its clause. */
        bool is_declared_here =
            entry > entries && entry[-1].kind == ENTRY_DECLARATION && entry->kind == ENTRY_CLAUSE;
        draft->entries.count -= is_declared_here;
        /* What comes from the command line has no file or line to be named after. */
        for (enum bound bound = AT_LEAST; bound < BOUNDS && entry->site.file; bound++)
            if (entry->settled[bound])
                entry->settled[bound] = shorten(draft, entry->settled[bound], true, is_on_files);
        if (is_declared_here)
            draft_add(draft, entry[-1]);
        draft_add(draft, *entry);
    }
    free(entries);
}
