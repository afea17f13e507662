/* Fields of JSON records. Like Jansson's own setters, these return nonzero on failure. */
#ifndef GUARD_LOGS_RECORD_H
#define GUARD_LOGS_RECORD_H

#include <jansson.h>

#include "engine/lithium.h"

/* Any bytes. For NULL the first sets null, and the second nothing. */
int record_text(json_t *record, const char *key, const char *bytes);
int record_if_given(json_t *record, const char *key, const char *bytes);

/* "rule", "because" and "problem". */
int record_grounds(json_t *record, const struct li_decision *decision);

#endif
