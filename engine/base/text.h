/* A growing string. A failed allocation is remembered, so callers check once, at the end. */
#ifndef LI_BASE_TEXT_H
#define LI_BASE_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#define LI_PRINTF(string, first) __attribute__((format(printf, string, first)))

/* A zeroed text is empty. */
struct li_text {
    char *items;
    size_t count, capacity;
    bool failed;
};

void li_text_bytes(struct li_text *text, const void *bytes, size_t length);
void li_text_add(struct li_text *text, const char *string);
void li_text_format(struct li_text *text, const char *format, ...) LI_PRINTF(2, 3);
void li_text_vformat(struct li_text *text, const char *format, va_list arguments) LI_PRINTF(2, 0);

/* Never NULL: after a failure it is "out of memory". */
const char *li_text_string(const struct li_text *text);

void li_text_clear(struct li_text *text);
void li_text_free(struct li_text *text);

#define LI_AUTO_TEXT __attribute__((cleanup(li_text_free))) struct li_text

#endif
