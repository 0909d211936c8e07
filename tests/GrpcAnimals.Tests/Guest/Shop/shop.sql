-- The shop's database as it was made by hand, long before it had a gRPC API.
PRAGMA journal_mode = WAL;

CREATE TABLE customers (
  id INTEGER PRIMARY KEY,
  tenant VARCHAR(40) NOT NULL,
  name VARCHAR(100) NOT NULL COLLATE NOCASE,
  created DATETIME NOT NULL,
  notes TEXT
);

CREATE TABLE payments (
  id INTEGER PRIMARY KEY,
  tenant VARCHAR(40) NOT NULL,
  method CHAR(1) NOT NULL,
  customer_id INTEGER REFERENCES customers,
  amount TEXT NOT NULL,
  clerk VARCHAR(40) NOT NULL,
  refunded INTEGER NOT NULL DEFAULT 0,
  created DATETIME NOT NULL,
  last_digits CHAR(4),
  iban VARCHAR(34)
);

CREATE TABLE audit (id INTEGER PRIMARY KEY, tenant VARCHAR(40) NOT NULL, clerk VARCHAR(40) NOT NULL, action TEXT NOT NULL);

INSERT INTO customers VALUES
  (1, 'north', 'bakery', '2019-05-06 07:08:09', 'Pays late'),
  (2, 'north', 'Cafe', '2019-06-01 10:00:00', NULL),
  (3, 'south', 'Dairy', '2020-01-02 03:04:05', NULL);

INSERT INTO payments VALUES
  (1, 'north', 'C', 1, '19.9', 'till1', 0, '2019-05-06 07:08:09', '4242', NULL),
  (2, 'north', 'T', 1, '250.0', 'till2', 0, '2019-05-07 12:00:00', NULL, 'XX00EXAMPLE'),
  (3, 'south', 'C', 3, '5.0', 'till1', 0, '2020-01-02 03:04:05', '1111', NULL);
