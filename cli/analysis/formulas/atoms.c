/* Builds each kind of term and atom, in a normal form so that equal ones are one node. */
#include "cli/analysis/formulas/atoms.h"

#include <inttypes.h>
#include <string.h>

#include "engine/syntax/print.h"
#include "engine/values/glob.h"
#include "engine/values/network.h"
#include "engine/values/path.h"

term name_term(struct store *store, const char *name)
{
    return intern(store, (struct node){.kind = TERM_NAME, .is_ground = true, .text = name});
}

static term substring_term(struct store *store, const char *start, size_t length)
{
    LI_AUTO_TEXT text = {0};
    if (length)
        li_text_bytes(&text, start, length);
    return name_term(store, need_string(&text));
}

term number_term(struct store *store, int64_t number, enum domain domain)
{
    return intern(store,
                  (struct node){.kind = TERM_NUMBER,
                                .domain = domain == DOMAIN_TIME ? DOMAIN_TIME : DOMAIN_NUMBER,
                                .is_ground = true,
                                .number = number});
}

term compound_term(struct store *store, const char *function, const term *arguments, size_t count)
{
    bool is_ground = true;
    for (size_t i = 0; i < count; i++)
        is_ground &= term_node(store, arguments[i])->is_ground;
    return intern(store, (struct node){.kind = TERM_COMPOUND,
                                       .is_ground = is_ground,
                                       .text = function,
                                       .items = arguments,
                                       .count = (uint32_t)count});
}

term unknown_term(struct store *store, uint64_t key, enum domain domain)
{
    return intern(store,
                  (struct node){.kind = TERM_UNKNOWN, .domain = domain, .number = (int64_t)key});
}

term lookup_term(struct store *store, enum attribute attribute, term of)
{
    static const uint8_t domains[ATTRIBUTES] = {
        [ATTRIBUTE_NUMBER] = DOMAIN_NUMBER,  [ATTRIBUTE_TIME] = DOMAIN_TIME,
        [ATTRIBUTE_UID] = DOMAIN_UID,        [ATTRIBUTE_GID] = DOMAIN_UID,
        [ATTRIBUTE_SESSIONS] = DOMAIN_COUNT, [ATTRIBUTE_CREATED] = DOMAIN_TIME,
    };
    return intern(store, (struct node){.kind = TERM_LOOKUP,
                                       .domain = domains[attribute],
                                       .left = flattened(store, of),
                                       .number = attribute});
}

term parent_term(struct store *store, term path, int64_t levels)
{
    const struct node *node = term_node(store, path);
    if (!levels)
        return path;
    if (node->kind == TERM_PARENT)
        return parent_term(store, node->left, node->number + levels);
    if (node->kind == TERM_NAME) {
        size_t length = li_path_is_normal(node->text) ? li_path_parent(node->text) : 0;
        return parent_term(store, substring_term(store, node->text, length), levels - 1);
    }
    return intern(
        store,
        (struct node){.kind = TERM_PARENT, .domain = DOMAIN_PATH, .left = path, .number = levels});
}

static const char *find_segment(const char *path, int64_t number, size_t *length)
{
    return li_path_is_normal(path) ? li_path_segment(path, number, length) : NULL;
}

/* A parent has the same segments, as far as it has any: has_segments tells how far that is. */
term segment_term(struct store *store, term path, int64_t number)
{
    const struct node *node = term_node(store, path);
    if (node->kind == TERM_PARENT)
        return segment_term(store, node->left, number);
    if (node->kind != TERM_NAME)
        return intern(store, (struct node){.kind = TERM_SEGMENT, .left = path, .number = number});
    size_t length = 0;
    const char *segment = find_segment(node->text, number, &length);
    return substring_term(store, segment, segment ? length : 0);
}

term shift_term(struct store *store, term time, int64_t seconds)
{
    const struct node *node = term_node(store, time);
    if (node->kind == TERM_NUMBER)
        return number_term(store, node->number + seconds, DOMAIN_TIME);
    if (node->kind == TERM_SHIFT)
        return shift_term(store, node->left, node->number + seconds);
    if (!seconds)
        return time;
    return intern(
        store,
        (struct node){.kind = TERM_SHIFT, .domain = DOMAIN_TIME, .left = time, .number = seconds});
}

