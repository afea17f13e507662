/* Builds a string in memory that grows as needed. */
#include "engine/base/text.h"

#include <stdio.h>
#include <string.h>

#include "engine/base/vector.h"

static bool make_room(struct li_text *text, size_t length)
{
    if (!text->failed && !LI_RESERVE(text, length + 1))
        text->failed = true;
    return !text->failed;
}

void li_text_bytes(struct li_text *text, const void *bytes, size_t length)
{
    if (!length || !make_room(text, length))
        return;
    memcpy(text->items + text->count, bytes, length);
    text->count += length;
    text->items[text->count] = '\0';
}

void li_text_add(struct li_text *text, const char *string)
{
    li_text_bytes(text, string, strlen(string));
}

void li_text_vformat(struct li_text *text, const char *format, va_list arguments)
{
    va_list trial;
    va_copy(trial, arguments);
    int length = vsnprintf(NULL, 0, format, trial);
    va_end(trial);

    if (length < 0)
        text->failed = true;
    else if (make_room(text, (size_t)length))
        text->count +=
            (size_t)vsnprintf(text->items + text->count, (size_t)length + 1, format, arguments);
}

void li_text_format(struct li_text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    li_text_vformat(text, format, arguments);
    va_end(arguments);
}

const char *li_text_string(const struct li_text *text)
{
    if (text->failed)
        return "out of memory";
    return text->count ? text->items : "";
}

void li_text_clear(struct li_text *text)
{
    text->count = 0;
    text->failed = false;
}

void li_text_free(struct li_text *text)
{
    free(text->items);
    *text = (struct li_text){0};
}
