#include "fuse_guard/mounting/options.h"

#include <err.h>
#include <errno.h>
#include <fnmatch.h>
#include <getopt.h>
#include <grp.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/base/ascii.h"
#include "engine/base/option.h"
#include "engine/lithium.h"
#include "engine/values/path.h"

struct options options = {.check_io = true, .state = LI_DEFAULT_STATE};

static const char usage[] =
    "Usage: lithium-guard SOURCE MOUNTPOINT [-f] [-o OPTION[,OPTION]...]\n"
    "Show SOURCE at MOUNTPOINT, and let a Lithium policy decide who may do what there.\n"
    "SOURCE may be MOUNTPOINT itself.\n"
    "\n"
    "  -f, --foreground            do not go into the background\n"
    "  -h, --help                  show this text\n"
    "  -V, --version               show the version\n"
    "\n"
    "Options (the first choice is the default):\n"
    "  policy=PATH                 a file or directory; repeat it to merge\n"
    "                              (default " LI_DEFAULT_POLICY ")\n"
    "  permissions=both|policy     whether mode bits and ACLs must allow a call too\n"
    "  check=io|open               decide each read and write, or only the open\n"
    "  name=NAME                   the name that share(\"NAME\") tests\n"
    "  unregulated=deny|allow      what to do where no rule applies\n"
    "  permissive                  log refusals, but let the calls through\n"
    "  hide                        list only what the caller may do something with\n"
    "  file_mode=OCTAL             the mode of new files, whatever the umask\n"
    "  dir_mode=OCTAL              the mode of new directories\n"
    "  group=GROUP                 the group of new files and directories\n"
    "  state=DIR                   where grants are kept (default " LI_DEFAULT_STATE ")\n"
    "  audit=FILE                  write JSON Lines to FILE instead of syslog\n"
    "  audit_level=denied|all      which decisions to log\n"
    "\n"
    "See lithium-guard(8).\n";

static const struct choice {
    const char *name, *when_false, *when_true;
    bool *setting;
} choices[] = {
    {"permissions", "both", "policy", &options.policy_alone},
    {"check", "open", "io", &options.check_io},
    {"unregulated", "deny", "allow", &options.allow_unregulated},
    {"audit_level", "denied", "all", &options.audit_all},
};

static const char *const passed_on[] = {"ro",   "rw",    "exec",    "noexec",
                                        "sync", "async", "dirsync", NULL};

static const char *const selinux_options[] = {"context=*", "fscontext=*", "defcontext=*",
                                              "rootcontext=*", NULL};

/* These are meant for mount(8) and systemd, or ask for what the guard settles by itself. */
static const char *const ignored[] = {
    "defaults", "auto",       "noauto",    "nofail",     "_netdev",
    "user",     "user=*",     "users",     "nouser",     "owner",
    "group",    "[xX]-*",     "comment=*", "suid",       "nosuid",
    "dev",      "nodev",      "relatime",  "norelatime", "strictatime",
    "diratime", "nodiratime", "lazytime",  "nolazytime", "default_permissions",
    "silent",   "loud",       "iversion",  "noiversion", NULL};

static void *needed(void *memory)
{
    if (!memory)
        err(EXIT_TROUBLE, "cannot start");
    return memory;
}

static bool is_among(const char *option, const char *const *patterns)
{
    while (*patterns && fnmatch(*patterns, option, 0) != 0)
        patterns++;
    return *patterns != NULL;
}

/* What follows "NAME=", or NULL for another option. */
static const char *value_of(const char *option, const char *name)
{
    const char *value = li_option_value(option, name);
    if (value ? !*value : strcmp(option, name) == 0)
        errx(EXIT_TROUBLE, "the option %s needs a value", name);
    return value;
}

/* Symbolic links stay, so that a policy can be replaced by pointing one elsewhere. */
static const char *absolute(const char *path)
{
    if (path[0] == '/')
        return path;
    char *directory = needed(get_current_dir_name()), *joined;
    if (asprintf(&joined, "%s/%s", directory, path) < 0)
        joined = NULL;
    free(directory);
    return needed(joined);
}

static void add_policy(const char *path)
{
    if (!LI_PUSH(&options.policies, absolute(path)))
        err(EXIT_TROUBLE, "cannot start");
}

static bool take_choice(const char *option)
{
    for (const struct choice *choice = choices; choice < choices + LI_COUNT(choices); choice++) {
        const char *value = value_of(option, choice->name);
        if (!value)
            continue;
        *choice->setting = strcmp(value, choice->when_true) == 0;
        if (!*choice->setting && strcmp(value, choice->when_false) != 0)
            errx(EXIT_TROUBLE, "%s must be %s or %s, not \"%s\"", choice->name, choice->when_false,
                 choice->when_true, value);
        return true;
    }
    return false;
}

/* An SELinux context with several categories holds commas, which libfuse would split at. */
static void pass_on_escaped(const char *option)
{
    li_text_add(&options.kernel_flags, ",");
    for (; *option; option++)
        li_text_format(&options.kernel_flags, "%s%c", strchr(",\\", *option) ? "\\" : "", *option);
}

