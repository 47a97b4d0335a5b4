/** Replaces a file's content so that a failure, such as a full disk, leaves all of the old content. */
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

/** It writes through a symbolic link, and keeps the file's mode, owner and hard links. */
export function writeAtomically(name: string, text: string): void {
  const old = fs.statSync(name, { throwIfNoEntry: false });
  const file = old ? fs.realpathSync(name) : name;
  // A rename would get past a file that is read-only.
  if (old) fs.accessSync(file, fs.constants.W_OK);
  const bytes = Buffer.from(text);
  const draft = path.join(path.dirname(file), `.linearity-${randomUUID()}.tmp`);
  try {
    fs.writeFileSync(draft, bytes, { flag: "wx", mode: old?.mode, flush: true });
    if (old && old.nlink > 1) {
      overwrite(file, bytes);
      return;
    }
    if (old) {
      fs.chownSync(draft, old.uid, old.gid);
      fs.chmodSync(draft, old.mode);
    }
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** A rename would part a file from its other names, so this writes in place, once a draft has shown that there is room. */
function overwrite(file: string, bytes: Buffer): void {
  const old = fs.readFileSync(file);
  const put = (content: Buffer): void => {
    fs.writeFileSync(file, content, { flag: "r+" });
    fs.truncateSync(file, content.length);
  };
  try {
    put(bytes);
  } catch (error) {
    // It needs no room that the file did not have.
    put(old);
    throw error;
  }
}
