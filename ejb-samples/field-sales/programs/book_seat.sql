-- Gives a passenger any free seat. The train's count of free seats says whether there is one.
PROCEDURE book_seat(wanted text, traveller text, max_price numeric) IS
  fare   numeric;
  spare  integer;
  chosen text;
BEGIN
  SELECT price, free INTO fare, spare FROM train WHERE code = wanted;
  IF fare <= max_price AND spare >= 1 THEN
    SELECT place INTO chosen FROM seat WHERE train = wanted AND passenger IS NULL;
    UPDATE seat SET passenger = COALESCE(traveller, CALLER) WHERE train = wanted AND place = chosen;
    UPDATE train SET free = free - 1 WHERE code = wanted;
    COMMIT chosen, fare;
  END IF;
  ROLLBACK 'sold out, or too dear';
EXCEPTION WHEN BLOCKED THEN
  ROLLBACK 'the free seats are reserved';
END;
