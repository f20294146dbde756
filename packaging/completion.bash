# Completion of garner for bash. Installing appends _garner_words, from `garner --completion`: for a
# command it sets `words` to its actions, and `options`, where "=" marks one that takes a value.
_garner() {
    local current=${COMP_WORDS[COMP_CWORD]} command='' words options word at
    COMPREPLY=()
    _garner_words ''
    for ((at = 1; at < COMP_CWORD; at++)); do
        word=${COMP_WORDS[at]}
        if [[ "$options " == *" $word= "* ]]; then
            [[ ${COMP_WORDS[at + 1]} == = ]] && ((at++))
            ((++at < COMP_CWORD)) || return 0 # a value, for which bash offers files
        elif [[ $word == -* || $word == help ]]; then
            continue
        elif [[ $command ]]; then
            words=
        else
            command=$word
            _garner_words "$command"
        fi
    done
    [[ $current == -* ]] && words=${options//=/}
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _garner garner

