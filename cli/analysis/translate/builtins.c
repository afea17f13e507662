/* The built-in conditions, each as the engine decides it. */
#include <string.h>

#include "cli/analysis/translate/translator.h"
#include "engine/values/glob.h"
#include "engine/values/network.h"
#include "engine/values/path.h"

struct test {
    const struct scope *scope;
    struct store *store;
    struct li_expr *const *arguments;
    struct reading reading;
    formula unsure; /* where the built-in itself cannot be established */
};

static term argument(struct test *test, unsigned position)
{
    return read_argument(test->scope, &test->reading, test->arguments[position]);
}

static formula unsure_where(struct test *test, formula f)
{
    test->unsure = either(test->store, test->unsure, f);
    return NEVER;
}

static formula beyond_analysis(struct test *test, enum obstacle obstacle)
{
    test->reading.obstacle = obstacle;
    return NEVER;
}

/* A pattern must be known to be analysed. */
static const char *text_argument(struct test *test, unsigned position)
{
    const struct node *node = term_node(test->store, argument(test, position));
    if (node->kind != TERM_NAME)
        beyond_analysis(test, OBSTACLE_PATTERN);
    return node->kind == TERM_NAME ? node->text : "";
}

/* A term such as advisor(bob) is no account, and has no groups or grants. */
static formula fact_about(struct test *test, enum relation relation, const term *arguments,
                          size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (term_node(test->store, arguments[i])->kind == TERM_COMPOUND)
            return truth_value(relation >= FACT_NO_USER);
    return fact(test->store, relation, NULL, arguments, count);
}

static formula is_missing_group(const struct test *test, term group)
{
    const struct interests *interests = test->scope->translator->interests;
    bool is_optional = term_node(test->store, group)->is_ground
                           ? map_has(&interests->optional_groups, group)
                           : interests->optional_groups.entries.count > 0;
    return is_optional || interests->in_any_missing_group
               ? fact_of(test->store, FACT_NO_GROUP, group)
               : NEVER;
}

static formula member(struct test *test)
{
    struct store *store = test->store;
    term user = argument(test, 0), group = argument(test, 1);
    formula missing = is_missing_group(test, group);
    if (term_node(store, group)->is_ground)
        unsure_where(test, missing);
    return both(store, fact_about(test, FACT_MEMBER, (term[]){user, group}, 2), negation(missing));
}

static formula granted(struct test *test, unsigned count)
{
    term parts[3] = {0};
    for (unsigned i = 0; i < count; i++)
        parts[i] = argument(test, i);
    return both(test->store, fact_about(test, FACT_GRANTED, parts, 2),
                count > 2 ? fact_about(test, FACT_GRANTED_BY, parts, count) : ALWAYS);
}

/* Whoever authenticated by keyboard-interactive/pam did so by keyboard-interactive too. */
static formula authenticated_by(struct test *test)
{
    struct store *store = test->store;
    const char *method = text_argument(test, 0);
    formula is_said = flag(store, FACT_HAS_METHODS);
    unsure_where(test, negation(is_said));
    if (!*method || strchr(method, ','))
        return NEVER;
    LI_AUTO_TEXT general = {0};
    li_text_format(&general, "%.*s", (int)strcspn(method, "/"), method);
    formula parts[] = {is_said, fact_of(store, FACT_AUTHENTICATED, name_term(store, method)),
                       fact_of(store, FACT_AUTHENTICATED, name_term(store, need_string(&general)))};
    return all_of(store, parts, LI_COUNT(parts));
}

static formula from(struct test *test)
{
    struct store *store = test->store;
    const char *text = text_argument(test, 0);
    formula has_address = flag(store, FACT_HAS_ADDRESS);
    formula has_name = flag(store, FACT_HAS_REMOTE_NAME);
    formula is_remote = either(store, has_address, has_name), holds = NEVER;
    struct li_origin_pattern pattern;
    if (li_origin_pattern_parse(text, &pattern))
        return unsure_where(test, is_remote);
    if (pattern.kind == LI_ORIGIN_NETWORK) {
        unsure_where(test, both(store, has_name, negation(has_address)));
        return both(store, has_address, in_network(store, text));
    }
    if (pattern.kind == LI_ORIGIN_NAME)
        holds = both(store, has_name, matches_host(store, THE_REMOTE_NAME, pattern.name));
    else
        holds = both(store, is_remote,
                     fact_of(store, FACT_HOST_NETGROUP, name_term(store, pattern.name)));
    unsure_where(test,
                 all_of(store, (formula[]){has_address, negation(has_name), negation(holds)}, 3));
    return holds;
}

static formula glob(struct test *test, term t, unsigned position)
{
    const char *pattern = text_argument(test, position);
    if (t == THE_TERMINAL)
        pattern = li_terminal_name(pattern);
    const struct node *node = term_node(test->store, t);
    if (is_numeric(test->store, t))
        return beyond_analysis(test, OBSTACLE_NUMBER);
    bool fits_no_path =
        position && test->arguments[0]->sort == LI_PATH && !li_glob_fits_paths(pattern);
    if (fits_no_path || li_glob_problem(pattern))
        return unsure_where(test, ALWAYS);
    if (node->kind == TERM_COMPOUND)
        return NEVER;
    return t == THE_HOST ? matches_host(test->store, t, pattern)
                         : matches_glob(test->store, t, pattern);
}

