/* A PAM module that returns what it is told: its argument is a position in the variable TOLD. */
#include <security/pam_appl.h>
#include <security/pam_modules.h>

__attribute__((visibility("default"))) int pam_sm_acct_mgmt(pam_handle_t *pamh, int flags, int argc,
                                                            const char **argv)
{
    (void)flags;
    const char *told = pam_getenv(pamh, "TOLD");
    return told && argc == 1 ? told[argv[0][0] - '0'] - 'A' : PAM_ABORT;
}
