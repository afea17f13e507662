/*
 * Preloaded into the driver, it fails the first allocation of the second pam_acct_mgmt, the second
 * of the third, and so on, whether the module, libpam or the C library makes it, and then adds the
 * message "starved". The first call is spared: glibc crashes if it is starved as it sets NSS up.
 */
#include <dlfcn.h>
#include <errno.h>
#include <security/pam_appl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPORTED __attribute__((visibility("default")))

static unsigned long countdown;

static bool must_fail(void)
{
    if (!countdown || --countdown)
        return false;
    errno = ENOMEM;
    return true;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*,readability-inconsistent-*): glibc's names */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);

EXPORTED void *malloc(size_t size)
{
    return must_fail() ? NULL : __libc_malloc(size);
}

EXPORTED void *calloc(size_t count, size_t size)
{
    return must_fail() ? NULL : __libc_calloc(count, size);
}

EXPORTED void *realloc(void *block, size_t size)
{
    return must_fail() ? NULL : __libc_realloc(block, size);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*,readability-inconsistent-*) */

EXPORTED int pam_acct_mgmt(pam_handle_t *pamh, int flags)
{
    int (*real)(pam_handle_t *, int) = NULL;
    void *symbol = dlsym(RTLD_NEXT, "pam_acct_mgmt");
    memcpy(&real, &symbol, sizeof real);

    static unsigned long calls;
    bool is_armed = calls > 0;
    countdown = calls++;
    int code = real(pamh, flags);
    if (is_armed && !countdown)
        printf("message=starved%c", 0);
    countdown = 0;
    return code;
}
