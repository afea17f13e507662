/* What the fuzzers share. None of it asks the real machine. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include "engine/compile.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

_Noreturn void fuzz_fail(const char *file, int line, const char *property);

#define REQUIRE(property) ((property) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #property))

/* Reads a string to its end, so that the sanitizers see a bad one. It may be NULL. */
void fuzz_touch(const char *string);

/* Checks each diagnostic, and counts the errors. */
struct li_reporter fuzz_reporter(unsigned *errors);

/* A few accounts, groups and files. Whatever is called "broken" cannot be looked up. */
extern const struct li_provider fuzz_accounts;
extern const struct li_files fuzz_files;

/* Makes requests that a program is likely to have something to say about. */
struct li_request *fuzz_requests(struct li_program *program, struct li_arena *arena, size_t *made);

#endif
