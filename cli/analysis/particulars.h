/* Narrows a formula about any request to one about a real account, action, service or path. */
#ifndef CLI_ANALYSIS_PARTICULARS_H
#define CLI_ANALYSIS_PARTICULARS_H

#include "cli/analysis/analysis.h"

/* Where accounts come from. Zeroed but for the first two, it is ready. */
struct directory {
    struct store *store;
    const struct li_provider *provider;
    struct map group_names; /* by gid; 0 for one without a name */
    struct map absences;    /* from a FACT_NO_USER or FACT_NO_GROUP to its truth */
    bool has_failed;        /* some lookup did */
};

void directory_close(struct directory *directory);

struct account {
    term name, shell;
    uint32_t groups; /* a set */
    uid_t uid;
    gid_t gid;
    bool exists;
};

/* Fills in the account unless the lookup fails. */
enum li_lookup read_account(struct directory *directory, const char *name, struct account *account);

/* Any field may be left out. They must all stay the same while the memo is in use. */
struct particulars {
    struct directory *directory;   /* says which named users and groups are missing */
    const struct account *account; /* needs a directory; it shows no credentials */
    term action;                   /* a value of THE_ACTION */
    term service, path;
    struct map memo;
};

formula particularise(struct analysis *analysis, struct particulars *particulars, formula f);
void particulars_free(struct particulars *particulars);

#endif
