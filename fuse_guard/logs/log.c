#include "fuse_guard/logs/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/escape.h"
#include "engine/base/vector.h"
#include "engine/system/descriptor.h"
#include "fuse_guard/logs/audit_file.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/threads.h"

enum {
    QUEUE_BYTES = 8 << 20,
    GATHER_MS = 20, /* between batches, so that a busy mount does not wake the writer each time */
    PATIENCE_MS = 3000
};

struct entry {
    bool is_record;
    int priority;
    char *text;
};

struct queue {
    struct entry *items;
    size_t count, capacity;
    size_t bytes, lost;
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static struct queue queue;
static bool is_running, is_stopping;

static void say(int priority, const char *text)
{
    fprintf(stderr, "lithium-guard: %s\n", text);
    syslog(priority, "%s: %s", options.mountpoint, text);
}

static void say_if_new(int *last_error, int error, const char *task)
{
    if (error && error != *last_error) {
        LI_AUTO_TEXT text = {0};
        li_text_format(&text, "cannot %s: %s", task, li_error_text(error));
        say(LOG_ERR, li_text_string(&text));
    }
    *last_error = error;
}

static bool write_record(int priority, const char *json)
{
    static int last_error;
    if (!options.audit_file) {
        syslog(priority, "%s", json);
        return true;
    }
    int error = audit_file_append(json);
    say_if_new(&last_error, error, "write the audit log");
    return !error;
}

static void warn_if_exposed(void)
{
    if (audit_file_is_exposed())
        say(LOG_WARNING, "warning: another user can change or replace the audit log");
}

static void follow_rotation(void)
{
    static int last_error;
    bool is_new = false;
    say_if_new(&last_error, audit_file_follow_rotation(&is_new), "start a new audit log");
    if (is_new)
        warn_if_exposed();
}

static void write_batch(struct queue *batch)
{
    static size_t unreported;
    if (options.audit_file)
        follow_rotation();
    for (struct entry *entry = batch->items; entry < batch->items + batch->count; entry++) {
        if (entry->is_record)
            unreported += !write_record(entry->priority, entry->text);
        else
            say(entry->priority, entry->text);
        free(entry->text);
    }
    LI_VECTOR_FREE(batch);

    unreported += batch->lost;
    char notice[sizeof "{\"dropped\":18446744073709551615}"];
    snprintf(notice, sizeof notice, "{\"dropped\":%zu}", unreported);
    if (unreported && write_record(LOG_ERR, notice))
        unreported = 0;
}

static bool take_batch(struct queue *batch)
{
    HOLD(&mutex);
    while (!queue.count && !is_stopping)
        pthread_cond_wait(&changed, &mutex);
    *batch = queue;
    queue = (struct queue){0};
    is_running = batch->count != 0;
    if (!is_running)
        pthread_cond_broadcast(&changed);
    return is_running;
}

static void *write_batches(void *unused)
{
    for (struct queue batch; take_batch(&batch);) {
        write_batch(&batch);
        nanosleep(&(struct timespec){.tv_nsec = GATHER_MS * 1000000L}, NULL);
    }
    return unused;
}

/* False if there is no writer. Records leave room for messages. */
static bool enqueue(bool is_record, int priority, const char *text)
{
    HOLD(&mutex);
    if (!is_running)
        return false;
    size_t size = text ? strlen(text) + sizeof(struct entry) : 0;
    bool fits = text && queue.bytes + size <= (is_record ? QUEUE_BYTES : 2 * QUEUE_BYTES);
    char *copy = fits ? strdup(text) : NULL;
    if (copy && LI_PUSH(&queue, (struct entry){is_record, priority, copy})) {
        queue.bytes += size;
        pthread_cond_signal(&changed);
    } else {
        free(copy);
        queue.lost += is_record;
    }
    return true;
}

int log_open(void)
{
    if (!options.audit_file)
        return 0;
    int error = audit_file_open();
    if (!error)
        warn_if_exposed();
    return error;
}

int log_start(void)
{
    HOLD(&mutex);
    int error = thread_start(write_batches);
    is_running = !error;
    return error;
}

void log_stop(void)
{
    HOLD(&mutex);
    if (!is_running)
        return;
    is_stopping = true;
    pthread_cond_broadcast(&changed);
    for (int64_t deadline = now_ms() + PATIENCE_MS; is_running;)
        if (!wait_until(&changed, &mutex, deadline))
            return;
}

void log_message(int priority, const char *format, ...)
{
    LI_AUTO_TEXT raw = {0};
    va_list arguments;
    va_start(arguments, format);
    li_text_vformat(&raw, format, arguments);
    va_end(arguments);

    LI_AUTO_TEXT text = {0};
    const char *message = li_text_string(&raw);
    size_t length = strlen(message);
    length -= length && message[length - 1] == '\n';
    li_text_escape(&text, message, length, li_safe_to_show);
    if (!enqueue(false, priority, li_text_string(&text)))
        say(priority, li_text_string(&text));
}

void log_record(int priority, const char *json)
{
    enqueue(true, priority, json);
}