term numeral_term(struct store *store, term text)
{
    const struct node *node = term_node(store, text);
    if (node->kind != TERM_NAME)
        return intern(store,
                      (struct node){.kind = TERM_NUMERAL, .domain = DOMAIN_NUMBER, .left = text});
    bool is_one = is_numeral(store, text) == ALWAYS;
    return number_term(store, is_one ? strtoll(node->text, NULL, 10) : 0, DOMAIN_NUMBER);
}

/* As the evaluator has it: up to 18 digits, with no zero in front. */
formula is_numeral(struct store *store, term text)
{
    formula parts[] = {
        matches_glob(store, text, "[0-9]*"),
        negation(matches_glob(store, text, "*[!0-9]*")),
        negation(matches_glob(store, text, "0?*")),
        negation(matches_glob(store, text, "???????????????????*")),
    };
    return all_of(store, parts, LI_COUNT(parts));
}

void print_value(struct li_text *out, const struct store *store, struct li_zone zone, term value)
{
    const struct node *node = term_node(store, value);
    if (node->kind == TERM_NUMBER && node->domain == DOMAIN_TIME)
        li_time_print(out, zone, node->number);
    else if (node->kind == TERM_NUMBER)
        li_text_format(out, "%" PRId64, node->number);
    else if (node->kind == TERM_COMPOUND)
        li_text_add(out, node->text);
    else if (node->text[0] == COMPOUND_MARK)
        li_text_add(out, node->text + 1);
    else
        li_print_name(out, node->text);

    for (uint32_t i = 0; i < node->count; i++) {
        li_text_add(out, i ? ", " : "(");
        print_value(out, store, zone, node->items[i]);
    }
    li_text_add(out, node->count ? ")" : "");
}

term flattened(struct store *store, term t)
{
    const struct node *node = term_node(store, t);
    if (node->kind != TERM_COMPOUND || !node->is_ground)
        return t;
    LI_AUTO_TEXT text = {0};
    li_text_format(&text, "%c", COMPOUND_MARK);
    print_value(&text, store, (struct li_zone){0}, t);
    return name_term(store, need_string(&text));
}

bool is_numeric(const struct store *store, term t)
{
    return term_node(store, t)->domain >= DOMAIN_NUMBER;
}

