import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";

export function temporaryFolder(): string {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "linearity-test-")));
  onTestFinished(() => {
    fs.rmSync(folder, { recursive: true });
  });
  return folder;
}

export function writeTexts(folder: string, texts: Readonly<Record<string, string>>): void {
  for (const [file, text] of Object.entries(texts)) {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    fs.writeFileSync(path.join(folder, file), text);
  }
}

/** A git repository with one commit for each set of files. */
export function temporaryRepository(...history: Readonly<Record<string, string>>[]) {
  const repository = temporaryFolder();
  const git = (...command: string[]) =>
    execFileSync("git", ["-c", "user.name=a", "-c", "user.email=a@example.com", ...command], { cwd: repository });
  git("init", "--quiet");
  const commits = history.map((texts) => {
    writeTexts(repository, texts);
    git("add", ".");
    git("commit", "--quiet", "--no-gpg-sign", "--message", "Change");
    return git("rev-parse", "HEAD").toString().trim();
  });
  return { git, repository, commits };
}
