/* The built-ins that ask where a request comes from and where it arrives. */
#include <string.h>

#include "engine/builtins/evaluate.h"
#include "engine/builtins/spelling.h"
#include "engine/values/glob.h"
#include "engine/values/network.h"
#include "engine/values/path.h"

static const struct li_request *request_of(const struct li_call *call)
{
    return call->prover->hearing->request;
}

static bool is_given(const char *text)
{
    return text && *text;
}

static bool has_origin(const struct li_call *call)
{
    return call->prover->hearing->has_origin;
}

static enum li_truth no_origin(struct li_call *call)
{
    return LI_BECAUSE(LI_UNSURE, call, "a file request has no origin");
}

enum li_truth li_evaluate_local(struct li_call *call)
{
    const struct li_request *request = request_of(call);
    if (!has_origin(call))
        return no_origin(call);
    return li_truth_of(!is_given(request->remote_address) && !is_given(request->remote_name));
}

static enum li_truth name_unknown(struct li_call *call)
{
    const char *address = request_of(call)->remote_address;
    if (!is_given(address))
        return LI_BECAUSE(LI_UNSURE, call, "the remote host is not known");
    return LI_BECAUSE(LI_UNSURE, call, "the remote host's name is not known, only its address %s",
                      address);
}

static bool has_remote_name(const struct li_request *request)
{
    return is_given(request->remote_name) && strcmp(request->remote_name, LI_UNKNOWN_HOST) != 0;
}

static enum li_truth from_netgroup(struct li_call *call, const char *netgroup)
{
    const struct li_request *request = request_of(call);
    enum li_truth truth = LI_FALSE;
    if (is_given(request->remote_address))
        truth = li_in_netgroup(call, netgroup, request->remote_address, NULL);
    if (truth != LI_FALSE)
        return truth;
    return has_remote_name(request) ? li_in_netgroup(call, netgroup, request->remote_name, NULL)
                                    : name_unknown(call);
}

/* Reading an origin costs much of a decision, so the policy's own are kept. */
static const char *read_pattern(const struct li_call *call, struct li_origin_pattern *pattern)
{
    struct li_prover *prover = call->prover;
    const void **note = call->terms[0] < prover->unit->terms.end
                            ? li_note_on(prover, LI_NOTE_ON_ORIGIN, call->terms[0])
                            : NULL;
    if (note && *note) {
        *pattern = *(const struct li_origin_pattern *)*note;
        pattern->name = call->names[0]; /* the policy may have been loaded again elsewhere */
        return NULL;
    }
    const char *problem = li_origin_pattern_parse(call->names[0] ? call->names[0] : "", pattern);
    if (note && !problem && pattern->kind != LI_ORIGIN_NETGROUP)
        *note = li_arena_copy(&prover->hearing->identity->arena, pattern, 1, sizeof *pattern);
    return problem;
}

enum li_truth li_evaluate_from(struct li_call *call)
{
    const struct li_request *request = request_of(call);
    enum li_truth is_local = li_evaluate_local(call);
    if (is_local != LI_FALSE)
        return is_local == LI_TRUE ? LI_FALSE : is_local;

    struct li_origin_pattern pattern;
    const char *problem = read_pattern(call, &pattern);
    if (problem)
        return LI_BECAUSE(LI_UNSURE, call, "\"%s\" is no origin: %s",
                          call->names[0] ? call->names[0] : "", problem);
    if (pattern.kind == LI_ORIGIN_NETGROUP)
        return from_netgroup(call, pattern.name);
    if (pattern.kind == LI_ORIGIN_NAME)
        return has_remote_name(request)
                   ? li_match_glob(call, pattern.name, request->remote_name, li_host_matches)
                   : name_unknown(call);

    const struct li_address *address = li_remote_address(call->prover->hearing);
    if (!address)
        return LI_BECAUSE(LI_UNSURE, call, "the address of %s is not known",
                          request->remote_name ? request->remote_name : request->remote_address);
    return li_truth_of(li_network_contains(&pattern, address));
}

enum li_truth li_evaluate_terminal(struct li_call *call)
{
    const char *terminal = request_of(call)->terminal;
    if (!has_origin(call))
        return no_origin(call);
    if (!is_given(terminal))
        return LI_FALSE;
    const char *glob = call->names[0] ? li_terminal_name(call->names[0]) : NULL;
    return li_match_glob(call, glob, li_terminal_name(terminal), li_glob_matches);
}

enum li_truth li_names_account(struct li_call *call, const char *name, const char *role,
                               const char *account)
{
    struct li_identity *identity = call->prover->hearing->identity;
    if (!name)
        return LI_FALSE;
    if (li_is_spelling_of(identity, name, account) == LI_ABSENT &&
        li_is_spelling_of(identity, account, name) == LI_ABSENT)
        return li_truth_of(!strcmp(name, account));
    return LI_BECAUSE(LI_UNSURE, call, "the policy spells the %s %s as %s", role, account, name);
}

enum li_truth li_evaluate_invoker(struct li_call *call)
{
    const char *invoker = request_of(call)->invoker;
    if (!has_origin(call))
        return no_origin(call);
    if (!is_given(invoker))
        return LI_FALSE;
    if (call->terms[0])
        return li_names_account(call, call->names[0], "invoker", invoker);

    struct li_terms *terms = &call->prover->terms;
    size_t first = terms->stack.count;
    li_push_name(call, LI_SUBJECT, invoker);
    return li_yield(call, li_make_pushed(terms, LI_NODE_LIST, 0, first));
}

enum li_truth li_evaluate_host(struct li_call *call)
{
    const char *host = request_of(call)->host;
    if (!host)
        host = li_identity_host(call->prover->hearing->identity);
    if (!host)
        return LI_BECAUSE(LI_FAILED, call, "this machine's name could not be read");
    return li_match_glob(call, call->names[0], host, li_host_matches);
}

enum li_truth li_evaluate_share(struct li_call *call)
{
    const char *share = request_of(call)->share;
    return li_truth_of(share && call->names[0] && !strcmp(share, call->names[0]));
}
