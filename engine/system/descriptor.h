/* Descriptors that close themselves, and whole reads and writes. */
#ifndef LI_SYSTEM_DESCRIPTOR_H
#define LI_SYSTEM_DESCRIPTOR_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* Closes `*descriptor` unless it is negative, and leaves -1 there. Keeps errno. */
void li_close(int *descriptor);

#define LI_AUTO_CLOSE __attribute__((cleanup(li_close))) int

/* Returns `*descriptor` for a new owner, and leaves -1 there. */
int li_hand_over(int *descriptor);

/* Short only at the end of the file. -1, with errno, on failure. */
ssize_t li_read_fully(int descriptor, void *bytes, size_t length);
bool li_write_fully(int descriptor, const void *bytes, size_t length);

/* Like strerror, but the same in every locale and safe in threads. */
const char *li_error_text(int error);

#endif
