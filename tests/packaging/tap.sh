#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Sourced by the scripts of this folder, to report in TAP.

passed=0
failed=0

# check NAME COMMAND...: runs the command with errexit on, and shows its output if it fails.
check() {
  local output status

  set +e
  output=$(set -e; "${@:2}" 2>&1)
  status=$?
  set -e
  if [ "$status" = 0 ]; then
    passed=$((passed + 1))
    echo "ok $((passed + failed)) $1"
  else
    failed=$((failed + 1))
    echo "not ok $((passed + failed)) $1"
    tail -n 60 <<<"$output" | sed 's/^/# /'
  fi
}

finish() {
  echo "1..$((passed + failed))"
  [ "$failed" = 0 ]
}
