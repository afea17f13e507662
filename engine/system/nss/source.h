/*
 * One source of names, such as "files" or "sss", asked directly. glibc passes over a source that
 * is down and reports only the last one that it asked, so its "no such name" proves nothing.
 */
#ifndef LI_SYSTEM_NSS_SOURCE_H
#define LI_SYSTEM_NSS_SOURCE_H

#include <limits.h>
#include <nss.h>

#include "engine/system/nss/order.h"

/* Each retry repeats the whole lookup, so the buffer for an entry starts large and grows fast. */
enum {
    LI_NSS_FIRST_ENTRY_BYTES = 16 << 10,
    LI_NSS_MOST_ENTRY_BYTES = 1 << 30,
    LI_NSS_GROWTH = 4
};

enum li_nss_answer {
    LI_NSS_KNOWS,
    LI_NSS_KNOWS_NOT,
    LI_NSS_DOWN,
    LI_NSS_UNUSED /* named in nsswitch.conf, but not installed or never set up */
};

struct li_nss_source {
    const char *name;
    void *library; /* NULL where the source is unused or down */
    bool is_installed;
};

/* `name` must outlive it. */
struct li_nss_source li_nss_source_open(const char *name);
void li_nss_source_close(struct li_nss_source *source);

#define LI_AUTO_NSS_SOURCE __attribute__((cleanup(li_nss_source_close))) struct li_nss_source

/* Sets `function`, a pointer to a function pointer, to such as "getpwnam_r". False if it has none.
 */
bool li_nss_source_find(const struct li_nss_source *source, const char *name, void *function);

/* What a source that lacks the function has answered. */
enum li_nss_answer li_nss_silence(const struct li_nss_source *source);

/* What a function's status and error number come to. */
enum li_nss_answer li_nss_interpret(const struct li_nss_source *source, enum nss_status status,
                                    int error);

/* Empty if this machine has none. False if it cannot be read. */
bool li_nis_domain(char domain[static HOST_NAME_MAX + 1]);

/* Whether glibc would ask the next source after this answer. */
bool li_nss_goes_on(const struct li_nss_step *step, enum li_nss_answer answer);

#endif
