#include "cli/common/services.h"

#include <dirent.h>

void list_services(li_strings *services, struct li_arena *arena)
{
    static const char *const directories[] = {"/etc/pam.d", "/usr/lib/pam.d", "/usr/etc/pam.d"};
    for (size_t i = 0; i < LI_COUNT(directories); i++) {
        DIR *directory = opendir(directories[i]);
        for (const struct dirent *entry = NULL; directory && (entry = readdir(directory));)
            if (entry->d_name[0] != '.')
                strings_add(services, arena_format(arena, "%s", entry->d_name));
        if (directory)
            closedir(directory);
    }
    strings_sort(services);
}
