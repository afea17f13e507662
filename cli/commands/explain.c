/* lithium explain: why a request gets its verdict. */
#include "cli/common/reasons.h"
#include "cli/common/verdict.h"

enum status command_explain(int argc, char **argv)
{
    static const struct usage usage = {
        .operands = "SUBJECT ACTION",
        .fewest = 2,
        .most = 2,
        .about = "Shows the proof of a verdict in the policy's own rules and facts or, for each\n"
                 "rule that came close, the condition that failed. Exits as `query` does.\n"
                 "\n"
                 "  lithium explain -p site.li alice 'login(sshd)' --from 10.1.2.3\n",
        .shared = TAKES_POLICY | TAKES_JSON | TAKES_CIRCUMSTANCES,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    AUTO_POLICY policy = {0};
    AUTO_INQUIRY inquiry = {0};
    if (!inquiry_open_given(&inquiry, &policy, &arguments) ||
        !inquiry_parse_subject(&inquiry, arguments.operands.items[0]) ||
        !inquiry_parse_action(&inquiry, arguments.operands.items[1]))
        return STATUS_NO_ANSWER;

    AUTO_ARENA arena = {0};
    struct li_explanation explanation = inquiry_explain(&inquiry, &arena);
    if (arguments.json) {
        json_print(json_explanation(policy.program, &explanation));
    } else {
        show_decision(&explanation.decision);
        show_reasons(policy.program, &explanation, 0);
    }
    return verdict_status(explanation.decision.verdict);
}
