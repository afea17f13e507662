/* JSON output, on Jansson. What these return is never NULL. */
#ifndef CLI_COMMON_JSON_H
#define CLI_COMMON_JSON_H

#include <jansson.h>

#include "cli/common/strings.h"
#include "engine/lithium.h"
#include "engine/values/zone.h"

/*
 * A string of any bytes, or null for NULL. A byte 0xNN that is not UTF-8 is printed as \udcNN, as
 * Python's "surrogateescape" has it. Use it for every string that is not the command's own.
 */
json_t *json_bytes(const char *string);

/* These take over `value`, which may be the NULL of a failed allocation. */
void json_put(json_t *object, const char *key, json_t *value);
void json_push(json_t *array, json_t *value);

/* The value as one line of text, which the caller frees. It frees `value`. */
char *json_text(json_t *value);

/* Prints `value` on one line of standard output, and frees it. */
void json_print(json_t *value);

json_t *json_list(const li_strings *strings);

/* The names of a set of file actions, which has a bit for each. */
json_t *json_actions(unsigned actions);

/* As a policy writes it. */
json_t *json_time(struct li_zone zone, int64_t time);

/* {"file", "line", "because"}, or null where there is no rule. */
json_t *json_rule(struct li_rule rule);

/* {"verdict", "subject", "rule", "permit", "problem"} */
json_t *json_decision(const struct li_decision *decision);

/* {"severity", "code", "message", "hint", "file", "line", "column"} */
json_t *json_diagnostic(const struct li_diagnostic *diagnostic);

#endif
