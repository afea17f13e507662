/* Tells a writer where a sentence went astray, and which forms come nearest to it. */
#ifndef CLI_ENGLISH_NEAREST_H
#define CLI_ENGLISH_NEAREST_H

#include "cli/english/grammar.h"
#include "cli/english/words.h"

/* The furthest word that no form could take, and what each wanted there. Zeroed, it is ready. */
struct impasse {
    size_t position;
    LI_VECTOR(struct wish {
        const struct form *form;
        const struct element *element;
        unsigned likeness;
    })
    wishes;
};

void note_wish(struct impasse *impasse, size_t position, const struct form *form,
               const struct element *element);

void report_impasse(struct prose *prose, const word_list *words, struct impasse *impasse);

#endif
