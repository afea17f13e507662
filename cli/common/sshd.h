/* This machine's sshd_config. */
#ifndef CLI_COMMON_SSHD_H
#define CLI_COMMON_SSHD_H

#include "cli/sshd/config.h"
#include "engine/lithium.h"

struct machine_sshd {
    struct sshd_config config;
    struct site site;    /* the main file, or where the trouble is */
    const char *trouble; /* or NULL */
};

/* LI_ABSENT if there is none. After LI_LOOKUP_FAILED, it holds the lines before the trouble. */
enum li_lookup read_machine_sshd(struct li_arena *arena, struct machine_sshd *sshd);

/* Whether UseDNS is on, so that sshd tells PAM the names of clients. False if that is not known. */
bool sshd_uses_dns(struct li_arena *arena);

#endif
