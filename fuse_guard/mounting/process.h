/* Going into the background, and telling whoever started us how that went. */
#ifndef GUARD_MOUNTING_PROCESS_H
#define GUARD_MOUNTING_PROCESS_H

/* Leaves standard input, output and error open, and nothing else. */
void process_tidy_descriptors(void);

/*
 * Returns in a new process. The old one exits with `status` once that calls process_announce, or
 * with EXIT_TROUBLE if it never does.
 */
void process_detach(int status);
void process_announce(void);

/* Lets go of the terminal's descriptors and of the process that waits to hear from us. */
void process_fall_silent(void);

#endif
