/**
 * Runs `body`, then `finish`: at once, or when the promise that `body` returned has settled.
 * Gives the outcome of `body`, unless `finish` throws.
 */
export function runThenFinish(body: () => unknown, finish: (outcome: "returned" | "threw") => void): unknown {
  const succeed = (result: unknown): unknown => {
    finish("returned");
    return result;
  };
  const fail = (error: unknown): never => {
    finish("threw");
    throw error;
  };

  let result: unknown;
  try {
    result = body();
    if (isPromiseLike(result)) return Promise.resolve(result).then(succeed, fail);
  } catch (error) {
    return fail(error);
  }
  return succeed(result);
}

/** By shape, so that a promise of another realm or library counts. */
function isPromiseLike(candidate: unknown): candidate is PromiseLike<unknown> {
  return typeof (candidate as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";
}
