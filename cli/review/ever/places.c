#include "cli/review/ever/places.h"

#include <errno.h>
#include <fts.h>
#include <string.h>
#include <sys/stat.h>

#include "engine/base/utf8.h"
#include "engine/values/glob.h"
#include "engine/values/path.h"

/* Landmarks */

static void file_landmark(struct landmarks *landmarks, term attribute, term name, term path)
{
    uint64_t key = pair_key(attribute, name);
    ADD(&landmarks->list, (struct landmark){path, map_get(&landmarks->latest, key)});
    map_put(&landmarks->latest, key, (uint32_t)landmarks->list.count - 1);
}

/* Of a subtree with one owner or one group, only the top is filed. */
static void note_directory(struct landmarks *landmarks, struct reach *reach, const FTSENT *entry,
                           const char *path)
{
    struct store *store = reach->store;
    const struct li_provider *provider = reach->directory.provider;
    const struct stat *own = entry->fts_statp, *above = entry->fts_parent->fts_statp;
    AUTO_ARENA arena = {0};
    struct li_user user;
    struct li_group group;
    if ((entry->fts_level == 1 || own->st_uid != above->st_uid) &&
        provider->user_by_id(provider->context, own->st_uid, &arena, &user) == LI_FOUND)
        file_landmark(landmarks, lookup_term(store, ATTRIBUTE_OWNER, THE_PATH),
                      name_term(store, user.name), name_term(store, path));
    if ((entry->fts_level == 1 || own->st_gid != above->st_gid) &&
        provider->group_by_id(provider->context, own->st_gid, &arena, &group) == LI_FOUND)
        file_landmark(landmarks, lookup_term(store, ATTRIBUTE_GROUP, THE_PATH),
                      name_term(store, group.name), name_term(store, path));
}

bool find_landmarks(struct landmarks *landmarks, struct reach *reach, const char *root)
{
    landmarks->root = root;
    const struct ids *lookups = &reach->analysis.lookups;
    if (!root || !(ids_have(lookups, lookup_term(reach->store, ATTRIBUTE_OWNER, THE_PATH)) ||
                   ids_have(lookups, lookup_term(reach->store, ATTRIBUTE_GROUP, THE_PATH))))
        return true;
    AUTO_ARENA arena = {0};
    char *top = arena_format(&arena, "%s/.", root);
    FTS *tree = need(fts_open((char *[]){top, NULL}, FTS_PHYSICAL | FTS_NOCHDIR, NULL));
    bool is_whole = true;
    for (const FTSENT *entry = NULL; (entry = fts_read(tree));) {
        if (entry->fts_errno)
            complain("cannot read %s: %s", entry->fts_path, strerror(entry->fts_errno));
        else if (entry->fts_info == FTS_D && entry->fts_level)
            note_directory(landmarks, reach, entry, entry->fts_path + strlen(top));
        is_whole &= !entry->fts_errno;
    }
    fts_close(tree);
    return is_whole;
}

void landmarks_free(struct landmarks *landmarks)
{
    map_free(&landmarks->latest);
    LI_VECTOR_FREE(&landmarks->list);
}

/* What holds throughout a directory */

static int64_t depth_of(const char *path)
{
    int64_t depth = 0;
    for (; path[0] && path[1]; path++)
        depth += *path == '/';
    return depth;
}

static bool can_match_under(const char *pattern, const char *directory)
{
    struct li_glob glob = {pattern, strlen(pattern), false};
    size_t words = li_glob_words(glob), length = strlen(directory);
    uint64_t *states = need(calloc(2 * words, sizeof *states)), *next = states + words;
    li_glob_start(glob, states);
    bool is_alive = true;
    for (size_t at = 0; is_alive && length > 1 && at <= length;) {
        uint32_t character = '/';
        at += at < length ? li_utf8_character_or_byte(directory + at, length - at, &character) : 1;
        is_alive = li_glob_step(glob, states, (int)character, next);
        memcpy(states, next, words * sizeof *states);
    }
    free(states);
    return is_alive || li_glob_matches(pattern, directory);
}

static formula keep_paths_under(struct store *store, const struct node *atom, const char *directory)
{
    const struct node *set = term_node(store, atom->right);
    AUTO_IDS kept = {0};
    for (uint32_t i = 0; i < set->count; i++)
        if (li_path_is_normal(term_node(store, set->items[i])->text) &&
            li_path_is_under(term_node(store, set->items[i])->text, directory))
            ADD(&kept, set->items[i]);
    return is_among(store, atom->left, name_set(store, &kept));
}

static formula settle_under(struct store *store, formula atom, const void *context)
{
    const char *directory = context;
    const struct node *node = formula_node(store, atom), *left = term_node(store, node->left);
    if (node->kind > ATOM_DEEP)
        return atom;
    if (left->kind == TERM_SEGMENT && left->left == THE_PATH && left->number <= depth_of(directory))
        return truth_value(atom_accepts(
            store, node,
            term_node(store, segment_term(store, name_term(store, directory), left->number))
                ->text));
    if (node->left != THE_PATH)
        return atom;
    if (node->kind == ATOM_IN)
        return keep_paths_under(store, node, directory);
    if (node->kind == ATOM_GLOB)
        return can_match_under(node->text, directory) ? atom : NEVER;
    if (atom_accepts(store, node, directory))
        return ALWAYS;
    return node->kind == ATOM_DEEP || li_path_is_under(node->text, directory) ? atom : NEVER;
}

