/*
 * The policies that have been in force at a destination. Each is a revision, and its copy is
 * .NAME.revision-SERIAL. The copies lie beside NAME, so that a path with ".." means the same there.
 * A copy gets its name only when it is whole. Who made each, and when, is in revision_notes.h.
 */
#ifndef CLI_APPLY_REVISIONS_H
#define CLI_APPLY_REVISIONS_H

#include "cli/apply/destination.h"
#include "cli/apply/parts.h"
#include "cli/apply/revision_notes.h"

enum {
    MOST_REVISIONS = 20
};

struct revision {
    struct revision_note note; /* its serial is 0 until there is a copy */
    const char *path;          /* of the copy; else of the policy, or of NAME.previous */
    struct parts parts;        /* see revision_loads */
    bool was_read, loads;
};

/* Zeroed, there are none. */
struct revisions {
    const struct destination *destination;
    struct li_arena arena;
    LI_VECTOR(struct revision *) list; /* newest first: what is in force, if anything, is at 0 */
    int64_t last_serial;               /* the highest that is in use */
};

/*
 * Lists the copies, and what has none yet: a policy that was changed behind apply's back, and what
 * an earlier release left. It writes nothing. False after reporting.
 */
bool revisions_read(struct revisions *revisions, const struct destination *destination);
void revisions_free(struct revisions *revisions);

#define AUTO_REVISIONS __attribute__((cleanup(revisions_free))) struct revisions

const char *revision_path(struct revisions *revisions, int64_t serial);

/* Whether the PAM module could read it. If so, its parts are there afterwards. */
bool revision_loads(struct revision *revision);

/* One that does not load is the same as no other. */
bool are_same_policy(struct revision *left, struct revision *right);

/* The position of the one that a plain --rollback goes to; 0 after reporting that there is none. */
size_t find_way_back(struct revisions *revisions);

#endif
