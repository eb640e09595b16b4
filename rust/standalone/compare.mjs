// Runs the module, and compares its labels with those on the standard input.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

const bytes = readFileSync(process.argv[2]);
const { count, label } = (await WebAssembly.instantiate(bytes)).instance.exports;
const found = Array.from({ length: count() }, (_, row) => label(row));

assert.ok(new Set(found).size > 1);
assert.deepEqual(found, readFileSync(0, "utf8").trim().split("\n").map(Number));
console.log(`${found.length} labels agree; the module has ${bytes.length} bytes`);
