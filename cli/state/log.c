/* Writes "EVENT: NAME=VALUE ...", with each value quoted where it must be. */
#include "cli/state/log.h"

#include <string.h>
#include <syslog.h>

#include "cli/common/output.h"
#include "engine/base/escape.h"

static void add_field(struct li_text *line, const char *name, const char *value)
{
    size_t length = strlen(value);
    bool is_bare = length && !strpbrk(value, " =") &&
                   li_safe_prefix(value, length, li_safe_in_field) == length;
    li_text_format(line, " %s=%s", name, is_bare ? "" : "\"");
    li_text_escape(line, value, length, li_safe_in_field);
    li_text_add(line, is_bare ? "" : "\"");
}

void log_event(const char *event, ...)
{
    LI_AUTO_TEXT line = {0};
    va_list fields;
    va_start(fields, event);
    for (const char *name; (name = va_arg(fields, const char *));) {
        const char *value = va_arg(fields, const char *);
        if (value)
            add_field(&line, name, value);
    }
    va_end(fields);
    openlog("lithium", LOG_PID, LOG_AUTHPRIV);
    syslog(LOG_NOTICE, "%s:%s", event, need_string(&line));
    closelog();
}
