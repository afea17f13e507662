/* Terms and atoms. Each of these gives a constant where its arguments are constants. */
#ifndef CLI_ANALYSIS_FORMULAS_ATOMS_H
#define CLI_ANALYSIS_FORMULAS_ATOMS_H

#include "cli/analysis/formulas/formula.h"
#include "engine/values/calendar.h"

/* Numbers and times are analysed up to this size, so that no sum of a few can overflow. */
#define LARGEST_NUMBER (INT64_C(1) << 54)

/* Begins the name that stands for a term such as advisor(bob). The rest is its policy text. */
#define COMPOUND_MARK '\xff'

/* The name of the granter of a grant for which no rule asks for one. */
#define ANY_GRANTER "granter"

struct named_zone {
    const char *name;
    struct li_zone zone;
};

term name_term(struct store *store, const char *name);
term number_term(struct store *store, int64_t number, enum domain domain);
term compound_term(struct store *store, const char *function, const term *arguments, size_t count);
term unknown_term(struct store *store, uint64_t key, enum domain domain);
term lookup_term(struct store *store, enum attribute attribute, term of);
term parent_term(struct store *store, term path, int64_t levels);
term segment_term(struct store *store, term path, int64_t number);
term shift_term(struct store *store, term time, int64_t seconds);
term numeral_term(struct store *store, term text);

/* Whether the text is plain digits, so that numeral_term() is what it means as a number. */
formula is_numeral(struct store *store, term text);

/* The name that stands for a ground compound; any other term as it is. */
term flattened(struct store *store, term t);

bool is_numeric(const struct store *store, term t);

/* A ground term as policy text. */
void print_value(struct li_text *out, const struct store *store, struct li_zone zone, term value);

formula is_among(struct store *store, term t, uint32_t set);
formula matches_glob(struct store *store, term t, const char *glob);
formula matches_host(struct store *store, term host, const char *glob);
formula is_under(struct store *store, term path, const char *directory);
formula has_segments(struct store *store, term path, int64_t count);
formula at_most(struct store *store, term left, term right, int64_t difference);
formula in_network(struct store *store, const char *network);

/* `zone` is the one that the window names, if it does, and must outlast the store. */
formula in_window(struct store *store, struct li_window window, struct li_zone zone);

/* Of two numbers, or of two strings. */
formula are_equal(struct store *store, term a, term b);

formula fact(struct store *store, enum relation relation, const char *name, const term *arguments,
             size_t count);
formula fact_of(struct store *store, enum relation relation, term argument);
formula flag(struct store *store, enum relation relation);

/* Where a lookup has no value, as when the user or the file is not there. */
formula lacks_value(struct store *store, term lookup);

/* Nothing is known of it but that it is the same wherever the key and the arguments are. */
formula opaque(struct store *store, enum obstacle obstacle, uint64_t key, const term *arguments,
               size_t count);

/* What made the atom opaque, or NO_OBSTACLE if it is not. */
enum obstacle obstacle_of(const struct node *atom);

/* The first is of an open predicate, and the second an equality. */
bool is_credential(const struct node *atom);
bool shows_a_value(const struct node *atom);

/* The value that such an equality gives its term. */
term shown_value(struct store *store, const struct node *atom);

/* Whether both are facts that differ at most in their arguments. */
bool is_same_relation(const struct node *a, const struct node *b);

struct li_window window_of(const struct node *atom);
struct li_zone zone_of(const struct store *store, const struct node *window, struct li_zone own);

bool set_has(const struct store *store, const struct node *set, const char *name);

/* Whether an atom about one string (IN, GLOB, UNDER, DEEP) holds where that string is `value`. */
bool atom_accepts(const struct store *store, const struct node *atom, const char *value);

#endif
