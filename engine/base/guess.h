/* "Did you mean ...?" */
#ifndef LI_BASE_GUESS_H
#define LI_BASE_GUESS_H

/* Finds, among the names that it is shown, the one that `typed` is most likely a slip for. */
struct li_guess {
    const char *typed, *best;
    unsigned distance;
};

void li_guess_consider(struct li_guess *guess, const char *name);

#endif
