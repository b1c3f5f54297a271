#!/bin/sh
# Runs a command as the user nobody, who is first given the temporary folder that it works in.
set -eu
case $PWD in
    "${TMPDIR:?}"/*/*) chown -R -h nobody .. ;;
    *) echo "as_nobody.sh is only for run_autograder's temporary folders" >&2; exit 2 ;;
esac
export HOME="$PWD" TMPDIR=/tmp
exec setpriv --reuid nobody --regid nogroup --clear-groups --no-new-privs -- "$@"
