#include "cli/analysis/run_options.h"

enum status diff_policies(struct policy_paths before, struct policy_paths after)
{
    return compare_policies((struct policy_paths[]){before, after}, &(struct run_options){0},
                            ANY_DIFFERENCE);
}

enum status command_diff(int argc, char **argv)
{
    static const struct usage usage = {
        .operands = "OLD NEW",
        .fewest = 2,
        .most = 2,
        .about = "Shows who gains and who loses what between two policies, over every possible\n"
                 "request, each with the rule responsible and an example. Exit status: 0 if they\n"
                 "are equivalent, 1 if they differ, 2 if it cannot tell.\n",
        .shared = TAKES_ZONE | TAKES_JSON,
    };
    struct run_options run = {0};
    AUTO_ARGUMENTS arguments = parse_run_options(usage, argc, argv, &run);
    const char *const *paths = arguments.operands.items;
    return compare_policies((struct policy_paths[]){{paths, 1}, {paths + 1, 1}}, &run,
                            ANY_DIFFERENCE);
}
