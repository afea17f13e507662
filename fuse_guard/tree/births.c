#include "fuse_guard/tree/births.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>

#include "fuse_guard/tree/backing.h"

#define LONGEST_TIME "-9223372036854775808"

int birth_of(int descriptor, int64_t *time)
{
    struct status status;
    int error = backing_status(descriptor, "", &status);
    if (error || !status.identity.birth)
        return error ? error : ENODATA;
    *time = (int64_t)(status.identity.birth / 1000000000);

    char digits[sizeof LONGEST_TIME] = {0}, *end;
    struct descriptor_path path = backing_path_of(descriptor);
    if (getxattr(path.text, BIRTH_XATTR, digits, sizeof digits - 1) < 0)
        return errno == ENODATA || errno == EOPNOTSUPP ? 0 : errno;
    int64_t inherited = strtoll(digits, &end, 10);
    if (end == digits || *end)
        return EIO;
    if (inherited < *time)
        *time = inherited;
    return 0;
}

int birth_inherit(int heir, int replaced)
{
    int64_t own, older;
    int error;
    if ((error = birth_of(heir, &own)) || (error = birth_of(replaced, &older)))
        return error == ENODATA ? 0 : error;
    if (own <= older)
        return 0;
    char digits[sizeof LONGEST_TIME];
    snprintf(digits, sizeof digits, "%" PRId64, older);
    struct descriptor_path path = backing_path_of(heir);
    return error_of(setxattr(path.text, BIRTH_XATTR, digits, strlen(digits), 0));
}
