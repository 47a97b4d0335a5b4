/** The contract format as shapes: the one source of the validator's errors and of the JSON Schema. */
import type {
  AfterFailure,
  ArgumentAction,
  AssignmentAction,
  CallAction,
  CompanionAction,
  Contract,
  Contracts,
  Creator,
  Exemption,
  IterationAction,
  Loan,
  MemberAction,
  Wrapper,
} from "./format.js";
import {
  childKey,
  type Data,
  type Definitions,
  describeValue,
  isRecord,
  listOf,
  matching,
  named,
  nothingBut,
  objectWith,
  oneOf,
  oneOrMany,
  optional,
  quoteList,
  recordOf,
  refined,
  reject,
  satisfying,
  type Shape,
  text,
  union,
} from "./shape.js";

type ActionList = "consumedBy" | "handedOverBy" | "failsAfter";

/** One step of a dotted name: a word, a private name, or a symbol such as `[Symbol.dispose]`. */
const STEP = String.raw`(#?[^\s()<>\[\].,:;#?!]+|\[[^\s()\[\]]+\])`;
const DOTTED = String.raw`${STEP}(\.${STEP})*`;

const bareName = (examples: string, pattern: string) =>
  matching(`a bare name such as ${examples}, with no parentheses or type arguments`, new RegExp(`^${pattern}$`));

const memberName = named("memberName", bareName(`"close" or "body.cancel"`, DOTTED));
const declarationName = named("declarationName", bareName(`"Pool", "Pool.connect" or "new Pool"`, `(new )?${DOTTED}`));
const memberNames = optional(listOf(memberName));
const flag = optional(named("flag", oneOf(true, false)));
const position = named(
  "position",
  satisfying("a whole number from 0", (value) => Number.isInteger(value) && Number(value) >= 0, {
    type: "integer",
    minimum: 0,
  }),
);

const afterFailure = optional(named("afterFailure", afterFailureShape()));

const specifier = named("specifier", specifierShape());
const specifiers = named("specifiers", oneOrMany(specifier));

const notACallee = nothingBut(`a name, or an object with "from" and "name"`);
const callee = named(
  "callee",
  union([declarationName, specifier], (value) =>
    typeof value === "string" ? declarationName : isRecord(value) ? specifier : notACallee,
  ),
);

/** A bare name is looked up where the contract's type is declared, so a contract with no type can have none. */
const bareCallee = nothingBut(`an object with "from" and "name", since the contract has no "type"`);
const placedCallee = union([specifier], (value) => (typeof value === "string" ? bareCallee : specifier));

const withType = contractShape(callee);
const withoutType = contractShape(placedCallee);
const contract = named(
  "contract",
  union([withType], (value) => (isRecord(value) && value.type === undefined ? withoutType : withType)),
);

const off = oneOf(false);
const contractList = listOf(contract);
const entry = union([contract, contractList, off], (value) =>
  value === false ? off : Array.isArray(value) ? contractList : contract,
);
const contracts = recordOf(entry, "an object of contracts by name");

/** Throws an error that names the first wrong key under `key`, what was expected and what was found. */
export function validateContracts(value: unknown, key: string): asserts value is Contracts {
  contracts.check(value, key);
}

/** The schema of `settings.linearity`, and of the same key in a `package.json`. */
export function jsonSchema(): Data {
  const definitions: Definitions = {};
  const root = objectWith({ $schema: optional(text), contracts: optional(contracts), inference: flag });
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "Contracts for eslint-plugin-linearity",
    ...root.schema(definitions),
    definitions,
  };
}

function contractShape(callee: Shape): Shape {
  const actions = (list: ActionList) => optional(listOf(actionShape(list, callee)));
  const loan = objectWith<Loan>({ call: callee, callbackParameter: position, onlyIfAsync: flag });
  const fields = objectWith<Contract>(
    {
      discipline: oneOf("linear", "affine", "mustUse", "exempt"),
      type: optional(specifiers),
      addsToType: flag,
      typesWithMember: memberNames,
      createdBy: optional(listOf(creatorShape(callee))),
      noun: optional(text),
      onlyIfCreated: flag,
      lentBy: optional(listOf(loan)),
      effectsRunBy: optional(listOf(callee)),
      exemptFrom: optional(listOf(objectWith<Exemption>({ call: callee, withoutArgument: optional(position) }))),
      owedOnIntent: optional(oneOf(true, false, "orAfterAwait")),
      owedAfter: memberNames,
      owedOnThrow: flag,
      assumedToSucceed: memberNames,
      sweptBy: optional(listOf(callee)),
      consumedBy: actions("consumedBy"),
      afterFailure,
      handedOverBy: actions("handedOverBy"),
      usedAsOption: memberNames,
      failsAfter: actions("failsAfter"),
      allFailAfter: optional(listOf(oneOf("methods", "properties", "packageFunctions"))),
      allowedAfter: memberNames,
      status: optional(statusShape()),
      returnsReceiver: memberNames,
      reachableThrough: memberNames,
      releasedOnReceiverBy: memberNames,
      guardsWork: flag,
      releaseDoesNotWait: flag,
      views: optional(objectWith<NonNullable<Contract["views"]>>({ type: specifiers, property: memberName })),
      wrapper: optional(wrapperShape(callee)),
    },
    "a contract object",
  );
  return refined(fields, checkCoherence);
}

