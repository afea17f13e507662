/* Builds each line in a fixed buffer, and sends it to syslog. */
#include "pam_lithium/log.h"

#include <security/pam_ext.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>

#include "engine/base/escape.h"
#include "pam_lithium/judgement.h"

/* A value is cut short, so that a long one cannot push the others off the line. */
enum {
    VALUE_BYTES = 512,
    LINE_BYTES = 14 * VALUE_BYTES
};

/* Fixed in size, so that running out of memory can be logged too. */
struct line {
    char text[LINE_BYTES];
    size_t length;
};

LI_PRINTF(2, 3) static void add(struct line *line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line->text + line->length, sizeof line->text - line->length, format, arguments);
    va_end(arguments);
    line->length += strlen(line->text + line->length);
}

static bool needs_quotes(const char *value)
{
    for (const char *next = value; *next; next++)
        if (*next == ' ' || *next == '=' || !li_safe_in_field(next, 1))
            return true;
    return !*value;
}

/* Quoted as in a policy, with every byte but printable ASCII as \xNN. */
static void add_value(struct line *line, const char *value, const char *suffix)
{
    const char *quote = needs_quotes(value) ? "\"" : "";
    add(line, "%s", quote);
    size_t limit = line->length + VALUE_BYTES;
    for (; *value && line->length < limit && line->length + 1 < sizeof line->text; value++) {
        char shown[LI_ESCAPE_WIDTH + 1] = {*value};
        if (!li_safe_in_field(value, 1))
            li_escape_byte(*value, shown);
        add(line, "%s", shown);
    }
    add(line, "%s%s%s", *value ? "..." : "", suffix, quote);
}

/* NULL adds nothing. */
static void add_field(struct line *line, const char *name, const char *value)
{
    if (value) {
        add(line, " %s=", name);
        add_value(line, value, "");
    }
}

static void add_rule(struct line *line, const char *name, const struct li_rule *rule)
{
    char number[sizeof ":4294967295"] = "";
    if (rule->file)
        snprintf(number, sizeof number, ":%u", rule->line);
    add(line, " %s=", name);
    add_value(line, rule->file ? rule->file : "none", number);
}

static void add_request(struct line *line, const struct li_request *request)
{
    add_field(line, "user", request->subject);
    add_field(line, "service", request->object);
    add_field(line, "ask", request->named_action);
    add_field(line, "from", request->remote_address);
    add_field(line, "from_name", request->remote_name);
    add_field(line, "tty", request->terminal);
    add_field(line, "invoker", request->invoker);
    if (request->authenticated_by && *request->authenticated_by)
        add_field(line,
                  request->state.authenticated_by ? "authenticated_so_far" : "authenticated_by",
                  request->authenticated_by);
}

void log_decision(pam_handle_t *pam, int priority, const char *outcome,
                  const struct li_request *request, const struct judgement *judgement)
{
    const struct li_decision *decision = &judgement->decision;
    struct line line = {0};
    add(&line, "%s:", outcome);
    add_request(&line, request);
    if (judgement->has_counted)
        add(&line, " sessions=%u", judgement->sessions);

    if (judgement->account.status == LI_ABSENT) {
        add_field(&line, "problem", "no such account");
    } else {
        add_field(&line, "verdict", li_verdict_name(decision->verdict));
        add_rule(&line, "rule", &decision->rule);
        if (decision->verdict == LI_CONFLICT)
            add_rule(&line, "permit", &decision->permit);
        if (decision->verdict == LI_ERROR)
            add_field(&line, "problem", decision->problem);
    }
    if (judgement->cache_problem.count)
        add_field(&line, "uncached", li_text_string(&judgement->cache_problem));
    pam_syslog(pam, priority, "%s", line.text);
}

void log_bad_argument(pam_handle_t *pam, const char *argument, const char *problem)
{
    struct line line = {0};
    add_field(&line, "argument", argument);
    add_field(&line, "problem", problem);
    pam_syslog(pam, LOG_ERR, "misconfigured:%s", line.text);
}

void log_detail(pam_handle_t *pam, const char *name, const char *value)
{
    struct line line = {0};
    add_field(&line, name, value);
    pam_syslog(pam, LOG_DEBUG, "debug:%s", line.text);
}
