# Completion for lithium(1). Commands and flags come from --help, so they cannot fall behind.
# shellcheck shell=bash

_lithium_offer() {
    mapfile -t COMPREPLY < <(compgen "$@" -- "${COMP_WORDS[COMP_CWORD]}")
}

_lithium() {
    local program=${COMP_WORDS[0]} command=${COMP_WORDS[1]} words
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    COMPREPLY=()

    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        words=$("$program" --help 2>/dev/null | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p')
        _lithium_offer -W "$words help --help --version"
        return
    fi
    if [[ $current == -* ]]; then
        words=$("$program" "$command" --help 2>/dev/null |
            sed -n 's/^  \(-[a-z], \)\{0,1\}\(--[a-z-]*\).*/\2/p')
        _lithium_offer -W "$words"
        return
    fi

    # Where nothing is offered, bash falls back on file names.
    case $previous in
    --invoker | --owner | --no-user) _lithium_offer -u ;;
    --groups | --file-group | --no-group) _lithium_offer -g ;;
    --from | --host) _lithium_offer -A hostname ;;
    --unregulated) _lithium_offer -W 'deny ignore allow' ;;
    mode) _lithium_offer -W 'off permissive enforcing' ;;
    --service) _lithium_offer -W "$(ls /etc/pam.d 2>/dev/null)" ;;
    import) _lithium_offer -W 'access time listfile succeed-if pam acl english' ;;
    --json | [!-]*)
        case $command in
        query | explain | what | when) _lithium_offer -u ;;
        esac
        ;;
    esac
}

complete -o default -F _lithium lithium
