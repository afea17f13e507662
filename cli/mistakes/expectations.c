/* An `expect` about a request that the real service never makes, and which so tests nothing. */
#include <string.h>

#include "cli/common/inquiry.h"
#include "cli/mistakes/inspection.h"
#include "cli/mistakes/services.h"
#include "engine/values/network.h"

struct trial {
    struct inspection *inspection;
    const struct policy *policy;
    const struct li_expectation *expectation;
    const struct known_service *service;
};

static bool is_address(const char *text)
{
    return li_address_parse(text, &(struct li_address){0});
}

static const struct li_setting *find_setting(const struct trial *trial, const char *name)
{
    for (uint32_t i = 0; i < trial->expectation->setting_count; i++)
        if (!strcmp(trial->expectation->settings[i].name, name))
            return &trial->expectation->settings[i];
    return NULL;
}

/* What the service does instead of supplying this; NULL if it may supply it. */
static const char *objection_to(const struct trial *trial, const struct li_setting *setting)
{
    const struct known_service *service = trial->service;
    bool is_sshd = service == &known_services[SERVICE_SSHD];
    if (!*setting->value)
        return NULL;
    if (!strcmp(setting->name, "from") && service->remote_host == NEVER_GIVEN)
        return "never names a remote host";
    if (!strcmp(setting->name, "from") && is_sshd && !trial->inspection->sshd_gives_names &&
        !is_address(setting->value) && strcmp(setting->value, LI_UNKNOWN_HOST))
        return "gives only the address of the remote host unless UseDNS is on";
    if (!strcmp(setting->name, "invoker") && service->invoker == NEVER_GIVEN)
        return "never names an invoker";
    if (!strcmp(setting->name, "invoker") && service->invoker == THE_USER &&
        strcmp(setting->value, trial->expectation->subject->name))
        return "asks about the user who runs it, who is thus the invoker too";
    if (!strcmp(setting->name, "tty") && service->terminal &&
        strcmp(setting->value, service->terminal))
        return WORDS(trial->inspection, "always gives the terminal as \"%s\"", service->terminal);
    if (!strcmp(setting->name, "authenticated-by") && !is_sshd)
        return "never says how the user authenticated";
    return NULL;
}

/* The expectation without what the service never supplies, and with `added` if it is not NULL. */
static const char *advise_request(const struct trial *trial, const char *added)
{
    struct inspection *inspection = trial->inspection;
    const struct li_expectation *expectation = trial->expectation;
    const struct li_program *program = trial->policy->program;
    LI_AUTO_TEXT settings = {0};
    for (uint32_t i = 0; i < expectation->setting_count; i++)
        if (!objection_to(trial, &expectation->settings[i]))
            li_text_format(&settings, "%s%s", settings.count ? ", " : " with ",
                           as_written(&inspection->arena, program, expectation->settings[i].span));
    if (added)
        li_text_format(&settings, "%s%s", settings.count ? ", " : " with ", added);
    return WORDS(inspection, "to test what the service asks, write: %s%s;",
                 as_written(&inspection->arena, program,
                            span_between(expectation->span, expectation->action->span)),
                 need_string(&settings));
}

/* Whether it holds with one more circumstance, or none. False too if it cannot be run as it is. */
static bool holds_with(const struct trial *trial, const char *name, const char *value)
{
    const struct li_expectation *expectation = trial->expectation;
    AUTO_CIRCUMSTANCES circumstances = {0};
    bool is_valid = !name || !circumstances_set(&circumstances, name, value);
    for (uint32_t i = 0; is_valid && i < expectation->setting_count; i++) {
        /* These would read files or compile the policy again, which is for `lithium test`. */
        const struct li_setting *setting = &expectation->settings[i];
        is_valid = !is_one_of(setting->name, "fact zone root state") &&
                   !circumstances_set(&circumstances, setting->name, setting->value);
    }
    AUTO_INQUIRY inquiry = {0};
    if (!is_valid ||
        circumstances_time(&circumstances, trial->policy->program->zone, &(int64_t){0}) ||
        !inquiry_open(&inquiry, trial->policy, &circumstances))
        return false;
    inquiry_set_subject(&inquiry, expectation->subject);
    inquiry_set_action(&inquiry, expectation->action);
    return expectation->verdicts & 1U << inquiry_decide(&inquiry, &(struct li_decision){0});
}

