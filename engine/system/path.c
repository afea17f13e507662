#include "engine/system/path.h"

#include <string.h>

static bool has_dot_component(const char *path)
{
    for (const char *dot = strstr(path, "/."); dot; dot = strstr(dot + 1, "/.")) {
        char after = dot[dot[2] == '.' ? 3 : 2];
        if (after == '/' || after == '\0')
            return true;
    }
    return false;
}

const char *li_path_normalise(char *path)
{
    if (path[0] != '/')
        return "a path must be absolute: begin it with /";
    if (has_dot_component(path))
        return "a path cannot have . or .. as a component";
    char *out = path + 1;
    for (const char *in = out; *in; in++)
        if (*in != '/' || out[-1] != '/')
            *out++ = *in;
    if (out > path + 1 && out[-1] == '/')
        out--;
    *out = '\0';
    return NULL;
}

bool li_path_is_normal(const char *path)
{
    if (path[0] != '/')
        return false;
    return path[1] == '\0' ||
           (path[strlen(path) - 1] != '/' && !strstr(path, "//") && !has_dot_component(path));
}

bool li_path_is_under(const char *path, const char *directory)
{
    size_t length = strlen(directory);
    return strncmp(path, directory, length) == 0 &&
           (length == 1 || path[length] == '/' || path[length] == '\0');
}

size_t li_path_parent(const char *path)
{
    if (path[1] == '\0')
        return 0;
    size_t length = (size_t)(strrchr(path, '/') - path);
    return length > 0 ? length : 1;
}

const char *li_path_segment(const char *path, int64_t number, size_t *length)
{
    for (; number > 0 && path[0] == '/' && path[1] != '\0'; path += *length) {
        *length = strcspn(++path, "/");
        if (--number == 0)
            return path;
    }
    return NULL;
}
