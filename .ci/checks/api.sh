#!/usr/bin/env bash
# The exports and the flags are those that api/ records.
set -euo pipefail
cd "$(dirname "$0")/../.."

node scripts/api-report.js
