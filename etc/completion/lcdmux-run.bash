# bash completion for lcdmux-run(1). The wirings and options come from the program's own help.

_lcdmux_run() {
    local current=${COMP_WORDS[COMP_CWORD]} option='' words='' i

    # The shell makes three words of --option=value and of host:port.
    for ((i = 1; i < COMP_CWORD; i++)); do
        case $option:${COMP_WORDS[i]} in
        *:=) ;;
        *::) option=--server ;;
        :-[ipawzs] | :--[a-z]*) option=${COMP_WORDS[i]} ;;
        :-*) ;;
        :*) break ;;
        *) option= ;;
        esac
    done
    [[ $current == = ]] && current=

    if ((i < COMP_CWORD)); then
        # The command's own completion, if bash-completion is there to find it.
        if declare -F _command_offset >/dev/null; then _command_offset "$i"; fi
        return
    fi
    case $option:$current in
    -p:* | --priority:*) words='background info foreground alert' ;;
    -a:* | --address:*) words='0x20 0x27 0x3f' ;;
    -z:* | --size:*) words='16x2 16x4 20x2 20x4 40x2' ;;
    -w:* | --wiring:*) words=$("${COMP_WORDS[0]}" --help | sed -n 's/^  \([a-z][^ ]*\) .*/\1/p') ;;
    :-*) words=$("${COMP_WORDS[0]}" --help | sed -n 's/^  -., \(--[a-z]*\).*/\1/p') ;;
    :*) mapfile -t COMPREPLY < <(compgen -c -- "$current") && return ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _lcdmux_run lcdmux-run