static formula terminal(struct test *test)
{
    formula has_terminal = flag(test->store, FACT_HAS_TERMINAL);
    formula matches = glob(test, THE_TERMINAL, 0);
    test->unsure = both(test->store, test->unsure, has_terminal);
    return both(test->store, has_terminal, matches);
}

static formula is_given_as(struct test *test, enum relation given, term part)
{
    formula same = are_equal(test->store, part, argument(test, 0));
    return both(test->store, flag(test->store, given), same);
}

static formula origin(struct test *test, enum li_builtin builtin)
{
    struct store *store = test->store;
    if (test->scope->mode.request != REQUEST_WITH_ORIGIN)
        return unsure_where(test, ALWAYS);
    switch (builtin) {
    case LI_BUILTIN_FROM:
        return from(test);
    case LI_BUILTIN_TERMINAL:
        return terminal(test);
    case LI_BUILTIN_AUTHENTICATED_BY:
        return authenticated_by(test);
    case LI_BUILTIN_INVOKER:
        return is_given_as(test, FACT_HAS_INVOKER, THE_INVOKER);
    default:
        return negation(
            either(store, flag(store, FACT_HAS_ADDRESS), flag(store, FACT_HAS_REMOTE_NAME)));
    }
}

static formula under(struct test *test)
{
    struct store *store = test->store;
    term path = read_path(test->scope, &test->reading, test->arguments[0]);
    term directory = read_path(test->scope, &test->reading, test->arguments[1]);
    const struct node *below = term_node(store, path), *above = term_node(store, directory);
    if (above->kind == TERM_NAME)
        return li_path_is_normal(above->text) ? is_under(store, path, above->text) : NEVER;
    if (below->kind == TERM_NAME) {
        AUTO_IDS ancestors = {0};
        for (; *term_node(store, path)->text; path = parent_term(store, path, 1))
            ADD(&ancestors, path);
        return is_among(store, directory, name_set(store, &ancestors));
    }
    bool path_is_parent = below->kind == TERM_PARENT,
         directory_is_parent = above->kind == TERM_PARENT;
    if ((path_is_parent ? below->left : path) != (directory_is_parent ? above->left : directory))
        return beyond_analysis(test, OBSTACLE_COMPARISON);
    return truth_value((path_is_parent ? below->number : 0) <=
                       (directory_is_parent ? above->number : 0));
}

static formula compare(struct test *test, unsigned lesser, int64_t difference)
{
    term left = argument(test, lesser), right = argument(test, !lesser);
    if (!is_numeric(test->store, left) || !is_numeric(test->store, right))
        return unsure_where(test, ALWAYS);
    return at_most(test->store, left, right, difference);
}

static formula is_one_of(struct test *test, uint32_t count)
{
    term t = read_term(test->scope, &test->reading, test->arguments[0]);
    uint16_t sort = test->arguments[0]->sort;
    AUTO_IDS ways = {0};
    for (uint32_t i = 1; i < count; i++) {
        term other = read_term(test->scope, &test->reading, test->arguments[i]);
        ADD(&ways, are_same(test->scope->translator, sort, t, other));
        unsure_where(test, might_be_same(test->scope->translator, sort, t, other));
    }
    formula is_one = any_of(test->store, ways.items, ways.count);
    test->unsure = both(test->store, test->unsure, negation(is_one));
    return is_one;
}

static formula during(struct test *test)
{
    struct li_window window;
    struct li_zone zone;
    if (li_window_parse(text_argument(test, 0), &window) ||
        !li_window_zone(test->scope->translator->program, &window, &zone))
        return unsure_where(test, ALWAYS);
    return in_window(test->store, window, zone);
}

