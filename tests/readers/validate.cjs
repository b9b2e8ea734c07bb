// Gives each GLB file that is named to the Khronos validator. Any error fails.
const { readFileSync } = require("node:fs");
const { basename } = require("node:path");
const { validateBytes } = require("gltf-validator");

process.argv.slice(2).forEach(async (file) => {
  const { issues } = await validateBytes(new Uint8Array(readFileSync(file)));
  console.log(`${issues.numErrors ? "FAILED" : "ok    "} Khronos: ${basename(file)}`);
  for (const { severity, pointer, message } of issues.messages) {
    if (severity === 0) console.log(`  ${pointer}: ${message}`);
  }
  if (issues.numErrors) process.exitCode = 1;
});
