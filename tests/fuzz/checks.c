#include <stdio.h>
#include <string.h>

#include "tests/fuzz/fuzz.h"

void fuzz_fail(const char *file, int line, const char *property)
{
    fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, property);
    abort();
}

void fuzz_touch(const char *string)
{
    volatile size_t length = string ? strlen(string) : 0;
    (void)length;
}

static void check_diagnostic(void *errors, const struct li_diagnostic *diagnostic)
{
    REQUIRE(strlen(diagnostic->message) > 0);
    fuzz_touch(diagnostic->hint);
    fuzz_touch(diagnostic->file);
    REQUIRE(!diagnostic->line || diagnostic->file);
    REQUIRE(!diagnostic->source_line || diagnostic->column <= strlen(diagnostic->source_line) + 1);
    *(unsigned *)errors += diagnostic->severity == LI_SEVERITY_ERROR;
}

struct li_reporter fuzz_reporter(unsigned *errors)
{
    return (struct li_reporter){check_diagnostic, errors};
}
