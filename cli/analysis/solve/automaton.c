/*
 * Each constraint is a machine that reads a string one character at a time. A state of the search
 * is the states of all the machines, and it ends where each accepts or rejects as it should.
 */
#include "cli/analysis/solve/automaton.h"

#include <string.h>

#include "cli/analysis/solve/alphabet.h"
#include "engine/values/glob.h"

enum {
    MOST_STATE_WORDS = 4 << 20,
    MOST_LEVELS = 64 /* of parents: a bit each */
};

/* How the string so far ends, which decides whether it is a path or a host name. */
enum shape {
    EMPTY,
    ROOT,
    AFTER_SLASH,
    AFTER_DOT,
    AFTER_DOTS,
    WHOLE,
    MALFORMED
};

/* A state is these words, and then for each machine a word of history and its own words. */
enum {
    SHAPE,
    DEPTH,
    FIRST_MACHINE
};

/* The words of a machine for a set: the names that begin as the string does. */
enum {
    FIRST_NAME,
    END_OF_NAMES,
    BYTES_READ,
    SET_WORDS
};

#define BELOW UINT64_MAX
#define ASTRAY (UINT64_MAX - 1)

struct machine {
    const struct node *atom, *view;
    bool wanted;
    struct li_glob glob;
    size_t offset, words;
};

struct arrival {
    uint32_t from, character;
};

struct product {
    const struct store *store;
    enum domain domain;
    LI_VECTOR(struct machine) machines;
    struct ids alphabet;
    uint64_t deepest; /* that any machine cares about */
    size_t width;
    LI_VECTOR(uint64_t) states;
    LI_VECTOR(struct arrival) arrivals;
    struct li_table seen;
};

static const char *name_in_set(const struct product *p, const struct machine *m, uint64_t index)
{
    return term_node(p->store, term_node(p->store, m->atom->right)->items[index])->text;
}

static void add_machine(struct product *p, struct constraint constraint)
{
    const struct node *atom = formula_node(p->store, constraint.literal);
    struct machine m = {atom, term_node(p->store, constraint.view), !is_negated(constraint.literal),
                        .offset = p->width, .words = 1};
    if (atom->kind == ATOM_GLOB) {
        m.glob = (struct li_glob){atom->text, strlen(atom->text), atom->domain == DOMAIN_HOST};
        if (m.glob.any_case && m.glob.length && atom->text[m.glob.length - 1] == '.')
            m.glob.length -= m.glob.length > 1 && atom->text[m.glob.length - 2] == '\\' ? 2 : 1;
        m.words = li_glob_words(m.glob);
    }
    if (atom->kind == ATOM_IN) {
        m.words = SET_WORDS;
        for (uint32_t i = 0; i < term_node(p->store, atom->right)->count; i++)
            alphabet_add(&p->alphabet, name_in_set(p, &m, i), false);
    } else if (atom->text) {
        alphabet_add(&p->alphabet, atom->text, atom->kind == ATOM_GLOB);
    }
    int64_t depth = atom->kind == ATOM_DEEP ? atom->number : 0;
    if (m.view->kind == TERM_SEGMENT)
        depth = m.view->number + 1;
    if ((uint64_t)depth > p->deepest)
        p->deepest = (uint64_t)depth;
    p->width += 1 + m.words;
    ADD(&p->machines, m);
}

static void start_machine(const struct product *p, const struct machine *m, uint64_t *state)
{
    uint64_t *own = state + m->offset + 1;
    if (m->view->kind == TERM_PARENT && atom_accepts(p->store, m->atom, ""))
        state[m->offset] = UINT64_MAX >> (MOST_LEVELS - m->view->number);
    if (m->atom->kind == ATOM_GLOB)
        li_glob_start(m->glob, own);
    else if (m->atom->kind == ATOM_IN)
        own[END_OF_NAMES] = term_node(p->store, m->atom->right)->count;
}

