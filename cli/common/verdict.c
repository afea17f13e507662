#include "cli/common/verdict.h"

#include "cli/common/output.h"

void show_decision(const struct li_decision *decision)
{
    struct li_rule rule = decision->rule, permit = decision->permit;
    show(verdict_style(decision->verdict), "%s", li_verdict_name(decision->verdict));
    switch (decision->verdict) {
    case LI_PERMITTED:
    case LI_FORBIDDEN:
        if (rule.file)
            show(PLAIN, " by %s:%u", rule.file, rule.line);
        break;
    case LI_CONFLICT:
        if (rule.file && permit.file && rule.index != permit.index)
            show(PLAIN, " between %s:%u and %s:%u", permit.file, permit.line, rule.file, rule.line);
        else if (rule.file)
            show(PLAIN, " at %s:%u", rule.file, rule.line);
        break;
    case LI_UNREGULATED:
        show(PLAIN, " (no rule permits or forbids it)");
        break;
    case LI_ERROR:
        if (rule.file)
            show(PLAIN, " at %s:%u", rule.file, rule.line);
        show(PLAIN, " (%s)", decision->problem ? decision->problem : "no answer");
        break;
    }
    if (rule.because && decision->verdict != LI_ERROR)
        show(PLAIN, ": %s", rule.because);
    show(PLAIN, "\n");
}

enum status verdict_status(enum li_verdict verdict)
{
    if (verdict == LI_ERROR)
        return STATUS_NO_ANSWER;
    return verdict == LI_PERMITTED ? STATUS_YES : STATUS_NO;
}
