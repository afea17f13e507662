/*
 * What the parts share that turn a program's conditions into formulas.
 *
 *   translator.c     files a program's statements under what they define
 *   statements.h     works through one statement, giving its variables values
 *   terms.c          reads a term; builtins.c, a built-in condition; aliases.c, `=`
 *   predicates.c     when a predicate or a permission holds
 *   unfolding.c      replaces a predicate by its facts and rules
 *   two_way_rules.c  adds the backward readings of rules
 *   topics.c         which predicates and actions rest on which
 *   fingerprints.c   tells that two policies mean the same by something
 */
#ifndef CLI_ANALYSIS_TRANSLATE_TRANSLATOR_H
#define CLI_ANALYSIS_TRANSLATE_TRANSLATOR_H

#include "cli/analysis/formulas/variables.h"
#include "engine/base/choices.h"
#include "engine/syntax/program.h"

/*
 * Where a condition surely holds, and where it may. They differ by what cannot be established and
 * could refuse, which makes the verdict `error`. `sure` implies `maybe`.
 */
struct truth {
    formula sure, maybe;
};

#define CERTAINLY ((struct truth){ALWAYS, ALWAYS})
#define BY_NO_MEANS ((struct truth){NEVER, NEVER})

/* What the policies under analysis ask about. Circumstances that none asks about are left out. */
struct interests {
    bool in_accounts, in_any_missing_group;
    struct map optional_groups; /* that `is_group` tests */
};

void note_interests(struct interests *interests, struct store *store,
                    const struct li_program *program);

enum request_kind {
    REQUEST_WITH_ORIGIN,
    REQUEST_ON_FILE,
    REQUEST_TO_CREATE
};

/* On what terms a condition is read. */
struct mode {
    uint8_t request; /* enum request_kind */
    bool is_denying; /* if it held, that would refuse the requester */
    bool is_strict;  /* it denies under `not` too, as in a policy followed in order to deny */
    bool takes_credentials; /* a followed policy takes none */
    bool takes_facts_only;  /* and no rules */
    bool is_clean;          /* nothing may be used whose opposite follows too */
    bool is_forward;        /* no rule is read backwards, so less may follow than really does */
    term supposed;          /* literals that are taken as true: see two_way_rules.h */
};

/* Which statements define a symbol. Only `permitted` has the third. */
enum sense {
    AFFIRMED,
    DENIED,
    ALWAYS_DENIED,
    SENSES
};

/* One of the things that must be shown for a statement to apply. */
struct goal {
    const struct li_expr *expr;
    bool is_negated;
    bool is_head;       /* the opposite of the head, in a backward reading */
    bool is_credential; /* only a credential will do: the other ways have been tried */
    term equals;        /* if not none, `expr` is a term, and must have this value */
    const struct goal *next;
};

/* One way for a statement to prove an atom or its opposite. */
struct defining_head {
    const struct li_statement *statement;
    const struct li_expr *head;  /* the atom: read backwards, it is one in the condition */
    const struct goal *backward; /* what that reading must show; NULL for the forward one */
};

/* All the ways to prove one predicate in one sense. */
struct definition {
    LI_VECTOR(struct defining_head) heads;
    struct map last_with; /* from an argument's position and constant to a head */
    struct ids earlier;   /* for each head and position, the previous one with that key */
    bool has_rules;       /* and not only facts about constants */
    bool is_too_hard[2];  /* in general, and even forwards */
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
    bool is_fed_back; /* it was consulted while it was under way */
    unsigned round;
};

/* A function term that an equality fact names, such as level(ann). */
struct equated {
    term compound;
    uint16_t sort;
};

struct translator {
    struct store *store;
    const struct interests *interests;
    const struct li_program *program;
    bool reads_both_ways;
    bool takes_values; /* from credentials, which a followed policy is not shown */
    struct definition (*definitions)[SENSES]; /* by symbol */
    struct translator **followed;             /* for each that the program follows */
    struct translator *descendants; /* the root has one for each below it, however reached */
    bool tests_open;                /* some condition is open */
    bool tests_denials;             /* some condition is `not permitted(...)` */
    struct ids two_sided;    /* open predicates of which a literal and its opposite might follow */
    struct topics *topics;   /* or NULL, until they are needed */
    struct map gives_values; /* what is known of which predicates give their arguments values */

    /* A class is a set of names that are stated to be equal. */
    struct map alias_class; /* from a sort and a constant to its class, or to the number it is */
    struct map classes;     /* each sort and class, in order of sort */
    struct map aliased;     /* the names that are in any class */
    LI_VECTOR(struct equated) equated;
    struct ids distinct; /* numbers and times that are stated to differ, two by two */
    bool equates_actions;
    bool is_torn;        /* something is stated to differ from itself */
    uint64_t equalities; /* a fingerprint; 0 if there are none */
    uint64_t whole;      /* a fingerprint of every statement; 0 until it is needed */

    struct map table_numbers;
    LI_VECTOR(struct table *) tables;
    struct fixpoint *fixpoint;
    unsigned rounds, depth;
    int64_t wasted_steps; /* on predicates that were given up */
    int64_t steps_left;   /* once it is not positive, what is under way is abandoned */
};

void translator_open(struct translator *translator, struct store *store,
                     const struct interests *interests, const struct li_program *program,
                     bool reads_both_ways);
void translator_close(struct translator *translator);

/* Whether it is an atom of an open predicate, or `permitted`. */
bool is_open_atom(const struct translator *translator, const struct li_expr *expr);

/* Whether it states an open or closed predicate of constants, with no condition. */
bool is_plain_fact(const struct li_statement *statement);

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
    unsigned variables; /* as a node's, of the values that goals must equal */
    struct binding *bindings;
};

