/** Paths as the compiler writes them: absolute, with forward slashes. */
import path from "node:path";

export function resolve(...segments: string[]): string {
  return path.resolve(...segments).replaceAll(path.sep, "/");
}

export function relative(from: string, to: string): string {
  return path.relative(from, to).replaceAll(path.sep, "/") || ".";
}

export function isWithin(file: string, folder: string): boolean {
  return file === folder || file.startsWith(folder.endsWith("/") ? folder : `${folder}/`);
}

/** `folder` and its ancestors, the nearest first. */
export function upwardsFrom(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...upwardsFrom(parent)];
}
