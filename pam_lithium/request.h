/* From what the application told libpam to the engine's request. */
#ifndef PAM_LITHIUM_REQUEST_H
#define PAM_LITHIUM_REQUEST_H

#include <netinet/in.h>
#include <security/pam_modules.h>

#include "engine/lithium.h"
#include "engine/values/network.h"

enum stack {
    STACK_AUTH,
    STACK_ACCOUNT,
    STACK_SESSION
};

/* The request's strings are libpam's, or lie in here. */
struct login {
    struct li_request request;
    char address[INET6_ADDRSTRLEN + LI_ZONE_NAME_BYTES];
};

/* Fills in all but the subject. */
void describe_login(pam_handle_t *pam, enum stack stack, struct login *login);

#endif
