/*
 * Rules on `create` that ask about the file itself. A file that is being made belongs to whoever
 * asks, is created now, and has no group.
 */
#include "cli/mistakes/inspection.h"
#include "engine/syntax/print.h"

/* What a condition asks of a path. */
enum question {
    ASKS_NEWNESS = 1 << 0, /* what is true of every new file: its owner, or its time of creation */
    ASKS_GROUP = 1 << 1,
    ASKS_EXISTS = 1 << 2,
    ASKS_PLACE = 1 << 3,
    QUESTION_SETS = 1 << 4
};

/* The ways in which a condition can hold: a bit for each set of questions that one way asks. */
typedef uint32_t ways;

static const ways asks_nothing = 1U << 0;

static ways together(ways one, ways other)
{
    ways result = 0;
    for (unsigned i = 0; i < QUESTION_SETS; i++)
        for (unsigned j = 0; one >> i & 1 && j < QUESTION_SETS; j++)
            result |= (other >> j & 1) << (i | j);
    return result;
}

static bool some_way_asks(ways all, unsigned wanted, unsigned unwanted)
{
    for (unsigned set = 0; set < QUESTION_SETS; set++)
        if (all >> set & 1 && set & wanted && !(set & unwanted))
            return true;
    return false;
}

struct tracing {
    const struct survey *survey;
    struct map *known; /* the ways of each predicate's argument */
    uint32_t path;     /* the variable */
    bool is_positive;
    unsigned depth;
};

static ways ways_of(struct tracing tracing, const struct li_expr *condition);

static ways ways_of_argument(struct tracing tracing, uint32_t symbol, uint32_t position)
{
    uint64_t key = pair_key(symbol, 2 * position + tracing.is_positive);
    if (map_has(tracing.known, key))
        return map_get(tracing.known, key);
    map_put(tracing.known, key, 1U << ASKS_PLACE);
    const struct predicate *predicate = &tracing.survey->predicates[symbol];
    if (!predicate->definitions.count || ++tracing.depth > DEEPEST_DEFINITION)
        return 1U << ASKS_PLACE;

    ways all = tracing.is_positive ? 0 : asks_nothing;
    for (size_t i = 0; i < predicate->definitions.count; i++) {
        const struct li_statement *definition = predicate->definitions.items[i];
        const struct li_expr *term = definition->heads[0]->arguments[position];
        tracing.path = term->kind == LI_EXPR_VARIABLE ? term->variable : LI_NONE;
        ways one = tracing.path == LI_NONE && tracing.is_positive
                       ? 1U << ASKS_PLACE
                       : ways_of(tracing, definition->condition);
        all = tracing.is_positive ? all | one : together(all, one);
    }
    map_put(tracing.known, key, all);
    return all;
}

/* `asker` has the path as an argument, and is `test` or a call within it. */
static unsigned question_of(const struct li_expr *test, const struct li_expr *asker,
                            bool is_positive)
{
    const struct li_expr *last = test->arguments[test->count - 1];
    if (is_builtin(asker, LI_BUILTIN_GROUP_OF))
        return ASKS_GROUP;
    if (is_builtin(asker, LI_BUILTIN_EXISTS))
        return ASKS_EXISTS;
    if (is_builtin(asker, LI_BUILTIN_CREATED))
        return ASKS_NEWNESS;
    if (is_builtin(asker, LI_BUILTIN_OWNER)) {
        bool names_owner = is_match(test) &&
                           (last->kind == LI_EXPR_NAME || test->arguments[0]->kind == LI_EXPR_NAME);
        return is_positive != is_builtin(test, LI_BUILTIN_UNEQUAL) && !names_owner ? ASKS_NEWNESS
                                                                                   : 0;
    }
    /* These two directories hold everybody's files, and so are no limit. */
    bool is_anywhere = is_builtin(asker, LI_BUILTIN_UNDER) && last->kind == LI_EXPR_NAME &&
                       is_one_of(last->name, "/ /home");
    return is_positive && !is_anywhere ? ASKS_PLACE : 0;
}

static ways ways_within(struct tracing tracing, const struct li_expr *test,
                        const struct li_expr *asker)
{
    ways all = asks_nothing;
    for (uint32_t i = 0; i < asker->count; i++) {
        const struct li_expr *term = asker->arguments[i];
        if (!is_variable(term, tracing.path))
            all = together(all, ways_within(tracing, test, term));
        else if (asker->kind == LI_EXPR_ATOM && asker->symbol != LI_SYMBOL_PERMITTED)
            all = together(all, ways_of_argument(tracing, asker->symbol, i));
        else
            all = together(all, 1U << question_of(test, asker, tracing.is_positive));
    }
    return all;
}

static ways ways_of(struct tracing tracing, const struct li_expr *condition)
{
    if (!condition)
        return asks_nothing;
    if (condition->kind == LI_EXPR_NOT) {
        tracing.is_positive = !tracing.is_positive;
        return ways_of(tracing, condition->arguments[0]);
    }
    if (!is_junction(condition))
        return ways_within(tracing, condition, condition);
    bool needs_all = (condition->kind == LI_EXPR_AND) == tracing.is_positive;
    ways all = needs_all ? asks_nothing : 0;
    for (uint32_t i = 0; i < condition->count; i++) {
        ways one = ways_of(tracing, condition->arguments[i]);
        all = needs_all ? together(all, one) : all | one;
    }
    return all;
}