static void take_standard_option(const char *option)
{
    if (is_among(option, passed_on)) {
        li_text_format(&options.kernel_flags, ",%s", option);
        if (strcmp(option, "ro") == 0 || strcmp(option, "rw") == 0)
            options.read_only = option[1] == 'o';
    } else if (is_among(option, selinux_options)) {
        pass_on_escaped(option);
    } else if (strcmp(option, "atime") == 0 || strcmp(option, "noatime") == 0) {
        options.no_access_times = option[0] == 'n'; /* libfuse 3.15 no longer takes the first */
    } else if (strcmp(option, "allow_other") == 0) {
        if (!options.serves_all)
            errx(EXIT_TROUBLE, "only root can serve other users (allow_other)");
    } else if (strcmp(option, "auto_unmount") == 0) {
        errx(EXIT_TROUBLE, "auto_unmount would leave the directory unguarded after a crash");
    } else if (strcmp(option, "remount") == 0) {
        errx(EXIT_TROUBLE, "to change the kernel's flags use mount -i -o remount; for any other "
                           "option, unmount first");
    } else if (!is_among(option, ignored)) {
        errx(EXIT_TROUBLE, "unknown option \"%s\"; try --help", option);
    }
}

static mode_t mode_of(const char *name, const char *value, mode_t highest)
{
    char *end;
    unsigned long mode = strtoul(value, &end, 8);
    if (!li_is_digit(*value) || *end || mode > highest)
        errx(EXIT_TROUBLE, "%s must be an octal mode up to %04o, not \"%s\"", name, highest, value);
    return (mode_t)mode;
}

static bool take_creation_option(const char *option)
{
    const char *value = NULL;
    if ((value = value_of(option, "file_mode"))) {
        options.file_mode = mode_of("file_mode", value, ACCESSPERMS);
        options.has_file_mode = true;
    } else if ((value = value_of(option, "dir_mode"))) {
        options.dir_mode = mode_of("dir_mode", value, S_ISGID | S_ISVTX | ACCESSPERMS);
        options.has_dir_mode = true;
    } else if (strcmp(option, "group") != 0 && (value = value_of(option, "group"))) {
        options.group_name = value; /* alone, the word is mount(8)'s */
    }
    return value != NULL;
}

static void take_option(const char *option)
{
    const char *value;
    if ((value = value_of(option, "policy")))
        add_policy(value);
    else if ((value = value_of(option, "name")))
        options.share = value;
    else if ((value = value_of(option, "audit")))
        options.audit_file = absolute(value);
    else if (strcmp(option, "permissive") == 0)
        options.permissive = true;
    else if (strcmp(option, "hide") == 0)
        options.hide = true;
    else if ((value = value_of(option, "state")))
        options.state = absolute(value);
    else if (!take_choice(option) && !take_creation_option(option))
        take_standard_option(option);
}

/*
 * As in other FUSE programs, a backslash makes the next character part of a value. As for
 * mount(8), so do the quotes round an SELinux context, which the kernel takes off.
 */
static void take_options(const char *list)
{
    static LI_VECTOR(char *) kept;
    while (*list) {
        char *option = needed(calloc(strlen(list) + 1, 1));
        if (!LI_PUSH(&kept, option))
            err(EXIT_TROUBLE, "cannot start");
        bool is_quoted = false;
        for (char *end = option; *list && (*list != ',' || is_quoted); list++) {
            is_quoted ^= *list == '"' && is_among(option, selinux_options);
            list += list[0] == '\\' && list[1];
            *end++ = *list;
        }
        if (is_quoted)
            errx(EXIT_TROUBLE, "the quote in %s is not closed", option);
        list += *list == ',';
        if (*option)
            take_option(option);
    }
}

static const char *real_directory(const char *path)
{
    struct stat status;
    char *real = realpath(path, NULL);
    if (!real || stat(real, &status) != 0) {
        if (errno == ENOTCONN)
            errx(EXIT_TROUBLE, "%s: a stopped guard is still mounted there; unmount it first",
                 path);
        err(EXIT_TROUBLE, "%s", path);
    }
    if (!S_ISDIR(status.st_mode))
        errx(EXIT_TROUBLE, "%s: not a directory", path);
    return real;
}

static void take_directories(const char *source, const char *mountpoint)
{
    options.source = real_directory(source);
    options.mountpoint = real_directory(mountpoint);
    options.covers_source = li_path_is_under(options.source, options.mountpoint);
    if (!options.covers_source && li_path_is_under(options.mountpoint, options.source))
        errx(EXIT_TROUBLE, "the mount point %s is inside the source", mountpoint);
}

void options_parse(int count, char **arguments)
{
    static const struct option flags[] = {{"foreground", no_argument, NULL, 'f'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'V'},
                                          {0}};
    options.serves_all = geteuid() == 0;
    for (int flag; (flag = getopt_long(count, arguments, "fho:V", flags, NULL)) != -1;) {
        switch (flag) {
        case 'f':
            options.foreground = true;
            break;
        case 'o':
            take_options(optarg);
            li_text_format(&options.spelling, "%s\n", optarg);
            break;
        case 'h':
        case 'V':
            fputs(flag == 'h' ? usage : "lithium-guard " LI_VERSION "\n", stdout);
            exit(fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_TROUBLE);
        default:
            errx(EXIT_TROUBLE, "try --help");
        }
    }
    if (count - optind != 2)
        errx(EXIT_TROUBLE, "expected SOURCE and MOUNTPOINT; try --help");
    take_directories(arguments[optind], arguments[optind + 1]);
    if (!options.policies.count)
        add_policy(LI_DEFAULT_POLICY);
    li_text_format(&options.spelling, "%s\n%s\n", options.source, options.mountpoint);
    for (size_t i = 0; i < options.policies.count; i++)
        li_text_format(&options.spelling, "%s\n", options.policies.items[i]);
}

bool options_find_group(void)
{
    if (!options.group_name)
        return true;
    const struct group *entry = getgrnam(options.group_name);
    char *end;
    unsigned long long number = strtoull(options.group_name, &end, 10);
    options.group = entry ? entry->gr_gid : (gid_t)number;
    return entry || (li_is_digit(*options.group_name) && !*end && number < (gid_t)-1);
}
