/*
 * What the module reads as sshd opens a session: SSH_CONNECTION, SSH_AUTH_INFO_0 and the service's
 * PAM file, with a form feed after each of the first two. Methods count only with a line of ours.
 */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/common/strings.h"
#include "engine/system/descriptor.h"
#include "pam_lithium/request.h"
#include "tests/fuzz/fuzz.h"

static const char *connection, *methods, *service_file;

int pam_get_item(const pam_handle_t *pamh, int item_type, const void **item)
{
    (void)pamh;
    *item = item_type == PAM_SERVICE ? "sshd" : NULL;
    return PAM_SUCCESS;
}

const char *pam_getenv(pam_handle_t *pamh, const char *name)
{
    (void)pamh;
    return strcmp(name, "SSH_CONNECTION") == 0 ? connection : methods;
}

int pam_get_data(const pam_handle_t *pamh, const char *module_data_name, const void **data)
{
    (void)pamh, (void)module_data_name;
    *data = connection;
    return PAM_SUCCESS;
}

/* NOLINTBEGIN(*-reserved-identifier,cert-dcl*,readability-identifier-naming): the linker's name */
enum li_lookup __wrap_li_open_trusted(const char *folder, const char *name, int *file,
                                      struct li_text *problem);

enum li_lookup __wrap_li_open_trusted(const char *folder, const char *name, int *file,
                                      struct li_text *problem)
{
    (void)folder, (void)problem;
    *file = memfd_create(name, MFD_CLOEXEC);
    REQUIRE(*file >= 0 && li_write_fully(*file, service_file, strlen(service_file)));
    REQUIRE(lseek(*file, 0, SEEK_SET) == 0);
    return LI_FOUND;
}
/* NOLINTEND(*-reserved-identifier,cert-dcl*,readability-identifier-naming) */

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    AUTO_ARENA arena = {0};
    char *rest = li_arena_string(&arena, (const char *)data, size);
    connection = strsep(&rest, "\f");
    methods = strsep(&rest, "\f");
    service_file = rest ? rest : "";

    struct login login;
    struct li_address address;
    const struct li_request *request = &login.request;
    pam_handle_t *unused_handle = (pam_handle_t *)&arena;
    describe_login(unused_handle, STACK_SESSION, &(struct arguments){0}, &login);
    REQUIRE(request->remote_address ? li_address_parse(request->remote_address, &address)
                                    : request->remote_name != NULL);
    if (request->authenticated_by)
        REQUIRE(!strpbrk(request->authenticated_by, " \n") && strstr(service_file, "pam_lithium"));
    return 0;
}
