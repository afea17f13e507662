/* Seals lines as pam_lithium(8) says, and not through the engine's own writer. */
#include "tests/fuzz/stored.h"

#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "engine/base/hash.h"

int fuzz_stored_file(const uint8_t *data, size_t size, int64_t *length)
{
    LI_AUTO_TEXT text = {0};
    for (size_t at = 0; at < size;) {
        const uint8_t *newline = memchr(data + at, '\n', size - at);
        size_t line = newline ? (size_t)(newline - data) - at : size - at, start = text.count;
        if (data[at] == '!') {
            li_text_bytes(&text, data + at + 1, line - !newline);
        } else {
            li_text_bytes(&text, data + at, line);
            li_text_add(&text, "\t");
            li_text_format(&text, "%016" PRIx64 "\n",
                           li_hash(text.items + start, text.count - start, start));
        }
        at += line + 1;
    }
    int file = memfd_create("stored", MFD_CLOEXEC);
    REQUIRE(file >= 0 && li_write_fully(file, text.items, text.count));
    REQUIRE(lseek(file, 0, SEEK_SET) == 0);
    *length = (int64_t)text.count;
    return file;
}