/* The variable for the path that the rule lets be created, or LI_NONE. */
static uint32_t created_path(const struct li_statement *statement)
{
    for (uint32_t i = 0; statement->kind >= LI_STATEMENT_PERMIT && i < statement->head_count; i++) {
        const struct li_expr *path = object_of(statement->heads[i], LI_CREATE);
        if (path && path->kind == LI_EXPR_VARIABLE)
            return path->variable;
    }
    return LI_NONE;
}

/* Whether this use of the path asks about the file rather than about its place. */
static bool asks_of_file(struct tracing tracing, const struct part *use)
{
    const struct li_expr *asker = use->parent->expr;
    if (asker->kind != LI_EXPR_ATOM)
        return is_builtin(asker, LI_BUILTIN_OWNER) || is_builtin(asker, LI_BUILTIN_GROUP_OF) ||
               is_builtin(asker, LI_BUILTIN_CREATED);
    tracing.is_positive = tracing.is_positive == use->is_positive;
    return some_way_asks(ways_of_argument(tracing, asker->symbol, use->position),
                         ASKS_NEWNESS | ASKS_GROUP, 0);
}

/* `create` gets a rule of its own, which asks of the directory what the rule asked of the file. */
static const char *advise_split(struct inspection *inspection, struct tracing tracing,
                                const struct part *condition)
{
    struct survey *survey = &inspection->survey;
    const struct li_statement *statement = condition->statement;
    const char *path = WORDS(inspection, "?%s", statement->variables[tracing.path].name);
    struct correction correction = {
        {replacing_heads(statement, WORDS(inspection, "create(%s)", path))}, NULL};
    uint64_t asked = builtins_asked(survey, condition->expr);
    if (asked & BUILTIN_BIT(CREATED))
        return advise(
            inspection, condition, "to limit it to a directory such as /inbox",
            (struct correction){.also_if = WORDS(inspection, "under(%s, \"/inbox\")", path)});

    size_t count = 1;
    EACH_PART_BESIDE (use, survey, condition)
        if (!use->is_in_head && is_variable(use->expr, tracing.path) &&
            asks_of_file(tracing, use) && count < MOST_REPLACEMENTS)
            correction.replacements[count++] =
                (struct replacement){use->expr->span, WORDS(inspection, "parent(%s)", path)};
    LI_AUTO_TEXT others = {0};
    for (uint32_t i = 0; i < statement->head_count; i++) {
        if (object_of(statement->heads[i], LI_CREATE))
            continue;
        li_text_add(&others, others.count ? ", " : "");
        li_print_expr(&others, survey->program, statement, statement->heads[i]->arguments[1]);
    }
    const char *advice =
        advise(inspection, condition, "to go by the directory for a new file", correction);
    if (!others.count)
        return advice;
    correction = (struct correction){{replacing_heads(statement, need_string(&others))}, NULL};
    return WORDS(inspection, "%s %s", advice,
                 corrected(&inspection->arena, survey->program, statement, correction));
}

/* `has_parent_rule` says whether some permit, and some forbid, on create asks about the parent. */
static void check_rule(struct inspection *inspection, struct tracing tracing,
                       const struct part *condition, const bool has_parent_rule[static 2])
{
    bool is_permit = tracing.is_positive;
    ways all = ways_of(tracing, condition->expr);
    /* A forbid on more than `create` still does its job on the rest. */
    bool is_unlimited = some_way_asks(all, ASKS_NEWNESS, ASKS_PLACE | ASKS_EXISTS | ASKS_GROUP) &&
                        (is_permit ? !has_parent_rule[1] : condition->statement->head_count == 1);
    bool lacks_group = some_way_asks(all, ASKS_GROUP, 0) && !some_way_asks(all, ASKS_EXISTS, 0) &&
                       !(is_permit && has_parent_rule[0]);
    if (!is_unlimited && !lacks_group)
        return;

    const struct part *culprit = condition;
    EACH_PART_BESIDE (use, tracing.survey, condition)
        if (culprit == condition && !use->is_in_head && is_variable(use->expr, tracing.path) &&
            asks_of_file(tracing, use))
            culprit = use->parent;
    const char *hint = advise_split(inspection, tracing, condition);
    if (is_unlimited)
        WARN_AT(inspection, culprit, "unlimited-create", hint,
                "a file that is being made is new and belongs to whoever asks, so %s",
                is_permit ? "this lets them create one anywhere, in other people's folders too"
                          : "this stops nobody from creating one");
    else
        WARN_AT(inspection, culprit, "new-file-group", hint,
                "a file that is being made has no group yet, so %s",
                is_permit ? "this lets nobody create one"
                          : "this refuses every `create` that it is asked about");
}

void warn_of_new_files(struct inspection *inspection)
{
    struct survey *survey = &inspection->survey;
    bool has_parent_rule[2] = {0};
    EACH_PART (part, survey) {
        if (part->parent || part->is_in_head || created_path(part->statement) == LI_NONE)
            continue;
        uint64_t all = builtins_asked(survey, part->expr);
        has_parent_rule[part->statement->kind != LI_STATEMENT_PERMIT] |=
            all & BUILTIN_BIT(PARENT) && all & (BUILTIN_BIT(OWNER) | BUILTIN_BIT(GROUP_OF));
    }

    AUTO_MAP known = {0};
    EACH_PART (part, survey) {
        uint32_t path = part->parent || part->is_in_head ? LI_NONE : created_path(part->statement);
        /* A forbid lets through what its condition is false of. */
        if (path != LI_NONE)
            check_rule(
                inspection,
                (struct tracing){survey, &known, path,
                                 .is_positive = part->statement->kind == LI_STATEMENT_PERMIT},
                part, has_parent_rule);
    }
}
