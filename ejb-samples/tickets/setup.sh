#!/bin/sh
# Puts the tables of schema.sql under Earmark, in the database that EARMARK_DB names. Safe to repeat.
set -e
earmark() { "${JAVA_HOME:+$JAVA_HOME/bin/}java" -jar "$(dirname "$0")/../../admin-cli/target/earmark.jar" "$@"; }

earmark init
earmark column add performance.standing --min 0

# An agency's sale waits a moment for tickets that an unfinished purchase may give back.
earmark role add patient --rule 'on transaction then wait 2s'

earmark policy add carts --kind quota --on performance.standing --max-amount 6 --max-duration 30m
earmark policy add seats --kind value-change --on seat.state --max-count 6 --max-duration 10m
earmark policy add agencies --group agents --kind escrow,value-use,slot --role patient \
  --max-amount 50 --max-count 3 --max-duration 1d
earmark policy add box-office --group clerks --role owner
