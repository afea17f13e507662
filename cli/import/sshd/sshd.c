/* Reads the configuration, and says what the policy is and how to put it to work. */
#include "cli/import/sshd/sshd.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/import/input.h"
#include "cli/import/sshd/server.h"

static const char *const next_steps[] = {
    "# To put it in the place of sshd's own lists:",
    "#   1. Have `UsePAM yes` in sshd_config. Without it sshd never asks the policy.",
    "#   2. Run `lithium apply` on this file, or on a folder that also holds your other policies.",
    "#   3. Run `lithium mode enforcing`, then `lithium doctor`.",
    "#   4. Remove the Allow and Deny lines that are quoted below from their files. Reload sshd.",
    "#      Keep all other lines, PermitRootLogin included.",
};

/* Reading */

struct source {
    struct draft *draft;
    bool is_copy; /* the main file is not where sshd's lies, so it may be another machine's */
};

static bool is_in_sshd_directory(const char *path)
{
    return !strncmp(path, SSHD_DIRECTORY, strlen(SSHD_DIRECTORY));
}

static int mode_of(const struct draft *draft, const char *path, mode_t *mode)
{
    return draft->machine->mode(draft->machine->context, path, mode);
}

/* To sshd, a directory is an empty file. */
static void expand(void *context, const char *pattern, struct site from, li_strings *paths)
{
    const struct source *source = context;
    struct draft *draft = source->draft;
    li_strings found = {0};
    draft->machine->expand(draft->machine->context, pattern, &draft->arena, &found);
    mode_t mode;
    /* A file behind a closed directory is not missing: the attempt to read it tells why. */
    if (!found.count && mode_of(draft, pattern, &mode) == EACCES)
        strings_add_in(&draft->arena, &found, pattern);
    for (size_t i = 0; i < found.count; i++) {
        if (mode_of(draft, found.items[i], &mode) != 0 || !S_ISDIR(mode))
            strings_add_in(&draft->arena, paths, found.items[i]);
    }
    draft->site = from;
    if (source->is_copy && is_in_sshd_directory(pattern))
        draft_warn(draft, "this includes the %s of this machine", pattern)->hint =
            "if the file is another machine's, import it there, or point the Include at copies";
    else if (!found.count && !strpbrk(pattern, WILDCARDS "["))
        draft_warn(draft, "there is no %s, and sshd goes on without it", pattern);
}

static bool open_file(void *context, const char *path, struct site from, li_strings *lines)
{
    static const struct reader sshd = {"sshd", .minds_mark = true};
    struct draft *draft = ((struct source *)context)->draft;
    struct input input;
    draft->site = from;
    bool is_read = input_read(draft, path, &sshd, false, &input) == LI_FOUND;
    *lines = input.lines;
    return is_read;
}

static void fail(void *context, struct site site, const char *message)
{
    struct draft *draft = ((struct source *)context)->draft;
    draft->site = site;
    draft_fail(draft, "sshd would not start: %s", message);
}

static const char *machines_file(const struct draft *draft)
{
    mode_t mode;
    bool is_vendors = mode_of(draft, SSHD_CONFIG, &mode) == ENOENT &&
                      mode_of(draft, SSHD_VENDOR_CONFIG, &mode) == 0;
    return is_vendors ? SSHD_VENDOR_CONFIG : SSHD_CONFIG;
}

static bool read_config(struct draft *draft, const char *path, struct sshd_config *config)
{
    struct source source = {draft, !is_in_sshd_directory(path) && strcmp(path, SSHD_VENDOR_CONFIG)};
    struct sshd_reader reader = {&draft->arena, &source, expand, open_file, fail};
    if (!sshd_read(&reader, path, config))
        return false;
    for (const struct sshd_line *line = config->first; line && !draft->has_failed;
         line = line->next) {
        draft->site = line->site;
        check_sshd_keyword(draft, line->keyword);
    }
    return !draft->has_failed;
}

/* What the rules rest on */

static void check_use_pam(struct draft *draft, const struct sshd_config *config, const char *path)
{
    const struct sshd_line *line = sshd_startup_setting(config, "UsePAM");
    draft->site = line ? line->site : (struct site){.file = path};
    if (!sshd_is_on(line))
        draft_warn(draft, "UsePAM is off%s, so sshd will not ask the policy",
                   line ? "" : " unless it is set")
            ->hint = "set `UsePAM yes` before you remove any line that the policy replaces";
}

static void check_has_rules(struct draft *draft, const struct sshd_config *config, const char *path)
{
    for (const struct sshd_line *line = config->first; line; line = line->next)
        if (is_sshd_rule(line->keyword))
            return;
    draft->site = (struct site){.file = path};
    draft_warn(draft, "no line says who may log in, so the policy refuses nobody");
}

static struct cond *if_through_sshd(struct draft *draft, const struct sshd_config *config,
                                    const char *service)
{
    if (service)
        return if_service(draft, draft_lower(draft, service));
    li_strings names = sshd_services(&draft->arena, config);
    struct conds services = {0};
    for (size_t i = 0; i < names.count; i++)
        conds_add(&services, if_service(draft, names.items[i]));
    return cond_any(draft, &services);
}

enum import_result import_sshd(const char *path, const char *service,
                               const struct import_machine *machine,
                               const struct li_reporter *reporter, struct li_text *policy)
{
    AUTO_DRAFT draft = {.machine = machine, .reporter = reporter};
    path = path ? path : machines_file(&draft);
    draft_comment(&draft, "# Made by `lithium import` from %s.", path);
    for (size_t i = 0; i < LI_COUNT(next_steps); i++)
        draft_comment(&draft, "%s", next_steps[i]);
    draft_blank(&draft);

    struct sshd_config config;
    if (!read_config(&draft, path, &config))
        return IMPORT_FAILED;
    check_use_pam(&draft, &config, path);
    check_has_rules(&draft, &config, path);
    draft_blank(&draft);
    draft_comment(&draft, "# Every service admits whom it did, unless a rule below forbids it.");
    draft_comment(&draft, "# Beside a policy that permits only some logins, delete this line.");
    draft_add(&draft, (struct entry){ENTRY_PERMIT, .actions = 1U << LI_LOGIN, .condition = ALWAYS});

    struct server server = {
        .draft = &draft,
        .config = &config,
        .uses_dns = sshd_is_on(sshd_startup_setting(&config, "UseDNS")),
        .service = if_through_sshd(&draft, &config, service),
        .blocks = need(LI_NEW(&draft.arena, struct block_test, config.block_count + 1)),
    };
    import_sshd_rules(&server);
    LI_VECTOR_FREE(&server.group_patterns);
    return draft_finish(&draft, policy);
}
