#include "cli/import/acl/regions.h"

#include <string.h>
#include <sys/stat.h>

/* So many must disagree with what a directory suggests before they set the rule for new files. */
enum {
    QUORUM = 3
};

struct place {
    size_t first_child, next_sibling; /* 0 for none */

    /* For the action in hand: */
    struct cond *own;  /* NULL if the action does not concern it */
    struct cond *vote; /* what it would like to be passed, or NULL */
    size_t weight;
    struct cond *suggested, *passed; /* of a directory */
    size_t region;                   /* the directory whose rule covers it */
    struct conds exceptions;         /* to that rule, if it is its own */
};

struct division {
    struct draft *draft;
    struct people *people;
    const struct import_node *nodes;
    struct place *places;
    struct regions *regions;
    enum li_action action;
};

static bool is_of_parent(enum li_action action)
{
    return action == LI_CREATE || action == LI_DELETE;
}

static bool is_of_directories(enum li_action action)
{
    return action == LI_LIST || is_of_parent(action);
}

/* Where */

static struct cond *is_at(struct draft *draft, const char *term, const struct import_node *node)
{
    return cond_equals(draft, OF_OBJECT, term, as_string(draft, node->path));
}

struct cond *if_within(struct draft *draft, const struct import_node *node, bool is_strict)
{
    struct cond *under = node->path[1] ? cond_atom(draft, OF_OBJECT, "under(?path, %s)",
                                                   as_string(draft, node->path))
                                       : ALWAYS;
    return is_strict ? cond_unless(draft, under, is_at(draft, "?path", node)) : under;
}

static struct cond *region_of(const struct division *division, size_t node)
{
    /* The top has no parent, so it is neither created nor deleted. */
    return if_within(division->draft, &division->nodes[node],
                     node && is_of_parent(division->action));
}

/* Who */

struct cond *if_owner_of(struct draft *draft, const char *term)
{
    return cond_atom(draft, OF_USER | OF_OBJECT, "owner(%s) = ?user", term);
}

static struct cond *who_may(const struct division *division, const struct import_acl *acl,
                            gid_t gid)
{
    static const unsigned needs[] = {
        [LI_READ] = S_IROTH,
        [LI_LIST] = S_IROTH,
        [LI_EXECUTE] = S_IXOTH,
        [LI_WRITE] = S_IWOTH,
        [LI_CREATE] = S_IWOTH | S_IXOTH,
        [LI_DELETE] = S_IWOTH | S_IXOTH,
    };
    struct draft *draft = division->draft;
    enum li_action action = division->action;
    bool is_program = S_ISREG(acl->mode) && acl->mode & (S_IXUSR | S_IXGRP | S_IXOTH);
    if (action == LI_EXECUTE && !is_program)
        return NEVER;
    struct cond *is_owner = if_owner_of(draft, is_of_parent(action) ? "parent(?path)" : "?path");
    struct cond *who = people_allowed(division->people, acl, gid, is_owner, needs[action]);
    if (action == LI_EXECUTE)
        return cond_or(draft, people_user(division->people, 0), who);
    if (action != LI_DELETE || !(acl->mode & S_ISVTX) || who == is_owner)
        return who;
    return cond_and(draft, who, cond_or(draft, if_owner_of(draft, "?path"), is_owner));
}

/* A file that is made in the directory follows its default ACL, or else resembles it. */
static struct cond *who_may_use_new(const struct division *division,
                                    const struct import_node *directory)
{
    struct import_acl acl = directory->default_acl ? *directory->default_acl : directory->acl;
    if (!directory->default_acl)
        acl.mode = (acl.mode & S_ISVTX ? 0 : acl.mode) | S_IRUSR | S_IWUSR;
    acl.mode = S_IFREG | (acl.mode & DEFFILEMODE);
    return who_may(division, &acl, directory->gid);
}

/* Voting */

/* Leaves in `tally` the weight behind each child's vote, and behind `rival`. */
static struct cond *count_votes(const struct division *division, size_t directory,
                                struct cond *rival)
{
    const struct place *places = division->places;
    rival->tally = 0;
    for (size_t i = places[directory].first_child; i; i = places[i].next_sibling)
        if (places[i].vote)
            places[i].vote->tally = 0;
    struct cond *winner = rival;
    for (size_t i = places[directory].first_child; i; i = places[i].next_sibling)
        if (places[i].vote && (places[i].vote->tally += places[i].weight) > winner->tally)
            winner = places[i].vote;
    return winner;
}

