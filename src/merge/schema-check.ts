// A merge of valid sides must be valid. A side that was invalid already is no reason to stop it.
import { hasCode } from "../errors.js";
import { type ReadFile, Validator } from "../schemas/validator.js";
import type { Validate } from "./6-audit/validity.js";

/** Each version is held to the schema as that version has it. */
export interface MergeSchemas {
  readonly sides: readonly Validator[];
  readonly result: Validator;
}

export function sameSchemasForAll(read: ReadFile): MergeSchemas {
  const validator = new Validator(read);
  return { sides: [validator, validator], result: validator };
}

/** `sides` are our text and theirs. A side that lacks the file is left out. */
export function validatorFor(
  schemas: MergeSchemas,
  schema: string,
  path: string,
  sides: readonly (string | undefined)[],
): Validate {
  const isValid = (text: string | undefined, side: number): boolean => {
    if (text === undefined) return true;
    try {
      return schemas.sides[side].check(schema, path, text).length === 0;
    } catch (error) {
      if (!hasCode(error, "bad-schema")) throw error;
      // The other side may have brought the schema, or mended it.
      return schemas.result.check(schema, path, text).length === 0;
    }
  };
  return (text) => {
    const violations = schemas.result.check(schema, path, text);
    return violations.length > 0 && sides.every(isValid) ? violations : [];
  };
}
