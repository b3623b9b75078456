#!/bin/sh
# Puts the tables of schema.sql under Earmark, in the database that EARMARK_DB names. Safe to repeat.
set -e
here=$(dirname "$0")
earmark() { "${JAVA_HOME:+$JAVA_HOME/bin/}java" -jar "$here/../../admin-cli/target/earmark.jar" "$@"; }

earmark init
earmark column add product.stock --min 0
earmark column add train.free --min 0
for table in product orders train seat datebook; do earmark table add $table; done
for program in "$here"/programs/*.sql; do earmark program add "$program"; done

earmark policy add selling --group sales --program place_order,book_seat,make_appointment
earmark policy add goods --group sales --kind escrow,value-use --max-amount 50 --max-count 20 --max-duration 7d
earmark policy add new-orders --group sales --kind shared-slot --on orders --max-duration 7d

# A product's cost stays in the office, and each seller sees only their own orders.
earmark policy add products --group sales --on product --read name,price,stock
earmark policy add own-orders --group sales --on orders --read '*' --where 'seller = ?'
earmark policy add trains --group sales --on train --read '*'
earmark policy add seats --group sales --on seat --read '*' --kind value-change --max-count 4 --max-duration 7d
earmark policy add days --group sales --on datebook --read '*' --kind slot --max-count 4 --max-duration 7d
