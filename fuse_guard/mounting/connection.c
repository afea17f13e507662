#include "fuse_guard/mounting/connection.h"

#include <stdlib.h>

#include "fuse_guard/logs/log.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/mounting/wire.h"
#include "fuse_guard/operations/operations.h"

enum {
    MAX_WORKERS = 32,
    MAX_BACKGROUND_REQUESTS = 64
};

static void (*announce)(void);

/* Everything else is off, the writeback cache and cached listings above all. */
static void on_init(void *context, struct fuse_conn_info *connection)
{
    (void)context;
    unsigned wanted = FUSE_CAP_ASYNC_READ | FUSE_CAP_PARALLEL_DIROPS | FUSE_CAP_DONT_MASK |
                      FUSE_CAP_HANDLE_KILLPRIV | FUSE_CAP_POSIX_LOCKS | FUSE_CAP_FLOCK_LOCKS |
                      FUSE_CAP_READDIRPLUS | FUSE_CAP_READDIRPLUS_AUTO | FUSE_CAP_SPLICE_WRITE |
                      FUSE_CAP_AUTO_INVAL_DATA;
    if (!options.policy_alone)
        wanted |= FUSE_CAP_POSIX_ACL;
    connection->want = connection->capable & wanted;
    wire_negotiate(connection);
    connection->max_background = MAX_BACKGROUND_REQUESTS;
    connection->time_gran = 1;
    announce();
}

static LI_PRINTF(2, 0) void relay(enum fuse_log_level level, const char *format, va_list arguments)
{
    LI_AUTO_TEXT text = {0};
    li_text_vformat(&text, format, arguments);
    log_message((int)level, "%s", li_text_string(&text));
}

static bool add_mount_options(struct fuse_args *arguments)
{
    LI_AUTO_TEXT fixed = {0}, name = {0};
    li_text_format(&fixed, "subtype=lithium-guard%s%s%s%s,nosuid,nodev",
                   options.serves_all ? ",allow_other" : "",
                   options.policy_alone ? "" : ",default_permissions",
                   options.no_access_times ? ",noatime" : "",
                   li_text_string(&options.kernel_flags));
    li_text_format(&name, "fsname=%s", options.source);
    char *list = NULL;
    bool is_done = !fixed.failed && !name.failed && fuse_opt_add_opt(&list, fixed.items) == 0 &&
                   fuse_opt_add_opt_escaped(&list, name.items) == 0 &&
                   fuse_opt_add_arg(arguments, "lithium-guard") == 0 &&
                   fuse_opt_add_arg(arguments, "-o") == 0 && fuse_opt_add_arg(arguments, list) == 0;
    free(list);
    return is_done;
}

struct fuse_session *connection_mount(void (*on_live)(void))
{
    announce = on_live;
    fuse_set_log_func(relay);
    struct fuse_lowlevel_ops table = {.init = on_init};
    add_attribute_operations(&table);
    add_data_operations(&table);
    add_directory_operations(&table);
    add_lock_operations(&table);
    add_name_operations(&table);
    add_open_operations(&table);
    add_removal_operations(&table);
    add_xattr_operations(&table);

    struct fuse_args arguments = FUSE_ARGS_INIT(0, NULL);
    struct fuse_session *session = add_mount_options(&arguments)
                                       ? fuse_session_new(&arguments, &table, sizeof table, NULL)
                                       : NULL;
    fuse_opt_free_args(&arguments);
    if (session && fuse_session_mount(session, options.mountpoint) == 0)
        return session;
    if (session)
        fuse_session_destroy(session);
    log_message(LOG_ERR, "cannot mount on %s", options.mountpoint);
    return NULL;
}

static int run_workers(struct fuse_session *session)
{
#if FUSE_VERSION >= FUSE_MAKE_VERSION(3, 12)
    struct fuse_loop_config *workers = fuse_loop_cfg_create();
    if (!workers)
        return -ENOMEM;
    fuse_loop_cfg_set_max_threads(workers, MAX_WORKERS);
    int result = fuse_session_loop_mt(session, workers);
    fuse_loop_cfg_destroy(workers);
    return result;
#else
    return fuse_session_loop_mt(session,
                                &(struct fuse_loop_config){.max_idle_threads = MAX_WORKERS});
#endif
}

int connection_serve(struct fuse_session *session)
{
    int error = wire_attach(session);
    if (error)
        return -error;
    if (fuse_set_signal_handlers(session) != 0)
        return -EINVAL;
    int result = run_workers(session);
    fuse_remove_signal_handlers(session);
    return result;
}
