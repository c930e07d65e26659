// Prints the errors and warnings that Khronos's validator finds in each glTF file that is named.

import { readFileSync } from "node:fs";
import console from "node:console";
import process from "node:process";
import validator from "gltf-validator";

for (const file of process.argv.slice(2)) {
  const { issues } = await validator.validateBytes(new Uint8Array(readFileSync(file)));
  console.log(file, issues.numErrors + issues.numWarnings, JSON.stringify(issues.messages.filter(({ severity }) => severity < 2)));
}
