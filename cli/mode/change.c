#include "cli/mode/change.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <spawn.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/apply/tree.h"
#include "cli/common/output.h"
#include "cli/common/text_file.h"
#include "cli/mode/edits.h"
#include "engine/system/descriptor.h"

#define OUR_FOLDER "/etc/lithium"
#define LOCK OUR_FOLDER "/.mode.lock"
#define PAM_AUTH_UPDATE "/usr/sbin/pam-auth-update"
#define PROFILES "/usr/share/pam-configs/"
#define ENFORCING_PROFILE "lithium"
#define PERMISSIVE_PROFILE "lithium-permissive"

void change_free(struct change *change)
{
    LI_VECTOR_FREE(&change->saved);
    li_arena_free(&change->arena);
}

int lock_pam_files(void)
{
    mkdir(OUR_FOLDER, 0755); /* if this fails, so does the next */
    LI_AUTO_CLOSE lock = open(LOCK, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
    if (lock >= 0 && !flock(lock, LOCK_EX))
        return li_hand_over(&lock);
    cannot("lock", LOCK);
    return -1;
}

static bool write_like(const char *path, const char *text, const struct stat *model)
{
    unlink(path);
    LI_AUTO_CLOSE file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    return file >= 0 && li_write_fully(file, text, strlen(text)) &&
           !fchown(file, model->st_uid, model->st_gid) &&
           !fchmod(file, model->st_mode & ALLPERMS) && !fsync(file);
}

/* NULL removes the file. A new file gets the owner and mode of `like`, if that exists. */
static bool put_text(struct li_arena *arena, const char *path, const char *text, const char *like)
{
    const char *folder = dirname(arena_format(arena, "%s", path));
    if (!text)
        return (!unlink(path) || errno == ENOENT || cannot("remove", path)) && sync_path(folder);
    struct stat model;
    if (stat(like, &model))
        model = (struct stat){.st_mode = 0644};
    const char *unfinished = arena_format(arena, "%s/.lithium-new", folder);
    if (write_like(unfinished, text, &model) && !rename(unfinished, path))
        return sync_path(folder);
    cannot("write", path);
    unlink(unfinished);
    return false;
}

static bool back_up(struct change *change, const char *path, const char *text)
{
    if (!change->is_backed_up &&
        (!remove_tree(PAM_BACKUP) || (mkdir(PAM_BACKUP, 0755) && !cannot("make", PAM_BACKUP))))
        return false;
    change->is_backed_up = true;
    const char *copy = arena_format(&change->arena, PAM_BACKUP "%s", strrchr(path, '/'));
    return put_text(&change->arena, copy, text, path);
}

/* Remembers the file as it was before the first change. */
static bool save(struct change *change, const char *path, bool is_worth_a_copy)
{
    for (size_t i = 0; i < change->saved.count; i++)
        if (!strcmp(change->saved.items[i].path, path))
            return true;
    struct saved_file saved = {arena_format(&change->arena, "%s", path),
                               read_text(&change->arena, path)};
    if (!saved.text && errno != ENOENT)
        return cannot("read", path);
    MUST(LI_PUSH(&change->saved, saved));
    return !saved.text || !is_worth_a_copy || back_up(change, path, saved.text) ||
           !change->needs_backup;
}

static bool write_file(struct change *change, const struct pam_file *file)
{
    struct li_arena *arena = &change->arena;
    LI_AUTO_TEXT joined = {0};
    for (size_t i = 0; i < file->lines.count; i++)
        li_text_format(&joined, "%s\n", file->lines.items[i]);
    const char *text = need_string(&joined), *name = strrchr(file->path, '/');

    /* A vendor's file is overridden from /etc, for as long as there is a difference. */
    bool is_vendors = !strncmp(file->path, "/usr/", strlen("/usr/"));
    const char *path = is_vendors ? arena_format(arena, PAM_DIRECTORY "%s", name) : file->real_path;
    const char *vendors = read_text(arena, arena_format(arena, "/usr/lib/pam.d%s", name));
    const char *present = read_text(arena, path);
    if (present && !strcmp(present, text))
        return true;
    if (vendors && !strcmp(vendors, text) && !strcmp(file->path, file->real_path))
        text = NULL;
    return save(change, path, true) && put_text(arena, path, text, file->real_path);
}

static size_t count_enforcing(const li_strings *lines)
{
    size_t count = 0;
    for (size_t i = 0; i < lines->count; i++) {
        const char *line = lines->items[i], *module = strstr(line, MODULE);
        count += module && module < line + strcspn(line, "#") && !strstr(module, "permissive");
    }
    return count;
}

bool change_write(struct change *change, const struct plan *plan)
{
    /* A gate that moves to another file is there before it leaves the first. */
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < plan->files.files.count; i++) {
            const struct pam_file *file = plan->files.files.items[i];
            if (file->is_edited && (count_enforcing(&file->lines) == 0) == round &&
                !write_file(change, file))
                return false;
        }
    }
    return true;
}