static void vote(struct division *division, size_t i)
{
    const struct import_node *node = &division->nodes[i];
    struct place *place = &division->places[i];
    bool is_directory = S_ISDIR(node->acl.mode);
    division->draft->site.file = node->path;
    place->own = node->error || is_directory != is_of_directories(division->action)
                     ? NULL
                     : who_may(division, &node->acl, node->gid);
    place->vote = place->own;
    place->weight = place->own != NULL;
    if (!is_directory || node->error)
        return;
    place->suggested = place->own ? place->own : who_may_use_new(division, node);
    place->vote = count_votes(division, i, place->suggested);
    place->weight = place->vote->tally + (place->vote == place->own);
    place->weight = place->weight < QUORUM ? place->weight : QUORUM;
}

static struct cond *choose(const struct division *division, size_t i)
{
    const struct place *place = &division->places[i];
    const struct place *parent = &division->places[division->nodes[i].parent];
    struct cond *usual =
        i && parent->suggested == place->suggested ? parent->passed : place->suggested;
    struct cond *winner = count_votes(division, i, usual);
    bool is_inherited = i && winner == parent->passed && !place->own;
    return is_inherited || winner->tally >= usual->tally + QUORUM ? winner : usual;
}

/* Rules */

static void add_region(struct division *division, size_t node, size_t order, struct cond *where,
                       struct cond *who)
{
    struct region region = {node, division->action, order, cond_and(division->draft, where, who)};
    if (region.condition != NEVER)
        MUST(LI_PUSH(division->regions, region));
}

static struct cond *make_exception(struct division *division, size_t directory, size_t node)
{
    const char *term = is_of_parent(division->action) ? "parent(?path)" : "?path";
    struct cond *where = is_at(division->draft, term, &division->nodes[node]);
    conds_add(&division->places[division->places[directory].region].exceptions, where);
    return where;
}

/* One rule serves all the files of a directory that differ from it in the same way. */
static void add_odd_files(struct division *division, size_t directory)
{
    struct place *places = division->places;
    struct conds kinds = {0};
    LI_VECTOR(struct conds) files = {0};
    for (size_t i = places[directory].first_child; i; i = places[i].next_sibling)
        if (places[i].own)
            places[i].own->tally = 0;
    for (size_t i = places[directory].first_child; i; i = places[i].next_sibling) {
        struct cond *who = places[i].own;
        if (!who || who == places[directory].passed)
            continue;
        if (!who->tally) {
            conds_add(&kinds, who);
            MUST(LI_PUSH(&files, (struct conds){0}));
            who->tally = kinds.count;
        }
        conds_add(&files.items[who->tally - 1], make_exception(division, directory, i));
    }
    for (size_t i = 0; i < kinds.count; i++)
        add_region(division, directory, i + 1, cond_any(division->draft, &files.items[i]),
                   kinds.items[i]);
    LI_VECTOR_FREE(&kinds);
    LI_VECTOR_FREE(&files);
}

static void check_new_files(struct division *division, size_t i)
{
    struct draft *draft = division->draft;
    draft->site.file = division->nodes[i].path;
    if (division->nodes[i].acl.mode & S_IWUSR &&
        !cond_implies(if_owner_of(draft, "?path"), division->places[i].passed))
        draft_warn(draft, "most files in %s are read-only, so new ones there cannot be written",
                   division->nodes[i].path)
            ->hint = "permit write to their owners if programs make files there";
}

static void pass_down(struct division *division, size_t i)
{
    struct place *place = &division->places[i];
    const struct place *parent = &division->places[division->nodes[i].parent];
    place->passed = choose(division, i);
    place->region = i && place->passed == parent->passed ? parent->region : i;
    if (i && place->region == i)
        conds_add(&division->places[parent->region].exceptions, region_of(division, i));
    if (division->action == LI_WRITE && place->region == i)
        check_new_files(division, i);
    if (!place->own)
        add_odd_files(division, i);
    else if (place->own != place->passed)
        add_region(division, i, 1, make_exception(division, i, i), place->own);
}

static void divide(struct division *division, size_t count)
{
    struct place *places = division->places;
    for (size_t i = count; i-- > 0;)
        vote(division, i);
    for (size_t i = 0; i < count; i++)
        if (places[i].suggested && places[division->nodes[i].parent].suggested)
            pass_down(division, i);
        else
            places[i].suggested = NULL;
    for (size_t i = 0; i < count; i++) {
        if (!places[i].suggested || places[i].region != i)
            continue;
        struct cond *excepted = cond_any(division->draft, &places[i].exceptions);
        add_region(division, i, 0, cond_unless(division->draft, region_of(division, i), excepted),
                   places[i].passed);
    }
}

void regions_find(struct people *people, const struct import_tree *tree, struct regions *regions)
{
    struct place *places = need(calloc(tree->count, sizeof *places));
    for (size_t i = tree->count; i-- > 1;) {
        places[i].next_sibling = places[tree->nodes[i].parent].first_child;
        places[tree->nodes[i].parent].first_child = i;
    }
    struct division division = {people->draft, people, tree->nodes, places, regions, LI_READ};
    for (; division.action < LI_SETATTR; division.action++)
        divide(&division, tree->count);
    free(places);
}
