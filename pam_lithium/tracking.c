/* Writes and removes the file of one session. */
#include "pam_lithium/tracking.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "engine/system/descriptor.h"
#include "engine/system/machine.h"
#include "engine/system/state/writers.h"
#include "pam_lithium/request.h"

#define KEPT_SESSION "pam_lithium.session"

enum {
    /* A user can stop their own su while it has the turn, so the wait must have an end. */
    PATIENCE_MS = 10000
};

/* What the transaction remembers of a session that was recorded. */
struct kept {
    struct li_session session;
    char path[];
};

static const struct kept *kept_by(pam_handle_t *pam)
{
    const void *kept = NULL;
    return pam_get_data(pam, KEPT_SESSION, &kept) == PAM_SUCCESS ? kept : NULL;
}

struct tracking tracking_new(pam_handle_t *pam, const struct arguments *arguments)
{
    return (struct tracking){pam, arguments, .directory = -1, .turn = -1, .file = -1};
}

static bool has_failed(const struct tracking *tracking)
{
    return tracking->problem.count || tracking->problem.failed;
}

static bool fail(struct tracking *tracking, const char *reason)
{
    li_text_format(&tracking->problem, "the session could not be recorded: %s", reason);
    return false;
}

/* With `user`, it waits for their turn. */
static bool open_directory(struct tracking *tracking, const struct li_user *user)
{
    LI_AUTO_TEXT reason = {0};
    LI_AUTO_TEXT path = {0};
    li_text_format(&path, "%s/" LI_SESSIONS_DIRECTORY, tracking->arguments->state);
    if (path.failed)
        return fail(tracking, li_error_text(ENOMEM));
    LI_AUTO_CLOSE state = li_state_make_directory(tracking->arguments->state, &reason);
    if (state < 0 || (tracking->directory = li_state_make_directory(path.items, &reason)) < 0)
        return fail(tracking, li_text_string(&reason));
    /* Without the turn, a login may be refused for one that is itself about to be. */
    if (user)
        tracking->turn = li_state_take_turn(state, LI_TURN_OF_USER(user->uid), PATIENCE_MS);
    return true;
}

static bool take_place(struct tracking *tracking, const char *user)
{
    li_session_list open = {0};
    LI_AUTO_TEXT ignored = {0};
    li_sessions_list(tracking->arguments->state, user, LI_SWEEP, &open, &ignored);
    LI_VECTOR_FREE(&open);

    if (!li_session_begin(user, &tracking->session))
        return fail(tracking, "/proc cannot be read");
    tracking->file = openat(tracking->directory, tracking->session.name,
                            O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, LI_PRIVATE_MODE);
    return tracking->file >= 0 || fail(tracking, li_error_text(errno));
}

void tracking_reserve(struct tracking *tracking, const struct li_user *user)
{
    if (!tracked_session(tracking) && !has_failed(tracking) && open_directory(tracking, user))
        take_place(tracking, user->name);
}

const struct li_session *tracked_session(const struct tracking *tracking)
{
    const struct kept *kept = kept_by(tracking->pam);
    if (kept)
        return &kept->session;
    return tracking->file >= 0 ? &tracking->session : NULL;
}

/* NULL adds nothing. */
static void add_item(struct li_text *text, const char *name, const char *value)
{
    if (value)
        li_record_print(text, 0, (struct li_state_record){{name, value}, 2});
}

static void add_number(struct li_text *text, const char *name, int64_t number)
{
    char digits[sizeof "-9223372036854775808"];
    snprintf(digits, sizeof digits, "%" PRId64, number);
    add_item(text, name, digits);
}

static void describe(struct li_text *text, const struct arguments *arguments,
                     const struct li_request *request)
{
    add_item(text, LI_SESSION_FORMAT, LI_STATE_VERSION);
    add_item(text, "user", request->subject);
    add_item(text, "service", request->object);
    add_item(text, "from", request->remote_address);
    add_item(text, "from_name", request->remote_name);
    add_item(text, "tty", request->terminal);
    add_item(text, "invoker", request->invoker);
    add_item(text, "authenticated_by", request->authenticated_by);
    add_number(text, "since", li_wall_clock());
    /* The leader may be given an audit session by a later module. Any other is then its own. */
    uint32_t inherited = LI_NO_AUDIT_ID;
    if (li_process_audit_id(getppid(), "sessionid", &inherited))
        add_number(text, "inherited_audit_session", inherited);
    for (int i = 0; i < arguments->count; i++)
        add_item(text, "argument", arguments->words[i]);
    li_record_print(text, 0, (struct li_state_record){{LI_LAST_RECORD}, 1});
}

/* There is no fsync, since no session outlasts a crash of the machine. */
static bool write_record(struct tracking *tracking, const struct li_request *request)
{
    LI_AUTO_TEXT text = {0};
    describe(&text, tracking->arguments, request);
    if (text.failed)
        return fail(tracking, li_error_text(ENOMEM));
    /* A setuid program's caller sets this limit, and a write past it kills the process. */
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || text.count > limit.rlim_cur)
        return fail(tracking, li_error_text(EFBIG));
    return li_write_fully(tracking->file, text.items, text.count) ||
           fail(tracking, li_error_text(errno));
}

static bool keep(struct tracking *tracking)
{
    const char *state = tracking->arguments->state;
    size_t size = strlen(state) + sizeof "/" LI_SESSIONS_DIRECTORY "/" + LI_SESSION_NAME_BYTES;
    struct kept *kept = malloc(sizeof *kept + size);
    if (kept) {
        kept->session = tracking->session;
        snprintf(kept->path, size, "%s/" LI_SESSIONS_DIRECTORY "/%s", state, kept->session.name);
        if (pam_set_data(tracking->pam, KEPT_SESSION, kept, free_data) == PAM_SUCCESS)
            return true;
    }
    free(kept);
    return fail(tracking, li_error_text(ENOMEM));
}

bool tracking_record(struct tracking *tracking, const struct li_request *request)
{
    if (kept_by(tracking->pam))
        return true;
    if (!has_failed(tracking) && tracking->file < 0 && open_directory(tracking, NULL))
        take_place(tracking, request->subject);
    if (has_failed(tracking) || !write_record(tracking, request) || !keep(tracking))
        return false;
    li_close(&tracking->file);
    return true;
}

void tracking_finish(struct tracking *tracking)
{
    if (tracking->file >= 0)
        unlinkat(tracking->directory, tracking->session.name, 0);
    li_close(&tracking->file);
    li_close(&tracking->turn);
    li_close(&tracking->directory);
}

void tracking_free(struct tracking *tracking)
{
    tracking_finish(tracking);
    li_text_free(&tracking->problem);
}

void tracking_close(pam_handle_t *pam)
{
    const struct kept *kept = kept_by(pam);
    if (kept) {
        unlink(kept->path);
        pam_set_data(pam, KEPT_SESSION, NULL, NULL);
    }
}
