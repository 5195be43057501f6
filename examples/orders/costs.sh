#!/usr/bin/env bash
# costs.sh CUBE ORDERS.csv
# Costs the orders that the OrderCosts example generates, with the command line. It needs rangecube on the PATH.
set -euo pipefail

rangecube join "$1" "$2" vwap volume --on symbol --start start --end end --format csv |
  LC_ALL=C awk -F, '
    NR == 1 { print "symbol,volume,cost_bp"; next }
    { print $1 "," $6 "," ($5 == "" ? "" : sprintf("%.2f", 10000 * ($4 / $5 - 1))) }'