formula for_place(struct store *store, term path, formula f)
{
    return settle_atoms(store, f, settle_under, term_node(store, path)->text);
}

/* Dividing */

struct division {
    struct store *store;
    const struct landmarks *landmarks;
    const char *directory;
    struct ids below; /* the paths to which parts of the formula are handed on */
    struct ids shown; /* paths that get a place as well, though nothing is handed on */
    struct map rest;  /* from an atom to what is not handed on */
    struct map literals;
};

static void add_literals(const struct store *store, formula f, struct map *literals)
{
    const struct node *node = formula_node(store, f);
    if (!map_visit(literals, f))
        return;
    if (node->kind == ATOM_SOME)
        add_literals(store, negated_if(is_negated(f), body_of(node)), literals);
    for (uint32_t i = 0; node->kind == ALL_OF && i < node->count; i++)
        add_literals(store, negated_if(is_negated(f), node->items[i]), literals);
}

static bool is_below(const struct division *division, const char *path)
{
    return li_path_is_normal(path) && li_path_is_under(path, division->directory) &&
           strcmp(path, division->directory);
}

static bool hand_on(struct division *division, const char *path)
{
    if (is_below(division, path))
        ADD(&division->below, name_term(division->store, path));
    return is_below(division, path);
}

static void hand_on_child(struct division *division, const char *name)
{
    const char *root = division->landmarks->root;
    AUTO_ARENA arena = {0};
    const char *path =
        arena_format(&arena, "%s/%s", division->directory[1] ? division->directory : "", name);
    struct stat status;
    if (!strchr(name, '/') &&
        (!root || !lstat(arena_format(&arena, "%s%s", root, path), &status) || errno != ENOENT))
        hand_on(division, path);
}

static formula divide_set(struct division *division, const struct node *atom)
{
    struct store *store = division->store;
    const struct landmarks *landmarks = division->landmarks;
    const struct node *left = term_node(store, atom->left), *set = term_node(store, atom->right);
    bool is_child = left->kind == TERM_SEGMENT && left->left == THE_PATH &&
                    left->number == depth_of(division->directory) + 1;
    bool is_path = atom->left == THE_PATH || (left->kind == TERM_PARENT && left->left == THE_PATH);
    AUTO_IDS kept = {0};
    for (uint32_t i = 0; i < set->count; i++) {
        const char *name = term_node(store, set->items[i])->text;
        if (is_child)
            hand_on_child(division, name);
        else if (!is_path || !hand_on(division, name))
            ADD(&kept, set->items[i]);
        for (uint32_t at = map_get(&landmarks->latest, pair_key(atom->left, set->items[i]));
             at != LI_NONE; at = landmarks->list.items[at].earlier)
            ADD(&division->shown, landmarks->list.items[at].path);
    }
    return is_among(store, atom->left, name_set(store, &kept));
}

/* An atom that is never negated can be made false here, once its paths have places of their own. */
static void divide_atom(struct division *division, formula atom)
{
    const struct node *node = formula_node(division->store, atom);
    if (is_negated(atom) || map_has(&division->literals, negation(atom)))
        return;
    const struct node *left = term_node(division->store, node->left);
    bool is_of_path =
        node->left == THE_PATH || (left->kind == TERM_PARENT && left->left == THE_PATH);
    if (node->kind == ATOM_IN)
        map_put(&division->rest, atom, divide_set(division, node));
    if (!is_of_path || (node->kind != ATOM_UNDER && node->kind != ATOM_GLOB))
        return;
    AUTO_ARENA arena = {0};
    size_t length = node->kind == ATOM_GLOB ? li_glob_directory(node->text) : strlen(node->text);
    if (hand_on(division, need(li_arena_string(&arena, node->text, length))))
        map_put(&division->rest, atom, NEVER);
}

static bool lies_under_another(struct store *store, const struct map *paths, term path)
{
    while (*term_node(store, path = parent_term(store, path, 1))->text)
        if (map_has(paths, path))
            return true;
    return false;
}

static void divide(struct store *store, const struct landmarks *landmarks, term path, formula f,
                   place_list *places)
{
    f = for_place(store, path, f);
    struct division division = {store, landmarks, .directory = term_node(store, path)->text};
    add_literals(store, f, &division.literals);
    for (size_t i = 0; i < division.literals.entries.count; i++)
        divide_atom(&division, (formula)division.literals.entries.items[i].key);
    formula rest = substitute(store, f, &division.rest);
    if (rest != NEVER)
        ADD(places, (struct place){path, rest});

    AUTO_MAP below = {0};
    for (size_t i = 0; i < division.below.count; i++)
        map_visit(&below, division.below.items[i]);
    for (size_t i = 0; i < below.entries.count; i++)
        if (!lies_under_another(store, &below, (term)below.entries.items[i].key))
            divide(store, landmarks, (term)below.entries.items[i].key, f, places);
    ids_sort(&division.shown);
    for (size_t i = 0; rest != NEVER && i < division.shown.count; i++) {
        term shown = division.shown.items[i];
        if (is_below(&division, term_node(store, shown)->text) && !map_has(&below, shown) &&
            !lies_under_another(store, &below, shown))
            ADD(places, (struct place){shown, for_place(store, shown, rest)});
    }
    ids_free(&division.below);
    ids_free(&division.shown);
    map_free(&division.rest);
    map_free(&division.literals);
}

void add_places(struct reach *reach, const struct landmarks *landmarks, formula f,
                place_list *places)
{
    divide(reach->store, landmarks, name_term(reach->store, "/"), f, places);
}
