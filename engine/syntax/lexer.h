/* Splits policy text into tokens. Keywords are contextual, so here they are words. */
#ifndef LI_SYNTAX_LEXER_H
#define LI_SYNTAX_LEXER_H

#include "engine/values/characters.h"
#include "engine/values/civil.h"

enum li_token_kind {
    LI_TOKEN_END,
    LI_TOKEN_BAD,
    LI_TOKEN_WORD,
    LI_TOKEN_VARIABLE, /* `?name` or `_` */
    LI_TOKEN_STRING,   /* with its quotes, and its escapes unchecked */
    LI_TOKEN_NUMBER,
    LI_TOKEN_DURATION,
    LI_TOKEN_TIME, /* shaped like one */
    LI_TOKEN_PUNCTUATION,
};

struct li_token {
    enum li_token_kind kind;
    uint32_t length, line;
    const char *start;
    struct li_complaint complaint; /* about a bad token */
};

struct li_lexer {
    const char *at, *end; /* a NUL follows somewhere at or after the end */
    uint32_t line;
};

struct li_token li_next_token(struct li_lexer *lexer);

#endif
