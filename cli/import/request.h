/* Conditions on the parts of a login that several modules test. */
#ifndef CLI_IMPORT_REQUEST_H
#define CLI_IMPORT_REQUEST_H

#include "cli/import/draft/cond.h"

/* As a policy writes them: always in quotes, and only where they are needed. */
const char *as_string(struct draft *draft, const char *string);
const char *as_name(struct draft *draft, const char *name);

/* A glob that matches just that text. */
const char *as_glob(struct draft *draft, const char *text);

/* The spelling that NSS gives, or NULL for none. A lookup that fails is fatal. */
const char *find_user(struct draft *draft, const char *name);
const char *find_group(struct draft *draft, const char *name);
const char *find_group_by_id(struct draft *draft, gid_t gid);

/* That of the primary group of the account with that uid, or NULL. */
const char *find_primary_group(struct draft *draft, uid_t uid);

/* The accounts that NSS enumerates, which may not be all. */
const li_strings *listed_users(struct draft *draft);

/* The accounts that have this name in any letter case. */
li_strings find_users_in_any_case(struct draft *draft, const char *name);

struct cond *if_account(struct draft *draft, const char *canonical_name);

/* The name is compared with the one that the user typed. */
struct cond *if_user(struct draft *draft, const char *name);

/* A group that this machine lacks has no members; one that it has must not fail unnoticed. */
struct cond *if_member(struct draft *draft, const char *group);
struct cond *if_in_netgroup(struct draft *draft, const char *netgroup);

struct cond *if_service(struct draft *draft, const char *name);
struct cond *if_service_matches(struct draft *draft, const char *glob);

/* To a policy, an account whose shell is empty has this one. The modules compare the empty text. */
#define DEFAULT_SHELL "/bin/sh"

struct cond *if_shell(struct draft *draft, const char *path);

/* For a module's test that holds of just one of the empty shell and the default. */
struct cond *doubt_default_shell(struct draft *draft, struct cond *cond);

/* For these, an empty name stands for a request that has none. */
struct cond *if_terminal(struct draft *draft, const char *name);
struct cond *if_invoker(struct draft *draft, const char *name);
struct cond *if_remote_host(struct draft *draft, const char *name_or_address);

/* That there is an invoker who meets a condition on ?user. It is named after `source`. */
struct cond *if_invoker_meets(struct draft *draft, struct cond *cond, const char *source);

struct cond *if_terminal_matches(struct draft *draft, const char *glob);
struct cond *if_local(struct draft *draft);

/* The remote host is in a network or netgroup, which must be valid. */
struct cond *if_from(struct draft *draft, const char *origin);

/* The remote host has a name that matches; NULL if no host name can be written so. */
struct cond *if_from_name(struct draft *draft, const char *glob);

/* Either of 127.0.0.1 and ::1. */
struct cond *if_from_loopback(struct draft *draft);

/* The remote host is given as "localhost", which no other client can be. */
struct cond *if_named_localhost(struct draft *draft);

/* The network that "192.0.2." begins the addresses of; NULL if no address begins so. */
struct cond *if_from_octets(struct draft *draft, const char *octets, size_t length);

/* Whether the name is that of a terminal's device, without /dev/. */
bool is_terminal_device(const char *name);

/* Whether it is spelt as a server such as sshd would. */
bool is_usual_ipv6_address(struct draft *draft, const char *text);

bool is_decimal(const char *text);

#endif
