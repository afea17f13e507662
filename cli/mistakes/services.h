/* What the common PAM services tell the module, and what a condition comes to under each. */
#ifndef CLI_MISTAKES_SERVICES_H
#define CLI_MISTAKES_SERVICES_H

#include "cli/mistakes/survey.h"

enum service_number {
    SERVICE_SSHD,
    SERVICE_LOGIN,
    SERVICE_SUDO,
    SERVICE_SUDO_I,
    SERVICE_SU,
    SERVICE_SU_L,
    SERVICE_CRON,
    SERVICE_CROND,
    SERVICE_ATD,
    SERVICE_SYSTEMD_USER,
    SERVICE_XRDP,
    SERVICE_XRDP_SESMAN,
    SERVICE_COCKPIT,
    SERVICE_OTHER, /* one that no rule names */
    SERVICES
};

enum supply {
    SOMETIMES,
    NEVER_GIVEN,
    ALWAYS_GIVEN,
    THE_USER /* of an invoker */
};

struct known_service {
    const char *name;
    enum supply remote_host, invoker;
    const char *terminal; /* where it is always the same */
    bool hides_distance;  /* someone far away can use it, and still be `local` */
};

extern const struct known_service known_services[SERVICES];

enum service_number service_named(const char *name);

/* What is known of a condition. Neither `can_hold` nor `can_fail`: it cannot be established. */
struct reading {
    bool can_hold, can_fail;
    const struct li_expr *cause; /* the test, unanswered by the service, that settles it; or NULL */
};

/* A login, as one statement sees it. */
struct login {
    enum service_number service;
    uint32_t service_variable; /* or LI_NONE */
    const char *user;          /* where the statement names one */
    bool heeds_supplies;       /* false: nothing is known but the service's name */
    unsigned depth;
};

/* False if the head is about no login by that service. */
bool login_through(const struct li_statement *statement, const struct li_expr *head,
                   enum service_number service, struct login *login);

/* `condition` may be NULL. */
struct reading read_condition(struct survey *survey, const struct li_expr *condition,
                              struct login login);

/* Whether the rule can be about such a login through this head, going by names alone. */
bool can_apply(struct survey *survey, const struct li_statement *statement,
               const struct li_expr *head, enum service_number service);

#endif