/* To leave something out is only brevity, unless the expectation holds by leaving it out. */
static bool check_omission(const struct trial *trial, const char *name, const char *words,
                           const char *const *values)
{
    if (find_setting(trial, name))
        return false;
    for (const char *const *value = values; *value; value++)
        if (holds_with(trial, name, *value))
            return false;
    if (!holds_with(trial, NULL, NULL))
        return false;
    struct inspection *inspection = trial->inspection;
    li_report(trial->policy->program, LI_SEVERITY_WARNING, "unreal-expectation",
              trial->expectation->span,
              advise_request(trial, WORDS(inspection, "%s %s", name, spelt(inspection, *values))),
              "%s always %s, and with one this expectation fails", trial->service->name, words);
    return true;
}

static void check_expectation(const struct trial *trial, uint64_t asked)
{
    const struct known_service *service = trial->service;
    for (uint32_t i = 0; i < trial->expectation->setting_count; i++) {
        const struct li_setting *setting = &trial->expectation->settings[i];
        const char *objection = objection_to(trial, setting);
        if (!objection)
            continue;
        bool lacks_address = service->remote_host == ALWAYS_GIVEN && !strcmp(setting->name, "from");
        li_report(trial->policy->program, LI_SEVERITY_WARNING, "unreal-expectation", setting->span,
                  advise_request(trial, lacks_address ? "from \"192.0.2.1\"" : NULL),
                  "%s %s, so it never makes this request", service->name, objection);
        return;
    }

    const char *const addresses[] = {"192.0.2.1", "203.0.113.1", "10.0.0.1", "2001:db8::1", NULL};
    const char *user = trial->expectation->subject->name;
    const char *const callers[] = {user, service->invoker == THE_USER ? NULL : "root", NULL};
    if (service->remote_host == ALWAYS_GIVEN && asked & (BUILTIN_BIT(FROM) | BUILTIN_BIT(LOCAL)) &&
        check_omission(trial, "from", "names a remote host", addresses))
        return;
    if (service->invoker >= ALWAYS_GIVEN && asked & BUILTIN_BIT(INVOKER) &&
        check_omission(trial, "invoker", "names an invoker", callers))
        return;
    if (service->terminal && asked & BUILTIN_BIT(TERMINAL))
        check_omission(trial, "tty", "names a terminal",
                       (const char *const[]){service->terminal, NULL});
}

void warn_of_expectations(struct inspection *inspection, const struct policy *policy)
{
    uint64_t asked = 0;
    EACH_PART (part, &inspection->survey)
        if (part->expr->kind == LI_EXPR_BUILTIN)
            asked |= part->expr->builtin == LI_BUILTIN_FOLLOWS ? UINT64_MAX
                                                               : UINT64_C(1) << part->expr->builtin;
    for (size_t i = 0; i < policy->program->expectations.count; i++) {
        const struct li_expectation *expectation = &policy->program->expectations.items[i];
        const struct li_expr *action = expectation->action;
        if (expectation->subject->kind != LI_EXPR_NAME || action->kind != LI_EXPR_APPLY ||
            action->symbol != LI_LOGIN || action->arguments[0]->kind != LI_EXPR_NAME)
            continue;
        enum service_number service = service_named(action->arguments[0]->name);
        if (service != SERVICE_OTHER)
            check_expectation(
                &(struct trial){inspection, policy, expectation, &known_services[service]}, asked);
    }
}
