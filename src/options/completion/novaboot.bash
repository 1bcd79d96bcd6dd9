# Completion of novaboot for bash.
_novaboot() {
  local at=$COMP_CWORD current=${COMP_WORDS[COMP_CWORD]} kept='' words='' word
  local IFS=' '
  # Bash makes a word of its own of each colon, and replaces only what follows the last.
  while [[ ${COMP_WORDS[at]} == : || ${COMP_WORDS[at - 1]} == : ]] && ((at-- > 1)); do
    current=${COMP_WORDS[at]}$current kept=${current%:*}:
  done
  # It does the same with the = of --option=value.
  local option=${COMP_WORDS[at - 1]}
  if [[ $current == = ]]; then
    current='' option=$option=
  elif [[ $option == = ]]; then
    option=${COMP_WORDS[at - 2]}=
  fi
  case $option in
    -t | -t= | --target | --target=) words=$(novaboot --completion=targets 2>/dev/null) IFS=$'\n' ;;
    # @CHOICES@
    *=) ;;
    *) [[ $current == -* ]] && words='@OPTIONS@' ;;
  esac
  # Not compgen -W, which would expand what a config has in a target's name.
  local -a candidates
  read -r -d '' -a candidates < <(printf %s "$words")
  COMPREPLY=()
  for word in "${candidates[@]}"; do
    [[ $word == "${current//\\/}"* ]] && printf -v "COMPREPLY[${#COMPREPLY[@]}]" %q "${word#"${kept//\\/}"}"
  done
  return 0
}
complete -o default -F _novaboot novaboot
