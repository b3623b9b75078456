-- Sells a product if there is enough of it, and its price is no more than the customer will pay.
PROCEDURE place_order(buyer text, wanted text, amount integer, max_price numeric) IS
  unit_price numeric;
  in_stock   integer;
BEGIN
  SELECT price, stock INTO unit_price, in_stock FROM product WHERE code = wanted;
  IF amount > 0 AND unit_price <= max_price AND in_stock >= amount THEN
    UPDATE product SET stock = in_stock - amount WHERE code = wanted;
    INSERT INTO orders (id, seller, customer, product, quantity, price)
    VALUES (NEWID, CALLER, buyer, wanted, amount, unit_price);
    NOTIFY('email', buyer, 'Your order of ' || amount || ' ' || wanted || ' is on its way.');
    COMMIT unit_price;
  END IF;
  NOTIFY('sms', CALLER, 'The order of ' || buyer || ' could not be taken.');
  ROLLBACK;
END;
