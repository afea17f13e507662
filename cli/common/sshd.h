/* sshd's configuration, as far as it bears on what PAM is told. */
#ifndef CLI_COMMON_SSHD_H
#define CLI_COMMON_SSHD_H

#include "cli/common/strings.h"
#include "cli/stacks/site.h"
#include "engine/lithium.h"

struct sshd_setting {
    const char *value; /* its first word; NULL where the keyword is not given */
    struct site site;  /* of that line; else only the file, or the one that could not be read */
};

/*
 * Finds the first use of a keyword, such as UsePAM or UseDNS, through any Include, and heedless of
 * Match. LI_ABSENT if the machine has no sshd_config, and LI_LOOKUP_FAILED with errno.
 */
enum li_lookup find_sshd_setting(struct li_arena *arena, const char *keyword,
                                 struct sshd_setting *setting);

#endif
