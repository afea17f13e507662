/* Invariants, stated in the code. They are checked only in test builds, which define LI_CHECKED.
 * What is installed never aborts, since it runs inside sshd: an assertion is no substitute for
 * checking input or for returning an error. */
#ifndef LI_BASE_ASSERT_H
#define LI_BASE_ASSERT_H

#ifdef LI_CHECKED

#include <stdio.h>
#include <stdlib.h>

/* Not assert(), which a packager's NDEBUG would switch off in a test build. */
static inline _Noreturn void li_assertion_failed(const char *file, int line, const char *condition)
{
    (void)fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, condition);
    abort();
}

#define LI_ASSERT(condition)                                                                       \
    ((condition) ? (void)0 : li_assertion_failed(__FILE__, __LINE__, #condition))

#else

/* The condition must still compile, but is not evaluated. */
#define LI_ASSERT(condition) ((void)sizeof((condition) ? 1 : 0))

#endif

#endif
