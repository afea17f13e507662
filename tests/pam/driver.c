/*
 * Runs real libpam transactions for tests/support/pam.py.
 *
 * Input is NUL-terminated NAME=VALUE fields: `service` starts a transaction, others set it up,
 * `call` runs a stack and `end` finishes it. Output has the same form: each `message` of the
 * conversation, then the `code` of the last call and the `nanoseconds` that it all took.
 * `report` gives the code so far, at once and on a line, for a test that keeps a session open.
 */
#include <err.h>
#include <locale.h>
#include <security/pam_appl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "engine/base/vector.h"

#define EXPORTED __attribute__((visibility("default")))

enum {
    DECIMAL = 10,
    NS_PER_SECOND = 1000000000
};

struct transaction {
    pam_handle_t *pam;
    char *answer; /* to every prompt */
    int flags, code;
    long long started;
};

static bool clock_is_set;
static time_t set_clock;

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved */
EXPORTED int clock_gettime(clockid_t clock, struct timespec *now)
{
    if (!clock_is_set || (clock != CLOCK_REALTIME && clock != CLOCK_REALTIME_COARSE))
        return (int)syscall(SYS_clock_gettime, clock, now);
    *now = (struct timespec){.tv_sec = set_clock};
    return 0;
}

EXPORTED time_t time(time_t *result)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    if (result)
        *result = now.tv_sec;
    return now.tv_sec;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static long long stopwatch(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (long long)now.tv_sec * NS_PER_SECOND + now.tv_nsec;
}

static int converse(int count, const struct pam_message **messages, struct pam_response **responses,
                    void *context)
{
    const struct transaction *transaction = context;
    *responses = calloc((size_t)count, sizeof **responses);
    if (!*responses)
        return PAM_BUF_ERR;
    for (int i = 0; i < count; i++) {
        int style = messages[i]->msg_style;
        if (style == PAM_ERROR_MSG || style == PAM_TEXT_INFO)
            printf("message=%s%c", messages[i]->msg, 0);
        else if (transaction->answer)
            (*responses)[i].resp = strdup(transaction->answer);
    }
    return PAM_SUCCESS;
}

static void start(struct transaction *transaction, const char *service)
{
    free(transaction->answer);
    *transaction = (struct transaction){.started = stopwatch()};
    struct pam_conv conversation = {converse, transaction};
    if (pam_start(service, NULL, &conversation, &transaction->pam) != PAM_SUCCESS)
        errx(EXIT_FAILURE, "cannot start the service %s", service);
}

static void call(struct transaction *transaction, const char *name)
{
    static const struct {
        const char *name;
        int (*run)(pam_handle_t *pam, int flags);
    } calls[] = {
        {"account", pam_acct_mgmt},    {"auth", pam_authenticate},
        {"setcred", pam_setcred},      {"password", pam_chauthtok},
        {"session", pam_open_session}, {"close_session", pam_close_session},
    };
    for (size_t i = 0; i < LI_COUNT(calls); i++)
        if (strcmp(name, calls[i].name) == 0) {
            transaction->code = calls[i].run(transaction->pam, transaction->flags);
            return;
        }
    errx(EXIT_FAILURE, "unknown call %s", name);
}

static void end(struct transaction *transaction)
{
    pam_end(transaction->pam, transaction->code);
    transaction->pam = NULL;
    clock_is_set = false;
    printf("code=%d%cnanoseconds=%lld%c", transaction->code, 0, stopwatch() - transaction->started,
           0);
}

static void set_item(struct transaction *transaction, const char *name, const char *value)
{
    static const struct {
        const char *name;
        int item;
    } items[] = {{"user", PAM_USER}, {"ruser", PAM_RUSER}, {"rhost", PAM_RHOST}, {"tty", PAM_TTY}};
    for (size_t i = 0; i < LI_COUNT(items); i++)
        if (strcmp(name, items[i].name) == 0 &&
            pam_set_item(transaction->pam, items[i].item, value) == PAM_SUCCESS)
            return;
    errx(EXIT_FAILURE, "cannot set %s", name);
}

static void obey(struct transaction *transaction, const char *name, const char *value)
{
    if (strcmp(name, "service") == 0) {
        start(transaction, value);
    } else if (!transaction->pam) {
        errx(EXIT_FAILURE, "no transaction is under way");
    } else if (strcmp(name, "call") == 0) {
        call(transaction, value);
    } else if (strcmp(name, "end") == 0) {
        end(transaction);
    } else if (strcmp(name, "report") == 0) {
        printf("code=%d\n", transaction->code);
        (void)fflush(stdout);
    } else if (strcmp(name, "flags") == 0) {
        transaction->flags = (int)strtol(value, NULL, DECIMAL);
    } else if (strcmp(name, "answer") == 0) {
        free(transaction->answer);
        transaction->answer = strdup(value);
    } else if (strcmp(name, "env") == 0) {
        pam_putenv(transaction->pam, value);
    } else if (strcmp(name, "at") == 0) {
        clock_is_set = true;
        set_clock = (time_t)strtoll(value, NULL, DECIMAL);
    } else {
        set_item(transaction, name, value);
    }
}

int main(void)
{
    (void)setlocale(LC_ALL, ""); /* as su and sudo do */
    struct transaction transaction = {0};
    char *field = NULL;
    size_t size = 0;
    while (getdelim(&field, &size, '\0', stdin) > 0) {
        char *value = field;
        const char *name = strsep(&value, "=");
        obey(&transaction, name, value ? value : "");
    }
    free(transaction.answer);
    free(field);
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
