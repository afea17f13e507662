#include "tests/support/zones.h"

#include "tests/support/unit.h"

#include <stdio.h>

struct li_zone zone_from_file(const char *path)
{
    static char buffer[1 << 16];
    char *misaligned = buffer + 1;
    FILE *file = fopen(path, "rbe");
    assert_non_null(file);
    size_t length = fread(misaligned, 1, sizeof buffer - 1, file);
    fclose(file);
    return (struct li_zone){misaligned, length};
}
