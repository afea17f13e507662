/* The access review: every account's rights, and what an auditor should look at first. */
#ifndef CLI_REVIEW_REPORT_REVIEW_H
#define CLI_REVIEW_REPORT_REVIEW_H

#include "cli/review/ever/lines.h"
#include "engine/system/state/grants.h"

enum {
    SOON_DAYS = 30
};

/* The lists of rights that are kept for each account. */
enum selection {
    ALL_RIGHTS,
    STANDING_ROOT, /* to be root or to use sudo, with no grant and no end */
    ENDING_SOON,
    GAINED, /* that allow something which the old policy did not */
    LOST,   /* of the old policy, that allowed something which this one does not */
    SELECTIONS
};

struct reviewed {
    const char *name;
    uid_t uid;
    bool is_system; /* an account of a program, by its uid; root is not */
    struct ids rights[SELECTIONS];
};

/* While it is open it must not move. */
struct review {
    const struct policy *policy, *old; /* the second is NULL without --since */
    struct reach reach;
    struct landmarks landmarks;
    struct rights rights;
    struct li_arena arena;
    LI_VECTOR(struct reviewed) accounts;
    struct ids idle_rules; /* the numbers of statements that can apply to no account */
    struct li_grant_list grants;
    li_strings caveats; /* sentences on what it may have missed */
    bool is_whole;      /* every lookup was answered, and every question decided */
};

/* `policies` has the old one second, if `count` is 2. */
void review_open(struct review *review, struct inquiry *inquiry, const struct policy *policies,
                 size_t count);
void review_close(struct review *review);

/* The length of the character if it looks like what it is, as a rule of engine/base/escape.h. */
size_t safe_in_report(const char *bytes, size_t length);

void print_csv_review(struct review *review);
void print_json_review(struct review *review);
void print_html_review(struct review *review);

#endif