/* Terms: terms.c */

/*
 * One way of reading an atom's arguments. There are several where a name has aliases, or where a
 * function's value depends on which case holds.
 */
struct reading {
    formula present; /* where this reading applies and every argument has a value */
    formula unsure;  /* where a value cannot be established */
    term guess;      /* an argument of a built-in for which the evaluator can only try a value */
    enum obstacle obstacle;
    struct li_choices choices;
};

#define FIRST_READING ((struct reading){.present = ALWAYS, .unsure = NEVER})

/* Many alternatives, which are joined once at the end. */
struct alternatives {
    struct ids sure, maybe;
};

void add_alternative(struct alternatives *alternatives, struct truth truth);

/* Also frees them. */
struct truth join_alternatives(struct store *store, struct alternatives *alternatives);

/* What an atom comes to on each reading so far. Zeroed, there is none. */
struct readings {
    struct alternatives holds;
    struct alternatives values; /* `sure` where the arguments have them, `maybe` where in doubt */
};

bool next_reading(struct translator *translator, struct reading *reading);
void add_reading(const struct scope *scope, const struct reading *reading, struct truth atom,
                 struct readings *readings);

/* Where the atom holds on some reading. Frees them. */
struct truth join_readings(const struct scope *scope, struct readings *readings);

term read_term(const struct scope *scope, struct reading *reading, const struct li_expr *expr);

/* The term or any name stated equal to it, as a built-in takes its argument. */
term read_argument(const struct scope *scope, struct reading *reading, const struct li_expr *expr);
term read_path(const struct scope *scope, struct reading *reading, const struct li_expr *expr);

/* Where the term has a value on some reading, and where that may be so. */
struct truth has_value(const struct scope *scope, const struct li_expr *expr);

/* One of 0 to `options` - 1, and each of the others on a later reading. */
uint32_t choose(struct reading *reading, uint32_t options);

/* A name, a number or a time; else none. */
term constant_of(struct translator *translator, const struct li_expr *expr);
enum domain domain_of_sort(uint16_t sort);

/* Equality: aliases.c */

void find_aliases(struct translator *translator);
bool sort_has_aliases(const struct translator *translator, uint16_t sort);
formula are_same(struct translator *translator, uint16_t sort, term a, term b);

/* The term on the first reading, and on later ones each name that it may be stated to equal. */
term read_alias(struct translator *translator, struct reading *reading, uint16_t sort, term t);

/*
 * The number or time that the policy or a credential states for a name or a function term, or else
 * the term itself. With no `reading` it takes only what the policy states of that very term.
 */
term read_stated_value(struct translator *translator, struct reading *reading, uint16_t sort,
                       term t);

/* Whether it holds a function that yields a number or a time, and whose value is not stated. */
bool has_unstated_value(const struct translator *translator, term t);

/* Where two different terms might yet be equal, because one has such a value. */
formula might_be_same(struct translator *translator, uint16_t sort, term a, term b);

/* Built-in conditions: builtins.c */

struct truth builtin_truth(const struct scope *scope, const struct li_expr *condition);

/* Statements: see statements.h */

/* Is given each way in which a condition can hold, with the variables that it binds. */
struct sink {
    void (*take)(struct sink *sink, const struct scope *scope, struct truth truth);
    bool wants_values; /* otherwise only the truth matters, and ways may be joined first */
    bool is_partial;   /* it wanted values, and some could not be listed */
};

/* Matches a head against the given `arguments`, and then works through the condition. */
void translate_statement(struct translator *translator, struct defining_head defining,
                         const term *arguments, struct mode mode, struct sink *sink);

/* For a condition that is beyond the analysis. */
struct truth opaque_condition(const struct scope *scope, const struct li_expr *condition,
                              enum obstacle obstacle);

/* The first variable in it that has no value yet, or NULL. A `_` belongs to its own atom alone. */
const struct li_expr *first_free(const struct scope *scope, const struct li_expr *expr,
                                 bool counts_blanks);

/* Whether some goal is sure to give the variable a value in the evaluator: guesses.c */
bool is_given_a_value(struct translator *translator, const struct goal *goals, uint32_t variable);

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

/* The part of that which only a credential gives. */
struct truth credential_truth(struct translator *translator, struct call call);

/* Where no `always` rule stands in the way of a call's permission. */
struct truth unblocked_truth(struct translator *translator, struct call call);

/* Whether a followed policy gives `permitted`. */
struct truth follows_truth(struct translator *followed, struct mode mode, const term *request);

/* Fingerprints, which are the same for the same text in two policies: fingerprints.c */

uint64_t text_fingerprint(struct translator *translator, const struct li_expr *expr);
uint64_t statement_fingerprint(struct translator *translator, const struct li_statement *statement);
uint64_t program_fingerprint(struct translator *translator);

/* Takes in all that the expression's predicates rest on. */
uint64_t meaning_fingerprint(struct translator *translator, const struct li_expr *expr);
uint64_t reading_fingerprint(struct translator *translator, struct defining_head defining);

/* What is beyond the analysis. It is the same wherever the key, mode and arguments are. */
struct unseen {
    enum obstacle obstacle;
    uint64_t key;
    bool may_be_in_doubt;
};

struct truth opaque_truth(struct store *store, struct unseen unseen, struct mode mode,
                          const term *arguments, size_t count);

/* All of a mode but what it supposes. */
static inline unsigned mode_number(struct mode mode)
{
    return mode.request * 64U + mode.is_forward * 32U + mode.is_clean * 16U +
           mode.takes_facts_only * 8U + mode.is_strict * 4U + mode.is_denying * 2U +
           mode.takes_credentials;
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

#endif
