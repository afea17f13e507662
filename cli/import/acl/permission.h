/* Who the kernel allows to use one file, going by its mode and its ACL. */
#ifndef CLI_IMPORT_ACL_PERMISSION_H
#define CLI_IMPORT_ACL_PERMISSION_H

#include "cli/import/request.h"

/* Remembers who each uid and gid is. Zeroed but for its draft, it knows nobody. */
struct people {
    struct draft *draft;
    LI_VECTOR(struct person) known;
    struct li_table table;
};

struct cond *people_user(struct people *people, uid_t uid);

/*
 * Who has all the `wanted` bits of rwx, root's privileges aside. `is_owner` is how the policy
 * shall know the owner.
 */
struct cond *people_allowed(struct people *people, const struct import_acl *acl, gid_t gid,
                            struct cond *is_owner, unsigned wanted);

void people_free(struct people *people);

#endif
