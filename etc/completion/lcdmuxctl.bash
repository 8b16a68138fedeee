# bash completion for lcdmuxctl(1). The options come from the program's own help.

_lcdmuxctl_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "$current")
}

_lcdmuxctl() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local commands='say row pipe watch progress light screenshot status key send help' command='' i

    # The shell makes three words of --option=value.
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
    [[ $current == = ]] && current=
    for ((i = 1; i < COMP_CWORD && !${#command}; i++)); do
        [[ " $commands " == *" ${COMP_WORDS[i]} "* ]] &&
            [[ ! ${COMP_WORDS[i - 1]} =~ ^(-s|--server)$ ]] &&
            command=${COMP_WORDS[i]}
    done

    COMPREPLY=()
    case $previous in
    -p | --priority) _lcdmuxctl_offer 'background info foreground alert' && return ;;
    -C | --colors) _lcdmuxctl_offer 'blue green grey' && return ;;
    -k | --color) _lcdmuxctl_offer 'red green blue yellow cyan magenta orange white' && return ;;
    -b | --brightness) return ;;
    -[sTiftnl] | --server | --timeout | --id | --for | --title | --interval | --linger) return ;;
    esac

    case $command:$current in
    *:-*) _lcdmuxctl_offer "$("${COMP_WORDS[0]}" ${command:+"$command"} --help 2>/dev/null |
        sed -n 's/^  -., \(--[a-z]*\).*/\1/p')" ;;
    :* | help:*) _lcdmuxctl_offer "$commands" ;;
    row:*) [[ $previous == row ]] && _lcdmuxctl_offer '1 2 3 4' ;;
    light:*) _lcdmuxctl_offer 'on off auto' ;;
    key:*) _lcdmuxctl_offer 'Escape Enter Up Down Left Right' ;;
    watch:*) compopt -o default 2>/dev/null && mapfile -t COMPREPLY < <(compgen -c -- "$current") ;;
    esac
}

complete -F _lcdmuxctl lcdmuxctl
