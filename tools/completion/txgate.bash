# shellcheck shell=bash
# txgate lists the candidates itself. Where it has none, file names are offered.
_txgate() {
    local candidates
    candidates=$("$1" --complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
    mapfile -t COMPREPLY < <(compgen -W "$candidates" -- "$2")
}
complete -o default -F _txgate txgate
