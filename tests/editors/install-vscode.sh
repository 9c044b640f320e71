#!/bin/sh
# Installs real VS Code (code-server) into the given folder, and a browser to drive it with.
# Does nothing when both are there already.
set -eu

version=4.100.3 # VS Code 1.100.3, the oldest that the extension supports
dir=${1:?usage: install-vscode.sh DIR}

missing=
command -v chromium >/dev/null || missing="$missing chromium fonts-dejavu-core"
command -v rg >/dev/null || missing="$missing ripgrep"
command -v g++ >/dev/null || missing="$missing g++"
if [ -n "$missing" ]; then
    if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
        echo "The VS Code tests need more packages. On Debian: sudo apt-get install$missing" >&2
        exit 1
    fi
    apt-get update -qq
    # shellcheck disable=SC2086
    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing
fi

# The stamp is written last, so an interrupted install starts over.
stamp="code-server $version for node $(node -p process.versions.modules)"
[ "$(cat "$dir/installed" 2>/dev/null)" = "$stamp" ] && exit 0

echo "Installing $stamp into $dir"
mkdir -p "$dir"
cd "$dir"
rm -rf installed node_modules package-lock.json
echo '{ "private": true }' >package.json

# The packages' own install scripts download binaries from outside the registry, so the three native
# modules that VS Code cannot start without are compiled here, against the headers of this node.
export npm_config_audit=false npm_config_fund=false npm_config_loglevel=error
prefix=$(node -p 'path.resolve(fs.realpathSync(process.execPath), "../..")')
npm install --ignore-scripts "code-server@$version"
(cd node_modules/argon2 && npx --no-install node-pre-gyp rebuild --build-from-source --nodedir="$prefix" >/dev/null)
cd node_modules/code-server/lib/vscode
npm install --omit=dev --ignore-scripts
(cd extensions && npm install --omit=dev --ignore-scripts)
npm_config_nodedir=$prefix npm rebuild @vscode/spdlog native-watchdog
mkdir -p node_modules/@vscode/ripgrep/bin
ln -sf "$(command -v rg)" node_modules/@vscode/ripgrep/bin/rg
echo "$stamp" >../../../../installed
