#include "cli/common/policy.h"

#include "cli/common/diagnostics.h"
#include "engine/load.h"

bool policy_open(struct policy *policy, const struct li_load_options *options)
{
    struct li_program *program = li_program_read_whole(options);
    *policy = (struct policy){options->paths, options->path_count, program, NULL};
    if (program)
        policy->compiled =
            li_compile(program, program->statements.items, program->statements.count);
    return policy->compiled;
}

struct li_load_options given_load_options(const struct arguments *arguments)
{
    return (struct li_load_options){
        .paths = arguments->policies.items,
        .path_count = arguments->policies.count,
        .zone_file = arguments->circumstances.zone_file,
        .reporter = print_errors,
    };
}

bool policy_open_given(struct policy *policy, const struct arguments *arguments)
{
    struct li_load_options options = given_load_options(arguments);
    return policy_open(policy, &options);
}

void policy_close(struct policy *policy)
{
    if (policy->compiled)
        li_policy_release(policy->compiled);
    if (policy->program)
        li_program_free(policy->program);
    *policy = (struct policy){0};
}
