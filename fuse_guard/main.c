/* lithium-guard: shows a directory at a mount point, and lets a policy decide each call on it. */
#include <signal.h>
#include <unistd.h>

#include "engine/system/descriptor.h"
#include "fuse_guard/judging/lookup_cache.h"
#include "fuse_guard/judging/policy.h"
#include "fuse_guard/logs/audit.h"
#include "fuse_guard/logs/log.h"
#include "fuse_guard/mounting/connection.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/mounting/privileges.h"
#include "fuse_guard/mounting/process.h"
#include "fuse_guard/mounting/second_root.h"
#include "fuse_guard/mounting/surroundings.h"
#include "fuse_guard/mounting/unmounter.h"
#include "fuse_guard/mounting/upkeep.h"
#include "fuse_guard/tree/descriptors.h"
#include "fuse_guard/tree/nodes.h"

static bool succeeded(int error, const char *task)
{
    if (error)
        log_message(LOG_ERR, "cannot %s: %s", task, li_error_text(error));
    return !error;
}

static bool find_group(void)
{
    bool is_found = options_find_group();
    if (!is_found)
        log_message(LOG_ERR, "cannot find the group \"%s\"", options.group_name);
    return is_found;
}

static int open_source(void)
{
    struct status status;
    int error = backing_attach(options.source);
    if (error)
        return error;
    LI_AUTO_CLOSE root = backing_open("/");
    if ((error = root < 0 ? -root : backing_status(root, "", &status)))
        return error;
    return nodes_start(&status.identity);
}

/* Returns as connection_serve does. */
static int serve(struct fuse_session *session, bool covers_own_files)
{
    if (!succeeded(options.covers_source ? 0 : unmounter_start(session), "start"))
        return -ECANCELED;
    if (!covers_own_files) /* the new mount could follow the guard into its own namespace */
        second_root_start(session);
    if (!succeeded(covers_own_files ? step_out_from_mount() : 0, "reach files under the mount") ||
        !succeeded(error_of(chdir("/")), "start") ||
        !succeeded(privileges_limit_to_serving(), "give up privileges") ||
        !succeeded(log_start(), "start") || !succeeded(lookup_cache_start(), "start") ||
        !succeeded(policy_start_watching(), "start") || !succeeded(upkeep_start(), "start"))
        return -ECANCELED;
    int result = connection_serve(session);
    succeeded(result < 0 ? -result : 0, "serve");
    return result;
}

static int guard(void)
{
    bool covers_own_files = will_mount_cover_own_files();
    if (covers_own_files && !options.serves_all) {
        log_message(LOG_ERR, "only root can keep the policy under the mount point");
        return EXIT_TROUBLE;
    }
    struct fuse_session *session = connection_mount(process_announce);
    if (!session)
        return EXIT_TROUBLE;
    int result = serve(session, covers_own_files);
    if (result != 0 && options.covers_source)
        log_message(LOG_NOTICE, "stopped; the directory stays closed until it is unmounted");
    log_stop();
    unmounter_finish(result != 0);
    return result < 0 ? EXIT_TROUBLE : EXIT_SUCCESS;
}

/* A mount that nobody serves refuses everything. */
static void close_directory(void)
{
    if (options.covers_source && connection_mount(process_announce))
        log_message(LOG_ERR, "%s is closed until it is unmounted", options.mountpoint);
}

int main(int count, char **arguments)
{
    policy_block_reload_signal();
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    process_tidy_descriptors();
    options_parse(count, arguments);
    if (!options.foreground && is_mounted_already())
        return EXIT_SUCCESS;
    openlog("lithium-guard", LOG_PID, LOG_AUTHPRIV);
    descriptors_start();
    audit_start();

    if (!find_group() || !succeeded(open_source(), "open the source") ||
        !succeeded(log_open(), "open the audit log")) {
        close_directory();
        return EXIT_TROUBLE;
    }
    bool has_policy = policy_load();
    if (!has_policy && !options.covers_source)
        return EXIT_TROUBLE;
    if (!has_policy)
        log_message(LOG_ERR, "%s will refuse everything until it does", options.mountpoint);
    if (can_users_reach_source())
        log_message(LOG_WARNING,
                    "warning: users can reach %s directly, without the policy; mount it in place, "
                    "or keep it in a directory that only root can enter",
                    options.source);
    if (has_policy && options.policy_alone && options.serves_all && may_hold_policy(options.source))
        log_message(LOG_WARNING,
                    "warning: the policy lies in %s, where with permissions=policy anyone whom it "
                    "lets change those files can rewrite it",
                    options.source);

    if (!options.foreground || !has_policy)
        process_detach(has_policy ? EXIT_SUCCESS : EXIT_TROUBLE);
    return guard();
}
