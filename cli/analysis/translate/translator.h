/* What the parts share that turn a program's conditions into formulas. */
#ifndef CLI_ANALYSIS_TRANSLATE_TRANSLATOR_H
#define CLI_ANALYSIS_TRANSLATE_TRANSLATOR_H

#include "cli/analysis/formulas/atoms.h"
#include "engine/base/choices.h"
#include "engine/syntax/program.h"

/* `maybe` also takes in what cannot be established in a denying position. */
struct truth {
    formula sure, maybe;
};

#define CERTAINLY ((struct truth){ALWAYS, ALWAYS})
#define BY_NO_MEANS ((struct truth){NEVER, NEVER})

/* What the policies under analysis ask about. Circumstances that none asks about are left out. */
struct interests {
    bool in_accounts, in_any_group, in_any_missing_group;
    bool in_unruly_credentials; /* those that a rule of the policy speaks against */
    struct map optional_groups; /* that `is_group` tests */
};

void note_interests(struct interests *interests, struct store *store,
                    const struct li_program *program);

enum request_kind {
    REQUEST_WITH_ORIGIN,
    REQUEST_ON_FILE,
    REQUEST_TO_CREATE
};

struct mode {
    uint8_t request;
    bool is_denying, takes_credentials;
    bool takes_facts_only;
    bool is_strict; /* every position denies, as in a policy that is followed in order to deny */
};

/* Which statements define a symbol. Only `permitted` has the third. */
enum sense {
    AFFIRMED,
    DENIED,
    ALWAYS_DENIED,
    SENSES
};

struct defining_head {
    const struct li_statement *statement;
    const struct li_expr *head;
};

struct definition {
    LI_VECTOR(struct defining_head) heads;
    struct map last_with; /* from an argument's position and constant to a head */
    struct ids earlier;   /* for each head and position, the previous one with that key */
    bool has_rules, is_too_hard;
};

struct answer {
    term arguments; /* a nameless compound */
    struct truth truth;
};

/* All that follows of one predicate where some of its arguments are given. */
struct table {
    LI_VECTOR(struct answer) answers;
    bool is_partial; /* there are also answers that cannot be listed */
    bool is_complete, is_under_way;
    unsigned round;
};

struct translator {
    struct store *store;
    const struct interests *interests;
    const struct li_program *program;
    struct definition (*definitions)[SENSES]; /* by symbol */
    struct translator **followed;             /* for each that the program follows */
    struct translator
        *descendants; /* the root has one for each program below it, however reached */
    bool is_followed;
    LI_VECTOR(const struct li_expr *) tested_permissions;
    bool tests_open;         /* some condition is open */
    bool tests_denials;      /* some condition is `not permitted(...)` */
    bool is_tangled;         /* see two_way_rules.h */
    struct ids two_sided;    /* open predicates of which a literal and its opposite might follow */
    struct map fingerprints; /* from a symbol to its place in the next */
    LI_VECTOR(uint64_t) known_fingerprints;

    struct map alias_class; /* from a sort and a constant to the set or the number that it is */
    struct map classes;     /* each sort and set */
    bool equates_actions;
    uint64_t equalities; /* a fingerprint; 0 if there are none */

    struct map table_numbers;
    LI_VECTOR(struct table *) tables;
    struct fixpoint *fixpoint;
    unsigned rounds, depth;
    int64_t steps_left;
};

void translator_open(struct translator *translator, struct store *store,
                     const struct interests *interests, const struct li_program *program);
void translator_close(struct translator *translator);

struct binding {
    term value;     /* or none */
    formula unsure; /* where the value cannot be established */
};

/* One statement, with what its variables stand for so far. */
struct scope {
    struct translator *translator;
    const struct li_statement *statement;
    struct mode mode;
    bool is_under_not;
    struct binding *bindings;
};

/* Terms: terms.c */

/* One way of reading an atom's arguments. There are several where names are stated equal. */
struct reading {
    formula present; /* elsewhere the atom is false */
    formula unsure;
    bool is_opaque;
    struct li_choices choices;
};

#define FIRST_READING ((struct reading){.present = ALWAYS, .unsure = NEVER})

bool next_reading(struct reading *reading);
term read_term(const struct scope *scope, struct reading *reading, const struct li_expr *expr);

