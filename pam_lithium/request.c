#include "pam_lithium/request.h"

#include <security/pam_appl.h>
#include <string.h>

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
    /* By the time of the session, pam_env may have let the user overwrite it. */
    if (stack != STACK_SESSION)
        take_client_address(login, connection);
    /* A peer that sshd could not name is still not local. */
    if (!request->remote_address && !request->remote_name)
        request->remote_name = LI_UNKNOWN_HOST;
}

void describe_login(pam_handle_t *pam, enum stack stack, struct login *login)
{
    const char *service = text_item(pam, PAM_SERVICE);
    login->request = (struct li_request){
        .action = LI_LOGIN,
        .object = service ? service : "other",
        .terminal = text_item(pam, PAM_TTY),
        .invoker = text_item(pam, PAM_RUSER),
        .files = li_machine_files,
    };
    describe_origin(pam, stack, login);
}
