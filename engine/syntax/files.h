/* Finds and reads the files of one program: those it is given, their includes, and its lists. */
#ifndef LI_SYNTAX_FILES_H
#define LI_SYNTAX_FILES_H

#include "engine/syntax/reader.h"

/* A file or a directory. Until it is read, `source` is zeroed. */
struct li_named_file {
    const char *path;
    struct li_span mention; /* where a policy names it, if one does */
    struct li_source source;
};

enum {
    LI_IDENTITY_BYTES = 40
};

/* Text that is the same exactly for the same file, by whatever path. */
void li_identify(const struct li_source *source, char identity[static LI_IDENTITY_BYTES]);

/* The path that `name` means in the file that holds it, in `arena`. NULL after reporting. */
const char *li_named_path(struct li_reader *reader, const struct li_expr *name,
                          struct li_arena *arena);

/* Fills in `source`. `sources` is NULL for a policy in memory. False after reporting. */
bool li_open(struct li_reader *reader, struct li_sources *sources, struct li_arena *arena,
             struct li_named_file *file);

/* Parses each of the files or directories once, with all that they include. */
void li_read_policies(struct li_reader *reader, struct li_sources *sources,
                      const struct li_named_file *given, size_t count);

/* After li_declare_all. */
void li_read_lists(struct li_reader *reader, struct li_sources *sources);

#endif
