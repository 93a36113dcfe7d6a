#!/usr/bin/env bash
# Makes the three sites of the story in a folder, and pairs them. Usage: set-up.sh FOLDER
# It serves the hub and the lab just long enough for that, at the ports in PORTS (clinic, hub, lab).
set -euo pipefail
here=$(dirname "$(realpath "$0")")
folder=${1:?Name a folder for the three sites}
read -r clinic hub lab <<<"${PORTS:-8001 8002 8003}"
at() { WIKINT_HOME="$folder/$1" wikint "${@:2}"; }
trap 'kill $(jobs -p) 2>/dev/null; wait' EXIT

for site in clinic hub lab; do
    at $site import "$here/$site.omn" "$here/network.omn" --ontology $site
done
at lab events add-webhook lims "${LIMS:-http://127.0.0.1:8004/}" lab >"$folder/lims-secret"

for site in hub lab; do
    WIKINT_HOME="$folder/$site" wikint serve --port "${!site}" --no-workers >"$folder/$site.log" &
    until grep -qs "Wikint is at" "$folder/$site.log"; do kill -0 $!; sleep 0.2; done
    at $site site invite clinic | at clinic site pair $site "http://127.0.0.1:${!site}" --own-url "http://127.0.0.1:$clinic"
    at $site events link clinic $site
    at clinic events link $site clinic
done
