/* From what the application told libpam to the engine's request. */
#ifndef PAM_LITHIUM_REQUEST_H
#define PAM_LITHIUM_REQUEST_H

#include <netinet/in.h>
#include <security/pam_modules.h>

#include "engine/lithium.h"
#include "engine/values/network.h"
#include "pam_lithium/arguments.h"

enum {
    METHODS_BYTES = 256
};

/* The request's strings are libpam's, or lie in here. */
struct login {
    struct li_request request;
    char address[INET6_ADDRSTRLEN + LI_ZONE_NAME_BYTES];
    char methods[METHODS_BYTES];
    bool has_more_methods; /* than the request lists, or may have */
};

/* Fills in all but the subject, and what the state directory holds. */
void describe_login(pam_handle_t *pam, enum stack stack, const struct arguments *arguments,
                    struct login *login);

/* The name that the login goes under: `user`, except that a session of sudo is the caller's. */
const char *whose_login(const struct login *login, const struct arguments *arguments,
                        const char *user);

/* For a pam_set_data item that was allocated in one piece. */
void free_data(pam_handle_t *pam, void *data, int status);

#endif
