/* From paths to a policy: all of its sources as they stood at one moment, or an error. */
#include "engine/compile.h"
#include "engine/lithium.h"
#include "engine/system/manifest.h"

enum {
    ATTEMPTS = 4
};

static void report(const struct li_load_options *options, struct li_diagnostic diagnostic)
{
    if (options->reporter.report)
        options->reporter.report(options->reporter.context, &diagnostic);
}

static bool is_finished(const struct li_text *manifest, const struct li_load_options *options)
{
    const char *path = li_manifest_unfinished(manifest->items, manifest->count, options->quiet_ms);
    if (path)
        report(options, (struct li_diagnostic){.code = LI_CODE_UNFINISHED,
                                               .message = "it is still being written",
                                               .file = path});
    return !path;
}

/* Sources that are all unchanged once the last has been read did exist together. */
static struct li_program *read_whole(const struct li_load_options *options)
{
    for (unsigned attempt = 0; attempt < ATTEMPTS; attempt++) {
        struct li_program *program = li_program_read(options);
        if (!program)
            return NULL;
        const struct li_text *manifest = &program->sources.manifest;
        if (options->require_finished && !is_finished(manifest, options)) {
            li_program_free(program);
            return NULL;
        }
        if (li_manifest_is_current(manifest->items, manifest->count, options->require_trust))
            return program;
        li_program_free(program);
    }
    report(options, (struct li_diagnostic){.code = LI_CODE_UNFINISHED,
                                           .message = "the policy keeps changing as it is read"});
    return NULL;
}

struct li_policy *li_policy_load(const struct li_load_options *options)
{
    struct li_program *program = read_whole(options);
    if (!program)
        return NULL;
    struct li_policy *policy =
        li_compile(program, program->statements.items, program->statements.count);
    li_program_free(program);
    return policy;
}

bool li_policy_is_current(const struct li_policy *policy, bool require_trust)
{
    struct li_bytes manifest = li_policy_manifest(policy);
    return li_manifest_is_current(manifest.start, manifest.length, require_trust);
}
