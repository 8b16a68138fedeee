# bash completion for lcdmux-screens(1). The options come from the program's own help.

_lcdmux_screens() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words=

    # The shell makes three words of --option=value.
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
    [[ $current == = ]] && current=

    case $previous:$current in
    -z:* | --size:*) words='16x2 20x2 20x4 40x2 40x4' ;;
    -s:* | --server:*) ;;
    *:-*) words=$("${COMP_WORDS[0]}" --help | sed -n 's/^  -., \(--[a-z]*\).*/\1/p') ;;
    *) compopt -o default ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -F _lcdmux_screens lcdmux-screens
