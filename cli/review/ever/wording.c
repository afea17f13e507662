#include "cli/review/ever/wording.h"

#include <string.h>

#include "cli/english/from_policy.h"
#include "cli/english/say.h"
#include "engine/values/civil.h"

enum {
    MOST_WEIGHED = 12, /* conditions; a longer list is not searched for spare ones */
    MOST_WORDED =
        5000, /* atoms and connectives, since a formula can be far smaller than its text */
};

struct wording {
    struct store *store;
    struct li_arena *arena;
    struct li_zone zone;
    const struct node *action;
    size_t room;
};

#define CALL(word, ...) GIST(wording->arena, word, __VA_ARGS__)

static const struct gist *bare(const struct wording *wording, const char *word)
{
    return gist_call(wording->arena, word, NULL, 0);
}

static const struct gist *word_unknown(const struct wording *wording, term t)
{
    static const char *const roles[REQUEST_TERMS] = {
        [THE_SUBJECT] = "user",    [THE_SERVICE] = "service",   [THE_PATH] = "path",
        [THE_INVOKER] = "invoker", [THE_TERMINAL] = "terminal", [THE_SHARE] = "share",
    };
    static const char *const of_grant[] = {"grantee", "role", "end"};
    if (t == THE_TIME || t == THE_TODAY)
        return bare(wording, t == THE_TIME ? "now" : "today");
    if (t < REQUEST_TERMS && roles[t])
        return gist_leaf(wording->arena, GIST_ROLE, roles[t]);
    const struct node *node = term_node(wording->store, t), *action = wording->action;
    for (uint32_t i = 0; i < action->count; i++) {
        if (action->items[i] != t)
            continue;
        if (action->count == LI_COUNT(of_grant) && !strcmp(action->text, "grant"))
            return gist_leaf(wording->arena, GIST_ROLE, of_grant[i]);
        return CALL("argument", number_gist(wording->arena, i + 1));
    }
    static const char *const letters[VARIABLE_LEVELS] = {"X", "Y", "Z", "U", "V", "W", "P", "Q"};
    struct gist *variable =
        gist_leaf(wording->arena, GIST_VARIABLE,
                  node->variables ? letters[__builtin_ctz(node->variables)] : "value");
    variable->is_time = node->domain == DOMAIN_TIME;
    return variable;
}

static const struct gist *word_term(const struct wording *wording, term t)
{
    static const char *const attributes[ATTRIBUTES] = {
        [ATTRIBUTE_UID] = "uid",           [ATTRIBUTE_GID] = "gid",     [ATTRIBUTE_SHELL] = "shell",
        [ATTRIBUTE_SESSIONS] = "sessions", [ATTRIBUTE_OWNER] = "owner", [ATTRIBUTE_GROUP] = "group",
        [ATTRIBUTE_CREATED] = "created",
    };
    const struct node *node = term_node(wording->store, t);
    const struct gist *inner = node->left ? word_term(wording, node->left) : NULL;
    AUTO_GISTS parts = {0};
    switch (node->kind) {
    case TERM_NAME:
        return gist_name(wording->arena, node->text + (node->text[0] == COMPOUND_MARK));
    case TERM_NUMBER:
        return node->domain == DOMAIN_TIME ? time_gist(wording->arena, wording->zone, node->number)
                                           : number_gist(wording->arena, node->number);
    case TERM_COMPOUND:
        for (uint32_t i = 0; i < node->count; i++)
            gists_add(&parts, word_term(wording, node->items[i]));
        return CALL("function", gist_name(wording->arena, node->text),
                    parts.count ? gist_call(wording->arena, "list", parts.items, parts.count)
                                : NULL);
    case TERM_LOOKUP:
        return CALL(attributes[node->number], inner);
    case TERM_PARENT:
        for (int64_t level = 0; level < node->number; level++)
            inner = CALL("parent", inner);
        return inner;
    case TERM_SEGMENT:
        return CALL("segment", inner, number_gist(wording->arena, node->number));
    case TERM_SHIFT:
        return shift_gist(wording->arena, inner, node->number);
    case TERM_NUMERAL:
        return inner;
    default:
        return word_unknown(wording, t);
    }
}

static const struct gist *word_set(const struct wording *wording, const struct node *atom)
{
    const struct node *set = term_node(wording->store, atom->right);
    const struct gist *left = word_term(wording, atom->left);
    AUTO_GISTS choices = {0};
    for (uint32_t i = 0; i < set->count; i++) {
        const struct gist *name = word_term(wording, set->items[i]);
        bool is_built_in = atom->left == THE_INVOKER || atom->left == THE_SHARE;
        gists_add(&choices, is_built_in ? CALL(left->word, name) : CALL("=", left, name));
    }
    return gist_join(wording->arena, "or", &choices);
}

