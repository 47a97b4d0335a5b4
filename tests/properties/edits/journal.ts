// Records what one run does to its resources, and answers its questions from a script.

export interface Script {
  /** The answers to `coin()`. Any more are false. */
  readonly coins: readonly boolean[];
  /** Named rather than counted, so that a call that an edit adds does not move the failure. */
  readonly failing?: string;
}

export class Journal {
  readonly calls: string[] = [];
  /** What the program read and showed, and at last its result. */
  readonly values: unknown[] = [];
  /** The operations that another script could fail. */
  readonly fallible: string[] = [];
  readonly held = new Set<string>();
  readonly published: string[] = [];
  readonly handedOn: string[] = [];
  readonly releasedTwice: string[] = [];
  readonly usedAfterRelease: string[] = [];
  metException = false;
  private tosses = 0;

  constructor(private readonly script: Script) {}

  get isCorrect(): boolean {
    return this.held.size + this.handedOn.length + this.releasedTwice.length + this.usedAfterRelease.length === 0;
  }

  toss(): boolean {
    const answer = this.script.coins[this.tosses++] ?? false;
    this.calls.push(`coin ${String(answer)}`);
    return answer;
  }

  /** Gives the call a name that no other in this run has. */
  record(call: string): string {
    const name = `${call}#${String(this.calls.filter((earlier) => earlier.startsWith(`${call}#`)).length + 1)}`;
    this.calls.push(name);
    return name;
  }

  /** Records a call that may fail, and says whether it does. */
  fails(call: string): boolean {
    const name = this.record(call);
    this.fallible.push(name);
    return name === this.script.failing;
  }
}
