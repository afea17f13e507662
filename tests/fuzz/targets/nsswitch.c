/* nsswitch.conf. Its order ends, and a source's name can lead to no library but that source's. */
#include <stdio.h>
#include <string.h>

#include "engine/system/nss/order.h"
#include "tests/fuzz/fuzz.h"

static struct li_bytes input;

/* NOLINTBEGIN(*-reserved-identifier,cert-dcl*,readability-identifier-naming): the linker's names */
FILE *__real_fopen64(const char *path, const char *mode);
FILE *__wrap_fopen64(const char *path, const char *mode);

FILE *__wrap_fopen64(const char *path, const char *mode)
{
    return strcmp(path, "/etc/nsswitch.conf") == 0
               ? fmemopen((void *)input.start, input.length, "r")
               : __real_fopen64(path, mode);
}
/* NOLINTEND(*-reserved-identifier,cert-dcl*,readability-identifier-naming) */

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    input = (struct li_bytes){data, size};
    LI_AUTO_NSS_ORDER order = {0};
    if (!size)
        return 0;
    REQUIRE(li_nss_order_read(&order, "group"));
    size_t count = 0;
    for (struct li_nss_step step; li_nss_order_next(&order, &step);) {
        REQUIRE(++count <= size && *step.source && !strpbrk(step.source, "/. \t"));
        REQUIRE(memmem(data, size, step.source, strlen(step.source)) ||
                strcmp(step.source, "files") == 0);
    }
    return 0;
}
