#include "engine/values/path.h"

#include <string.h>

static bool is_end(char character)
{
    return character == '/' || character == '\0';
}

static bool is_dot_component(const char *component)
{
    return component[0] == '.' && is_end(component[component[1] == '.' ? 2 : 1]);
}

const char *li_path_normalise(char *path)
{
    if (path[0] != '/')
        return "a path must be absolute: begin it with /";
    for (const char *slash = path; slash; slash = strchr(slash + 1, '/'))
        if (is_dot_component(slash + 1))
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
    if (path[0] != '/' || path[1] == '\0')
        return path[0] == '/';
    /* A request's path has just been copied, and strchr's wide reads would have to wait for it. */
    for (const char *at = path; *at; at++)
        if (*at == '/' && (is_end(at[1]) || is_dot_component(at + 1)))
            return false;
    return true;
}

const char *li_terminal_name(const char *terminal)
{
    static const char devices[] = "/dev/";
    return strncmp(terminal, devices, strlen(devices)) == 0 ? terminal + strlen(devices) : terminal;
}

bool li_path_is_under(const char *path, const char *directory)
{
    size_t length = strlen(directory);
    return strncmp(path, directory, length) == 0 && (length == 1 || is_end(path[length]));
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
