#include "fuse_guard/logs/audit.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "fuse_guard/logs/log.h"
#include "fuse_guard/logs/record.h"
#include "fuse_guard/mounting/options.h"

/* The libraries read files of their own when first used, which must not be through the mount. */
void audit_start(void)
{
    json_object_seed(0);
    tzset();
}

static int set_time(json_t *record)
{
    struct timespec now;
    struct tm fields;
    char seconds[sizeof "2027-01-04T08:00:00"];
    return clock_gettime(CLOCK_REALTIME, &now) || !gmtime_r(&now.tv_sec, &fields) ||
           !strftime(seconds, sizeof seconds, "%Y-%m-%dT%H:%M:%S", &fields) ||
           json_object_set_new(record, "time",
                               json_sprintf("%s.%06ldZ", seconds, now.tv_nsec / 1000));
}

static int describe(json_t *record, const struct audit_event *event)
{
    const struct li_decision *decision = event->decision;
    return set_time(record) || record_text(record, "user", decision->subject) ||
           json_object_set_new(record, "uid", json_integer(event->uid)) ||
           json_object_set_new(record, "pid", json_integer(event->pid)) ||
           record_text(record, "action", li_action_name(event->action)) ||
           record_text(record, "path", event->path) ||
           record_text(record, "verdict", li_verdict_name(decision->verdict)) ||
           json_object_set_new(record, "allowed", json_boolean(event->is_allowed)) ||
           record_grounds(record, decision) ||
           (event->creating && json_object_set_new(record, "creating", json_true())) ||
           record_if_given(record, "restriction", event->restriction) ||
           record_if_given(record, "gained_at", event->gained_at) ||
           record_text(record, "mount", options.mountpoint) ||
           record_if_given(record, "share", options.share);
}

void audit(const struct audit_event *event)
{
    if (!event->is_refusal && !options.audit_all)
        return;
    json_t *record = json_object();
    char *line = record && describe(record, event) == 0
                     ? json_dumps(record, JSON_COMPACT | JSON_ENSURE_ASCII)
                     : NULL;
    log_record(event->is_refusal ? LOG_NOTICE : LOG_INFO, line);
    free(line);
    json_decref(record);
}
