// node run.mjs wasm_check.wasm
import assert from "node:assert";
import { readFileSync } from "node:fs";

const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]));
assert.strictEqual(instance.exports.check(), 374);
