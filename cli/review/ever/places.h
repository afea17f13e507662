/* Divides what a rule allows on files among the directories that it is about. */
#ifndef CLI_REVIEW_EVER_PLACES_H
#define CLI_REVIEW_EVER_PLACES_H

#include "cli/review/ever/reach.h"

/* The directories of a real tree, filed so that a rule on owners or groups can find them. */
struct landmarks {
    const char *root;  /* NULL where there is no tree */
    struct map latest; /* from an attribute of the path and a name, to the last with them */
    LI_VECTOR(struct landmark {
        term path;
        uint32_t earlier;
    })
    list;
};

/* False after reporting a part of the tree that could not be read. */
bool find_landmarks(struct landmarks *landmarks, struct reach *reach, const char *root);
void landmarks_free(struct landmarks *landmarks);

/* At or below `path`, a request that meets `holds` is one that the rule allows. */
struct place {
    term path;
    formula holds;
};

typedef LI_VECTOR(struct place) place_list;

/*
 * Together the places allow all that `f` does. With a tree, one that is named after the account or
 * a group of it is left out unless it is there.
 */
void add_places(struct reach *reach, const struct landmarks *landmarks, formula f,
                place_list *places);

/* What `f` comes to at or below a path. */
formula for_place(struct store *store, term path, formula f);

#endif
