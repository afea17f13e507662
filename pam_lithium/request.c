/* Reads PAM's items, and of its environment only what the user cannot have set. */
#include "pam_lithium/request.h"

#include <security/pam_appl.h>
#include <stdlib.h>
#include <string.h>

#include "pam_lithium/placement.h"

/* What the account stack saw of SSH_CONNECTION, kept for the session stack. */
#define KEPT_CONNECTION "pam_lithium.connection"

void free_data(pam_handle_t *pam, void *data, int status)
{
    (void)pam, (void)status;
    free(data);
}

/* NULL where the item is unset or empty. */
static const char *text_item(pam_handle_t *pam, int type)
{
    const void *item = NULL;
    if (pam_get_item(pam, type, &item) != PAM_SUCCESS || !item || !*(const char *)item)
        return NULL;
    return item;
}

static bool is_address(const char *text)
{
    struct li_address address;
    return li_address_parse(text, &address);
}

/* sshd's service name can be changed, but it always calls its terminal "ssh". */
static bool is_from_sshd(const struct li_request *request)
{
    return strcmp(request->object, "sshd") == 0 ||
           (request->terminal && strcmp(request->terminal, "ssh") == 0);
}

/* `connection` is "CLIENT PORT SERVER PORT". */
static void take_client_address(struct login *login, const char *connection)
{
    size_t length = strcspn(connection, " ");
    if (length >= sizeof login->address)
        return;
    memcpy(login->address, connection, length);
    login->address[length] = '\0';
    if (is_address(login->address))
        login->request.remote_address = login->address;
}

/* By the time of the session, pam_env may have let the user overwrite the variable. */
static const char *trusted_connection(pam_handle_t *pam, enum stack stack, const char *variable)
{
    const void *kept = NULL;
    if (stack == STACK_SESSION)
        return pam_get_data(pam, KEPT_CONNECTION, &kept) == PAM_SUCCESS ? kept : "";
    char *copy = strdup(variable);
    if (copy && pam_set_data(pam, KEPT_CONNECTION, copy, free_data) != PAM_SUCCESS)
        free(copy);
    return variable;
}

static void describe_origin(pam_handle_t *pam, enum stack stack, struct login *login)
{
    struct li_request *request = &login->request;
    const char *host = text_item(pam, PAM_RHOST);
    if (host && is_address(host)) {
        request->remote_address = host;
        return;
    }
    request->remote_name = host;

    const char *connection = is_from_sshd(request) ? pam_getenv(pam, "SSH_CONNECTION") : NULL;
    if (!connection)
        return;
    take_client_address(login, trusted_connection(pam, stack, connection));
    /* A peer that sshd could not name is still not local. */
    if (!request->remote_address && !request->remote_name)
        request->remote_name = LI_UNKNOWN_HOST;
}

/* Joins the first word of each line with commas. False if they do not fit. */
static bool take_methods(struct login *login, const char *lines)
{
    size_t used = 0;
    for (lines += strspn(lines, "\n"); *lines; lines += strspn(lines, "\n")) {
        size_t length = strcspn(lines, " ,\n");
        if (used + length + sizeof "," > sizeof login->methods)
            return false;
        if (used)
            login->methods[used++] = ',';
        memcpy(login->methods + used, lines, length);
        used += length;
        lines += strcspn(lines, "\n");
    }
    login->methods[used] = '\0';
    return true;
}

/*
 * sshd sets the variable afresh just before it runs each stack, and adds a method only after the
 * account stack has passed it. So the list is whole only in the session stack, and there it is
 * sshd's only until another module has run, since pam_env can take variables from the user.
 */
static void describe_authentication(pam_handle_t *pam, enum stack stack,
                                    const struct arguments *arguments, struct login *login)
{
    struct li_request *request = &login->request;
    const char *lines = is_from_sshd(request) ? pam_getenv(pam, "SSH_AUTH_INFO_0") : NULL;
    if (!lines || !take_methods(login, lines))
        return;
    if (stack == STACK_SESSION && (!*lines || !is_first_session_line(request->object, arguments)))
        return;
    request->authenticated_by = login->methods;
    login->has_more_methods = stack != STACK_SESSION;
}

void describe_login(pam_handle_t *pam, enum stack stack, const struct arguments *arguments,
                    struct login *login)
{
    const char *service = text_item(pam, PAM_SERVICE);
    login->request = (struct li_request){
        .action = LI_LOGIN,
        .object = service ? service : "other",
        .named_action = arguments->ask,
        .terminal = text_item(pam, PAM_TTY),
        .invoker = text_item(pam, PAM_RUSER),
        .files = li_machine_files,
    };
    login->has_more_methods = false;
    describe_origin(pam, stack, login);
    describe_authentication(pam, stack, arguments, login);
}

/* sudo shows its caller to the account stack, but the user to run as to the session stack. */
const char *whose_login(const struct login *login, const struct arguments *arguments,
                        const char *user)
{
    const struct li_request *request = &login->request;
    bool is_sudo = strcmp(request->object, "sudo") == 0 || strcmp(request->object, "sudo-i") == 0;
    return arguments->track && is_sudo && request->invoker ? request->invoker : user;
}
