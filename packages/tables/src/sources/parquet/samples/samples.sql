-- Makes these files in DuckDB, whose writer shares no code with the reader.
CREATE TABLE typed (
  small TINYINT, id BIGINT, unsigned UBIGINT, count UINTEGER, weight FLOAT, height DOUBLE,
  price DECIMAL(6, 2), dose DECIMAL(18, 4), wide DECIMAL(38, 18), long_id DECIMAL(30, 0),
  smoker BOOLEAN, name VARCHAR, ward ENUM ('a', 'b'), hash BLOB, key UUID, notes JSON,
  born DATE, seen TIMESTAMP, seen_ns TIMESTAMP_NS, sent TIMESTAMPTZ, woke TIME,
  vitals STRUCT(pulse INTEGER, blood STRUCT(high INTEGER)), visits INTEGER[], labs MAP(VARCHAR, INTEGER)
);
INSERT INTO typed VALUES
  (-3, 9007199254740993, 18446744073709551615, 4000000000, 70.1, 1.75,
   0.3, -12.3456, 70.1, 123456789012345678901234567890,
   true, 'Zoë', 'b', '\xFF\x00', '123e4567-e89b-12d3-a456-426614174000', '{"a":1}',
   '1960-02-29', '2024-01-02 03:04:05.5', '2024-01-02 03:04:05', '2024-01-02 03:04:05+02', '06:30:00',
   {pulse: 60, blood: {high: 120}}, [1, 2], MAP {'a': 1}),
  (NULL, 7, 7, 7, 'NaN', '-Infinity',
   NULL, NULL, -0.000000000000000001, -7,
   false, '', NULL, 'ok', NULL, NULL,
   'infinity', NULL, NULL, NULL, NULL,
   {pulse: NULL, blood: NULL}, NULL, NULL);
COPY typed TO 'types.parquet';

CREATE TABLE counted AS
  SELECT i::INTEGER AS id, CASE WHEN i % 7 > 0 THEN (i % 50) / 4 END AS score, 'ward ' || i % 3 AS ward FROM range(200) t(i);
COPY counted TO 'uncompressed.parquet' (COMPRESSION uncompressed);
COPY counted TO 'snappy.parquet' (COMPRESSION snappy);
COPY counted TO 'gzip.parquet' (COMPRESSION gzip);
COPY counted TO 'brotli.parquet' (COMPRESSION brotli);
COPY counted TO 'lz4.parquet' (COMPRESSION lz4_raw);
COPY counted TO 'zstd.parquet' (COMPRESSION zstd);
COPY counted TO 'delta.parquet' (COMPRESSION zstd, PARQUET_VERSION v2, DICTIONARY_SIZE_LIMIT 1);
