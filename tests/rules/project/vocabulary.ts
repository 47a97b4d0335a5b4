/** @linear */
export interface Ticket {
  readonly seat: string;
  stamp(): void;
  /** @consumes */
  punch(): void;
}

export declare function issue(): Ticket;
export declare function admit(ticket: Ticket): void;
export declare function unseen(value: unknown): void;
export declare function work(): Promise<void>;
export declare function fail(): never;
/** @mustUse */
export declare function check(): boolean;
