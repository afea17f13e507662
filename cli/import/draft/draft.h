/* A policy in the making: comments, notes and statements, in the order in which they will stand. */
#ifndef CLI_IMPORT_DRAFT_DRAFT_H
#define CLI_IMPORT_DRAFT_DRAFT_H

#include "cli/common/output.h"
#include "cli/import/import.h"
#include "cli/stacks/site.h"
#include "engine/base/hash.h"
#include "engine/base/vector.h"

/* Something to tell the administrator, on standard error and in a comment. */
struct note {
    struct site site;
    const char *message, *hint;
    bool is_error, is_hidden;
};

/* Where the original's answer is in doubt, a condition is known only within these. */
enum bound {
    AT_LEAST, /* it holds only if the original's does */
    AT_MOST,  /* it holds whenever the original's does */
    BOUNDS
};

/* A closed predicate. Its arguments are the variables that its clauses mention. */
struct predicate {
    const char *name;
    const char *before; /* if set, clauses have ranks, and this asks about those before a rank */
    const char *list, *sort; /* if set, its facts are the lines of that file, and of that sort */
    bool is_of_invoker;      /* its clause's ?user is the invoker, and no argument */
    bool is_dispensable;     /* it has one clause, which may stand in its place if it is short */
    struct cond *replacement[BOUNDS]; /* that clause, once it does */
    unsigned variables;
    bool is_wanted[BOUNDS];
    bool is_split; /* both bounds are wanted, and they differ */
};

enum entry_kind {
    ENTRY_NOTHING,
    ENTRY_BLANK,
    ENTRY_COMMENT,
    ENTRY_NOTE,
    ENTRY_DECLARATION,
    ENTRY_CLAUSE,
    ENTRY_PERMIT,
    ENTRY_FORBID,
    ENTRY_FAILURE /* a module does not succeed; the stack makes one of the above of it */
};

struct entry {
    enum entry_kind kind;
    const char *comment; /* with its #; after a statement it stands on the same line */
    bool is_remark;      /* a comment or a blank line of the original */
    struct note *note;
    struct predicate *predicate;
    unsigned rank;
    unsigned actions; /* a bit for each enum li_action */
    int code;         /* what the module returns */
    struct cond *condition;
    struct cond *settled[BOUNDS]; /* the condition without doubts, where that is wanted */
    struct site site;             /* this and the prefix are the draft's when it is added */
    const char *prefix;
};

struct draft {
    struct li_arena arena;
    const struct import_machine *machine;
    const struct li_reporter *reporter;
    LI_VECTOR(struct entry) entries;
    LI_VECTOR(struct predicate *) predicates;
    LI_VECTOR(struct cond *) conds;
    struct li_table cond_table;
    uint64_t cond_stamp;
    li_strings users; /* in order, ignoring case */
    bool has_users;
    li_strings trials[LI_LOOKUP_FAILED + 1]; /* that modules have been put to, by their answers */

    struct site site;          /* of what is being read */
    const char *service;       /* the only one that it is for, or NULL */
    const char *prefix;        /* for the names of its predicates, or NULL */
    struct cond *has_run_time; /* pam_time was reached, which sets a missing tty to ""; or NULL */
    bool is_for_su;            /* so the process's real user is the invoker */
    size_t bytes_read, files_read;
    bool has_failed;
};

void draft_free(struct draft *draft);

#define AUTO_DRAFT __attribute__((cleanup(draft_free))) struct draft

/* Strings that last as long as the draft. */
char *draft_copy(struct draft *draft, const char *bytes, size_t length);
char *draft_format(struct draft *draft, const char *format, ...) LI_PRINTF(2, 3);
char *draft_vformat(struct draft *draft, const char *format, va_list arguments) LI_PRINTF(2, 0);
char *draft_lower(struct draft *draft, const char *string);

void draft_add(struct draft *draft, struct entry entry);
void draft_blank(struct draft *draft);
void draft_comment(struct draft *draft, const char *format, ...) LI_PRINTF(2, 3);

/* Shows the present site in a comment, as the source of what follows. */
void draft_quote(struct draft *draft);

/* Named after `source`, such as a file, between two words. It is left out unless it is used. */
struct predicate *draft_predicate(struct draft *draft, const char *first, const char *source,
                                  const char *last);

/* The same, but named after the present site, as in AccessLine3Networks. */
struct predicate *draft_line_predicate(struct draft *draft, const char *last);

/* Each is about the present site. A hint may be added to the note. */
struct note *draft_warn(struct draft *draft, const char *format, ...) LI_PRINTF(2, 3);
struct note *draft_error(struct draft *draft, const char *format, ...) LI_PRINTF(2, 3);

/* Leaves out a warning that has been given about the same line, and then returns that one. */
struct note *draft_warn_once(struct draft *draft, const char *format, ...) LI_PRINTF(2, 3);

/* Reports an error after which there can be no policy. */
void draft_fail(struct draft *draft, const char *format, ...) LI_PRINTF(2, 3);

void note_report(const struct note *note, const struct li_reporter *reporter);

/* Settles every doubt in favour of refusing, simplifies, reports the notes and writes the policy.
 */
enum import_result draft_finish(struct draft *draft, struct li_text *policy);

#endif
