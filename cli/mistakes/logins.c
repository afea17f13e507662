/* Rules on logins that mistake what a service is, or whom it asks about. */
#include <string.h>

#include "cli/mistakes/inspection.h"
#include "cli/mistakes/services.h"
#include "cli/stacks/pam_files.h"

static bool refuses_one_twin(const struct part *part)
{
    return is_name_used(part, AS_THE_SERVICE) && can_refuse(part->reach) &&
           twin_of(part->expr->name) && (part->is_in_head || is_match(part->parent->expr));
}

static void check_twins(struct inspection *inspection)
{
    struct survey *survey = &inspection->survey;
    AUTO_MAP refused = {0};
    EACH_PART (part, survey)
        if (refuses_one_twin(part))
            map_visit(&refused,
                      hash_of_name(part->expr->name, kinship(survey, part, AS_THE_SERVICE)));

    EACH_PART (part, survey) {
        const char *twin = refuses_one_twin(part) ? twin_of(part->expr->name) : NULL;
        if (!twin || map_has(&refused, hash_of_name(twin, kinship(survey, part, AS_THE_SERVICE))))
            continue;
        /* The service sudo-i is the command `sudo -i`. */
        int program = (int)strcspn(twin, "-");
        WARN_AT(inspection, part, "half-a-service",
                advise_also(inspection, part, "to refuse both", twin),
                "`%.*s%s%s` asks PAM as the service %s, so it gets past this", program, twin,
                twin[program] ? " " : "", twin + program, twin);
    }
}

static bool applies_to(struct survey *survey, const struct li_statement *statement,
                       enum service_number service)
{
    for (uint32_t i = 0; i < statement->head_count; i++)
        if (can_apply(survey, statement, statement->heads[i], service))
            return true;
    return false;
}

/* The first of the statement's own tests through which `local` lets someone in; or NULL. */
static const struct part *find_local(struct survey *survey, const struct part *condition)
{
    EACH_PART_BESIDE (part, survey, condition) {
        if (part->is_in_head ||
            (part->expr->kind != LI_EXPR_ATOM && part->expr->kind != LI_EXPR_BUILTIN))
            continue;
        struct builtins asked = builtins_in(survey, part->expr);
        if ((can_grant(part->reach) && asked.plain & BUILTIN_BIT(LOCAL)) ||
            (can_refuse(part->reach) && asked.negated & BUILTIN_BIT(LOCAL)))
            return part;
    }
    return NULL;
}

/* A rule that also asks for a network, a terminal or an invoker knows what `local` means. */
static void check_console(struct inspection *inspection, const struct part *condition)
{
    struct survey *survey = &inspection->survey;
    uint64_t asked = builtins_asked(survey, condition->expr);
    uint64_t origin =
        BUILTIN_BIT(LOCAL) | BUILTIN_BIT(FROM) | BUILTIN_BIT(TERMINAL) | BUILTIN_BIT(INVOKER);
    if ((asked & origin) != BUILTIN_BIT(LOCAL))
        return;
    const struct part *test = find_local(survey, condition);
    bool is_any = false, is_exposed = false;
    for (uint32_t i = 0; test && i < test->statement->head_count; i++) {
        const struct li_expr *head = test->statement->heads[i], *named = object_of(head, LI_LOGIN);
        bool names_other = named && named->kind == LI_EXPR_NAME;
        is_any |= !names_other && can_apply(survey, test->statement, head, SERVICE_OTHER);
        for (enum service_number service = SERVICE_SSHD; service < SERVICE_OTHER; service++)
            is_exposed |= known_services[service].hides_distance &&
                          can_apply(survey, test->statement, head, service);
    }
    if (!is_exposed)
        return;

    const char *text = text_of(inspection, test->expr);
    const char *console = builtins_in(survey, test->expr).plain & BUILTIN_BIT(LOCAL)
                              ? WORDS(inspection, "%s and terminal(\"tty*\")", text)
                              : WORDS(inspection, "%s or not terminal(\"tty*\")", text);
    WARN_AT(
        inspection, test, "local-is-not-console",
        advise(inspection, test, "to mean the console", replacing_test(inspection, test, console)),
        "`local` means only that the service names no remote host, which is true of su and "
        "sudo in an ssh session%s",
        is_any ? ", and of some remote desktops and web consoles" : "");
}

static void check_sudo_target(struct inspection *inspection, const struct part *subject)
{
    struct survey *survey = &inspection->survey;
    const struct li_statement *statement = subject->statement;
    uint64_t asked = builtins_asked(survey, statement->condition);
    if (!applies_to(survey, statement, SERVICE_SUDO) ||
        applies_to(survey, statement, SERVICE_OTHER) || asked & BUILTIN_BIT(INVOKER))
        return;
    const char *user = new_variable(inspection, statement, "user");
    struct correction correction = replacing(subject, user);
    correction.also_if = WORDS(inspection, "%s != root", user);
    WARN_AT(inspection, subject, "wrong-user",
            applies_to(survey, statement, SERVICE_SU)
                ? "give sudo a rule of its own, which names the people who may not run it"
                : advise(inspection, subject, "to keep others from running sudo", correction),
            "sudo asks about the user who runs it, not the one whom they become, so this stops "
            "only root from running sudo");
}

/* Nobody limits su to becoming an administrator: such a rule is pam_wheel's, about who runs it. */
static void check_su_caller(struct inspection *inspection, const struct part *group)
{
    struct survey *survey = &inspection->survey;
    const struct li_statement *statement = group->statement;
    const struct li_expr *subject = statement->heads[0]->arguments[0], *test = group->parent->expr;
    if (!is_builtin(test, LI_BUILTIN_MEMBER) || subject->kind != LI_EXPR_VARIABLE ||
        !is_variable(test->arguments[0], subject->variable) || !can_grant(group->reach) ||
        !is_one_of(group->expr->name, "wheel sudo admin admins") ||
        builtins_asked(survey, statement->condition) & BUILTIN_BIT(INVOKER))
        return;
    for (enum service_number service = SERVICE_SSHD; service < SERVICES; service++)
        if (service != SERVICE_SU_L &&
            applies_to(survey, statement, service) != (service == SERVICE_SU))
            return;
    WARN_AT(
        inspection, group->parent, "wrong-user",
        advise(inspection, group, "to mean whoever runs su",
               (struct correction){{{subject->span, "_"}},
                                   WORDS(inspection, "invoker(%s)", text_of(inspection, subject))}),
        "su asks about the user whom someone becomes, such as root, so this is not about who "
        "runs it");
}

void warn_of_logins(struct inspection *inspection)
{
    check_twins(inspection);
    EACH_PART (part, &inspection->survey) {
        const struct li_statement *statement = part->statement;
        if (statement->kind >= LI_STATEMENT_PERMIT && !part->parent && !part->is_in_head)
            check_console(inspection, part);
        if (statement->kind >= LI_STATEMENT_PERMIT && part->expr->kind == LI_EXPR_NAME &&
            part->expr->sort == LI_GROUP)
            check_su_caller(inspection, part);
        if (statement->kind >= LI_STATEMENT_FORBID && part->parent &&
            part->parent->expr == statement->heads[0] && !part->position &&
            part->expr->kind == LI_EXPR_NAME && !strcmp(part->expr->name, "root"))
            check_sudo_target(inspection, part);
    }
}