/* Of "at most n" and "less than n + 1", a time takes the one that is a whole minute. */
static const struct gist *word_comparison(const struct wording *wording, const struct node *atom,
                                          bool is_denied)
{
    static const char *const operators[2][2] = {{"<=", "<"}, {">", ">="}};
    bool is_time = term_node(wording->store, atom->left)->domain == DOMAIN_TIME;
    bool is_strict = is_time ? atom->number % LI_MINUTE != 0 : atom->right && atom->number;
    int64_t bound = atom->number + is_strict;
    const struct gist *left = word_term(wording, atom->left);
    if (!atom->right)
        return CALL(operators[is_denied][is_strict], left,
                    is_time ? time_gist(wording->arena, wording->zone, bound)
                            : number_gist(wording->arena, bound));
    const struct gist *right = word_term(wording, atom->right);
    if (atom->right == THE_TIME && gist_is(left, "created"))
        return CALL(operators[!is_denied][!is_strict], right,
                    bound ? shift_gist(wording->arena, left, -bound) : left);
    return CALL(operators[is_denied][is_strict], left,
                bound ? shift_gist(wording->arena, right, bound) : right);
}

/* Many facts are the opposite of what a policy asks, so those come back under a "not". */
static const struct gist *word_fact(const struct wording *wording, const struct node *fact)
{
    static const struct {
        const char *builtin;
        bool is_opposite;
    } facts[FACT_OPAQUE + 1] = {
        [FACT_MEMBER] = {"member", false},    [FACT_NETGROUP] = {"netgroup", false},
        [FACT_GRANTED] = {"granted", false},  [FACT_GRANTED_BY] = {"granted_by", false},
        [FACT_HAS_ADDRESS] = {"local", true}, [FACT_AUTHENTICATED] = {"authenticated_by", false},
        [FACT_NO_USER] = {"is_user", true},   [FACT_NO_GROUP] = {"is_group", true},
        [FACT_NO_FILE] = {"exists", true},
    };
    if (fact->number == FACT_HAS_TERMINAL)
        return CALL("terminal", gist_name(wording->arena, "**"));
    if (fact->number == FACT_HAS_INVOKER || fact->number == FACT_HAS_SHARE)
        return CALL(fact->number == FACT_HAS_SHARE ? "share" : "invoker", bare(wording, "_"));
    if (fact->number == FACT_HOST_NETGROUP) {
        const char *netgroup = term_node(wording->store, fact->items[0])->text;
        return CALL("from",
                    gist_name(wording->arena, arena_format(wording->arena, "@%s", netgroup)));
    }
    if (!facts[fact->number].builtin)
        return bare(wording, "opaque");
    AUTO_GISTS parts = {0};
    for (uint32_t i = 0; i < fact->count; i++)
        gists_add(&parts, word_term(wording, fact->items[i]));
    const struct gist *call =
        gist_call(wording->arena, facts[fact->number].builtin, parts.items, parts.count);
    return facts[fact->number].is_opposite ? CALL("not", call) : call;
}

static const struct gist *word_formula(struct wording *wording, formula f);

static const struct gist *word_atom(struct wording *wording, const struct node *atom)
{
    const struct gist *text = atom->text ? gist_name(wording->arena, atom->text) : NULL;
    LI_AUTO_TEXT glob = {0};
    switch (atom->kind) {
    case ATOM_IN:
        return word_set(wording, atom);
    case ATOM_GLOB:
        if (atom->left == THE_TERMINAL || atom->left == THE_REMOTE_NAME)
            return CALL(atom->left == THE_TERMINAL ? "terminal" : "from", text);
        return CALL("matches", word_term(wording, atom->left), text);
    case ATOM_UNDER:
        return CALL("under", word_term(wording, atom->left), text);
    case ATOM_DEEP:
        for (int64_t level = 1; level <= atom->number && level <= MOST_WORDED; level++)
            li_text_add(&glob, level < atom->number ? "/*" : "/**");
        return CALL("matches", word_term(wording, atom->left),
                    gist_name(wording->arena, need_string(&glob)));
    case ATOM_EQUAL:
        return CALL("=", word_term(wording, atom->left), word_term(wording, atom->right));
    case ATOM_WINDOW:
        return window_gist(wording->arena, window_of(atom), atom->text);
    case ATOM_NETWORK:
        return CALL("from", text);
    case ATOM_SOME:
        return CALL("some", word_term(wording, atom->left), word_formula(wording, body_of(atom)));
    default:
        return word_fact(wording, atom);
    }
}

static const struct gist *opposite(const struct wording *wording, const struct gist *gist)
{
    return gist_is(gist, "not") ? gist->parts[0] : CALL("not", gist);
}

static bool asks_about_file(const struct gist *gist, const struct gist *path)
{
    bool asks = gist && gist->count == 1 && is_one_of(gist->word, "owner group created") &&
                gists_equal(gist->parts[0], path);
    for (size_t i = 0; gist && !asks && i < gist->count; i++)
        asks = asks_about_file(gist->parts[i], path);
    return asks;
}

