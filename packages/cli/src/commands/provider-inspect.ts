import { DataError, quote, Sum, significant } from "#core";
import { type Reading, readColumn } from "#tables";
import { facts, printJson, withProgress } from "../output.js";
import type { DecimalFlag, JsonFlag } from "../program/options.js";

interface Flags extends DecimalFlag, JsonFlag {
  data: string;
  column: string;
  bounds: [number, number];
}

export async function inspect({ data: path, column, bounds: [lo, hi], decimal, json }: Flags): Promise<void> {
  const total = new Sum();
  let rows = 0;
  let clamped = 0;
  let reading!: Reading;
  await withProgress(async (show) => {
    const onRead = (finished: Reading): void => {
      reading = finished;
    };
    for await (const values of readColumn({ path, column, decimal }, onRead)) {
      for (const value of values) {
        if (value < lo || value > hi) clamped++;
        total.add(Math.min(hi, Math.max(lo, value)));
      }
      rows += values.length;
      show(`Read ${rows.toLocaleString("en-US")} rows`);
    }
  });
  if (rows === 0)
    throw new DataError(
      path,
      null,
      `the column ${quote(column)} has no usable value (${reading.skipped} skipped as blank or NA).`,
    );

  const mean = total.value / rows;
  if (json) return printJson({ rows, clamped, mean, ...reading });
  const layout =
    reading.format === "json"
      ? "JSON"
      : `${reading.delimiter ? `split on ${JSON.stringify(reading.delimiter)}` : "one column"}, header on line ${reading.headerLine}`;
  console.log(
    facts([
      [
        "Read as",
        `${reading.encoding}, ${layout}${reading.decimal ? `, decimal mark "${reading.decimal}"` : ""}`,
      ],
      ["Rows used", String(rows)],
      ["Skipped", `${reading.skipped} (blank, NA or NaN)`],
      ["Clamped", `${clamped} (outside ${lo} to ${hi})`],
      ["Mean", `${significant(mean, 10)} (after clamping, with no noise: keep it private)`],
    ]),
  );
}
