/* From paths to a policy: all of its sources as they stood at one moment, or an error. */
#include "engine/base/hash.h"
#include "engine/compile.h"
#include "engine/image_cache.h"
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

/* Changes when one of the named files does, or when a file enters or leaves a named directory. */
static uint64_t hash_of_stamps(const struct li_load_options *options)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < options->path_count; i++) {
        struct stat status;
        if (stat(options->paths[i], &status) == 0) {
            struct li_stamp stamp = li_stamp_of(&status);
            hash = li_hash(&stamp, sizeof stamp, hash);
        }
    }
    return hash;
}

/* Sources that are all unchanged once the last has been read did exist together. */
static struct li_program *read_whole(const struct li_load_options *options)
{
    for (unsigned attempt = 0; attempt < ATTEMPTS; attempt++) {
        uint64_t before = hash_of_stamps(options);
        struct li_program *program = li_program_read(options);
        if (!program && hash_of_stamps(options) == before)
            return NULL;
        if (!program)
            continue; /* a file that was listed may have gone before its turn came */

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

static struct li_policy *compile_afresh(const struct li_load_options *options)
{
    struct li_program *program = read_whole(options);
    if (!program)
        return NULL;
    struct li_policy *policy =
        li_compile(program, program->statements.items, program->statements.count);
    li_program_free(program);
    return policy;
}

static enum li_currency currency_of(const struct li_policy *policy, bool require_trust)
{
    struct li_bytes manifest = li_policy_manifest(policy);
    return li_manifest_check(manifest.start, manifest.length, require_trust);
}

/* An image of sources that were fresh is compiled once more, so that later checks are cheap. */
static struct li_policy *reuse(const struct li_load_options *options)
{
    struct li_policy *policy = li_image_cache_fetch(options);
    if (!policy)
        return NULL;
    enum li_currency currency = currency_of(policy, options->require_trust);
    if (currency == LI_CURRENT ||
        (currency == LI_RENEWABLE && !li_image_cache_is_writable(options)))
        return policy;
    li_policy_release(policy);
    return NULL;
}

struct li_policy *li_policy_load(const struct li_load_options *options)
{
    bool is_cached = options->cache_directory && !options->require_finished;
    struct li_policy *policy = is_cached ? reuse(options) : NULL;
    if (policy)
        return policy;
    policy = compile_afresh(options);
    if (policy && is_cached)
        li_image_cache_store(options, policy);
    return policy;
}

bool li_policy_is_current(const struct li_policy *policy, bool require_trust)
{
    return currency_of(policy, require_trust) != LI_STALE;
}
