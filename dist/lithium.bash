# Completion for lithium(1). Commands, flags and sources come from --help, so they cannot fall
# behind.
# shellcheck shell=bash

_lithium_offer() {
    mapfile -t COMPREPLY < <(compgen "$@" -- "${COMP_WORDS[COMP_CWORD]}")
}

# The words that the help lists, of the program or of a command.
_lithium_listed() {
    "${COMP_WORDS[0]}" "$@" --help 2>/dev/null |
        sed -n '/^  lithium /d; s/^  \([a-z][a-z-]*\) .*/\1/p' | sort -u
}

# A line for each of the command's flags, as in "--at TIME" or "--json ".
_lithium_flags() {
    "${COMP_WORDS[0]}" "${COMP_WORDS[1]}" --help 2>/dev/null |
        sed -n 's/^  \(-[a-z], \)\{0,1\}\(--[a-z-]* [A-Z]\{0,1\}\).*/\2/p'
}

_lithium_value() {
    case $1 in
    --invoker | --owner | --no-user | --user) _lithium_offer -u ;;
    --groups | --file-group | --no-group) _lithium_offer -g ;;
    --from | --host) _lithium_offer -A hostname ;;
    --action) _lithium_offer -W 'read list execute write append create delete setattr' ;;
    --format) _lithium_offer -W 'html csv json' ;;
    --service) _lithium_offer -W "$(ls /etc/pam.d 2>/dev/null)" ;;
    --type) _lithium_offer -W 'account auth session' ;;
    --unregulated) _lithium_offer -W 'deny ignore allow' ;;
    esac
}

_lithium_first_operand() {
    case $1 in
    query | explain | what | when | grant | revoke) _lithium_offer -u ;;
    mode) _lithium_offer -W 'off permissive enforcing' ;;
    import) _lithium_offer -W "$(_lithium_listed import)" ;;
    esac
}

# Where nothing is offered, bash falls back on file names.
_lithium() {
    local command=${COMP_WORDS[1]} flags word at operands=0 awaiting=
    COMPREPLY=()
    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        _lithium_offer -W "$(_lithium_listed) help --help --version"
        return
    fi

    flags=$(_lithium_flags)
    for ((at = 2; at < COMP_CWORD; at++)); do
        word=${COMP_WORDS[at]}
        if [[ $awaiting ]]; then
            [[ $word == = ]] || awaiting= # bash splits --at=9 into three words
        elif [[ $word == -p || ($word == --* && $flags == *"$word "[A-Z]*) ]]; then
            awaiting=$word
        elif [[ $word != -* ]]; then
            operands=$((operands + 1))
        fi
    done

    if [[ $awaiting ]]; then
        _lithium_value "$awaiting"
    elif [[ ${COMP_WORDS[COMP_CWORD]} == -* ]]; then
        _lithium_offer -W "$(cut -d ' ' -f 1 <<<"$flags")"
    elif ((operands == 0)); then
        _lithium_first_operand "$command"
    fi
}

complete -o default -F _lithium lithium
