/* Turns English into a policy. */
#ifndef CLI_ENGLISH_IMPORT_H
#define CLI_ENGLISH_IMPORT_H

#include "engine/base/text.h"
#include "engine/lithium.h"

/*
 * Adds a policy that loads and lies in the Lithium fragment, with each sentence as a comment. False
 * after reporting, and then it adds nothing. `file` names the bytes in diagnostics.
 */
bool import_english(const char *file, const char *bytes, size_t length, struct li_reporter reporter,
                    struct li_text *policy);

/* The same for a file, or for standard input if it is "-". */
bool import_english_file(const char *file, struct li_reporter reporter, struct li_text *policy);

#endif
