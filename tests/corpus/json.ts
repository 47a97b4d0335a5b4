import fs from "node:fs";

export function readList(file: string): object[] {
  const text = fs.readFileSync(file, "utf8");
  let value: unknown;
  try {
    value = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (cause) {
    throw new Error(`${file} is not JSON.`, { cause });
  }
  if (!Array.isArray(value)) throw new Error(`${file} must hold a list.`);
  return value.map((entry) => Object(entry) as object);
}

export function writeJson(file: string, value: unknown): void {
  fs.writeFileSync(file, `${JSON.stringify(value, null, 2)}\n`);
}
