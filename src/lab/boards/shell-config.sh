# shellcheck shell=sh disable=SC2016,SC2154
# Does what $1 names with the variables of a novaboot-shell config. NOVABOOT_LAB_SHELL holds this text.

run_novaboot() {
  novaboot_script=$1
  shift
  novaboot_lines=${target_config:-}
  # The options of target_config go in front of the caller's, in their order.
  set -- "$@" --
  while IFS= read -r novaboot_line; do
    [ -z "$novaboot_line" ] || set -- "$@" "$novaboot_line"
  done <<LINES
$novaboot_lines
LINES
  while [ "$1" != -- ]; do
    set -- "$@" "$1"
    shift
  done
  shift
  novaboot "$novaboot_script" --copy="$NOVABOOT_LAB_FILES" --prefix="/$NB_BOARD/" \
    --reset-cmd='sh -c "$NOVABOOT_LAB_SHELL" sh reset' \
    --remote-cmd='sh -c "$NOVABOOT_LAB_SHELL" sh console' "$@"
}

novaboot_action=$1
shift
# shellcheck source=/dev/null
. "$NOVABOOT_SHELL_CONFIG"

case $novaboot_action in
  get-config) printf '%s\n' "${target_config:-}"; exit ;;
  wake) novaboot_command=${on_cmd:-:} ;;
  default) novaboot_command=${default_cmd:-${console_cmd:-}} novaboot_action=console ;;
  *) eval "novaboot_command=\${${novaboot_action}_cmd:-}" ;;
esac
if [ -z "$novaboot_command" ]; then
  echo "novaboot-shell: ${novaboot_action}_cmd is not set" >&2
  exit 1
fi
eval "$novaboot_command"
