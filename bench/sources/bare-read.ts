// Each library's own way to the rows of one column, with no checks. Run as: bare-read.js KIND PLACE.
import { createReadStream } from "node:fs";
import { createGunzip } from "node:zlib";

let rows = 0;
let sum = 0;
function add(weight: unknown): void {
  rows++;
  sum += Number(weight);
}

const READS: Record<string, (place: string) => Promise<void>> = {
  async gzip(path) {
    const { parse } = await import("csv-parse");
    const records = createReadStream(path)
      .pipe(createGunzip())
      .pipe(parse({ from: 2 }));
    await new Promise((resolve) => records.on("data", (record) => add(record[1])).on("end", resolve));
  },

  async workbook(path) {
    const [{ openPromise }, { Parser }] = await Promise.all([import("yauzl"), import("saxen")]);
    const zip = await openPromise(path);
    let isWeight = false;
    const parser = new Parser()
      .on("openTag", (name, attributes) => {
        if (name === "c") isWeight = attributes().r!.startsWith("B") && attributes().t === undefined;
      })
      .on("text", (text) => isWeight && add(text));
    for await (const entry of zip.eachEntry()) {
      if (!entry.fileName.endsWith("sheet1.xml")) continue;
      for await (const xml of (await zip.openReadStreamPromise(entry)).setEncoding("utf8")) parser.write(xml);
    }
  },

  async parquet(path) {
    const { asyncBufferFromFile, parquetMetadataAsync, parquetRead } = await import("hyparquet");
    const { compressors } = await import("hyparquet-compressors");
    const file = await asyncBufferFromFile(path);
    const metadata = await parquetMetadataAsync(file);
    for (const group of metadata.row_groups) {
      const range = { rowStart: rows, rowEnd: rows + Number(group.num_rows) };
      const onComplete = (batch: unknown[][]): void => {
        for (const row of batch) add(row[0]);
      };
      await parquetRead({ file, metadata, compressors, columns: ["weight"], ...range, onComplete });
    }
  },

  async postgres(connectionString) {
    const { Client } = await import("pg");
    const client = new Client({ connectionString });
    await client.connect();
    await client.query("BEGIN; DECLARE bare CURSOR FOR SELECT weight FROM people");
    for (let count = 1; count > 0; ) {
      const batch = await client.query({ text: "FETCH 20000 FROM bare", rowMode: "array" });
      for (const row of batch.rows) add(row[0]);
      count = batch.rows.length;
    }
    await client.end();
  },
};

await READS[process.argv[2]!]!(process.argv[3]!);
console.log(JSON.stringify({ rows, mean: sum / rows }));
