#include "cli/common/json.h"

#include <string.h>

#include "cli/common/output.h"
#include "engine/base/utf8.h"
#include "engine/values/calendar.h"

/*
 * Jansson takes only UTF-8, so a stray byte travels through it as a private-use character, U+F780
 * to U+F7FF, and becomes a surrogate in print. A real character of that range goes as its bytes.
 */
static bool stands_for_a_byte(uint32_t character)
{
    return character >= 0xf780 && character <= 0xf7ff;
}

json_t *json_bytes(const char *string)
{
    if (!string)
        return json_null();
    LI_AUTO_TEXT text = {0};
    for (size_t at = 0, length = strlen(string); at < length;) {
        uint32_t character = 0;
        size_t size = li_utf8_character(string + at, length - at, &character);
        if (size && !stands_for_a_byte(character)) {
            li_text_bytes(&text, string + at, size);
            at += size;
        } else {
            unsigned byte = (unsigned char)string[at++];
            li_text_format(&text, "\xef%c%c", 0x9c | (byte >> 6), 0x80 | (byte & 0x3f));
        }
    }
    return need(json_string(need_string(&text)));
}

void json_put(json_t *object, const char *key, json_t *value)
{
    MUST(json_object_set_new(object, key, value) == 0);
}

void json_push(json_t *array, json_t *value)
{
    MUST(json_array_append_new(array, value) == 0);
}

char *json_text(json_t *value)
{
    char *text = need(json_dumps(value, JSON_ENSURE_ASCII | JSON_ENCODE_ANY));
    for (char *escape = text; (escape = strchr(escape, '\\')); escape += 2) {
        if (!strncasecmp(escape, "\\uf7", 4) && escape[4] >= '8') {
            escape[2] = 'D';
            escape[3] = 'C';
        }
    }
    json_decref(value);
    return text;
}

void json_print(json_t *value)
{
    char *text = json_text(value);
    puts(text);
    free(text);
}

json_t *json_time(struct li_zone zone, int64_t time)
{
    LI_AUTO_TEXT text = {0};
    li_time_print(&text, zone, time);
    return json_bytes(need_string(&text));
}

json_t *json_actions(unsigned actions)
{
    json_t *names = json_array();
    for (enum li_action action = LI_READ; action < LI_ACTION_COUNT; action++)
        if (actions & (1U << action))
            json_push(names, json_string(li_action_name(action)));
    return names;
}

json_t *json_list(const li_strings *strings)
{
    json_t *list = json_array();
    for (size_t i = 0; i < strings->count; i++)
        json_push(list, json_bytes(strings->items[i]));
    return list;
}

json_t *json_rule(struct li_rule rule)
{
    if (!rule.file)
        return json_null();
    return need(json_pack("{so si so}", "file", json_bytes(rule.file), "line", (int)rule.line,
                          "because", json_bytes(rule.because)));
}

json_t *json_decision(const struct li_decision *decision)
{
    return need(json_pack("{ss so so so so}", "verdict", li_verdict_name(decision->verdict),
                          "subject", json_bytes(decision->subject), "rule",
                          json_rule(decision->rule), "permit", json_rule(decision->permit),
                          "problem", json_bytes(decision->problem)));
}

static json_t *json_position(unsigned position)
{
    return position ? json_integer(position) : json_null();
}

json_t *json_diagnostic(const struct li_diagnostic *diagnostic)
{
    static const char *const severities[] = {
        [LI_SEVERITY_ERROR] = "error",
        [LI_SEVERITY_WARNING] = "warning",
        [LI_SEVERITY_NOTE] = "note",
    };
    json_t *object = json_object();
    json_put(object, "severity", json_string(severities[diagnostic->severity]));
    json_put(object, "code", json_bytes(diagnostic->code));
    json_put(object, "message", json_bytes(diagnostic->message));
    json_put(object, "hint", json_bytes(diagnostic->hint));
    json_put(object, "file", json_bytes(diagnostic->file));
    json_put(object, "line", json_position(diagnostic->line));
    json_put(object, "column", json_position(diagnostic->column));
    return object;
}