/* Whether saying `gist` says as well that there is an origin, a terminal, a file or the like. */
static bool presupposes(const struct gist *gist, const struct gist *presence)
{
    if (gist_is(gist, "or") || gist_is(gist, "and")) {
        size_t count = 0;
        for (size_t i = 0; i < gist->count; i++)
            count += presupposes(gist->parts[i], presence);
        return gist_is(gist, "or") ? count == gist->count : count > 0;
    }
    if (gist_is(presence, "not"))
        return gist_is(presence->parts[0], "local") && gist_is(gist, "from");
    if (gist_is(presence, "exists"))
        return !gist_is(gist, "not") && asks_about_file(gist, presence->parts[0]);
    return presence->count == 1 && presence->parts[0] && gist_is(gist, presence->word) &&
           is_one_of(presence->word, "invoker share terminal") &&
           (gist_is(presence->parts[0], "_") || !strcmp(presence->parts[0]->word, "**"));
}

static void add_worded(struct wording *wording, const formula *parts, size_t count,
                       gist_list *gists)
{
    AUTO_GISTS all = {0};
    for (size_t i = 0; i < count; i++)
        gists_add(&all, word_formula(wording, parts[i]));
    for (size_t i = 0; i < count; i++) {
        bool is_spare = false;
        for (size_t j = 0; !is_spare && count <= LONGEST_FLATTENED && j < count; j++)
            is_spare = j != i && all.items[j] && presupposes(all.items[j], all.items[i]);
        if (is_spare)
            all.items[i] = NULL;
        else
            gists_add(gists, all.items[i]);
    }
}

static const struct gist *word_formula(struct wording *wording, formula f)
{
    const struct node *node = formula_node(wording->store, f);
    if (!wording->room)
        return bare(wording, "opaque");
    wording->room--;
    if (node->kind == ATOM_AT_MOST)
        return word_comparison(wording, node, is_negated(f));
    if (node->kind != ALL_OF)
        return is_negated(f) ? opposite(wording, word_atom(wording, node))
                             : word_atom(wording, node);

    AUTO_GISTS parts = {0};
    add_worded(wording, node->items, node->count, &parts);
    size_t denials = 0;
    for (size_t i = 0; i < node->count; i++)
        denials += is_negated(node->items[i]);
    if (!is_negated(f))
        return gist_join(wording->arena, "and", &parts);
    if (!denials)
        return opposite(wording, gist_join(wording->arena, "and", &parts));
    for (size_t i = 0; i < parts.count; i++)
        parts.items[i] = opposite(wording, parts.items[i]);
    return gist_join(wording->arena, "or", &parts);
}

/* Takes out of each condition what the others settle, and drops any that the others imply. */
static void simplify(struct reach *reach, formula f, struct ids *conditions)
{
    struct store *store = reach->store;
    add_conjuncts(store, f, conditions);
    for (size_t i = conditions->count; conditions->count <= MOST_WEIGHED && i--;) {
        formula *items = conditions->items, own = items[i];
        items[i] = ALWAYS;
        AUTO_MAP known = {0};
        for (size_t j = 0; j < conditions->count; j++)
            if (items[j] != ALWAYS)
                map_put(&known, unsigned_form(items[j]), truth_value(!is_negated(items[j])));
        formula without = both(store, all_of(store, items, conditions->count), negation(own));
        if (can_ever(reach, without) != IMPOSSIBLE)
            items[i] = substitute(store, own, &known);
    }
    f = all_of(store, conditions->items, conditions->count);
    conditions->count = 0;
    add_conjuncts(store, f, conditions);
}

/* A condition with a part that has no words tells nothing, so one phrase stands for all such. */
static void merge_opaque(const struct wording *wording, gist_list *conditions)
{
    size_t kept = 0;
    for (size_t i = 0; i < conditions->count; i++)
        if (!gist_uses(conditions->items[i], GIST_CALL, "opaque"))
            conditions->items[kept++] = conditions->items[i];
    if (kept < conditions->count)
        conditions->items[kept++] = bare(wording, "opaque");
    conditions->count = kept;
}

const char *word_conditions(struct reach *reach, struct li_arena *arena, term action, formula f)
{
    AUTO_ARENA scratch = {0};
    AUTO_IDS conditions = {0};
    AUTO_GISTS gists = {0};
    struct wording wording = {reach->store, &scratch, reach->inquiry->program->zone,
                              term_node(reach->store, action), MOST_WORDED};
    simplify(reach, f, &conditions);
    add_worded(&wording, conditions.items, conditions.count, &gists);
    merge_opaque(&wording, &gists);
    LI_AUTO_TEXT text = {0};
    if (!say(&text, AS_LIMITS, arrange_limits(&scratch, &gists, NULL)))
        say(&text, AS_PROVISO, bare(&wording, "opaque"));
    return arena_format(arena, "%s", need_string(&text));
}
