/* The third field of an access.conf line. */
#ifndef CLI_IMPORT_ACCESS_ORIGINS_H
#define CLI_IMPORT_ACCESS_ORIGINS_H

#include "cli/import/draft/cond.h"

enum {
    LOOPBACKS = 2 /* 127.0.0.1 and ::1 */
};

/* The origins of one line, while they are read. */
struct origin_list {
    struct draft *draft;
    bool has_nodns;
    bool is_in_comment;             /* the words of a would-be comment name no hosts */
    bool names_loopback[LOOPBACKS]; /* since the last EXCEPT */
};

/* One origin, as this machine's pam_access reads it. */
struct cond *access_origin(struct origin_list *list, const char *token);

/* Ends the origins before an EXCEPT or the end of the line. Empties and frees them. */
struct cond *access_any_origin(struct origin_list *list, struct conds *origins);

/* One origin, as every version of pam_access reads it. */
struct cond *access_plain_origin(struct draft *draft, const char *token, bool is_in_comment);

/* Whether this machine's pam_access may turn the name into an address, without any DNS. */
bool access_may_take_for_address(struct draft *draft, const char *name, bool has_nodns);

#endif