static formula holds(struct test *test, const struct li_expr *condition)
{
    struct store *store = test->store;
    term first = 0;
    switch (condition->kind == LI_EXPR_IN ? LI_BUILTIN_EQUAL : condition->builtin) {
    case LI_BUILTIN_MEMBER:
        return member(test);
    case LI_BUILTIN_IS_USER:
        first = argument(test, 0);
        return negation(fact_about(test, FACT_NO_USER, &first, 1));
    case LI_BUILTIN_IS_GROUP:
        return negation(is_missing_group(test, argument(test, 0)));
    case LI_BUILTIN_EXISTS:
        first = read_path(test->scope, &test->reading, test->arguments[0]);
        return negation(fact_of(store, FACT_NO_FILE, first));
    case LI_BUILTIN_NETGROUP:
        first = argument(test, 0);
        return fact_about(test, FACT_NETGROUP, (term[]){first, argument(test, 1)}, 2);
    case LI_BUILTIN_GRANTED:
    case LI_BUILTIN_GRANTED_BY:
        return granted(test, condition->count);
    case LI_BUILTIN_FROM:
    case LI_BUILTIN_LOCAL:
    case LI_BUILTIN_TERMINAL:
    case LI_BUILTIN_INVOKER:
    case LI_BUILTIN_AUTHENTICATED_BY:
        return origin(test, condition->builtin);
    case LI_BUILTIN_HOST:
        return glob(test, THE_HOST, 0);
    case LI_BUILTIN_DURING:
        return during(test);
    case LI_BUILTIN_SHARE:
        return is_given_as(test, FACT_HAS_SHARE, THE_SHARE);
    case LI_BUILTIN_UNDER:
        return under(test);
    case LI_BUILTIN_MATCHES:
        return glob(test, argument(test, 0), 1);
    case LI_BUILTIN_EQUAL:
    case LI_BUILTIN_UNEQUAL: /* builtin_truth() turns it round */
        return is_one_of(test, condition->count);
    case LI_BUILTIN_LESS:
        return compare(test, 0, -1);
    case LI_BUILTIN_AT_MOST:
        return compare(test, 0, 0);
    case LI_BUILTIN_GREATER:
        return compare(test, 1, -1);
    case LI_BUILTIN_AT_LEAST:
        return compare(test, 1, 0);
    default:
        return beyond_analysis(test, OBSTACLE_COMPARISON);
    }
}

/* A policy's own `append` or `grant` never matches the built-in, but formulas go by the name. */
static bool hides_named_action(const struct li_program *program, const struct node *action)
{
    const struct li_symbol *symbols = program->symbols.items;
    size_t namesakes = 0;
    bool is_given_by_name = false;
    for (uint32_t i = 0; action->kind == TERM_COMPOUND && i < program->symbols.count; i++) {
        if (symbols[i].arity == action->count && !strcmp(symbols[i].name, action->text)) {
            namesakes++;
            is_given_by_name |= li_use_to_permit(i) != 0;
        }
    }
    return is_given_by_name && namesakes > 1;
}

/* The other policy is asked under every alias, which is followed here only for the subject. */
static struct truth follows(struct test *test, const struct li_expr *condition)
{
    struct translator *translator = test->scope->translator;
    term subject = argument(test, 1), request[] = {subject, argument(test, 2)};
    const struct node *action = term_node(test->store, request[1]);
    for (uint32_t i = 0; translator->classes.entries.count && i < action->count; i++) {
        term part = action->items[i];
        bool is_plain = part == THE_SERVICE ? !sort_has_aliases(translator, LI_SERVICE)
                        : part == THE_PATH  ? !sort_has_aliases(translator, LI_PATH)
                                            : term_node(test->store, part)->kind == TERM_NAME &&
                                                 !map_has(&translator->aliased, part);
        if (!is_plain && !is_numeric(test->store, part))
            beyond_analysis(test, OBSTACLE_EQUALITY);
    }
    struct translator *followed = translator->followed[condition->followed];
    if (hides_named_action(translator->program, action) !=
        hides_named_action(followed->program, action))
        beyond_analysis(test, OBSTACLE_NAMESAKE);
    if (test->reading.obstacle)
        return BY_NO_MEANS;
    return follows_truth(followed, test->scope->mode, request);
}

static struct truth truth_on_reading(struct test *test, const struct li_expr *condition)
{
    if (condition->kind == LI_EXPR_BUILTIN && condition->builtin == LI_BUILTIN_FOLLOWS)
        return follows(test, condition);
    test->unsure = NEVER;
    formula f = holds(test, condition);
    formula sure = both(test->store, f, negation(test->unsure));
    return (struct truth){sure, test->scope->mode.is_denying ? either(test->store, f, test->unsure)
                                                             : sure};
}

struct truth builtin_truth(const struct scope *scope, const struct li_expr *condition)
{
    struct store *store = scope->translator->store;
    struct test test = {scope, store, condition->arguments, FIRST_READING, NEVER};
    bool is_inequality =
        condition->kind == LI_EXPR_BUILTIN && condition->builtin == LI_BUILTIN_UNEQUAL;
    struct readings readings = {0};
    formula is_equal = NEVER;
    do {
        struct truth atom = truth_on_reading(&test, condition);
        if (is_inequality) {
            /* It holds where both sides have values, and no reading makes them equal. */
            formula parts[] = {atom.sure, test.reading.present, negation(test.reading.unsure)};
            is_equal = either(store, is_equal, all_of(store, parts, LI_COUNT(parts)));
            atom = (struct truth){negation(test.unsure),
                                  scope->mode.is_denying ? ALWAYS : negation(test.unsure)};
        }
        add_reading(scope, &test.reading, atom, &readings);
    } while (next_reading(scope->translator, &test.reading));
    struct truth truth = join_readings(scope, &readings);
    if (test.reading.obstacle)
        return opaque_condition(scope, condition, test.reading.obstacle);
    return truth_and(store, truth, exactly(negation(is_equal)));
}
