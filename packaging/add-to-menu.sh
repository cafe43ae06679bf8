#!/bin/sh
# Put the bundle that this file is in into the desktop's menu, for this user alone.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/icons/hicolor/scalable/apps"
cp "$here/texture-studio.svg" "$data/icons/hicolor/scalable/apps/"
# A desktop entry escapes twice: once as a string, and once as a command line.
program=$(printf '%s/texture-studio' "$here" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
{
  grep -v '^Exec=' "$here/texture-studio.desktop"
  printf 'Exec="%s" %%F\n' "$program"
} >"$data/applications/texture-studio.desktop"
echo "Added $data/applications/texture-studio.desktop"
