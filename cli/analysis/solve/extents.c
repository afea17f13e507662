/* Turns each kind of literal into ranges of strings, which are the sides of boxes. */
#include "cli/analysis/solve/extents.h"

#include <inttypes.h>
#include <string.h>

#include "cli/analysis/solve/theories.h"
#include "cli/common/strings.h"
#include "engine/values/civil.h"

/* An axis is one of these and a term. */
enum measure {
    FORWARDS,
    BACKWARDS,
    MAGNITUDE,
    MINUTE_OF_DAY,
    MINUTE_OF_WEEK,
    ADDRESS
};

enum {
    MOST_SEGMENTS = 6
};

#define WILDCARDS "*?[]\\"

static const char *number_mark(struct li_arena *arena, int64_t number)
{
    return arena_format(arena, "%016" PRIx64, (uint64_t)number + (UINT64_C(1) << 63));
}

static const char *address_mark(struct li_arena *arena, const struct li_address *address)
{
    char *mark = need(LI_NEW(arena, char, 2 * LI_ADDRESS_BYTES + 1));
    for (size_t i = 0; i < 2 * LI_ADDRESS_BYTES; i++)
        mark[i] = (char)('a' + (address->bytes[i / 2] >> (i % 2 ? 0 : 4) & 0xf));
    return mark;
}

static char *text_mark(struct li_arena *arena, enum measure measure, const char *text,
                       size_t length)
{
    char *mark = need(li_arena_string(arena, text, length));
    for (size_t i = 0; measure == BACKWARDS && i < length; i++)
        mark[i] = text[length - 1 - i];
    return mark;
}

static void add_span(struct extents *extents, uint64_t axis, const char *first, const char *last)
{
    ADD(&extents->list, (struct extent){axis, first, last, false});
}

/* The first string past all that begin with `prefix`, or NULL if there is none. */
static const char *past_prefix(struct li_arena *arena, const char *prefix)
{
    size_t length = strlen(prefix);
    while (length && prefix[length - 1] == '\xff')
        length--;
    if (!length)
        return NULL;
    char *past = text_mark(arena, FORWARDS, prefix, length);
    past[length - 1] = (char)((unsigned char)past[length - 1] + 1);
    return past;
}

static void add_affix(struct extents *extents, const struct node *atom, enum measure measure,
                      const char *text, size_t length)
{
    char *prefix = text_mark(extents->arena, measure, text, length);
    for (char *c = prefix; atom->domain == DOMAIN_HOST && *c; c++)
        *c = (char)(*c >= 'A' && *c <= 'Z' ? *c - 'A' + 'a' : *c);
    if (length)
        ADD(&extents->list, (struct extent){pair_key(measure, atom->left), prefix,
                                            past_prefix(extents->arena, prefix), true});
}

/* The segments that a directory or a glob spells out, as far as they can be counted. */
static void add_segments(struct extents *extents, const struct node *atom)
{
    const char *at = atom->text;
    if (atom->left != THE_PATH || (atom->kind == ATOM_GLOB && strpbrk(at, "[\\")))
        return;
    for (int number = 1; *at == '/' && number <= MOST_SEGMENTS; number++) {
        size_t length = strcspn(++at, "/");
        const char *segment = text_mark(extents->arena, FORWARDS, at, length);
        if (atom->kind == ATOM_GLOB && strstr(segment, "**"))
            return;
        if (atom->kind == ATOM_UNDER || !strpbrk(segment, WILDCARDS))
            add_span(extents, pair_key(FORWARDS, segment_term(extents->store, THE_PATH, number)),
                     segment, segment);
        at += length;
    }
}

static void add_glob(struct extents *extents, const struct node *atom)
{
    const char *glob = atom->text;
    size_t end = strlen(glob), start = end;
    if (atom->domain == DOMAIN_HOST && end && glob[end - 1] == '.')
        return;
    while (start && !strchr(WILDCARDS, glob[start - 1]))
        start--;
    add_affix(extents, atom, FORWARDS, glob, strcspn(glob, WILDCARDS));
    add_affix(extents, atom, BACKWARDS, glob + start, end - start);
    add_segments(extents, atom);
}

static void add_set(struct extents *extents, const struct node *atom)
{
    const struct node *set = term_node(extents->store, atom->right);
    const char *first = term_node(extents->store, set->items[0])->text;
    add_span(extents, pair_key(FORWARDS, atom->left), first,
             term_node(extents->store, set->items[set->count - 1])->text);
    if (set->count > 1 || atom->left != THE_PATH)
        return;
    const char *backwards = text_mark(extents->arena, BACKWARDS, first, strlen(first));
    add_span(extents, pair_key(BACKWARDS, atom->left), backwards, backwards);
}

static void add_window(struct extents *extents, struct li_window window)
{
    struct li_arena *arena = extents->arena;
    if (window.end <= window.start || !window.days)
        return;
    int first_day = __builtin_ctz(window.days), last_day = 31 - __builtin_clz(window.days);
    add_span(extents, pair_key(MINUTE_OF_DAY, 0), number_mark(arena, window.start),
             number_mark(arena, window.end - 1));
    add_span(extents, pair_key(MINUTE_OF_WEEK, 0),
             number_mark(arena, first_day * LI_DAY_MINUTES + window.start),
             number_mark(arena, last_day * LI_DAY_MINUTES + window.end - 1));
}

static void add_network(struct extents *extents, const char *text)
{
    struct li_origin_pattern network;
    struct li_address ends[2];
    if (li_origin_pattern_parse(text, &network))
        return;
    network_ends(&network, ends);
    add_span(extents, pair_key(ADDRESS, 0), address_mark(extents->arena, &ends[0]),
             address_mark(extents->arena, &ends[1]));
}

void add_extents(struct extents *extents, formula literal)
{
    const struct node *atom = formula_node(extents->store, literal);
    if (atom->variables)
        return;
    if (atom->kind == ATOM_AT_MOST && !atom->right) {
        bool is_floor = is_negated(literal);
        const char *mark = number_mark(extents->arena, atom->number + is_floor);
        add_span(extents, pair_key(MAGNITUDE, atom->left), is_floor ? mark : NULL,
                 is_floor ? NULL : mark);
    } else if (is_negated(literal)) {
        return;
    } else if (atom->kind == ATOM_IN) {
        add_set(extents, atom);
    } else if (atom->kind == ATOM_GLOB) {
        add_glob(extents, atom);
    } else if (atom->kind == ATOM_UNDER) {
        const char *past =
            past_prefix(extents->arena, arena_format(extents->arena, "%s/", atom->text));
        ADD(&extents->list,
            (struct extent){pair_key(FORWARDS, atom->left), atom->text, past, true});
        add_segments(extents, atom);
    } else if (atom->kind == ATOM_WINDOW && !atom->text) {
        add_window(extents, window_of(atom));
    } else if (atom->kind == ATOM_NETWORK) {
        add_network(extents, atom->text);
    }
}

const char *place_of_world(struct world *world, uint64_t axis, struct li_arena *arena)
{
    enum measure measure = (enum measure)(axis >> 32);
    if (measure == ADDRESS)
        return address_mark(arena, &world->address);
    if (measure == MAGNITUDE)
        return number_mark(arena, world_number(world, (term)axis));
    if (measure == FORWARDS || measure == BACKWARDS) {
        const char *text = world_text(world, (term)axis);
        return text_mark(arena, measure, text, strlen(text));
    }
    int minute = minute_of_week(world);
    return number_mark(arena, measure == MINUTE_OF_DAY ? minute % LI_DAY_MINUTES : minute);
}
