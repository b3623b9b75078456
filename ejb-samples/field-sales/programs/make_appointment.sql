-- Books the first of two times that is free.
PROCEDURE make_appointment(about text, first_day date, first_hour integer, second_day date, second_hour integer) IS
  taken integer;
BEGIN
  SELECT COUNT(*) INTO taken FROM datebook WHERE day = first_day AND hour = first_hour;
  IF taken = 0 THEN
    INSERT INTO datebook (day, hour, subject) VALUES (first_day, first_hour, about);
    COMMIT first_day, first_hour;
  END IF;
  SELECT COUNT(*) INTO taken FROM datebook WHERE day = second_day AND hour = second_hour;
  IF taken = 0 THEN
    INSERT INTO datebook (day, hour, subject) VALUES (second_day, second_hour, about);
    COMMIT second_day, second_hour;
  END IF;
  ROLLBACK 'both times are taken';
END;
