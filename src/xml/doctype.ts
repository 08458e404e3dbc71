// The syntax of a DOCTYPE, which saxes passes over. What the declarations say is not checked: xvc does not validate.

const S = "[ \\t\\r\\n]";
const NAME_START =
  ":A-Z_a-z\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u200c-\\u200d\\u2070-\\u218f" +
  "\\u2c00-\\u2fef\\u3001-\\udb7f\\udc00-\\udfff\\uf900-\\ufdcf\\ufdf0-\\ufffd";
const NAME_CHARACTER = `[\\u0300-\\u036f${NAME_START}.0-9\\xb7\\u203f\\u2040-]`;
const NAME = `[${NAME_START}]${NAME_CHARACTER}*`;
const REFERENCE = `&(?:${NAME}|#[0-9]+|#x[0-9a-fA-F]+);`;
const PUBLIC_CHARACTERS = "-a-zA-Z0-9 \\r\\n()+,./:=?;!*#@$_%";
const PUBLIC_ID = `PUBLIC${S}+(?:"[${PUBLIC_CHARACTERS}']*"|'[${PUBLIC_CHARACTERS}]*')`;
const EXTERNAL_ID = `(?:SYSTEM|${PUBLIC_ID})${S}+(?:"[^"]*"|'[^']*')`;

function literal(forbidden: string): string {
  const quoted = (quote: string): string =>
    `${quote}[^${forbidden}&${quote}]*(?:${REFERENCE}[^${forbidden}&${quote}]*)*${quote}`;
  return `(?:${quoted('"')}|${quoted("'")})`;
}

function choice(item: string): string {
  return `\\(${S}*${item}(?:${S}*\\|${S}*${item})*${S}*\\)`;
}

const ATTRIBUTE_TYPE = `(?:CDATA|ID(?:REFS?)?|ENTIT(?:Y|IES)|NMTOKENS?|NOTATION${S}+${choice(NAME)}|${choice(`${NAME_CHARACTER}+`)})`;
const ATTRIBUTE_DEFAULT = `(?:#REQUIRED|#IMPLIED|(?:#FIXED${S}+)?${literal("<")})`;

const DECLARATIONS = [
  `${S}+`,
  `%${NAME};`,
  "<!--[^]*?-->",
  `<\\?(?![xX][mM][lL](?:${S}|\\?>))${NAME}(?:${S}[^]*?)??\\?>`,
  `<!ELEMENT${S}+${NAME}${S}+(?<model>[^<> \\t\\r\\n][^<>]*)>`,
  `<!ATTLIST${S}+${NAME}(?:${S}+${NAME}${S}+${ATTRIBUTE_TYPE}${S}+${ATTRIBUTE_DEFAULT})*${S}*>`,
  `<!ENTITY${S}+${NAME}${S}+(?:${literal("%")}|${EXTERNAL_ID}(?:${S}+NDATA${S}+${NAME})?)${S}*>`,
  `<!ENTITY${S}+%${S}+${NAME}${S}+(?:${literal("%")}|${EXTERNAL_ID})${S}*>`,
  `<!NOTATION${S}+${NAME}${S}+(?:${EXTERNAL_ID}|${PUBLIC_ID})${S}*>`,
].join("|");

const MIXED_MODEL = new RegExp(`^(?:EMPTY|ANY|\\(${S}*#PCDATA(?:(?:${S}*\\|${S}*${NAME})*${S}*\\)\\*|${S}*\\)))${S}*$`);
const MODEL_TOKEN = new RegExp(`${NAME}[?*+]?|\\)[?*+]?|[^ \\t\\r\\n]`, "g");
const STARTS_NAME = new RegExp(`^[${NAME_START}]`);

function isContentModel(model: string): boolean {
  if (MIXED_MODEL.test(model)) return true;
  // For each open group, the separator that it uses.
  const separators: string[] = [];
  let expectsItem = true;
  for (const [token] of model.matchAll(MODEL_TOKEN)) {
    if (expectsItem && token === "(") separators.push("");
    else if (separators.length === 0) return false;
    else if (expectsItem && STARTS_NAME.test(token)) expectsItem = false;
    else if (!expectsItem && token[0] === ")") separators.pop();
    else if (!expectsItem && /^[|,]$/.test(token) && [token, ""].includes(separators[separators.length - 1])) {
      separators[separators.length - 1] = token;
      expectsItem = true;
    } else return false;
  }
  return separators.length === 0;
}

/** The offset of the first fault in what follows `<!DOCTYPE`, up to its `>`; undefined if there is none. */
export function doctypeFault(doctype: string): number | undefined {
  const [header, opensSubset] = new RegExp(`^${S}+${NAME}(?:${S}+${EXTERNAL_ID})?${S}*(\\[)?`).exec(doctype) ?? [""];
  if (!opensSubset) return header !== "" && header === doctype ? undefined : header.length;
  const declaration = new RegExp(DECLARATIONS, "y");
  for (declaration.lastIndex = header.length; ; ) {
    const at = declaration.lastIndex;
    const found = declaration.exec(doctype);
    if (!found) return /^\][ \t\r\n]*$/.test(doctype.slice(at)) ? undefined : at;
    if (found.groups?.model !== undefined && !isContentModel(found.groups.model)) return at;
  }
}
