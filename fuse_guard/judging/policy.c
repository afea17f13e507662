#include "fuse_guard/judging/policy.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "fuse_guard/logs/log.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/threads.h"
#include "fuse_guard/tree/backing.h"

enum {
    POLL_MS = 250,
    QUIET_MS = 200,           /* for which an edit must have rested */
    QUIET_PATIENCE_MS = 1000, /* after which a list that never rests holds up nothing */
    FIRST_LOAD_PATIENCE_MS = 2000,
    RELOAD_PATIENCE_MS = 10000,
    REST_AFTER_FAILURE = 4 /* times as long as the load took, so a broken policy hogs no core */
};

struct findings {
    struct li_text lines;
    bool is_unfinished;
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t reloaded = PTHREAD_COND_INITIALIZER;
static struct li_policy *current; /* changed by one thread at a time, which may read it freely */
static uint64_t current_generation, signals_answered;
static bool is_answering_signal;

static int signals = -1;
static struct li_text last_failure;

static void note(void *context, const struct li_diagnostic *diagnostic)
{
    struct findings *findings = context;
    if (diagnostic->severity != LI_SEVERITY_ERROR)
        return;
    if (diagnostic->code && strcmp(diagnostic->code, LI_CODE_UNFINISHED) == 0)
        findings->is_unfinished = true;
    struct li_text *lines = &findings->lines;
    if (diagnostic->file && diagnostic->line)
        li_text_format(lines, "%s:%u:%u: ", diagnostic->file, diagnostic->line, diagnostic->column);
    else if (diagnostic->file)
        li_text_format(lines, "%s: ", diagnostic->file);
    li_text_format(lines, "error: %s", diagnostic->message);
    if (diagnostic->hint)
        li_text_format(lines, " (%s)", diagnostic->hint);
    li_text_add(lines, "\n");
}

static void log_failure(const char *lines)
{
    for (const char *line = lines; *line; line += *line == '\n') {
        size_t length = strcspn(line, "\n");
        log_message(LOG_ERR, "%.*s", (int)length, line);
        line += length;
    }
    log_message(LOG_ERR, current ? "the policy did not load; the previous one stays in force"
                                 : "the policy did not load");
    li_text_clear(&last_failure);
    li_text_add(&last_failure, lines);
}

static void install(struct li_policy *policy)
{
    pthread_mutex_lock(&mutex);
    struct li_policy *previous = current;
    current = policy;
    current_generation++;
    pthread_mutex_unlock(&mutex);
    if (previous)
        li_policy_release(previous);
    li_text_clear(&last_failure);
}

static bool try_load(unsigned quiet_ms, struct findings *findings)
{
    li_text_clear(&findings->lines);
    findings->is_unfinished = false;
    struct li_policy *policy = li_policy_load(&(struct li_load_options){
        .paths = options.policies.items,
        .path_count = options.policies.count,
        .require_trust = true,
        .require_finished = true,
        .quiet_ms = quiet_ms,
        .reporter = {note, findings},
    });
    if (policy)
        install(policy);
    return policy != NULL;
}

bool policy_load(void)
{
    struct findings findings = {0};
    int64_t deadline = now_ms() + FIRST_LOAD_PATIENCE_MS;
    while (!try_load(0, &findings) && findings.is_unfinished && now_ms() < deadline)
        poll(NULL, 0, POLL_MS);
    if (!current)
        log_failure(li_text_string(&findings.lines));
    li_text_free(&findings.lines);
    return current != NULL;
}

/*
 * False if the policy is broken. When nobody asked, an edit under way is no news, and neither is
 * the same failure again.
 */
static bool reload(bool was_asked, unsigned quiet_ms)
{
    struct findings findings = {0};
    bool is_loaded = try_load(quiet_ms, &findings);
    const char *lines = li_text_string(&findings.lines);
    if (is_loaded)
        log_message(LOG_INFO, "the policy was reloaded");
    else if (was_asked ||
             (!findings.is_unfinished && strcmp(lines, li_text_string(&last_failure)) != 0))
        log_failure(lines);
    li_text_free(&findings.lines);
    return is_loaded || findings.is_unfinished;
}

/* The signal stays pending until the flag is up, so a worker always sees one or the other. */
static void answer_signal(void)
{
    struct signalfd_siginfo signal;
    pthread_mutex_lock(&mutex);
    is_answering_signal = read(signals, &signal, sizeof signal) > 0;
    pthread_mutex_unlock(&mutex);

    reload(true, 0);

    HOLD(&mutex);
    current_generation++;
    signals_answered++;
    is_answering_signal = false;
    pthread_cond_broadcast(&reloaded);
}

static void *watch(void *unused)
{
    for (int64_t next_try = 0, last_current = now_ms();;) {
        bool is_signalled = poll(&(struct pollfd){.fd = signals, .events = POLLIN}, 1, POLL_MS) > 0;
        int64_t start = now_ms();
        unsigned quiet_ms = start - last_current < QUIET_PATIENCE_MS ? QUIET_MS : 0;
        if (is_signalled) {
            answer_signal();
        } else if (current && li_policy_is_current(current, true)) {
            li_text_clear(&last_failure);
            last_current = start;
        } else if (start >= next_try && !reload(false, quiet_ms)) {
            next_try = now_ms() + (now_ms() - start) * REST_AFTER_FAILURE;
            last_current = now_ms(); /* the edit that mends it deserves its quiet time */
        }
    }
    return unused;
}

static sigset_t reload_signal(void)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGHUP);
    return set;
}

void policy_block_reload_signal(void)
{
    sigset_t set = reload_signal();
    pthread_sigmask(SIG_BLOCK, &set, NULL);
}

int policy_start_watching(void)
{
    sigset_t set = reload_signal();
    signals = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
    return signals < 0 ? errno : thread_start(watch);
}

static bool is_signal_pending(void)
{
    sigset_t pending;
    return sigpending(&pending) == 0 && sigismember(&pending, SIGHUP) == 1;
}

void policy_await_reload(void)
{
    bool was_pending = is_signal_pending();
    HOLD(&mutex);
    if (!was_pending && !is_answering_signal)
        return;
    /* A reload that is under way may have read the files before the pending signal was sent. */
    int64_t deadline = now_ms() + RELOAD_PATIENCE_MS;
    uint64_t awaited = signals_answered + is_answering_signal + is_signal_pending();
    while (signals_answered < awaited && wait_until(&reloaded, &mutex, deadline))
        continue;
}

struct li_policy *policy_acquire(uint64_t *generation)
{
    HOLD(&mutex);
    *generation = current_generation;
    return current ? li_policy_retain(current) : NULL;
}
