/* Turns a file, as some editor saved it, into UTF-8 with plain newlines. */
#ifndef LI_VALUES_DECODE_H
#define LI_VALUES_DECODE_H

#include <stdint.h>

#include "engine/base/text.h"

/*
 * Drops a byte-order mark, converts UTF-16, and makes every line end in "\n". Bytes that are not
 * UTF-8 pass through, since a comment may hold them. Returns NULL, or the reason why the bytes
 * cannot be text together with its `line`.
 */
const char *li_decode(const char *bytes, size_t length, struct li_text *out, unsigned *line);

#endif
