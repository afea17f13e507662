#include "cli/doctor/examination.h"

#include "cli/common/output.h"

enum {
    MOST_NAMED_SERVICES = 6
};

void examination_free(struct examination *examination)
{
    LI_VECTOR_FREE(&examination->findings);
    survey_free(&examination->survey);
    pam_files_free(&examination->files);
}

bool examine(struct examination *examination)
{
    if (!survey_take(&examination->survey, &examination->files))
        return false;
    examine_stacks(examination);
    examine_policies(examination);
    examine_machine(examination);
    return true;
}

static bool is_same_finding(const struct doctor_finding *left, const struct doctor_finding *right)
{
    return left->site.file == right->site.file && left->site.line == right->site.line &&
           !strcmp(left->message, right->message);
}

void add_doctor_finding(struct examination *examination, const char *service,
                        struct doctor_finding finding)
{
    size_t i = 0;
    while (i < examination->findings.count &&
           !is_same_finding(&examination->findings.items[i], &finding))
        i++;
    if (i == examination->findings.count)
        MUST(LI_PUSH(&examination->findings, finding));
    li_strings *services = &examination->findings.items[i].services;
    if (service && !strings_have(services, service))
        strings_add_in(&examination->files.arena, services, service);
}

static void add_services(struct li_text *message, const li_strings *services)
{
    for (size_t i = 0; i < services->count && i < MOST_NAMED_SERVICES; i++)
        li_text_format(message, "%s%s", i ? ", " : " (in ", services->items[i]);
    if (services->count > MOST_NAMED_SERVICES)
        li_text_format(message, " and %zu more", services->count - MOST_NAMED_SERVICES);
    li_text_add(message, services->count ? ")" : "");
}

static void show_finding(const struct doctor_finding *finding, FILE *stream)
{
    LI_AUTO_TEXT message = {0};
    li_text_add(&message, finding->message);
    add_services(&message, &finding->services);
    show_on(stream, BOLD, "\n%s:", finding->site.file ? finding->site.file : "lithium");
    if (finding->site.line)
        show_on(stream, BOLD, "%u:", finding->site.line);
    show_on(stream, YELLOW, "%s", stream == stderr ? " warning:" : "");
    show_on(stream, PLAIN, " %s", need_string(&message));
    show_on(stream, FAINT, " [%s]\n", finding->code);
    if (finding->site.text) {
        AUTO_ARENA arena = {0};
        li_strings words = strings_split(&arena, finding->site.text, " \t");
        for (size_t i = 0; i < words.count; i++)
            show_on(stream, PLAIN, "%s%s", i ? " " : "    ", words.items[i]);
        show_on(stream, PLAIN, "\n");
    }
    if (finding->cure) {
        show_on(stream, CYAN, "  cure:");
        show_on(stream, PLAIN, " %s\n", finding->cure);
    }
}

void show_doctor_findings(const struct examination *examination, FILE *stream)
{
    fflush(stdout);
    for (size_t i = 0; i < examination->findings.count; i++)
        show_finding(&examination->findings.items[i], stream);
}
