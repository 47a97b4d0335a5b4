import type { Linter, Rule } from "eslint";
import ts from "typescript";

/** A rule that only watches, so that imports are judged in the very program that the other rules see. */
export function watchImports(onFile: (file: ts.SourceFile, unresolved: readonly string[]) => void): Linter.Config {
  return {
    plugins: {
      corpus: {
        rules: {
          imports: {
            create({ filename, sourceCode }: Rule.RuleContext) {
              const { program } = sourceCode.parserServices as { program: ts.Program };
              const file = program.getSourceFile(filename);
              if (!file) throw new Error(`${filename} is not in its project's program.`);
              onFile(file, unresolvedImports(file, program.getTypeChecker()));
              return {};
            },
          },
        },
      },
    },
    rules: { "corpus/imports": "error" },
  };
}

function unresolvedImports(file: ts.SourceFile, checker: ts.TypeChecker): string[] {
  const unresolved: string[] = [];
  const visit = (node: ts.Node): void => {
    const specifier = moduleSpecifierOf(node);
    if (specifier && ts.isStringLiteralLike(specifier) && !checker.getSymbolAtLocation(specifier)) {
      unresolved.push(specifier.text);
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return unresolved;
}

/** Leaves out `import("…")` types: openai probes for optional typings with dozens that are meant to fail. */
function moduleSpecifierOf(node: ts.Node): ts.Expression | undefined {
  if (ts.isImportDeclaration(node)) return node.importClause && node.moduleSpecifier;
  if (ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isExternalModuleReference(node)) return node.expression;
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) return node.arguments[0];
  return undefined;
}
