/* Finds a compiled policy's functions and actions by name. */
#ifndef LI_BUILTINS_SYMBOLS_H
#define LI_BUILTINS_SYMBOLS_H

#include "engine/compile/image.h"

const char *li_symbol_name(const struct li_unit *unit, uint32_t symbol);

/* LI_NONE if there is none. Declared ones hide others. */
uint32_t li_find_function(const struct li_unit *unit, const char *name, uint32_t arity);

#endif
