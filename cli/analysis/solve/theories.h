/*
 * What the atoms mean, which the SAT solver does not know. Each of these gives one part of a world
 * the values that its literals ask for. Where that is impossible, it adds to `clash` literals that
 * are enough to make it so.
 */
#ifndef CLI_ANALYSIS_SOLVE_THEORIES_H
#define CLI_ANALYSIS_SOLVE_THEORIES_H

#include "cli/analysis/formulas/world.h"

/* `terms` are all that the literals mention, each after its own parts. */
enum outcome choose_strings(struct world *world, const struct ids *terms, struct ids *clash);
enum outcome choose_numbers(struct world *world, const struct ids *terms, struct ids *clash);
enum outcome choose_address(struct world *world, struct ids *clash);

/*
 * Makes a whole world of its literals. Where it fails it adds to `clash`, or else sets `lemma` to
 * something that is true of every request and that the attempt overlooked.
 */
enum outcome build_world(struct world *world, struct ids *clash, formula *lemma);

/* The first and last addresses of a network. */
void network_ends(const struct li_origin_pattern *network, struct li_address ends[static 2]);

#endif