bool set_has(const struct store *store, const struct node *set, const char *name)
{
    uint32_t low = 0, high = set->count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        int order = strcmp(term_node(store, set->items[middle])->text, name);
        if (!order)
            return true;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

bool atom_accepts(const struct store *store, const struct node *atom, const char *value)
{
    size_t length = 0;
    switch (atom->kind) {
    case ATOM_IN:
        return set_has(store, term_node(store, atom->right), value);
    case ATOM_GLOB:
        if (value[0] == COMPOUND_MARK)
            return false;
        return atom->domain == DOMAIN_HOST ? li_host_matches(atom->text, value)
                                           : li_glob_matches(atom->text, value);
    case ATOM_UNDER:
        return li_path_is_normal(value) && li_path_is_under(value, atom->text);
    default:
        return find_segment(value, atom->number, &length);
    }
}

static formula string_atom(struct store *store, struct node atom)
{
    atom.left = flattened(store, atom.left);
    const struct node *node = term_node(store, atom.left);
    if (node->kind == TERM_NAME)
        return truth_value(atom_accepts(store, &atom, node->text));
    return 2 * intern(store, atom);
}

formula is_among(struct store *store, term t, uint32_t set)
{
    if (!term_node(store, set)->count)
        return NEVER;
    return string_atom(store, (struct node){.kind = ATOM_IN, .left = t, .right = set});
}

formula matches_glob(struct store *store, term t, const char *glob)
{
    return string_atom(store, (struct node){.kind = ATOM_GLOB, .left = t, .text = glob});
}

formula matches_host(struct store *store, term host, const char *glob)
{
    return string_atom(
        store, (struct node){.kind = ATOM_GLOB, .domain = DOMAIN_HOST, .left = host, .text = glob});
}

formula is_under(struct store *store, term path, const char *directory)
{
    if (!strcmp(directory, "/"))
        return ALWAYS;
    return string_atom(store, (struct node){.kind = ATOM_UNDER, .left = path, .text = directory});
}

formula has_segments(struct store *store, term path, int64_t count)
{
    const struct node *node = term_node(store, path);
    if (count < 1)
        return NEVER;
    if (node->kind == TERM_PARENT)
        return has_segments(store, node->left, count + node->number);
    return string_atom(store, (struct node){.kind = ATOM_DEEP, .left = path, .number = count});
}

/* Splits a number into an unknown, or none, and a constant. */
static term without_offset(const struct store *store, term t, int64_t *offset)
{
    const struct node *node = term_node(store, t);
    bool has_offset = node->kind == TERM_NUMBER || node->kind == TERM_SHIFT;
    *offset = has_offset ? node->number : 0;
    return has_offset ? node->left : t;
}

formula at_most(struct store *store, term left, term right, int64_t difference)
{
    int64_t left_offset = 0, right_offset = 0;
    left = without_offset(store, left, &left_offset);
    right = without_offset(store, right, &right_offset);
    difference += right_offset - left_offset;
    if (left == right)
        return truth_value(difference >= 0);
    if (left < right)
        return negation(at_most(store, right, left, -difference - 1));
    return 2 * intern(store, (struct node){.kind = ATOM_AT_MOST,
                                           .left = left,
                                           .right = right,
                                           .number = difference});
}

static const struct named_zone *find_zone(const struct store *store, const char *name)
{
    for (size_t i = 0; i < store->zones.count; i++)
        if (!strcmp(store->zones.items[i].name, name))
            return &store->zones.items[i];
    return NULL;
}

formula in_window(struct store *store, struct li_window window, struct li_zone zone)
{
    int64_t packed = (int64_t)window.days << 32 | (int64_t)window.start << 16 | window.end;
    const char *name = *window.zone ? window.zone : NULL;
    uint32_t atom =
        intern(store, (struct node){.kind = ATOM_WINDOW, .number = packed, .text = name});
    if (name && !find_zone(store, name))
        ADD(&store->zones, (struct named_zone){term_node(store, atom)->text, zone});
    return 2 * atom;
}

struct li_zone zone_of(const struct store *store, const struct node *window, struct li_zone own)
{
    return window->text ? find_zone(store, window->text)->zone : own;
}

struct li_window window_of(const struct node *atom)
{
    struct li_window window = {.days = (uint8_t)(atom->number >> 32),
                               .start = (uint16_t)(atom->number >> 16),
                               .end = (uint16_t)atom->number};
    if (atom->text)
        strncpy(window.zone, atom->text, sizeof window.zone - 1);
    return window;
}

formula in_network(struct store *store, const char *network)
{
    return 2 * intern(store, (struct node){.kind = ATOM_NETWORK, .text = network});
}

formula are_equal(struct store *store, term a, term b)
{
    if (is_numeric(store, a) != is_numeric(store, b))
        return NEVER;
    if (is_numeric(store, a))
        return both(store, at_most(store, a, b, 0), at_most(store, b, a, 0));
    const struct node *left = term_node(store, a), *right = term_node(store, b);
    if (left->kind == TERM_COMPOUND && right->kind == TERM_COMPOUND) {
        formula same = truth_value(left->count == right->count && !strcmp(left->text, right->text));
        for (uint32_t i = 0; same != NEVER && i < left->count; i++)
            same = both(store, same, are_equal(store, left->items[i], right->items[i]));
        return same;
    }
    a = flattened(store, a);
    b = flattened(store, b);
    if (a == b)
        return ALWAYS;
    bool a_is_name = term_node(store, a)->kind == TERM_NAME;
    if (a_is_name || term_node(store, b)->kind == TERM_NAME) {
        struct ids name = {a_is_name ? &a : &b, 1, 1};
        return is_among(store, a_is_name ? b : a, name_set(store, &name));
    }
    return 2 *
           intern(store,
                  (struct node){.kind = ATOM_EQUAL, .left = a < b ? a : b, .right = a < b ? b : a});
}

formula fact(struct store *store, enum relation relation, const char *name, const term *arguments,
             size_t count)
{
    AUTO_IDS flat = {0};
    for (size_t i = 0; i < count; i++)
        ADD(&flat, flattened(store, arguments[i]));
    return 2 * intern(store, (struct node){.kind = ATOM_FACT,
                                           .number = relation,
                                           .text = name,
                                           .items = flat.items,
                                           .count = (uint32_t)count});
}

formula fact_of(struct store *store, enum relation relation, term argument)
{
    return fact(store, relation, NULL, &argument, 1);
}

formula flag(struct store *store, enum relation relation)
{
    return fact(store, relation, NULL, NULL, 0);
}

formula lacks_value(struct store *store, term lookup)
{
    const struct node *node = term_node(store, lookup);
    if (node->number == ATTRIBUTE_SESSIONS)
        return NEVER;
    if (node->number < ATTRIBUTE_UID)
        return negation(
            fact_of(store, node->number == ATTRIBUTE_TIME ? FACT_SHOWN_TIME : FACT_SHOWN_NUMBER,
                    node->left));
    formula missing =
        fact_of(store, node->number < ATTRIBUTE_OWNER ? FACT_NO_USER : FACT_NO_FILE, node->left);
    if (node->number == ATTRIBUTE_CREATED)
        return either(store, missing, fact_of(store, FACT_NO_BIRTH, node->left));
    return missing;
}

/* The solver knows when names are equal, but not compounds. So their shapes go into the key. */
static void add_leaves(const struct store *store, term t, uint64_t *key, struct ids *leaves)
{
    const struct node *node = term_node(store, t);
    if (node->kind != TERM_COMPOUND) {
        ADD(leaves, t);
        return;
    }
    *key = li_hash(node->text, strlen(node->text), li_hash_mix(*key, leaves->count));
    for (uint32_t i = 0; i < node->count; i++)
        add_leaves(store, node->items[i], key, leaves);
}

/* Its name is a letter for the obstacle, and then the key. */
formula opaque(struct store *store, enum obstacle obstacle, uint64_t key, const term *arguments,
               size_t count)
{
    AUTO_IDS leaves = {0};
    for (size_t i = 0; i < count; i++)
        add_leaves(store, arguments[i], &key, &leaves);
    char name[2 * sizeof key + 2];
    snprintf(name, sizeof name, "%c%" PRIx64, 'A' + obstacle, key);
    return fact(store, FACT_OPAQUE, name, leaves.items, leaves.count);
}

enum obstacle obstacle_of(const struct node *atom)
{
    bool is_opaque = atom->kind == ATOM_FACT && atom->number == FACT_OPAQUE;
    return is_opaque ? (enum obstacle)(atom->text[0] - 'A') : NO_OBSTACLE;
}

bool is_credential(const struct node *atom)
{
    return atom->kind == ATOM_FACT &&
           (atom->number == FACT_SHOWN || atom->number == FACT_SHOWN_NOT);
}

bool shows_a_value(const struct node *atom)
{
    return atom->kind == ATOM_FACT &&
           (atom->number == FACT_SHOWN_NUMBER || atom->number == FACT_SHOWN_TIME);
}

term shown_value(struct store *store, const struct node *atom)
{
    return lookup_term(store, atom->number == FACT_SHOWN_TIME ? ATTRIBUTE_TIME : ATTRIBUTE_NUMBER,
                       atom->items[0]);
}

bool is_same_relation(const struct node *a, const struct node *b)
{
    return a->kind == ATOM_FACT && b->kind == ATOM_FACT && a->number == b->number &&
           a->count == b->count && (!a->text || !strcmp(a->text, b->text));
}
