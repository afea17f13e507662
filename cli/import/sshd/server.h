/* What the parts of the sshd importer share. Notes are about the draft's present site. */
#ifndef CLI_IMPORT_SSHD_SERVER_H
#define CLI_IMPORT_SSHD_SERVER_H

#include "cli/import/request.h"
#include "cli/sshd/config.h"

#define WILDCARDS "*?"

/* A Match block as a condition. */
struct block_test {
    struct cond *holds;  /* NULL until a rule needs it */
    bool is_undecidable; /* it asks something that a policy is not told */
};

struct group_pattern {
    const char *pattern;
    struct predicate *predicate;
};

struct server {
    struct draft *draft;
    const struct sshd_config *config;
    bool uses_dns;
    struct cond *service;      /* the login is through sshd */
    struct block_test *blocks; /* by number */
    LI_VECTOR(struct group_pattern) group_patterns;
    li_strings group_names; /* as NSS lists them, once a rule has asked */
};

/* rules.c */

/* Whether the keyword is one of those that are imported. */
bool is_sshd_rule(const char *keyword);

/* Fails at a keyword that sshd cannot know, since it may have been meant for a rule. */
void check_sshd_keyword(struct draft *draft, const char *keyword);

void import_sshd_rules(struct server *server);

/* blocks.c */

/* Shows the Match lines of a block, and defines the conditions that are new. NULL always holds. */
struct block_test enter_sshd_block(struct server *server, const struct sshd_block *block);

/* names.c */

typedef struct cond *pattern_test(struct server *server, const char *pattern);

/* Of a list such as "a*,!ann": one pattern matches, and none that has a "!". */
struct cond *if_in_sshd_list(struct server *server, const char *list, pattern_test *test);

pattern_test if_account_matches;    /* as AllowUsers does, by the account's own name */
pattern_test if_typed_user_matches; /* as Match User does */
pattern_test if_group_matches;

/* hosts.c */

pattern_test if_address_matches; /* as Match Address does */
pattern_test if_host_matches;    /* as Match Host does */
pattern_test if_client_matches;  /* as what follows the @ in AllowUsers does */

/* Fails where sshd would, on a list of addresses with an empty item. */
void check_address_list(struct draft *draft, const char *list);

/* wildcards.c */

/* The client's address, as text, matches a pattern that has a wildcard. */
struct cond *if_address_text_matches(struct draft *draft, const char *pattern);

#endif
