-- Order entry on an in-memory database. The script below prints the transactions, one statement at a time as a
-- client would send them, so that each is parsed, planned and run.
SELECT '
CREATE TABLE customer (id INTEGER PRIMARY KEY, name TEXT UNIQUE, balance REAL DEFAULT 0);
CREATE TABLE item (id INTEGER PRIMARY KEY, price REAL, stock INTEGER CHECK (stock >= 0));
CREATE TABLE sale (id INTEGER PRIMARY KEY, customer REFERENCES customer, item REFERENCES item, count, day TEXT);
CREATE INDEX sales_by_customer ON sale (customer, day);
CREATE TRIGGER take_stock AFTER INSERT ON sale BEGIN UPDATE item SET stock = stock - new.count WHERE id = new.item; END;
INSERT INTO customer (id, name) SELECT value, ''customer '' || value FROM generate_series(0, 99);
INSERT INTO item SELECT value, 1 + value * 0.37, 1000 FROM generate_series(0, 99);
PRAGMA foreign_keys = ON;';

WITH RECURSIVE draw (n, x) AS (SELECT 1, 1 UNION ALL SELECT n + 1, x * 48271 % 2147483647 FROM draw WHERE n < 2000)
SELECT printf(
  CASE x / 10000 % 5
    WHEN 0 THEN 'SELECT c.name, sum(s.count * i.price) FROM customer c JOIN sale s ON s.customer = c.id
      JOIN item i ON i.id = s.item WHERE c.id IN (%d, %d) GROUP BY c.name ORDER BY 2 DESC LIMIT 3;'
    WHEN 1 THEN 'UPDATE customer SET balance = round(balance + (SELECT price FROM item WHERE id = %d), 2)
      WHERE name = ''customer %d'';'
    WHEN 2 THEN 'DELETE FROM sale WHERE customer = %d AND item < %d;'
    ELSE 'BEGIN; INSERT INTO sale VALUES (NULL, %d, %d, 2, date(''2004-12-05'', ''+' || n || ' days'')); COMMIT;'
  END, x % 100, x / 100 % 100)
FROM draw;
