/* Reads a file that is being imported, however it was saved. */
#ifndef CLI_IMPORT_INPUT_H
#define CLI_IMPORT_INPUT_H

#include "cli/import/draft/draft.h"

/* The program that reads such files, and what it stumbles over. */
struct reader {
    const char *name;
    bool minds_mark; /* a byte-order mark before a rule */
    bool minds_all;  /* a mark anywhere, and CRLF */
};

struct input {
    const char *path;
    li_strings lines; /* UTF-8, without their ends */
    bool lacks_final_newline;
    bool has_lone_return; /* a line with nothing but a carriage return */
};

/*
 * Warns where `reader` would trip over the encoding. Returns LI_ABSENT, in silence, only for a
 * file that `may_be_missing`; after any other trouble the draft has failed.
 */
enum li_lookup input_read(struct draft *draft, const char *path, const struct reader *reader,
                          bool may_be_missing, struct input *input);

/* Makes a line, from 0, the present site. */
const char *input_visit(struct draft *draft, const struct input *input, size_t index);

/* A remark is a blank line or a comment. Copying is false for any other line. */
bool input_is_remark(const char *line);
bool input_copy_remark(struct draft *draft, const char *line);

/* Reports a character that makes a name differ from what it looks like. */
void input_check_characters(struct draft *draft, const char *text, size_t length);

/* A copy without the white space around it. */
char *input_trim(struct draft *draft, const char *text, size_t length);

#define WHITE_SPACE " \t\v\f"

#endif