/* The term or any name stated equal to it, as a built-in takes its argument. */
term read_argument(const struct scope *scope, struct reading *reading, const struct li_expr *expr);
term read_path(const struct scope *scope, struct reading *reading, const struct li_expr *expr);

/* Adds to `so_far` what an atom comes to on this reading. */
void add_reading(const struct scope *scope, const struct reading *reading, struct truth atom,
                 struct truth *so_far);

/* A name, a number or a time; else none. */
term constant_of(struct translator *translator, const struct li_expr *expr);
enum domain domain_of_sort(uint16_t sort);

/* Equality: aliases.c */

void find_aliases(struct translator *translator);
formula are_same(struct translator *translator, uint16_t sort, term a, term b);

/* Built-in conditions: builtins.c. The argument that `member` or `invoker` binds may be `_`. */
struct truth builtin_truth(const struct scope *scope, const struct li_expr *condition);

/* Conditions: conditions.c */

/* Is given each way in which a condition can hold, with the variables that it binds. */
struct sink {
    void (*take)(struct sink *sink, const struct scope *scope, struct truth truth);
    bool wants_values; /* so a variable that could be anything is reported, and not named */
    bool is_partial;
};

/* Matches a head against the given `arguments`, and then works through the condition. */
void translate_statement(struct translator *translator, struct defining_head defining,
                         const term *arguments, struct mode mode, struct sink *sink);

/* For a condition that is beyond the analysis. */
struct truth opaque_condition(const struct scope *scope, const struct li_expr *condition);

/* Whether the statement applies where all the head's arguments are given. */
struct truth statement_truth(struct translator *translator, struct defining_head defining,
                             const term *arguments, struct mode mode);

/* Predicates: unfolding.c and predicates.c */

struct call {
    uint32_t symbol;
    enum sense sense;
    struct mode mode;
    const term *arguments; /* none for each that is sought */
    bool is_under_not;     /* so it must be finished before it is used */
};

const struct table *consult(struct translator *translator, struct call call);

/* What the policy's own statements make of a call that gives every argument. */
struct truth derived_truth(struct translator *translator, struct call call);

/* The same with credentials, and with `always` for a permission. */
struct truth predicate_truth(struct translator *translator, struct call call);

/* Whether a followed policy gives `permitted`. */
struct truth follows_truth(struct translator *followed, struct mode mode, const term *request);

/* Fingerprints, which are the same for the same text in two policies: fingerprints.c */

uint64_t text_fingerprint(struct translator *translator, const struct li_expr *expr);
uint64_t statement_fingerprint(struct translator *translator, const struct li_statement *statement);

/* Takes in all that the expression's predicates rest on. */
uint64_t meaning_fingerprint(struct translator *translator, const struct li_expr *expr);
uint64_t symbol_fingerprint(struct translator *translator, uint32_t symbol);

/* Of a statement in a tangle, with what its predicates rest on but for `permitted`. */
uint64_t member_fingerprint(struct translator *translator, const struct li_statement *statement);

/* Two opaque atoms, for what is beyond the analysis. */
struct truth opaque_truth(struct store *store, uint64_t key, struct mode mode,
                          const term *arguments, size_t count);

static inline unsigned mode_number(struct mode mode)
{
    return mode.request * 16U + mode.takes_facts_only * 8U + mode.is_strict * 4U +
           mode.is_denying * 2U + mode.takes_credentials;
}

static inline struct truth exactly(formula f)
{
    return (struct truth){f, f};
}

static inline struct truth truth_not(struct truth truth)
{
    return (struct truth){negation(truth.maybe), negation(truth.sure)};
}

static inline struct truth truth_and(struct store *store, struct truth a, struct truth b)
{
    formula sure = both(store, a.sure, b.sure);
    bool is_exact = a.sure == a.maybe && b.sure == b.maybe;
    return (struct truth){sure, is_exact ? sure : both(store, a.maybe, b.maybe)};
}

static inline struct truth truth_or(struct store *store, struct truth a, struct truth b)
{
    return truth_not(truth_and(store, truth_not(a), truth_not(b)));
}

/* Many alternatives, which are joined once at the end. */
struct alternatives {
    struct ids sure, maybe;
};

void add_alternative(struct alternatives *alternatives, struct truth truth);

/* Also frees them. */
struct truth join_alternatives(struct store *store, struct alternatives *alternatives);

#endif
