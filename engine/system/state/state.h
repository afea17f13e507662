/* The grants and sessions that are kept in a state directory, as facts for a request. */
#ifndef LI_SYSTEM_STATE_STATE_H
#define LI_SYSTEM_STATE_STATE_H

#include "engine/base/text.h"
#include "engine/lithium.h"

/* It belongs to one thread. Set `directory`, which is absolute, and zero the rest. */
struct li_store {
    const char *directory;
    struct li_text problem; /* with the last question */
};

void li_store_free(struct li_store *store);

#define LI_AUTO_STORE __attribute__((cleanup(li_store_free))) struct li_store

/*
 * Every question reads the directory afresh, and takes no lock. A grant that has ended may already
 * be forgotten, so a request about the past can miss one.
 */
struct li_state li_store_state(struct li_store *store);

#endif
