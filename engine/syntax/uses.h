/* Which of the optional parts of the language a program uses. */
#ifndef LI_SYNTAX_USES_H
#define LI_SYNTAX_USES_H

#include "engine/syntax/program.h"

/* Sets the program's `uses`, once those of the programs that it follows are set. */
void li_note_uses(struct li_program *program);

#endif
