/** SARIF 2.1.0. Section numbers are those of the OASIS standard. */
import { pathToFileURL } from "node:url";
import type * as Sarif from "sarif";
import manifest from "../../../package.json" with { type: "json" };
import { type Fix, type RuleName, type Span, ruleNames, rules } from "../../index.js";
import { FINGERPRINT_VERSION } from "../baseline/fingerprint.js";
import { relative } from "../paths.js";
import { type Finding, type Report, type Warning, ruleId, textOf } from "../report.js";
import { LINE_BREAKS, mergeEdits } from "../source-text.js";

const ROOT = "%SRCROOT%";

export function printSarif(report: Report, root: string): string {
  const { findings, warnings, files, values } = report;

  const artifact = (file: string): Sarif.ArtifactLocation => ({
    uri: relative(root, file).split("/").map(encodeURIComponent).join("/"),
    uriBaseId: ROOT,
  });

  const locate = ({ file, line, column, endLine, endColumn }: Span): Sarif.Location => ({
    physicalLocation: {
      artifactLocation: artifact(file),
      region: { startLine: line, startColumn: column, endLine, endColumn },
    },
  });

  const fixOf = ({ title, edits }: Fix, file: string): Sarif.Fix => {
    const source = textOf(report, file);
    const replacements = mergeEdits(edits).map(({ start, end, text }) => {
      const [from, to] = [source.positionAt(start), source.positionAt(end)];
      const deletedRegion = { startLine: from.line, startColumn: from.column, endLine: to.line, endColumn: to.column };
      return { deletedRegion, insertedContent: { text } };
    });
    return { description: plain(title), artifactChanges: [{ artifactLocation: artifact(file), replacements }] };
  };

  const resultOf = ({ rule, at, message, path, fixes, fingerprint }: Finding): Sarif.Result => {
    const steps = path.map((step) => ({ location: { ...locate(step.at), message: plain(step.note) } }));
    return {
      ruleId: ruleId(rule),
      ruleIndex: ruleNames.indexOf(rule),
      level: "error",
      message: plain(message),
      locations: [locate(at)],
      partialFingerprints: { [`linearity/v${String(FINGERPRINT_VERSION)}`]: fingerprint },
      ...(steps.length > 0 && { codeFlows: [{ threadFlows: [{ locations: steps }] }] }),
      ...(fixes.length > 0 && { fixes: fixes.map((fix) => fixOf(fix, at.file)) }),
    };
  };

  const notificationOf = ({ message, at }: Warning): Sarif.Notification => ({
    level: "warning",
    message: plain(message),
    ...(at && { locations: [locate(at)] }),
  });

  const run: Sarif.Run = {
    tool: { driver: { name: "linearity", semanticVersion: manifest.version, rules: ruleNames.map(describeRule) } },
    invocations: [{ executionSuccessful: true, toolExecutionNotifications: warnings.map(notificationOf) }],
    originalUriBaseIds: { [ROOT]: { uri: pathToFileURL(root).href.replace(/\/?$/, "/") } },
    columnKind: "utf16CodeUnits",
    newlineSequences: LINE_BREAKS,
    results: findings.map(resultOf),
    properties: { files: files.length, tracked: values.length },
  };
  const log: Sarif.Log = { $schema: "https://json.schemastore.org/sarif-2.1.0.json", version: "2.1.0", runs: [run] };
  return `${JSON.stringify(log, null, 2)}\n`;
}

function describeRule(name: RuleName): Sarif.ReportingDescriptor {
  const { description } = rules[name];
  return {
    id: ruleId(name),
    shortDescription: { text: description },
    fullDescription: { text: `${description}.` },
    help: { text: `${description}. See docs/rules/${name}.md in the package ${manifest.name}.` },
    defaultConfiguration: { level: "error" },
  };
}

/** Escapes text for SARIF, where `{0}` would be a placeholder (3.11.5), and `handlers[key](1)` a link (3.11.6). */
function plain(text: string): Sarif.Message {
  const hasLink = /\]\([^)]/.test(text);
  return { text: (hasLink ? text.replace(/[\\[\]]/g, "\\$&") : text).replace(/[{}]/g, "$&$&") };
}
