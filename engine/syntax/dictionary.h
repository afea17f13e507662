/* What each name means in one program, and what else a program keeps for the parser's own use. */
#ifndef LI_SYNTAX_DICTIONARY_H
#define LI_SYNTAX_DICTIONARY_H

#include "engine/base/guess.h"
#include "engine/base/hash.h"
#include "engine/syntax/program.h"

enum li_dictionarypace {
    LI_SORT_NAMES,
    LI_CALLABLE_NAMES,
    LI_CONSTANT_NAMES,   /* whatever their sort */
    LI_CONSTANTS_OF_SORT /* add the sort */
};

enum li_meaning {
    LI_MEANS_SORT,
    LI_MEANS_SYMBOL,
    LI_MEANS_BUILTIN,
    LI_MEANS_SHORTHAND, /* a bit for each enum li_action that it stands for */
    LI_MEANS_CONSTANT,  /* its sort, or LI_ANY_SORT if it is declared in several */
};

struct li_name {
    const char *text;
    uint32_t space;
    enum li_meaning meaning;
    uint32_t value;
};

enum {
    LI_LINE_MARK_BYTES = 1024
};

struct li_file_notes {
    const uint32_t *lines; /* the line at every LI_LINE_MARK_BYTES of the text */
};

struct li_dictionary {
    LI_VECTOR(struct li_name) entries;
    struct li_table table;
    LI_VECTOR(struct li_file_notes) files; /* beside the program's */
};

/* Gives a new program its built-in sorts, symbols and names. False without memory. */
bool li_dictionary_start(struct li_program *program);
void li_dictionary_free(struct li_dictionary *dictionary);

/* The entry, or NULL. It moves when a name is added. */
struct li_name *li_name_find(const struct li_dictionary *dictionary, uint32_t space,
                             const char *text);
bool li_name_add(struct li_dictionary *dictionary, struct li_name name);

/* LI_BUILTIN_NOW or LI_BUILTIN_TODAY if the word is that and is not hidden, or LI_BUILTIN_COUNT. */
enum li_builtin li_clock_named(const struct li_program *program, const char *word);

/* The sort of what a callable name yields; LI_TRUTH for a predicate. */
uint16_t li_name_result(const struct li_program *program, const struct li_name *name);

#endif
