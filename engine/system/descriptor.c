#include "engine/system/descriptor.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

void li_close(int *descriptor)
{
    int error = errno;
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
    errno = error;
}

int li_hand_over(int *descriptor)
{
    int handed = *descriptor;
    *descriptor = -1;
    return handed;
}

ssize_t li_read_fully(int descriptor, void *bytes, size_t length)
{
    size_t done = 0;
    while (done < length) {
        ssize_t count = read(descriptor, (char *)bytes + done, length - done);
        if (count == 0)
            break;
        if (count > 0)
            done += (size_t)count;
        else if (errno != EINTR)
            return -1;
    }
    return (ssize_t)done;
}

bool li_write_fully(int descriptor, const void *bytes, size_t length)
{
    size_t done = 0;
    while (done < length) {
        ssize_t count = write(descriptor, (const char *)bytes + done, length - done);
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            return false;
    }
    return true;
}

const char *li_error_text(int error)
{
    const char *text = strerrordesc_np(error);
    return text ? text : "Unknown error";
}