/* The first name in the state's range whose next byte is at least `byte`. */
static uint64_t first_from(const struct product *p, const struct machine *m, const uint64_t *own,
                           unsigned byte)
{
    uint64_t low = own[FIRST_NAME], high = own[END_OF_NAMES];
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if ((unsigned char)name_in_set(p, m, middle)[own[BYTES_READ]] < byte)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool step_set(const struct product *p, const struct machine *m, uint64_t *own, char byte)
{
    uint64_t first = first_from(p, m, own, (unsigned char)byte);
    own[END_OF_NAMES] = first_from(p, m, own, (unsigned char)byte + 1U);
    own[FIRST_NAME] = first;
    own[BYTES_READ]++;
    if (first == own[END_OF_NAMES])
        memset(own, 0, SET_WORDS * sizeof *own);
    return own[END_OF_NAMES];
}

static bool step_directory(const char *directory, uint64_t *matched, char byte)
{
    if (*matched < ASTRAY && directory[*matched])
        *matched = directory[*matched] == byte ? *matched + 1 : ASTRAY;
    else if (*matched < ASTRAY)
        *matched = byte == '/' ? BELOW : ASTRAY;
    return *matched != ASTRAY;
}

/* `next` starts as a copy of `own`. False if the machine can never accept again. */
static bool feed(const struct product *p, const struct machine *m, const uint64_t *own,
                 uint32_t character, uint64_t *next)
{
    if (m->atom->kind == ATOM_GLOB)
        return li_glob_step(m->glob, own, (int)character, next);
    char bytes[5];
    encode_character(character, bytes);
    bool is_alive = true;
    for (const char *byte = bytes; *byte && m->atom->kind != ATOM_DEEP; byte++)
        is_alive = m->atom->kind == ATOM_IN ? step_set(p, m, next, *byte)
                                            : step_directory(m->atom->text, next, *byte);
    return is_alive;
}

static bool accepts_what_it_read(const struct product *p, const struct machine *m,
                                 const uint64_t *state)
{
    const uint64_t *own = state + m->offset + 1;
    switch (m->atom->kind) {
    case ATOM_GLOB:
        return li_glob_accepts(m->glob, own);
    case ATOM_IN:
        return own[END_OF_NAMES] && !name_in_set(p, m, own[FIRST_NAME])[own[BYTES_READ]];
    case ATOM_UNDER:
        return *own == BELOW || (*own != ASTRAY && !m->atom->text[*own]);
    default:
        return state[DEPTH] >= (uint64_t)m->atom->number;
    }
}

static bool step_machine(const struct product *p, const struct machine *m, const uint64_t *state,
                         uint32_t character, uint64_t *next)
{
    if (m->view->kind == TERM_SEGMENT &&
        (character == '/' || state[DEPTH] != (uint64_t)m->view->number))
        return true;
    /* The history has a bit for each directory on the way, the nearest lowest. */
    if (m->view->kind == TERM_PARENT && character == '/') {
        bool accepts = state[SHAPE] == EMPTY ? atom_accepts(p->store, m->atom, "/")
                                             : accepts_what_it_read(p, m, state);
        next[m->offset] =
            (state[m->offset] << 1 | accepts) & UINT64_MAX >> (MOST_LEVELS - m->view->number);
    }
    bool is_alive = feed(p, m, state + m->offset + 1, character, next + m->offset + 1);
    return is_alive || !m->wanted || m->view->kind == TERM_PARENT;
}

static enum shape next_shape(enum domain domain, enum shape shape, uint32_t character)
{
    if (domain == DOMAIN_HOST)
        return character != '.' ? WHOLE : shape == WHOLE ? AFTER_DOT : MALFORMED;
    if (shape == EMPTY && character == '/')
        return ROOT;
    if (domain != DOMAIN_PATH)
        return WHOLE;
    if (shape == EMPTY)
        return MALFORMED;
    if (character == '/')
        return shape == WHOLE ? AFTER_SLASH : MALFORMED;
    if (character == '.' && shape <= AFTER_DOT)
        return shape == AFTER_DOT ? AFTER_DOTS : AFTER_DOT;
    return WHOLE;
}

static bool step(const struct product *p, const uint64_t *state, uint32_t character, uint64_t *next)
{
    memcpy(next, state, p->width * sizeof *state);
    next[SHAPE] = next_shape(p->domain, (enum shape)state[SHAPE], character);
    next[DEPTH] += character == '/' && state[DEPTH] < p->deepest;
    bool is_alive = next[SHAPE] != MALFORMED;
    for (size_t i = 0; is_alive && i < p->machines.count; i++)
        is_alive = step_machine(p, &p->machines.items[i], state, character, next);
    return is_alive;
}

static bool is_goal(const struct product *p, const uint64_t *state)
{
    bool is_met = state[SHAPE] == WHOLE;
    for (size_t i = 0; is_met && i < p->machines.count; i++) {
        const struct machine *m = &p->machines.items[i];
        bool accepts = m->view->kind == TERM_PARENT ? state[m->offset] >> (m->view->number - 1)
                                                    : accepts_what_it_read(p, m, state);
        is_met = accepts == m->wanted;
    }
    return is_met;
}

static uint64_t *state_at(const struct product *p, size_t number)
{
    return p->states.items + number * p->width;
}

/* Keeps the state that was just written past the last one, if it is new. */
static bool arrive(struct product *p, struct arrival arrival)
{
    const uint64_t *state = state_at(p, p->arrivals.count);
    size_t size = p->width * sizeof *state;
    uint64_t hash = li_hash(state, size, 0);
    struct li_probe probe = li_table_probe(&p->seen, hash);
    for (uint32_t i = 0; (i = li_probe_next(&probe)) != LI_NONE;)
        if (!memcmp(state_at(p, i), state, size))
            return false;
    MUST(li_table_add(&p->seen, hash, (uint32_t)p->arrivals.count));
    ADD(&p->arrivals, arrival);
    p->states.count += p->width;
    return true;
}

static enum outcome explore(struct product *p)
{
    MUST(LI_RESERVE(&p->states, p->width));
    memset(p->states.items, 0, p->width * sizeof(uint64_t));
    for (size_t i = 0; i < p->machines.count; i++)
        start_machine(p, &p->machines.items[i], p->states.items);
    arrive(p, (struct arrival){0});

    for (uint32_t from = 0; from < p->arrivals.count; from++) {
        if (p->states.count > MOST_STATE_WORDS)
            return UNDECIDED;
        for (size_t i = 0; i < p->alphabet.count; i++) {
            MUST(LI_RESERVE(&p->states, p->width));
            uint64_t *next = state_at(p, p->arrivals.count);
            struct arrival arrival = {from, p->alphabet.items[i]};
            if (step(p, state_at(p, from), arrival.character, next) && arrive(p, arrival) &&
                is_goal(p, next))
                return POSSIBLE;
        }
    }
    return IMPOSSIBLE;
}

static term last_string(struct store *store, const struct product *p)
{
    AUTO_IDS backwards = {0};
    for (size_t at = p->arrivals.count - 1; at; at = p->arrivals.items[at].from)
        ADD(&backwards, p->arrivals.items[at].character);
    LI_AUTO_TEXT text = {0};
    while (backwards.count) {
        char bytes[5];
        encode_character(backwards.items[--backwards.count], bytes);
        li_text_add(&text, bytes);
    }
    return name_term(store, need_string(&text));
}

enum outcome shortest_string(struct store *store, enum domain domain,
                             const struct constraint *constraints, size_t count, term *value)
{
    for (size_t i = 0; i < count; i++) {
        const struct node *view = term_node(store, constraints[i].view);
        bool is_deep = formula_node(store, constraints[i].literal)->kind == ATOM_DEEP;
        if (constraints[i].view && (is_deep || domain != DOMAIN_PATH ||
                                    (view->kind == TERM_PARENT && view->number > MOST_LEVELS)))
            return UNDECIDED;
    }
    struct product p = {.store = store, .domain = domain, .width = FIRST_MACHINE};
    for (size_t i = 0; i < count; i++)
        add_machine(&p, constraints[i]);
    alphabet_finish(&p.alphabet, domain);

    enum outcome outcome = explore(&p);
    store->string_work += p.states.count * p.alphabet.count;
    if (outcome == POSSIBLE)
        *value = last_string(store, &p);
    LI_VECTOR_FREE(&p.machines);
    LI_VECTOR_FREE(&p.alphabet);
    LI_VECTOR_FREE(&p.states);
    LI_VECTOR_FREE(&p.arrivals);
    li_table_free(&p.seen);
    return outcome;
}
