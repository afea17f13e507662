/* The days and hours of time.conf. */
#ifndef CLI_IMPORT_TIME_RANGE_H
#define CLI_IMPORT_TIME_RANGE_H

#include "cli/import/draft/cond.h"

/* When a term such as Wk0800-1800 holds. */
struct cond *time_range(struct draft *draft, const char *term);

#endif
