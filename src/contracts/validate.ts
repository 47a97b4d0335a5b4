import { builtInContracts } from "./built-in.js";
import type {
  ArgumentAction,
  CallAction,
  Contract,
  Contracts,
  Creator,
  IterationAction,
  Loan,
  MemberAction,
  Wrapper,
} from "./format.js";
import {
  type Check,
  childKey,
  describeValue,
  isRecord,
  listOf,
  objectWith,
  oneOf,
  oneOrMany,
  optional,
  quoteList,
  recordOf,
  reject,
  satisfying,
} from "./shape.js";

type ActionList = "consumedBy" | "handedOverBy" | "failsAfter";

const settingKey = "settings.linearity.contracts";

const name = satisfying("a non-empty string", (value) => typeof value === "string" && value !== "");
const position = satisfying("a whole number from 0", (value) => Number.isInteger(value) && Number(value) >= 0);
const flag = oneOf(true, false);
const optionalNames = optional(listOf(name));

/** Throws an error that names the first wrong key of the setting, what was expected and what was found. */
export function validateContracts(setting: unknown): asserts setting is Contracts {
  if (!isRecord(setting)) reject(settingKey, "an object of contracts by name", describeValue(setting));
  for (const [entryName, entry] of Object.entries(setting)) {
    const key = childKey(settingKey, entryName);
    if (entry !== false) {
      oneOrMany(contract)(entry, key);
    } else if (!Object.hasOwn(builtInContracts, entryName)) {
      const builtInNames = quoteList(Object.keys(builtInContracts), "and");
      reject(key, `a contract, since only the built-in ${builtInNames} can be switched off`, "false");
    }
  }
}

function contract(value: unknown, key: string): void {
  if (!isRecord(value)) reject(key, "a contract object", describeValue(value));
  const callee = calleeCheck(value.type !== undefined);
  objectWith<Contract>({
    discipline: oneOf("linear", "affine", "mustUse", "exempt"),
    type: optional(oneOrMany(specifier)),
    typesWithMember: optionalNames,
    createdBy: optional(listOf(creatorCheck(callee))),
    lentBy: optional(
      listOf(objectWith<Loan>({ call: callee, callbackParameter: position, onlyIfAsync: optional(flag) })),
    ),
    owedOnIntent: optional(flag),
    consumedBy: optional(listOf(actionCheck("consumedBy", callee))),
    handedOverBy: optional(listOf(actionCheck("handedOverBy", callee))),
    failsAfter: optional(listOf(actionCheck("failsAfter", callee))),
    allFailAfter: optional(listOf(oneOf("methods", "properties", "packageFunctions"))),
    allowedAfter: optionalNames,
    status: optional(recordOf(flag)),
    returnsReceiver: optionalNames,
    releasedOnReceiverBy: optionalNames,
    guardsWork: optional(flag),
    releaseDoesNotWait: optional(flag),
    views: optional(objectWith<NonNullable<Contract["views"]>>({ type: oneOrMany(specifier), property: name })),
    wrapper: optional(wrapperCheck(callee)),
  })(value, key);
  checkCoherence(value, key);
}

/** Rejects a well-formed contract that could match nothing, or whose values could never be consumed. */
function checkCoherence(value: Readonly<Record<string, unknown>>, key: string): void {
  const lists = (field: keyof Contract) => Array.isArray(value[field]) && value[field].length > 0;

  if (value.type === undefined && !lists("createdBy")) reject(key, `"type" or "createdBy"`, "neither");
  if (lists("releasedOnReceiverBy") && !lists("createdBy")) {
    reject(childKey(key, "createdBy"), "the methods that take the lock", describeValue(value.createdBy));
  }
  if (value.wrapper !== undefined && value.type === undefined) {
    reject(childKey(key, "type"), "the wrapper's type", "nothing");
  }
  const isSettled = lists("consumedBy") || lists("handedOverBy") || lists("releasedOnReceiverBy");
  if ((value.discipline === "linear" && !isSettled) || (value.discipline === "affine" && !lists("consumedBy"))) {
    reject(childKey(key, "consumedBy"), "a way to consume the value", describeValue(value.consumedBy));
  }
}

function specifier(value: unknown, key: string): void {
  if (!isRecord(value)) reject(key, `an object with "from" and "name"`, describeValue(value));
  const fields: Record<string, Check> = { from: oneOf("package", "lib", "file"), name: oneOrMany(name) };
  if (value.from !== "lib" && value.from !== "file") fields.package = oneOrMany(name);
  if (value.from === "file") fields.path = optional(name);
  objectWith(fields)(value, key);
}

function calleeCheck(contractHasType: boolean): Check {
  return (value, key) => {
    if (contractHasType && !isRecord(value)) {
      satisfying(`a name, or an object with "from" and "name"`, (item) => typeof item === "string")(value, key);
      name(value, key);
    } else if (typeof value === "string") {
      reject(key, `an object with "from" and "name", since the contract has no "type"`, describeValue(value));
    } else {
      specifier(value, key);
    }
  };
}

function creatorCheck(callee: Check): Check {
  const creator = objectWith<Creator>({
    call: callee,
    callbackParameter: optional(position),
    onlyIfTruthy: optional(flag),
    errorFirst: optional(flag),
    releaserParameter: optional(position),
    neverThrows: optional(flag),
  });
  return (value, key) => {
    (isRecord(value) && "call" in value ? creator : callee)(value, key);
  };
}

function actionCheck(list: ActionList, callee: Check): Check {
  // Elsewhere the key would be ignored, which its author cannot have meant.
  const onlyIn = (home: ActionList, check: Check) =>
    optional(list === home ? check : satisfying(`this key only in "${home}"`, () => false));
  const details = {
    repeatable: onlyIn("consumedBy", oneOf(true, false, "withoutArguments")),
    onlyIfReturns: onlyIn("consumedBy", flag),
    neverThrows: onlyIn("consumedBy", flag),
  };
  const forms = {
    member: objectWith<MemberAction>({
      member: oneOrMany(name),
      onceDrained: onlyIn("handedOverBy", flag),
      undoneBy: onlyIn("consumedBy", name),
      ...details,
    }),
    call: objectWith<CallAction>({ call: oneOf(true), ...details }),
    iteration: objectWith<IterationAction>({ iteration: oneOf("any", "complete"), of: optional(name), ...details }),
    passedTo: objectWith<ArgumentAction>({
      passedTo: oneOrMany(callee),
      argument: optional(position),
      inside: optional(oneOrMany(name)),
      of: optional(name),
      onlyIfBuiltWith: onlyIn("consumedBy", name),
      unlessOption: optional(name),
      ...details,
    }),
  };
  return (value, key) => {
    if (typeof value === "string") {
      name(value, key);
      return;
    }
    const [form, ...others] = Object.entries(forms).filter(([formKey]) => isRecord(value) && formKey in value);
    if (form === undefined || others.length > 0) {
      const expected = `a member's name, or an object with exactly one of ${quoteList(Object.keys(forms), "and")}`;
      reject(key, expected, describeValue(value));
    }
    const [, check] = form;
    check(value, key);
  };
}

function wrapperCheck(callee: Check): Check {
  return objectWith<Wrapper>({
    successTypes: optionalNames,
    failureTypes: optionalNames,
    succeed: optional(listOf(callee)),
    fail: optional(listOf(callee)),
    successTests: optionalNames,
    failureTests: optionalNames,
    unwrappedBy: optionalNames,
    forwardedBy: optionalNames,
    errorSeenBy: optionalNames,
    errorMappedBy: optionalNames,
    errorKeptBy: optionalNames,
  });
}
