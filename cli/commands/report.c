/* lithium report: the access review. */
#include <string.h>

#include "cli/review/report/review.h"

static const struct format {
    const char *name;
    void (*print)(struct review *review);
} formats[] = {
    {"html", print_html_review},
    {"csv", print_csv_review},
    {"json", print_json_review},
};

static const struct format *find_format(const char *name, bool as_json)
{
    if (as_json && name && strcmp(name, "json"))
        misuse("report", "--json cannot go with --format %s", name);
    name = as_json ? "json" : name ? name : "html";
    for (size_t i = 0; i < LI_COUNT(formats); i++)
        if (!strcmp(formats[i].name, name))
            return &formats[i];
    misuse("report", "--format is html, csv or json");
}

enum status command_report(int argc, char **argv)
{
    const char *format_name = NULL, *since = NULL, *root = NULL, *at = NULL, *host = NULL;
    const struct flag flags[] = {
        {"format", "FORMAT", "html (the default), csv or json", .value = &format_name},
        {"since", "OLD", "also show what changed since that policy", .value = &since},
        {"root", "DIR", "the guard's source, to name its real directories", .value = &root},
        {"at", "TIME", "take this as the present", .value = &at},
        {"host", "NAME", "the machine that is reviewed (default: this one)", .value = &host},
        {0},
    };
    const struct usage usage = {
        .operands = "",
        .about = "Prints an access review: each service and directory that each account can ever\n"
                 "use, from where, when, until when, and by which rule.\n"
                 "\n"
                 "  lithium report --root /srv/projects --format html > review.html\n",
        .shared = TAKES_POLICY | TAKES_JSON | TAKES_STATE,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    const struct format *format = find_format(format_name, arguments.json);
    arguments.circumstances.supposed.root = root;
    arguments.circumstances.at = at;
    arguments.circumstances.host = host;

    AUTO_POLICY policy = {0};
    AUTO_POLICY old = {0};
    AUTO_INQUIRY inquiry = {0};
    struct li_load_options old_options = given_load_options(&arguments);
    old_options.paths = &since;
    old_options.path_count = 1;
    if (!inquiry_open_given(&inquiry, &policy, &arguments) ||
        (since && !policy_open(&old, &old_options)))
        return STATUS_NO_ANSWER;

    struct policy policies[] = {policy, old};
    struct review review;
    review_open(&review, &inquiry, policies, since ? 2 : 1);
    format->print(&review);
    bool is_whole = review.is_whole;
    review_close(&review);
    return is_whole ? STATUS_YES : STATUS_NO_ANSWER;
}
