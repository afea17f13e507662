/* The few characters that a search for a string must try: one for each kind that is told apart. */
#ifndef CLI_ANALYSIS_SOLVE_ALPHABET_H
#define CLI_ANALYSIS_SOLVE_ALPHABET_H

#include "cli/analysis/formulas/formula.h"

/* Adds the characters of a name or a pattern, numbered as li_glob_step wants them. */
void alphabet_add(struct ids *alphabet, const char *text, bool is_pattern);

/* Adds one character that is mentioned nowhere, and puts those that read best first. */
void alphabet_finish(struct ids *alphabet, enum domain domain);

/* Writes a character and a NUL. */
void encode_character(uint32_t character, char bytes[static 5]);

#endif
