/* Tells an example in an administrator's words. The command beside it is the exact statement. */
#include <inttypes.h>
#include <string.h>

#include "cli/analysis/checks/example.h"
#include "engine/syntax/print.h"
#include "engine/values/civil.h"

static const char *setting(const struct circumstances *circumstances, const char *name)
{
    for (size_t i = 0; i < circumstances->settings.count; i++)
        if (!strcmp(circumstances->settings.items[i].name, name))
            return circumstances->settings.items[i].value;
    return NULL;
}

static bool is_about(const struct store *store, term t, term part)
{
    return t && (t == part || is_about(store, term_node(store, t)->left, part));
}

/* Whether the world had to give the term its value, by an atom of a kind in that range. */
static bool matters(const struct world *world, term t, enum node_kind first, enum node_kind last)
{
    for (size_t i = 0; i < world->literals.count; i++) {
        const struct node *atom = formula_node(world->store, world->literals.items[i]);
        if (atom->kind >= first && atom->kind <= last &&
            (!t || is_about(world->store, atom->left, t) || is_about(world->store, atom->right, t)))
            return true;
    }
    return false;
}

static void add_phrase(struct li_text *out, const char *before, const char *value)
{
    if (value && *value)
        li_text_format(out, "%s%s", before, value);
}

static void describe_groups(struct li_text *out, const struct circumstances *circumstances)
{
    AUTO_STRINGS groups = {0};
    for (size_t i = 0; i < circumstances->supposed.list.count; i++) {
        struct supposition supposition = circumstances->supposed.list.items[i];
        if (supposition.kind == SUPPOSE_MEMBER && !supposition.about)
            strings_add(&groups, supposition.value);
    }
    for (size_t i = 0; i < groups.count; i++) {
        const char *first = groups.count == 2 ? " in both " : " in ";
        li_text_add(out, !i ? first : i + 1 == groups.count ? " and " : ", ");
        li_print_name(out, groups.items[i]);
    }
}

static void describe_grants(struct li_text *out, const struct circumstances *circumstances)
{
    const char *role = NULL;
    for (size_t i = 0; i < circumstances->supposed.list.count; i++) {
        struct supposition grant = circumstances->supposed.list.items[i];
        if (grant.kind != SUPPOSE_GRANT || grant.about)
            continue;
        bool is_same_role = role && grant.role && !strcmp(role, grant.role);
        li_text_add(out, role ? " and " : " who was granted ");
        role = grant.role ? grant.role : grant.value;
        if (grant.role && !is_same_role)
            li_text_format(out, "%s by ", grant.role);
        li_print_name(out, grant.value);
    }
}

static void describe_subject(struct li_text *out, struct world *world,
                             const struct circumstances *circumstances)
{
    term subject = world_value(world, THE_SUBJECT);
    print_value(out, world->store, world->zone, subject);
    describe_groups(out, circumstances);
    add_phrase(out, " in netgroup ", setting(circumstances, "netgroups"));
    if (matters(world, lookup_term(world->store, ATTRIBUTE_UID, THE_SUBJECT), ATOM_IN,
                ATOM_AT_MOST))
        add_phrase(out, " with uid ", setting(circumstances, "uid"));
    if (matters(world, lookup_term(world->store, ATTRIBUTE_SHELL, THE_SUBJECT), ATOM_IN,
                ATOM_EQUAL))
        add_phrase(out, " with the shell ", setting(circumstances, "shell"));
    if (matters(world, lookup_term(world->store, ATTRIBUTE_GID, THE_SUBJECT), ATOM_IN,
                ATOM_AT_MOST))
        add_phrase(out, " with gid ", setting(circumstances, "gid"));
    describe_grants(out, circumstances);
    const char *sessions = setting(circumstances, "sessions");
    if (sessions && matters(world, lookup_term(world->store, ATTRIBUTE_SESSIONS, THE_SUBJECT),
                            ATOM_IN, ATOM_AT_MOST))
        li_text_format(out, " with %s other session%s", sessions, strcmp(sessions, "1") ? "s" : "");
    if (world_satisfies(world, fact_of(world->store, FACT_NO_USER, subject)))
        li_text_add(out, " with no account");
    for (size_t i = 0; i < circumstances->facts.count; i++)
        add_phrase(out, i ? " and " : " who shows ", circumstances->facts.items[i]);
}

