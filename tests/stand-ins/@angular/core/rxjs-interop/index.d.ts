import type { Observable } from "rxjs";
import type { DestroyRef } from "../index.js";

export function takeUntilDestroyed<T>(scope?: DestroyRef): (source: Observable<T>) => Observable<T>;
