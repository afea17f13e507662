#include "engine/system/nss/source.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "engine/base/vector.h"
#include "engine/system/descriptor.h"

#define SSSD_SOCKET "/var/lib/sss/pipes/nss"

enum {
    NAME_BYTES = 96
};

static bool is_named(const struct li_nss_source *source, const char *name)
{
    return strcmp(source->name, name) == 0;
}

/* A library may also fail to load because the caller of su has left it no memory or descriptors. */
static bool says_not_installed(const char *message, const char *file)
{
    char buffer[NAME_BYTES];
    return message && strncmp(message, file, strlen(file)) == 0 &&
           strstr(message, strerror_r(ENOENT, buffer, sizeof buffer));
}

struct li_nss_source li_nss_source_open(const char *name)
{
    char file[NAME_BYTES];
    snprintf(file, sizeof file, "libnss_%s.so.2", name);
    /* Sources keep sockets and destructors, so one that has been used must stay loaded. */
    void *library = dlopen(file, RTLD_LAZY | RTLD_NODELETE);
    bool is_installed = library || !says_not_installed(dlerror(), file);
    if (!is_installed && strcmp(name, "files") == 0) /* part of libc since 2.34 */
        return (struct li_nss_source){name, dlopen(NULL, RTLD_LAZY), true};
    return (struct li_nss_source){name, library, is_installed};
}

void li_nss_source_close(struct li_nss_source *source)
{
    if (source->library)
        dlclose(source->library);
}

bool li_nss_source_find(const struct li_nss_source *source, const char *name, void *function)
{
    char symbol[NAME_BYTES];
    snprintf(symbol, sizeof symbol, "_nss_%s_%s", source->name, name);
    void *address = source->library ? dlsym(source->library, symbol) : NULL;
    memcpy(function, &address, sizeof address);
    return address;
}

enum li_nss_answer li_nss_silence(const struct li_nss_source *source)
{
    return source->is_installed && !source->library ? LI_NSS_DOWN : LI_NSS_UNUSED;
}

static bool may_exist(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 || errno != ENOENT;
}

static bool sssd_has_settings(void)
{
    struct stat status;
    if (lstat("/etc/sssd/sssd.conf", &status) == 0 || (errno != ENOENT && errno != EACCES))
        return true;
    DIR *folder = opendir("/etc/sssd/conf.d");
    /* Only root may look there. Others can see the cache that sssd leaves once it has run. */
    if (!folder)
        return errno == EACCES ? may_exist("/var/lib/sss/mc/passwd") : errno != ENOENT;
    bool has_any = false;
    for (const struct dirent *entry; !has_any && (entry = readdir(folder));) {
        const char *suffix = strrchr(entry->d_name, '.');
        has_any = suffix && strcmp(suffix, ".conf") == 0;
    }
    closedir(folder);
    return has_any;
}

static bool sssd_is_listening(void)
{
    const struct sockaddr_un address = {AF_UNIX, SSSD_SOCKET};
    LI_AUTO_CLOSE probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    return probe >= 0 && (connect(probe, (const struct sockaddr *)&address, sizeof address) == 0 ||
                          errno == EAGAIN);
}

bool li_nis_domain(char domain[static HOST_NAME_MAX + 1])
{
    if (getdomainname(domain, HOST_NAME_MAX + 1) != 0)
        return false;
    if (strcmp(domain, "(none)") == 0)
        *domain = '\0';
    return true;
}

static bool may_have_nis_domain(void)
{
    char domain[HOST_NAME_MAX + 1] = "";
    return !li_nis_domain(domain) || *domain;
}

/*
 * Some sources say "not found" without having asked anyone: Red Hat's build of sss while sssd is
 * stopped, and those that obey a variable, which the caller of su can set.
 */
static bool is_mute(const struct li_nss_source *source)
{
    if (is_named(source, "sss"))
        return getenv("_SSS_LOOPS") || !sssd_is_listening();
    if (is_named(source, "systemd"))
        return getenv("SYSTEMD_BYPASS_USERDB") || getenv("SYSTEMD_ONLY_USERDB");
    return is_named(source, "winbind") && getenv("_NO_WINBINDD");
}

/* Distributions add these to nsswitch.conf when they are merely installed. */
static bool is_set_up(const struct li_nss_source *source, int error)
{
    static const char *const kept_in_files[] = {"db", "extrausers", "altfiles", "usrfiles",
                                                "cache"};
    if (is_named(source, "sss"))
        return may_exist(SSSD_SOCKET) || sssd_has_settings();
    if (is_named(source, "nis") || is_named(source, "nisplus"))
        return may_have_nis_domain();
    if (is_named(source, "systemd"))
        return error != ESRCH || is_mute(source);
    for (size_t i = 0; i < LI_COUNT(kept_in_files); i++)
        if (is_named(source, kept_in_files[i]))
            return error != ENOENT;
    return true;
}

enum li_nss_answer li_nss_interpret(const struct li_nss_source *source, enum nss_status status,
                                    int error)
{
    if (status == NSS_STATUS_SUCCESS)
        return LI_NSS_KNOWS;
    if (status == NSS_STATUS_NOTFOUND && !is_mute(source))
        return LI_NSS_KNOWS_NOT;
    return is_set_up(source, error) ? LI_NSS_DOWN : LI_NSS_UNUSED;
}

bool li_nss_goes_on(const struct li_nss_step *step, enum li_nss_answer answer)
{
    return answer == LI_NSS_KNOWS_NOT ? !step->ends_if_absent
                                      : answer == LI_NSS_UNUSED && !step->ends_if_down;
}