/** Rejects a well-formed contract that could match nothing, or whose values could never be consumed. */
function checkCoherence(value: Data, key: string): void {
  const lists = (field: keyof Contract) => Array.isArray(value[field]) && value[field].length > 0;

  if (value.addsToType === true) {
    if (value.type === undefined) reject(childKey(key, "type"), "the type to add to", "nothing");
    return;
  }
  if (value.type === undefined && !lists("createdBy") && !lists("lentBy")) {
    if (lists("effectsRunBy")) return;
    reject(key, `"type" or "createdBy"`, "neither");
  }
  if (lists("releasedOnReceiverBy") && !lists("createdBy")) {
    reject(childKey(key, "createdBy"), "the methods that take the lock", describeValue(value.createdBy));
  }
  if (value.wrapper !== undefined && value.type === undefined) {
    reject(childKey(key, "type"), "the wrapper's type", "nothing");
  }
  const canBeSettled = lists("consumedBy") || lists("handedOverBy") || lists("releasedOnReceiverBy");
  const canEnd = lists("consumedBy") || lists("lentBy");
  if ((value.discipline === "linear" && !canBeSettled) || (value.discipline === "affine" && !canEnd)) {
    reject(childKey(key, "consumedBy"), "a way to consume the value", describeValue(value.consumedBy));
  }
}

function specifierShape(): Shape {
  const expected = `an object with "from" and "name"`;
  const name = named("declarationNames", oneOrMany(declarationName));
  const forms = new Map<unknown, Shape>([
    ["package", objectWith({ from: oneOf("package"), name, package: oneOrMany(text) })],
    ["lib", objectWith({ from: oneOf("lib"), name })],
    ["file", objectWith({ from: oneOf("file"), name, path: optional(text) })],
  ]);
  const anyOther = objectWith({ from: oneOf("package", "lib", "file"), name, package: text, path: text }, expected);
  return union([...forms.values()], (value) => forms.get(isRecord(value) && value.from) ?? anyOther);
}

function afterFailureShape(): Shape {
  const [all, some] = [oneOf(true), listOf(memberName)];
  const safe = union([all, some], (value) => (value === true ? all : some));
  return objectWith<AfterFailure>({ safe: optional(safe), abandonedBy: memberNames, needsRollback: flag });
}

function statusShape(): Shape {
  return refined(recordOf(flag), (status, key) => {
    for (const name of Object.keys(status)) memberName.check(name, childKey(key, name));
  });
}

function creatorShape(callee: Shape): Shape {
  const fields = objectWith<Creator>({
    call: callee,
    callbackParameter: optional(position),
    callbackOption: optional(text),
    property: optional(memberName),
    onlyIfTruthy: flag,
    errorFirst: flag,
    releaserParameter: optional(position),
    neverThrows: flag,
    afterFailure,
  });
  const creator = refined(fields, (value, key) => {
    const needsCallback = ["callbackOption", "errorFirst", "releaserParameter"].find(
      (name) => value[name] !== undefined,
    );
    if (needsCallback !== undefined && value.callbackParameter === undefined) {
      reject(childKey(key, "callbackParameter"), `a position, which "${needsCallback}" needs`, "nothing");
    }
  });
  return union([callee, creator], (value) => (isRecord(value) && "call" in value ? creator : callee));
}

function actionShape(list: ActionList, callee: Shape): Shape {
  // Elsewhere the key would be ignored, which its author cannot have meant.
  const onlyIn = (home: ActionList, shape: Shape) =>
    optional(list === home ? shape : nothingBut(`this key only in "${home}"`));
  const details = {
    repeatable: onlyIn("consumedBy", oneOf(true, false, "withoutArguments", "ifCaught")),
    onlyIfReturns: onlyIn("consumedBy", flag),
    neverThrows: onlyIn("consumedBy", flag),
    onlyWithOption: optional(text),
  };
  const forms = {
    member: objectWith<MemberAction>({
      member: oneOrMany(memberName),
      onceDrained: onlyIn("handedOverBy", flag),
      undoneBy: onlyIn("consumedBy", memberName),
      completedBy: onlyIn("consumedBy", memberName),
      ...details,
    }),
    call: objectWith<CallAction>({ call: oneOf(true), ...details }),
    iteration: objectWith<IterationAction>({
      iteration: oneOf("any", "complete"),
      of: optional(memberName),
      ...details,
    }),
    passedTo: objectWith<ArgumentAction>({
      passedTo: oneOrMany(callee),
      argument: optional(position),
      inside: optional(oneOrMany(text)),
      of: optional(memberName),
      onlyIfBuiltWith: onlyIn("consumedBy", text),
      unlessOption: optional(text),
      ...details,
    }),
    assignedTo: objectWith<AssignmentAction>({ assignedTo: oneOrMany(callee), ...details }),
    companion: objectWith<CompanionAction>({
      companion: specifiers,
      onlyByFallingThrough: onlyIn("failsAfter", flag),
      ...details,
    }),
  };
  const formless = nothingBut(
    `a member's name, or an object with exactly one of ${quoteList(Object.keys(forms), "and")}`,
  );
  return union([memberName, ...Object.values(forms)], (value) => {
    if (typeof value === "string") return memberName;
    const [form, other] = Object.entries(forms).filter(([name]) => isRecord(value) && name in value);
    return form && !other ? form[1] : formless;
  });
}

function wrapperShape(callee: Shape): Shape {
  return objectWith<Wrapper>({
    successTypes: memberNames,
    failureTypes: memberNames,
    succeed: optional(listOf(callee)),
    fail: optional(listOf(callee)),
    successTests: memberNames,
    failureTests: memberNames,
    unwrappedBy: memberNames,
    forwardedBy: memberNames,
    errorSeenBy: memberNames,
    errorMappedBy: memberNames,
    errorKeptBy: memberNames,
  });
}
