#include "engine/load.h"

#include "engine/base/hash.h"
#include "engine/compile.h"
#include "engine/system/image_cache.h"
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

struct attempt {
    const struct li_load_options *options;
    uint64_t stamps; /* when it began */
};

static bool is_overtaken(const struct attempt *attempt)
{
    return hash_of_stamps(attempt->options) != attempt->stamps;
}

/* Errors in a mixture of old and new files are nobody's mistake. */
static void report_unless_overtaken(void *context, const struct li_diagnostic *diagnostic)
{
    const struct attempt *attempt = context;
    if (diagnostic->severity != LI_SEVERITY_ERROR || !is_overtaken(attempt))
        report(attempt->options, *diagnostic);
}

static void set_reporter(struct li_program *program, struct li_reporter reporter)
{
    if (program->reporter.report != report_unless_overtaken)
        return; /* it is followed twice */
    program->reporter = reporter;
    for (size_t i = 0; i < program->followed.count; i++)
        set_reporter(program->followed.items[i], reporter);
}

/* Sources that are all unchanged once the last has been read did exist together. */
struct li_program *li_program_read_whole(const struct li_load_options *options)
{
    for (unsigned count = 0; count < ATTEMPTS; count++) {
        struct attempt attempt = {options, hash_of_stamps(options)};
        struct li_load_options watched = *options;
        watched.reporter = (struct li_reporter){report_unless_overtaken, &attempt};
        struct li_program *program = li_program_read(&watched);
        if (!program && is_overtaken(&attempt))
            continue;
        if (!program)
            return NULL;

        set_reporter(program, options->reporter);
        const struct li_text *manifest = &program->sources.manifest;
        bool must_wait = options->require_finished && !is_finished(manifest, options);
        if (!must_wait &&
            li_manifest_is_current(manifest->items, manifest->count, options->require_trust))
            return program;
        li_program_free(program);
        if (must_wait)
            return NULL;
    }
    report(options, (struct li_diagnostic){.code = LI_CODE_UNFINISHED,
                                           .message = "the policy keeps changing as it is read"});
    return NULL;
}

static struct li_policy *compile_afresh(const struct li_load_options *options)
{
    struct li_program *program = li_program_read_whole(options);
    return program ? li_compile_and_free(program) : NULL;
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
