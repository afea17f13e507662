#include "cli/review/replay/log_line.h"

#include <jansson.h>
#include <string.h>

#include "cli/common/output.h"
#include "cli/review/replay/stamp.h"
#include "engine/values/network.h"
#include "engine/values/path.h"

#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "abcdefABCDEF"
#define MODULE "pam_lithium("
#define GUARD "lithium-guard"
#define REPEATED "message repeated "

enum {
    CUT_AFTER = 512, /* the module ends a longer value with "..." */
    MICROSECONDS = 1000000
};

static bool take(const char **at, const char *text)
{
    bool is_there = !strncmp(*at, text, strlen(text));
    *at += is_there ? strlen(text) : 0;
    return is_there;
}

static char *take_until(const char **at, const char *ends, struct li_arena *arena)
{
    size_t length = strcspn(*at, ends);
    *at += length;
    return need(li_arena_string(arena, *at - length, length));
}

/* 0 unless there are two digits, since no name holds a NUL. */
static char byte_of_hex(const char *digits)
{
    if (strspn(digits, HEX_DIGITS) < 2)
        return 0;
    return (char)strtol((char[]){digits[0], digits[1], '\0'}, NULL, 16);
}

static bool read_verdict(const char *name, enum li_verdict *verdict)
{
    for (*verdict = LI_ERROR; name && *verdict <= LI_CONFLICT; ++*verdict)
        if (!strcmp(name, li_verdict_name(*verdict)))
            return true;
    return false;
}

/* The module */

static bool unescape(char *value)
{
    for (const char *from = value; *from; value++) {
        bool is_escape = take(&from, "\\x");
        if (is_escape && !byte_of_hex(from))
            return false;
        *value = (char)(is_escape ? byte_of_hex(from) : *from);
        from += is_escape ? 2 : 1;
    }
    *value = '\0';
    return true;
}

struct field {
    const char *name, **value;
};

/* Fields that are not asked for are passed over, since a later module may add some. */
static bool read_fields(const char *at, const struct field *fields, size_t count,
                        struct li_arena *arena)
{
    while (*at == ' ' && *(at += strspn(at, " "))) {
        const char *name = take_until(&at, "= ", arena);
        if (!take(&at, "="))
            return false;
        bool is_quoted = take(&at, "\"");
        char *value = take_until(&at, is_quoted ? "\"" : " \"", arena);
        bool is_cut = strlen(value) > CUT_AFTER && !strcmp(value + strlen(value) - 3, "...");
        if ((is_quoted && !take(&at, "\"")) || !unescape(value))
            return false;
        for (size_t i = 0; i < count; i++) {
            if (strcmp(name, fields[i].name))
                continue;
            if (*fields[i].value || is_cut)
                return false;
            *fields[i].value = value;
        }
    }
    return !*at;
}

/* `at` follows "pam_lithium(". */
static enum line_kind read_login(const char *at, struct li_arena *arena, struct logged *logged)
{
    const char *caller = take_until(&at, ")", arena);
    if (!take(&at, "): "))
        return LINE_DAMAGED;
    const char *outcome = take_until(&at, ":", arena);
    if (strcmp(outcome, "would refuse") &&
        !is_one_of(outcome, "admitted refused abstained rescued"))
        return LINE_OF_OTHERS;

    struct li_request *request = &logged->request;
    const char *verdict = NULL, *so_far = NULL, *sessions = NULL;
    const struct field fields[] = {
        {"user", &request->subject},
        {"service", &request->object},
        {"from", &request->remote_address},
        {"from_name", &request->remote_name},
        {"tty", &request->terminal},
        {"invoker", &request->invoker},
        {"verdict", &verdict},
        {"authenticated_by", &request->authenticated_by},
        {"authenticated_so_far", &so_far},
        {"sessions", &sessions},
    };
    struct li_address address;
    if (!take(&at, ":") || !read_fields(at, fields, LI_COUNT(fields), arena) || !request->object ||
        (request->remote_address && !li_address_parse(request->remote_address, &address)))
        return LINE_DAMAGED;
    if (!request->subject) /* the name was no account's, and so was not logged */
        return LINE_OF_OTHERS;

    logged->has_more_methods = so_far;
    request->authenticated_by = so_far ? so_far : request->authenticated_by;
    logged->sessions = sessions ? (uint32_t)strtoul(sessions, NULL, 10) : 0;
    logged->is_unauthenticated = !strcmp(strchrnul(caller, ':'), ":auth");
    return read_verdict(verdict, &logged->verdict) ? LINE_OF_DECISION : LINE_DAMAGED;
}

/* The guard */

/* The exact bytes of a text, or NULL. */
static const char *text_of(const json_t *record, const char *key, struct li_arena *arena)
{
    const char *hex =
        json_string_value(json_object_get(record, arena_format(arena, "%s_hex", key)));
    const char *text = json_string_value(json_object_get(record, key));
    if (!hex)
        return text ? arena_format(arena, "%s", text) : NULL;
    char *bytes = need(LI_NEW(arena, char, strlen(hex) / 2 + 1));
    for (char *byte = bytes; *hex; hex += 2)
        if (!(*byte++ = byte_of_hex(hex)))
            return NULL;
    return bytes;
}

