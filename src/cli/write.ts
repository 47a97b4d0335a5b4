/** Replaces a file's content so that a failure, such as a full disk, leaves all of the old content. */
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

/** Writes `text` to the file `name`, through any symbolic link, and keeps the file's mode, owner and hard links. */
export function writeAtomically(name: string, text: string): void {
  // This makes a file that is missing, and fails on one that is read-only, which a rename would get past.
  fs.closeSync(fs.openSync(name, "a"));
  const file = fs.realpathSync(name);
  const stats = fs.statSync(file);
  const bytes = Buffer.from(text);
  if (stats.nlink > 1 || !replace(file, bytes, stats)) overwrite(file, bytes);
}

/** Renames a temporary file over `file`. False if this user may not create one there with the same owner and mode. */
function replace(file: string, bytes: Buffer, { mode, uid, gid }: fs.Stats): boolean {
  const draft = path.join(path.dirname(file), `.linearity-${randomUUID()}.tmp`);
  try {
    fs.writeFileSync(draft, bytes, { flag: "wx", mode, flush: true });
    fs.chownSync(draft, uid, gid);
    fs.chmodSync(draft, mode);
    fs.renameSync(draft, file);
    return true;
  } catch (error) {
    fs.rmSync(draft, { force: true });
    if (["EACCES", "EPERM"].includes((error as NodeJS.ErrnoException).code ?? "")) return false;
    throw error;
  }
}

/** Writes in place. If that fails, it puts the old content back, which needs no room that the file did not have. */
function overwrite(file: string, bytes: Buffer): void {
  const old = fs.readFileSync(file);
  const put = (content: Buffer): void => {
    fs.writeFileSync(file, content, { flag: "r+" });
    fs.truncateSync(file, content.length);
  };
  try {
    put(bytes);
  } catch (error) {
    put(old);
    throw error;
  }
}
