/*
 * Runs real account stacks under every choice of results for their pam_told.so lines. Each line of
 * input is "SERVICE USER COUNT", and each of output has a letter for each choice: `y` if the stack
 * succeeded, `e` if it asked for a new password, else `n`.
 */
#include <err.h>
#include <security/pam_appl.h>
#include <stdio.h>
#include <stdlib.h>

#include "engine/base/vector.h"

/* Those that the tests' controls name, and one that they never do. */
static const int codes[] = {PAM_SUCCESS, PAM_NEW_AUTHTOK_REQD, PAM_IGNORE, PAM_AUTH_ERR,
                            PAM_ACCT_EXPIRED};

static void try_each_choice(pam_handle_t *pam, int count)
{
    for (size_t choice = 0;; choice++) {
        char told[] = "TOLD=AAAAAAAAA";
        size_t rest = choice;
        for (int i = 0; i < count; i++, rest /= LI_COUNT(codes))
            told[sizeof "TOLD" + (size_t)i] = (char)('A' + codes[rest % LI_COUNT(codes)]);
        if (rest)
            return;
        pam_putenv(pam, told);
        int code = pam_acct_mgmt(pam, PAM_SILENT);
        putchar(code == PAM_SUCCESS ? 'y' : code == PAM_NEW_AUTHTOK_REQD ? 'e' : 'n');
    }
}

int main(void)
{
    char service[64], user[64], count = 0;
    while (scanf("%63s %63s %c", service, user, &count) == 3) {
        pam_handle_t *pam = NULL;
        if (pam_start(service, user, &(struct pam_conv){0}, &pam) != PAM_SUCCESS)
            errx(EXIT_FAILURE, "cannot start the service %s", service);
        try_each_choice(pam, count - '0');
        pam_end(pam, PAM_SUCCESS);
        putchar('\n');
    }
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
