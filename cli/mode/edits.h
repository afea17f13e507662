/*
 * Edits of PAM files, in memory. Each moves lines about, so the steps that were read before it are
 * stale afterwards.
 */
#ifndef CLI_MODE_EDITS_H
#define CLI_MODE_EDITS_H

#include "cli/stacks/survey.h"

/* What a new line is told, as in the profiles. */
#define USUAL_ARGUMENT "rescue=root"

/* The line that the step is, with or without `permissive`, and under `control` unless NULL. */
const char *gate_text(struct li_arena *arena, const struct step *step, const char *control,
                      bool is_permissive);

/* `text` may be NULL, to remove the step's line. */
void replace_step(struct pam_files *files, const struct step *step, const char *text);

void add_first_line(struct pam_files *files, struct pam_file *file, const char *text);
void add_last_line(struct pam_files *files, struct pam_file *file, const char *text);

/*
 * Takes a gate out so that every stack which had it works as if the policy admitted everyone. With
 * `remembers`, a line that has settings of its own stays as a comment, for restore_gates.
 */
void take_gate_out(struct pam_files *files, const struct survey *survey, const struct step *gate,
                   bool remembers);

/* The same by text alone, for a file that cannot be read as a stack. */
void take_stray_gates_out(struct pam_files *files, struct pam_file *file);

bool is_remembered_gate(const char *line);
void restore_gates(struct pam_file *file);

bool is_same_line(const struct step *left, const struct step *right);

/* Whether some line of the stack counts this one in a jump. */
bool is_jumped_over(const struct stack *stack, const struct step *step);

/* Whether the line, from 1, is among those that pam-auth-update writes. */
bool is_in_managed_block(const struct pam_file *file, size_t line);

/* The line that opens those, or 0. */
size_t managed_block_start(const struct pam_file *file);

#endif
