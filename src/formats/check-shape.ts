// Checks a JSON value against the few keywords of JSON Schema that rules.schema.json uses. One file thus tells both xvc
// and editors what a rule may hold.
import { isJsonObject } from "./json-object.js";

export interface Shape {
  readonly $ref?: string;
  readonly type?: string;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly Shape[];
  readonly items?: Shape;
  readonly properties?: Readonly<Record<string, Shape>>;
  readonly additionalProperties?: Shape | boolean;
  readonly propertyNames?: Shape;
  readonly required?: readonly string[];
  readonly minLength?: number;
  readonly definitions?: Readonly<Record<string, Shape>>;
}

export type JsonPath = readonly (string | number)[];

export interface Mistake {
  readonly path: JsonPath;
  readonly problem: string;
  /** Set if it is in the name of a property, and not in its value. */
  readonly isInName?: boolean;
}

/** For a definition, what is wrong with a value beyond its shape. */
export type Judges = Readonly<Record<string, (value: never) => string | undefined>>;

const TYPE_WORDS: Readonly<Record<string, string>> = {
  array: "a list",
  object: "an object",
  string: "a string",
  boolean: "true or false",
};

function oneOf(choices: readonly string[]): string {
  return choices.length < 2 ? choices.join("") : `${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}`;
}

export class ShapeChecker {
  constructor(
    private readonly root: Shape,
    private readonly judges: Judges,
  ) {}

  /** The first mistake. */
  check(value: unknown, shape: Shape, path: JsonPath = []): Mistake | undefined {
    if (shape.$ref) {
      const mistake = this.check(value, this.resolved(shape), path);
      const problem = mistake ? undefined : this.judges[nameIn(shape.$ref)]?.(value as never);
      return problem === undefined ? mistake : { path, problem };
    }
    if (!this.isOfKind(value, shape)) return { path, problem: `must be ${oneOf(this.wordsFor(shape))}` };
    const option = shape.anyOf?.find((any) => this.isOfKind(value, any));
    if (option) return this.check(value, option, path);
    if (shape.minLength && value === "") return { path, problem: "must not be empty" };
    if (isJsonObject(value)) return this.checkObject(value, shape, path);
    const items: unknown[] = Array.isArray(value) ? value : [];
    return items.map((item, at) => this.check(item, shape.items ?? {}, [...path, at])).find((found) => found);
  }

  private checkObject(object: Record<string, unknown>, shape: Shape, path: JsonPath): Mistake | undefined {
    const { properties = {}, additionalProperties = true, propertyNames = {} } = shape;
    for (const [name, value] of Object.entries(object).filter(([, given]) => given !== undefined)) {
      const place = [...path, name];
      const own = Object.hasOwn(properties, name) ? properties[name] : additionalProperties;
      if (own === false) {
        const known = Object.keys(properties).map((word) => `"${word}"`);
        return { path: place, problem: `is unknown; it could be ${oneOf(known)}`, isInName: true };
      }
      const inName = this.check(name, propertyNames, place);
      const mistake = inName ? { ...inName, isInName: true } : this.check(value, own === true ? {} : own, place);
      if (mistake) return mistake;
    }
    const missing = shape.required?.find((name) => object[name] === undefined);
    return missing === undefined ? undefined : { path, problem: `lacks "${missing}"` };
  }

  private isOfKind(value: unknown, given: Shape): boolean {
    const shape = this.resolved(given);
    if (shape.anyOf) return shape.anyOf.some((option) => this.isOfKind(value, option));
    if (shape.enum) return shape.enum.includes(value);
    const type = Array.isArray(value) ? "array" : value === null ? "null" : typeof value;
    return shape.type === undefined || shape.type === type;
  }

  private wordsFor(given: Shape): string[] {
    const shape = this.resolved(given);
    if (shape.anyOf) return shape.anyOf.flatMap((option) => this.wordsFor(option));
    return shape.enum?.map((choice) => JSON.stringify(choice)) ?? [TYPE_WORDS[shape.type ?? ""]];
  }

  private resolved(shape: Shape): Shape {
    return (shape.$ref && this.root.definitions?.[nameIn(shape.$ref)]) || shape;
  }
}

function nameIn(reference: string): string {
  return reference.slice(reference.lastIndexOf("/") + 1);
}