static enum line_kind read_audit_record(const json_t *record, struct log_clock clock,
                                        struct li_arena *arena, struct logged *logged)
{
    json_int_t dropped = json_integer_value(json_object_get(record, "dropped"));
    if (dropped > 0) {
        logged->count = (size_t)dropped;
        return LINE_OF_LOSS;
    }
    if (!json_object_get(record, "verdict"))
        return LINE_OF_OTHERS;

    struct li_request *request = &logged->request;
    const char *action = text_of(record, "action", arena), *time = text_of(record, "time", arena);
    for (request->action = LI_READ; action && request->action < LI_ACTION_COUNT; request->action++)
        if (!strcmp(action, li_action_name(request->action)))
            break;
    request->subject = text_of(record, "user", arena);
    request->uid = (uid_t)json_integer_value(json_object_get(record, "uid"));
    request->object = text_of(record, "path", arena);
    request->share = text_of(record, "share", arena);
    request->creating = json_is_true(json_object_get(record, "creating"));
    bool is_whole = action && request->action < LI_ACTION_COUNT && request->object &&
                    (request->subject || json_is_integer(json_object_get(record, "uid"))) &&
                    li_path_is_normal(request->object) && time &&
                    read_stamp(time, clock, &request->time) &&
                    read_verdict(text_of(record, "verdict", arena), &logged->verdict);
    return is_whole ? LINE_OF_DECISION : LINE_DAMAGED;
}

/* Envelopes */

static json_t *parse_json(const char *text)
{
    return json_loads(text, JSON_REJECT_DUPLICATES, NULL);
}

static enum line_kind read_message(const char *program, const char *message, struct log_clock clock,
                                   struct li_arena *arena, struct logged *logged)
{
    if (take(&message, MODULE))
        return read_login(message, arena, logged);
    if (!program || strcmp(program, GUARD) || *message != '{')
        return LINE_OF_OTHERS;
    json_t *record = parse_json(message);
    enum line_kind kind = record ? read_audit_record(record, clock, arena, logged) : LINE_DAMAGED;
    json_decref(record);
    return kind;
}

/* An audit record, or an entry of `journalctl -o json`. */
static enum line_kind read_json_line(const char *line, struct log_clock clock,
                                     struct li_arena *arena, struct logged *logged)
{
    json_t *record = parse_json(line);
    const char *message = text_of(record, "MESSAGE", arena);
    const char *time = text_of(record, "__REALTIME_TIMESTAMP", arena);
    enum line_kind kind = LINE_DAMAGED;
    if (time) {
        logged->request.time = strtoll(time, NULL, 10) / MICROSECONDS;
        logged->request.host = text_of(record, "_HOSTNAME", arena);
        kind = read_message(text_of(record, "SYSLOG_IDENTIFIER", arena), message ? message : "",
                            clock, arena, logged);
    } else if (record) {
        kind = read_audit_record(record, clock, arena, logged);
    }
    json_decref(record);
    return kind;
}

/* rsyslog's "message repeated 3 times: [ MESSAGE]". */
static const char *unfold_repeats(const char *message, struct li_arena *arena, size_t *count)
{
    const char *at = message;
    if (!take(&at, REPEATED))
        return message;
    const char *digits = take_until(&at, " ", arena);
    if (!*digits || strlen(digits) > 9 || digits[strspn(digits, DIGITS)] ||
        !take(&at, " times: [ ") || !*at || at[strlen(at) - 1] != ']')
        return message;
    *count = strtoul(digits, NULL, 10);
    return need(li_arena_string(arena, at, strlen(at) - 1));
}

/* [<PRIORITY>]STAMP [HOST] PROGRAM[[PID]]: MESSAGE */
static enum line_kind read_syslog_line(const char *at, struct log_clock clock,
                                       struct li_arena *arena, struct logged *logged)
{
    if (*at == '<' && at[1 + strspn(at + 1, DIGITS)] == '>')
        at = strchr(at, '>') + 1;
    if (!strncmp(at, MODULE, strlen(MODULE)))
        return LINE_DAMAGED; /* it has lost its time */
    if (!(at = read_stamp(at, clock, &logged->request.time)) || !take(&at, " "))
        return LINE_OF_OTHERS;
    char *program = take_until(&at, " ", arena);
    if (!strchr(program, ':') && take(&at, " ")) {
        logged->request.host = program;
        program = take_until(&at, " ", arena);
    }
    if (!*program || program[strlen(program) - 1] != ':' || !take(&at, " "))
        return LINE_OF_OTHERS;
    program[strcspn(program, "[:")] = '\0';
    return read_message(program, unfold_repeats(at, arena, &logged->count), clock, arena, logged);
}

enum line_kind read_log_line(const char *line, struct log_clock clock, struct li_arena *arena,
                             struct logged *logged)
{
    *logged = (struct logged){.request.has_time = true, .count = 1};
    if (*line == '{')
        return read_json_line(line, clock, arena, logged);
    if (!strstr(line, MODULE) && !strstr(line, GUARD))
        return LINE_OF_OTHERS;
    return read_syslog_line(line, clock, arena, logged);
}
