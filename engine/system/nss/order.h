/* The sources that nsswitch.conf(5) names for one database, read as glibc reads them. */
#ifndef LI_SYSTEM_NSS_ORDER_H
#define LI_SYSTEM_NSS_ORDER_H

#include "engine/base/text.h"

struct li_nss_order {
    struct li_text line; /* what follows the colon; empty if the database has no line */
    size_t at;
};

/* One place in the order. */
struct li_nss_step {
    char source[32];                   /* such as "files" or "sss" */
    bool ends_if_absent, ends_if_down; /* [NOTFOUND=return] and [UNAVAIL=return] */
};

/* False if the file is there but could not be read. The order must be freed either way. */
bool li_nss_order_read(struct li_nss_order *order, const char *database);

/* False after the last. */
bool li_nss_order_next(struct li_nss_order *order, struct li_nss_step *step);

void li_nss_order_free(struct li_nss_order *order);

#define LI_AUTO_NSS_ORDER __attribute__((cleanup(li_nss_order_free))) struct li_nss_order

#endif
