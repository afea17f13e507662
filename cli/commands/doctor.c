/* lithium doctor: proves that this machine enforces the policy, or says where it does not. */
#include "cli/common/json.h"
#include "cli/common/outages.h"
#include "cli/common/output.h"
#include "cli/doctor/examination.h"

static json_t *json_names(const li_strings *names)
{
    json_t *array = need(json_array());
    for (size_t i = 0; i < names->count; i++)
        json_push(array, json_bytes(names->items[i]));
    return array;
}

static json_t *json_doctor_finding(const struct doctor_finding *finding)
{
    json_t *object = need(json_object());
    json_put(object, "code", json_string(finding->code));
    json_put(object, "message", json_bytes(finding->message));
    json_put(object, "cure", json_bytes(finding->cure));
    json_put(object, "file", json_bytes(finding->site.file));
    json_put(object, "line", finding->site.line ? json_integer(finding->site.line) : json_null());
    json_put(object, "services", json_names(&finding->services));
    return object;
}

static void push_note(void *notes, const char *message)
{
    json_push(notes, json_bytes(message));
}

static void print_json(const struct examination *examination)
{
    json_t *services = need(json_array()), *findings = need(json_array());
    json_t *notes = need(json_array()), *report = need(json_object());
    for (size_t i = 0; i < examination->survey.services.count; i++) {
        const struct surveyed *one = &examination->survey.services.items[i];
        json_t *service = need(json_object());
        json_put(service, "name", json_bytes(one->service.name));
        json_put(service, "status", json_string(gating_names[one->gating.status]));
        json_push(services, service);
    }
    for (size_t i = 0; i < examination->findings.count; i++)
        json_push(findings, json_doctor_finding(&examination->findings.items[i]));
    note_outage_limits(push_note, notes);
    json_put(report, "services", services);
    json_put(report, "findings", findings);
    json_put(report, "notes", notes);
    json_print(report);
}

static void show_note(void *context, const char *message)
{
    (void)context;
    show(PLAIN, "Note: %s\n", message);
}

static void print_text(const struct examination *examination)
{
    size_t count = examination->findings.count;
    bool is_enforced = false;
    for (size_t i = 0; i < examination->survey.services.count; i++)
        is_enforced |= examination->survey.services.items[i].gating.status == GATING_ENFORCED;
    if (count)
        show(RED, "%zu finding%s.\n", count, plural(count));
    else if (is_enforced)
        show(GREEN, "Sound: no way through an enforced service gets round the policy.\n");
    else
        show(YELLOW, "No findings, but no service enforces the policy. See `lithium mode`.\n");
    survey_show(&examination->survey);
    show_doctor_findings(examination, stdout);
    note_outage_limits(show_note, NULL);
}

/* A fault that is certain outweighs a doubt. */
static enum status status_of(const struct examination *examination)
{
    for (size_t i = 0; i < examination->findings.count; i++)
        if (strcmp(examination->findings.items[i].code, CODE_CANNOT_TELL))
            return STATUS_NO;
    return examination->findings.count ? STATUS_NO_ANSWER : STATUS_YES;
}

enum status command_doctor(int argc, char **argv)
{
    AUTO_EXAMINATION examination = {0};
    const struct flag flags[] = {
        {"pam-dir", "DIR", "read the services there (default: " PAM_DIRECTORY ")",
         .value = &examination.files.directory},
        {0},
    };
    const struct usage usage = {
        .operands = "",
        .about = "Follows every way through each PAM service, and says whether the module's\n"
                 "refusal always counts. It also looks at sshd, the policy, the name service and\n"
                 "the guards. Exits with 1 for a finding, and 2 if it cannot tell.\n",
        .shared = TAKES_JSON,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    if (!examine(&examination))
        return STATUS_NO_ANSWER;
    if (arguments.json)
        print_json(&examination);
    else
        print_text(&examination);
    return status_of(&examination);
}
