/* A subject's rights to files, told as the paths at which they change. */
#ifndef CLI_REVIEW_PATHS_H
#define CLI_REVIEW_PATHS_H

#include "cli/common/inquiry.h"

struct path_rights {
    const char *path;
    unsigned permitted, unanswered; /* a bit for each enum li_action */
};

typedef LI_VECTOR(struct path_rights) path_rights_list;

/*
 * Asks about each file below the circumstances' root or, without one, about paths that the policy
 * suggests. Lists, from `arena`, those where the rights differ from the ones above. False after
 * reporting a part of the tree that could not be read.
 */
bool survey_rights(struct inquiry *inquiry, struct li_arena *arena, path_rights_list *changes);

#endif
