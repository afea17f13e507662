/* Writes the history and the file of grants. */
#include "cli/state/ledger.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/common/strings.h"
#include "cli/state/history.h"
#include "cli/state/log.h"
#include "cli/state/times.h"
#include "engine/system/descriptor.h"
#include "engine/system/machine.h"
#include "engine/system/state/writers.h"

#define DRAFT_FILE LI_GRANTS_FILE ".draft"

enum {
    PATIENCE_MS = 120000
};

/*
 * While it is open, signals are held back and nothing is printed, so that a caller's Ctrl-Z or full
 * pipe can neither keep others from their turn nor keep a change out of the log.
 */
struct ledger {
    const char *path;
    int directory, turn, history;
    sigset_t usual_signals;
    int64_t now;
    struct li_arena arena;
    struct li_grant_list list;
    bool is_committed;
    struct li_text problem;
};

static bool fail(struct ledger *ledger, const char *name, const char *reason)
{
    li_text_format(&ledger->problem, "%s/%s: %s", ledger->path, name, reason);
    return false;
}

static void print_grant(struct li_text *out, int64_t offset, const char *kind,
                        const struct li_held_grant *held, const char *reason)
{
    char start[sizeof "-9223372036854775808"], end[sizeof start];
    snprintf(start, sizeof start, "%" PRId64, held->grant.start);
    snprintf(end, sizeof end, "%" PRId64, held->grant.end);
    li_record_print(out, offset,
                    (struct li_state_record){{kind, held->user, held->grant.role,
                                              held->grant.granter, start, end, reason},
                                             reason ? HISTORY_FIELDS : LI_GRANT_FIELDS});
}

static int compare_ends(const void *left, const void *right)
{
    const struct li_held_grant *a = left, *b = right;
    return (a->grant.end < b->grant.end) - (a->grant.end > b->grant.end);
}

static void print_grants(struct li_text *out, struct li_grant_list *list)
{
    AUTO_ARENA arena = {0};
    const char *length = arena_format(&arena, "%" PRId64, list->history_bytes);
    li_record_print(out, 0,
                    (struct li_state_record){{LI_GRANTS_FORMAT, LI_STATE_VERSION, length}, 3});
    if (list->held.count)
        qsort(list->held.items, list->held.count, sizeof *list->held.items, compare_ends);
    for (size_t i = 0; i < list->held.count; i++)
        print_grant(out, 0, LI_GRANT_RECORD, &list->held.items[i], NULL);
    li_record_print(out, 0, (struct li_state_record){{LI_LAST_RECORD}, 1});
}

static bool write_durably(int file, const struct li_text *text)
{
    return li_write_fully(file, need_string(text), text->count) && fsync(file) == 0;
}

static bool replace_grants(struct ledger *ledger)
{
    LI_AUTO_TEXT text = {0};
    print_grants(&text, &ledger->list);
    unlinkat(ledger->directory, DRAFT_FILE, 0);
    LI_AUTO_CLOSE draft = openat(ledger->directory, DRAFT_FILE,
                                 O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, LI_PUBLIC_MODE);
    if (draft >= 0 && write_durably(draft, &text) &&
        renameat(ledger->directory, DRAFT_FILE, ledger->directory, LI_GRANTS_FILE) == 0)
        return true;
    fail(ledger, LI_GRANTS_FILE, strerror(errno));
    unlinkat(ledger->directory, DRAFT_FILE, 0);
    return false;
}

static bool sync_directory(struct ledger *ledger, const char *name)
{
    LI_AUTO_CLOSE directory = openat(ledger->directory, name, O_RDONLY | O_CLOEXEC);
    return (directory >= 0 && fsync(directory) == 0) || fail(ledger, name, strerror(errno));
}

/* Whether what lies past the stated length is no more than one writer could have left. */
static bool has_only_leftovers(const struct ledger *ledger, off_t size)
{
    off_t stated = ledger->list.history_bytes;
    if (size < stated || size - stated > 2 * (off_t)LI_MAX_RECORD_BYTES)
        return false;
    AUTO_ARENA arena = {0};
    size_t length = (size_t)(size - stated), lines = 0;
    char *tail = need(LI_NEW(&arena, char, length));
    if (pread(ledger->history, tail, length, stated) != (ssize_t)length)
        return false;
    for (size_t i = 0; i < length; i++)
        lines += tail[i] == '\n';
    return lines <= (stated ? 1 : 2);
}

/* An empty history is a new store's, or was archived. The file of grants must say so first. */
static bool open_history(struct ledger *ledger, bool has_grants)
{
    LI_AUTO_CLOSE trusted = -1;
    if (li_open_trusted(ledger->path, HISTORY_FILE, &trusted, &ledger->problem) == LI_LOOKUP_FAILED)
        return false;
    struct stat status;
    ledger->history = openat(ledger->directory, HISTORY_FILE,
                             O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, LI_PRIVATE_MODE);
    if (ledger->history < 0 || fstat(ledger->history, &status) != 0)
        return fail(ledger, HISTORY_FILE, strerror(errno));
    if (!status.st_size) {
        ledger->list.history_bytes = 0;
        return replace_grants(ledger) && sync_directory(ledger, ".") &&
               sync_directory(ledger, "..");
    }
    return (has_grants && has_only_leftovers(ledger, status.st_size)) ||
           fail(ledger, HISTORY_FILE,
                "it does not go with the file of grants; move it away, and a new one will begin");
}

