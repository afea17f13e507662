/* In: items, with what each demands (demands.h). Out: a shelf (shelf.h), in arrays for the image.
 */
#ifndef LI_COMPILE_SHELVING_H
#define LI_COMPILE_SHELVING_H

#include "engine/compile/demands.h"

/* Zeroed, it is empty. */
struct li_shelf_builder {
    LI_VECTOR(uint32_t) words;
    LI_VECTOR(struct li_drawer) drawers;
    LI_VECTOR(struct li_slot) entries;
};

/*
 * Shelves the items, and clears `demands` for the next. With `slots_may_be_free`, a drawer that
 * asks for the value of a slot has its items shelved again, by something else, for goals that do
 * not give that slot.
 */
li_shelf li_shelve(struct li_shelf_builder *builder, struct li_demands *demands,
                   bool slots_may_be_free);

void li_shelf_builder_free(struct li_shelf_builder *builder);

#endif