bool change_undo(struct change *change)
{
    bool is_undone = true;
    for (size_t i = change->saved.count; i--;) {
        const struct saved_file *saved = &change->saved.items[i];
        const char *present = read_text(&change->arena, saved->path);
        if (!present || !saved->text || strcmp(present, saved->text))
            is_undone &= put_text(&change->arena, saved->path, saved->text, saved->path);
    }
    return is_undone;
}

bool is_job_for_profile(const struct wish *wish)
{
    AUTO_PAM_FILES files = {0};
    const struct pam_file *common = pam_file_named(&files, COMMON_ACCOUNT);
    if (!common || !managed_block_start(common) || access(PAM_AUTH_UPDATE, X_OK) ||
        access(wish->status == GATING_PERMISSIVE ? PROFILES PERMISSIVE_PROFILE
                                                 : PROFILES ENFORCING_PROFILE,
               R_OK))
        return false;
    /* Even as a comment of ours, a line outside the block is the administrator's choice. */
    bool is_enabled = false;
    for (size_t i = 0; i < common->lines.count; i++) {
        const char *line = common->lines.items[i];
        if (!strstr(line, MODULE) || (*line == '#' && !is_remembered_gate(line)))
            continue;
        if (!is_in_managed_block(common, i + 1))
            return false;
        is_enabled = true;
    }
    return wish->status == GATING_ABSENT ? is_enabled : !wish->services.count;
}

static bool run_pam_auth_update(enum gating_status status)
{
    static char program[] = PAM_AUTH_UPDATE, enable[] = "--enable", remove[] = "--remove";
    static char enforcing[] = ENFORCING_PROFILE, permissive[] = PERMISSIVE_PROFILE;
    static char path[] = "PATH=/usr/sbin:/usr/bin:/sbin:/bin",
                quiet[] = "DEBIAN_FRONTEND=noninteractive";
    char *const commands[][6] = {
        [GATING_ABSENT] = {program, remove, enforcing, permissive},
        [GATING_PERMISSIVE] = {program, enable, permissive, remove, enforcing},
        [GATING_ENFORCED] = {program, enable, enforcing, remove, permissive},
    };
    pid_t child = 0;
    int exit_status = 0;
    fflush(stdout);
    if ((errno = posix_spawn(&child, program, NULL, NULL, commands[status],
                             (char *[]){path, quiet, NULL})) ||
        waitpid(child, &exit_status, 0) < 0)
        return cannot("run", program);
    if (exit_status)
        complain("%s failed", program);
    return !exit_status;
}

bool change_profile(struct change *change, enum gating_status status)
{
    static const char *const types[] = {"account", "auth", "password", "session",
                                        "session-noninteractive"};
    for (size_t i = 0; i < LI_COUNT(types); i++)
        if (!save(change, arena_format(&change->arena, PAM_DIRECTORY "/common-%s", types[i]),
                  true) ||
            !save(change, arena_format(&change->arena, "/var/lib/pam/%s", types[i]), false))
            return false;
    return save(change, "/var/lib/pam/seen", false) && run_pam_auth_update(status);
}
