#include "cli/analysis/run_options.h"

enum status command_comply(int argc, char **argv)
{
    static const struct usage usage = {
        .operands = "REGULATION POLICY",
        .fewest = 2,
        .most = 2,
        .about = "Checks that whatever REGULATION permits or forbids, POLICY does too, over every\n"
                 "possible request. What it leaves unregulated is free. Exit status: 0 if POLICY\n"
                 "complies, 1 if it does not, 2 if it cannot tell.\n",
        .shared = TAKES_ZONE | TAKES_JSON,
    };
    struct run_options run = {0};
    AUTO_ARGUMENTS arguments = parse_run_options(usage, argc, argv, &run);
    const char *const *paths = arguments.operands.items;
    return compare_policies((struct policy_paths[]){{paths, 1}, {paths + 1, 1}}, &run,
                            NON_COMPLIANCE);
}