static void describe_action(struct li_text *out, struct analysis *analysis,
                            const struct circumstances *circumstances)
{
    struct world *world = &analysis->world;
    term action = action_of_world(analysis);
    const struct node *node = term_node(world->store, action);
    term object = node->count ? node->items[0] : 0;
    if (object == THE_SERVICE) {
        li_text_format(out, ", by %s", world_text(world, object));
    } else if (object == THE_PATH) {
        li_text_format(out, ", to %s %s", node->text, world_text(world, object));
        if (matters(world, lookup_term(world->store, ATTRIBUTE_OWNER, object), ATOM_IN,
                    ATOM_AT_MOST))
            add_phrase(out, " owned by ", setting(circumstances, "owner"));
        if (matters(world, lookup_term(world->store, ATTRIBUTE_CREATED, object), ATOM_IN,
                    ATOM_AT_MOST))
            add_phrase(out, " made at ", setting(circumstances, "created"));
        if (world_satisfies(world, fact_of(world->store, FACT_NO_FILE, object)))
            li_text_add(out, " when it is not there");
    } else {
        li_text_add(out, ", to ");
        print_value(out, world->store, world->zone, world_value(world, action));
    }
    add_phrase(out, " from ", circumstances->remote_address);
    add_phrase(out, circumstances->remote_address ? " named " : " from ",
               circumstances->remote_name);
    add_phrase(out, " with ", circumstances->authenticated_by);
    add_phrase(out, " at ", circumstances->terminal);
    add_phrase(out, " for ", circumstances->invoker);
    add_phrase(out, " in the share ", circumstances->share);
    if (matters(world, THE_HOST, ATOM_GLOB, ATOM_GLOB))
        add_phrase(out, " on ", circumstances->host);
}

void describe_world(struct li_text *out, struct analysis *analysis,
                    const struct circumstances *circumstances)
{
    struct world *world = &analysis->world;
    describe_subject(out, world, circumstances);
    describe_action(out, analysis, circumstances);
    if (matters(world, 0, ATOM_WINDOW, ATOM_WINDOW)) {
        int minute = minute_of_week(world);
        li_text_format(out, ", %s %02d:%02d", li_weekday_names[minute / LI_DAY_MINUTES],
                       minute / 60 % 24, minute % 60);
    }
    if (matters(world, THE_TIME, ATOM_AT_MOST, ATOM_AT_MOST) ||
        matters(world, THE_TODAY, ATOM_AT_MOST, ATOM_AT_MOST))
        add_phrase(out, ", on ", circumstances->at);
}

const char *obstacle_words(enum obstacle obstacle)
{
    switch (obstacle) {
    case OBSTACLE_PATTERN:
        return "a pattern, window, origin or method is not a constant";
    case OBSTACLE_COMPARISON:
        return "a rule relates two paths, or a path and a text, that both vary";
    case OBSTACLE_NUMBER:
        return "a number is too large, has no stated value, or is used as text or as a position";
    case OBSTACLE_EQUALITY:
        return "equality facts contradict each other, or give too many ways to read a condition";
    case OBSTACLE_RECURSION:
        return "a rule leads to itself with ever more people or ever larger terms";
    case OBSTACLE_SIZE:
        return "a predicate has too many ways to hold";
    case OBSTACLE_GUESS:
        return "a built-in is asked about a variable that nothing gives a value";
    case OBSTACLE_DENIAL:
        return "a condition is `not permitted(...)`";
    case OBSTACLE_NAMESAKE:
        return "a policy and one that it follows mean different things by `append` or `grant`";
    case OBSTACLE_STRINGS:
        return "no name or path was found that fits all the patterns and equations";
    case OBSTACLE_SEARCH:
        return "the search for an example was too long";
    default:
        return "the evaluator did not confirm the examples that were found";
    }
}