/* The wait for a turn can still be given up. */
static void hold_signals_but_interrupts(sigset_t *usual)
{
    sigset_t held;
    sigfillset(&held);
    sigdelset(&held, SIGINT);
    sigdelset(&held, SIGTERM);
    sigprocmask(SIG_BLOCK, &held, usual);
}

static bool ledger_open(struct ledger *ledger, const char *path)
{
    *ledger = (struct ledger){path, .turn = -1, .history = -1};
    hold_signals_but_interrupts(&ledger->usual_signals);
    umask(S_IWGRP | S_IWOTH);
    if ((ledger->directory = li_state_make_directory(path, &ledger->problem)) < 0)
        return false;
    if ((ledger->turn = li_state_take_turn(ledger->directory, LI_TURN_OF_GRANTS, PATIENCE_MS)) < 0)
        return fail(ledger, "lock",
                    errno == ETIMEDOUT ? "another writer has held it for two minutes"
                                       : strerror(errno));

    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    ledger->now = li_wall_clock();
    enum li_lookup found =
        li_grants_read(path, NULL, ledger->now, &ledger->arena, &ledger->list, &ledger->problem);
    return found != LI_LOOKUP_FAILED && open_history(ledger, found == LI_FOUND);
}

/* `ledger->list` already shows the change. */
static void commit(struct ledger *ledger, const char *kind, const struct li_held_grant *change,
                   const char *reason)
{
    int64_t length = ledger->list.history_bytes;
    LI_AUTO_TEXT text = {0};
    if (!length)
        li_record_print(&text, 0, (struct li_state_record){{HISTORY_FORMAT, LI_STATE_VERSION}, 2});
    print_grant(&text, length, kind, change, reason ? reason : "");
    ledger->list.history_bytes += (int64_t)text.count;

    if (ftruncate(ledger->history, length) != 0 || !write_durably(ledger->history, &text))
        fail(ledger, HISTORY_FILE, strerror(errno));
    else
        ledger->is_committed = replace_grants(ledger);
    if (ledger->is_committed)
        sync_directory(ledger, ".");
}

static enum status ledger_close(struct ledger *ledger, const char *event, struct li_zone zone,
                                const struct li_held_grant *change, const char *reason)
{
    li_close(&ledger->turn);
    li_close(&ledger->history);
    li_close(&ledger->directory);
    if (ledger->is_committed)
        log_event(event, "user", change->user, "role", change->grant.role, "by",
                  change->grant.granter, "until",
                  time_text(&ledger->arena, zone, change->grant.end), "reason", reason, NULL);
    sigprocmask(SIG_SETMASK, &ledger->usual_signals, NULL);

    bool has_problem = ledger->problem.count || ledger->problem.failed;
    if (has_problem)
        complain("%s: %s",
                 ledger->is_committed ? "the change counts, but a crash could undo it"
                                      : "nothing was changed",
                 li_text_string(&ledger->problem));
    li_text_free(&ledger->problem);
    li_grant_list_free(&ledger->list);
    li_arena_free(&ledger->arena);
    if (has_problem)
        return STATUS_NO_ANSWER;
    return ledger->is_committed ? STATUS_YES : STATUS_NO;
}

enum status ledger_grant(const char *directory, struct li_zone zone,
                         const struct li_held_grant *held, const char *reason)
{
    struct ledger ledger;
    if (ledger_open(&ledger, directory)) {
        ADD(&ledger.list.held, *held);
        commit(&ledger, LI_GRANT_RECORD, held, reason);
    }
    return ledger_close(&ledger, "granted", zone, held, reason);
}

/* Returns the last end among the grants that it took out, or 0. */
static int64_t take_out(struct li_grant_list *list, const struct li_held_grant *target)
{
    size_t kept = 0;
    int64_t last = 0;
    for (size_t i = 0; i < list->held.count; i++) {
        struct li_held_grant held = list->held.items[i];
        if (strcmp(held.user, target->user) || strcmp(held.grant.role, target->grant.role))
            list->held.items[kept++] = held;
        else if (held.grant.end > last)
            last = held.grant.end;
    }
    list->held.count = kept;
    return last;
}

enum status ledger_revoke(const char *directory, struct li_zone zone,
                          const struct li_held_grant *target, const char *reason)
{
    struct ledger ledger;
    struct li_held_grant change = *target;
    if (ledger_open(&ledger, directory)) {
        int64_t last = take_out(&ledger.list, target);
        change.grant.start = change.grant.end = ledger.now;
        if (last && last <= target->grant.end)
            commit(&ledger, REVOKE_RECORD, &change, reason);
    }
    return ledger_close(&ledger, "revoked", zone, &change, reason);
}
