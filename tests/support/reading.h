/* Reads policies for tests, and keeps what the last reading reported. */
#ifndef TESTS_SUPPORT_READING_H
#define TESTS_SUPPORT_READING_H

#include "engine/syntax/program.h"

struct reading_log {
    unsigned errors, warnings;
    char text[16384]; /* a line "FILE:LINE:COLUMN: MESSAGE (HINT) [CODE]" for each */
};

extern struct reading_log reading_log;

/* Empties the log. Reporting to it allocates nothing. */
struct li_reporter reading_reporter(void);

/* Of a policy called "p", and of the paths up to a NULL in UTC. */
struct li_program *reading_parse(const char *policy);
struct li_program *reading_load(const char *path, ...) __attribute__((sentinel));

/* Fails the test unless the log holds `text`. */
void assert_reported(const char *text);

/* Fails the test unless `program` is NULL and its only error holds `text`. */
void assert_only_error(struct li_program *program, const char *text);

/*
 * Fails the test unless the program's statements are these, and frees it. Each is its heads joined
 * by ", ", then " if " and its condition, then ";".
 */
void assert_statements(struct li_program *program, const char *statements);

/* A ` in the policy marks where its only error is. */
struct refusal {
    const char *policy, *words;
};

void assert_refusals(const char *preamble, const struct refusal *refusals, size_t count);

/* Each must load without an error. */
void assert_policies_load(const char *preamble, const char *const *policies, size_t count);

#endif
