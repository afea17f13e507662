#include "fuse_guard/logs/audit.h"

#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "fuse_guard/logs/log.h"
#include "fuse_guard/mounting/options.h"

/* The libraries read files of their own when first used, which must not be through the mount. */
void audit_start(void)
{
    json_object_seed(0);
    tzset();
}

/* JSON cannot hold what is not UTF-8, so KEY gets a likeness, and KEY_hex the exact bytes. */
static int set_undecodable(json_t *record, const char *key, const char *bytes)
{
    LI_AUTO_TEXT likeness = {0}, hex = {0}, hex_key = {0};
    for (; *bytes; bytes++) {
        unsigned char byte = (unsigned char)*bytes;
        if (byte < 0x80)
            li_text_bytes(&likeness, bytes, 1);
        else
            li_text_add(&likeness, u8"\uFFFD");
        li_text_format(&hex, "%02x", byte);
    }
    li_text_format(&hex_key, "%s_hex", key);
    return likeness.failed || hex.failed || hex_key.failed ||
           json_object_set_new(record, key, json_string(likeness.items)) ||
           json_object_set_new(record, hex_key.items, json_string(hex.items));
}

/* Like Jansson's own setters, these return nonzero on failure. */
static int set_text(json_t *record, const char *key, const char *bytes)
{
    if (!bytes)
        return json_object_set_new(record, key, json_null());
    json_t *value = json_string(bytes);
    return value ? json_object_set_new(record, key, value) : set_undecodable(record, key, bytes);
}

static int set_if_given(json_t *record, const char *key, const char *bytes)
{
    return bytes && set_text(record, key, bytes);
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

static int set_rule(json_t *record, const struct li_rule *rule)
{
    LI_AUTO_TEXT place = {0};
    if (rule->file)
        li_text_format(&place, "%s:%u", rule->file, rule->line);
    return place.failed || set_text(record, "rule", place.items) ||
           set_if_given(record, "because", rule->because);
}

static int describe(json_t *record, const struct audit_event *event)
{
    const struct li_decision *decision = event->decision;
    return set_time(record) || set_text(record, "user", decision->subject) ||
           json_object_set_new(record, "uid", json_integer(event->uid)) ||
           json_object_set_new(record, "pid", json_integer(event->pid)) ||
           set_text(record, "action", li_action_name(event->action)) ||
           set_text(record, "path", event->path) ||
           set_text(record, "verdict", li_verdict_name(decision->verdict)) ||
           json_object_set_new(record, "allowed", json_boolean(event->is_allowed)) ||
           set_rule(record, &decision->rule) ||
           set_if_given(record, "problem",
                        decision->verdict == LI_ERROR ? decision->problem : NULL) ||
           set_if_given(record, "gained_at", event->gained_at) ||
           set_text(record, "mount", options.mountpoint) ||
           set_if_given(record, "share", options.share);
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
