/*
 * Puts one made-up login to an installed PAM module. Distributions carry changes back to older
 * versions, so only the module itself can tell how it reads a line.
 */
#include <dlfcn.h>
#include <grp.h>
#include <security/pam_appl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <syslog.h>
#include <unistd.h>

#include "cli/import/machine/machine.h"

/* Loaded only here, so that no other command pays for it. */
#define LIBPAM "libpam.so.0"
#define LOAD(library, name) (__extension__(__typeof__(&(name))) dlsym(library, #name))

enum {
    TIMEOUT_SECONDS = 20
};

static int say_nothing(int count, const struct pam_message **messages,
                       struct pam_response **responses, void *context)
{
    (void)count, (void)messages, (void)responses, (void)context;
    return PAM_CONV_ERR;
}

/* Without root's rights and with syslog masked, the login leaves no trace in any log. */
static bool withdraw(void)
{
    setlogmask(LOG_MASK(LOG_EMERG));
    alarm(TIMEOUT_SECONDS);
    return geteuid() != 0 ||
           (setgroups(0, NULL) == 0 && setgid(TRIAL_UID) == 0 && setuid(TRIAL_UID) == 0);
}

/* In a child, which need free nothing. The stack is a file in memory, named by its descriptor. */
static int run(struct import_trial trial)
{
    void *libpam = dlopen(LIBPAM, RTLD_NOW);
    int input = memfd_create("input", 0);
    int stack = memfd_create("stack", 0);
    if (!libpam || input < 0 || stack < 0 || dup2(input, STDIN_FILENO) < 0 ||
        dprintf(input, "%s", trial.input) < 0 ||
        dprintf(stack, "account required %s\n", trial.line) < 0 || !withdraw())
        return PAM_ABORT;

    char service[sizeof "2147483647"];
    snprintf(service, sizeof service, "%d", stack);
    pam_handle_t *pam = NULL;
    const struct pam_conv conversation = {.conv = say_nothing};
    __auto_type start = LOAD(libpam, pam_start_confdir); /* since Linux-PAM 1.4 */
    if (!start || start(service, "root", &conversation, "/proc/self/fd", &pam) != PAM_SUCCESS ||
        LOAD(libpam, pam_set_item)(pam, PAM_RHOST, trial.remote_host) != PAM_SUCCESS)
        return PAM_ABORT;
    return LOAD(libpam, pam_acct_mgmt)(pam, PAM_SILENT);
}

enum li_lookup machine_admits(void *context, struct import_trial trial)
{
    (void)context;
    int status = 0;
    pid_t child = fork();
    if (child == 0)
        _exit(run(trial));
    if (child < 0 || waitpid(child, &status, 0) != child || !WIFEXITED(status))
        return LI_LOOKUP_FAILED;
    int code = WEXITSTATUS(status);
    if (code == PAM_PERM_DENIED || code == PAM_AUTH_ERR)
        return LI_ABSENT;
    return code == PAM_SUCCESS ? LI_FOUND : LI_LOOKUP_FAILED;
}
