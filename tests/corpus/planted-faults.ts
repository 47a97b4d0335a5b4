/** An edit within one line, so that every other position in the file stays as it was. */
interface Edit {
  readonly kind: string;
  readonly line: number;
  readonly replace: string;
  readonly by: string;
  readonly expected: { readonly rule: string; readonly line: number };
}

export interface PlantedFault extends Edit {
  readonly package: string;
  readonly file: string;
}

function removeRelease(kind: string, release: string, line: number, acquiredAt: number): Edit {
  return { kind, line, replace: release, by: "", expected: { rule: "linearity/must-consume", line: acquiredAt } };
}

function removeSpanEnd(line: number, startedAt: number, release = "span.end()"): Edit {
  return removeRelease("span not ended", release, line, startedAt);
}

function removeUsing(line: number, keyword = "using"): Edit {
  return { ...removeRelease("Disposable not disposed of", keyword, line, line), by: "const" };
}

function repeatRead(line: number, replace: string, by: string, readAgainAt = line): Edit {
  const expected = { rule: "linearity/no-reuse-after-consume", line: readAgainAt };
  return { kind: "body read twice", line, replace, by, expected };
}

function inFile(packageName: string, file: string, ...edits: Edit[]): PlantedFault[] {
  return edits.map((edit) => ({ package: packageName, file: `src/${file}`, ...edit }));
}

const trpcStreams = "unstable-core-do-not-import/stream";

/**
 * Chosen by reading the corpus, before the analysis could run on it. No pool client or lock is among them:
 * the corpus releases those only behind a type of its own, or takes them from a library that has no contract.
 */
export const plantedFaults: readonly PlantedFault[] = [
  inFile("@huggingface/hub", "utils/FileBlob.ts", removeRelease("file not closed", "await file.close()", 119, 114)),
  inFile("@huggingface/hub", "lib/list-models.ts", repeatRead(145, "if (", "await res.text(); if (", 149)),
  inFile(
    "@huggingface/hub",
    "utils/XetBlob.ts",
    repeatRead(1577, "if (", "console.log(await resp.text()); if (", 1581),
  ),
  inFile("openai", "auth/workload-identity-auth.ts", repeatRead(82, "JSON.parse(errorText)", "await response.json()")),
  inFile("@livekit/agents", "telemetry/otel_http_exporter.ts", repeatRead(116, "${text}", "${await response.text()}")),
  inFile("@livekit/agents", "telemetry/utils.ts", removeSpanEnd(127, 123, "child.end()")),
  inFile("@livekit/agents", "telemetry/loop_monitor.ts", removeSpanEnd(449, 434, "span.end")),
  inFile("@livekit/agents", "voice/agent_activity.ts", removeSpanEnd(5118, 5097)),
  inFile(
    "@trpc/server",
    "adapters/aws-lambda/getPlanner.ts",
    repeatRead(124, "const", "await response.text(); const", 127),
  ),
  inFile("@trpc/server", "adapters/ws.ts", removeUsing(610)),
  inFile("@trpc/server", `${trpcStreams}/sse.ts`, removeUsing(298)),
  inFile("@trpc/server", `${trpcStreams}/utils/asyncIterable.ts`, removeUsing(39)),
  inFile("@trpc/server", `${trpcStreams}/utils/withPing.ts`, removeUsing(26)),
  inFile("@trpc/server", `${trpcStreams}/utils/mergeAsyncIterables.ts`, removeUsing(149, "await using")),
  inFile("@apollo/gateway", "index.ts", removeSpanEnd(859, 840), removeSpanEnd(958, 801), removeSpanEnd(992, 968)),
  inFile(
    "@apollo/gateway",
    "executeQueryPlan.ts",
    removeSpanEnd(285, 219),
    removeSpanEnd(302, 149),
    removeSpanEnd(549, 437),
  ),
].flat();
