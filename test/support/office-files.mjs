// Small office documents, written as their programs write them. The benchmark makes its large ones here too.
import { strToU8, zipSync } from "fflate";

const OOXML = "http://schemas.openxmlformats.org";
const RELATIONSHIP = `${OOXML}/officeDocument/2006/relationships`;
const CONTENT_TYPE = "application/vnd.openxmlformats-officedocument";
const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';

/** One white pixel. `tag` follows the image's end, to make pictures that differ. */
export const png = (tag) =>
  Buffer.concat([
    Buffer.from(
      "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGP4DwABAQEAsTj2FAAAAABJRU5ErkJggg==",
      "base64",
    ),
    Buffer.from(tag),
  ]);

export function zip(parts, options = {}) {
  const entries = Object.entries(parts).map(([name, content]) => [
    name,
    [typeof content === "string" ? strToU8(content) : content, name === "mimetype" ? { level: 0 } : {}],
  ]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { mtime: "2020-01-01", ...options }));
}

/** Each link is a type and a target. They are numbered from rId1. */
function relationships(links) {
  const listed = links.map(
    ([type, target], at) =>
      `<Relationship Id="rId${at + 1}" Type="${RELATIONSHIP}/${type}" Target="${target}"${type === "hyperlink" ? ' TargetMode="External"' : ""}/>`,
  );
  return `${DECLARATION}<Relationships xmlns="${OOXML}/package/2006/relationships">${listed.join("")}</Relationships>`;
}

/** The first of `types` is the main part's. */
function officePackage(types, parts) {
  const overrides = Object.entries(types).map(
    ([name, type]) => `<Override PartName="/${name}" ContentType="${CONTENT_TYPE}.${type}+xml"/>`,
  );
  const pictures = Object.keys(parts).some((name) => name.endsWith(".png"))
    ? '<Default Extension="png" ContentType="image/png"/>'
    : "";
  return zip({
    "[Content_Types].xml": `${DECLARATION}<Types xmlns="${OOXML}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>${pictures}${overrides.join("")}</Types>`,
    "_rels/.rels": relationships([["officeDocument", Object.keys(types)[0]]]),
    ...parts,
  });
}

const WORD = `xmlns:w="${OOXML}/wordprocessingml/2006/main" xmlns:r="${RELATIONSHIP}"`;
export const run = (text, look = "") =>
  `<w:r>${look && `<w:rPr>${look}</w:rPr>`}<w:t xml:space="preserve">${text}</w:t></w:r>`;
export const styledParagraph = (style, text) => `<w:p><w:pPr><w:pStyle w:val="${style}"/></w:pPr>${run(text)}</w:p>`;
export const wordPicture = (id) =>
  `<w:r><w:drawing><wp:inline xmlns:wp="${OOXML}/drawingml/2006/wordprocessingDrawing"><wp:extent cx="360000" cy="360000"/><wp:docPr id="1" name="Logo"/><a:graphic xmlns:a="${OOXML}/drawingml/2006/main"><a:graphicData uri="${OOXML}/drawingml/2006/picture"><pic:pic xmlns:pic="${OOXML}/drawingml/2006/picture"><pic:nvPicPr><pic:cNvPr id="1" name="Logo"/><pic:cNvPicPr/></pic:nvPicPr><pic:blipFill><a:blip r:embed="${id}"/></pic:blipFill><pic:spPr/></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>`;

/** A paragraph is plain text, `# a heading`, the markup of its runs, or a whole element. Links start at rId2. */
export function docx(paragraphs, { links = [], parts = {}, styles = "", comments = [], save = "00A1" } = {}) {
  const body = paragraphs.map((text) => {
    if (/^<w:(p|tbl)[ >]/.test(text)) return text;
    if (text.startsWith("# ")) return styledParagraph("Heading1", text.slice(2));
    return `<w:p w:rsidR="0000${save}">${text.startsWith("<") ? text : run(text)}</w:p>`;
  });
  const listed = comments.map(
    ([author, text], id) => `<w:comment w:id="${id}" w:author="${author}"><w:p>${run(text)}</w:p></w:comment>`,
  );
  const hasComments = comments.length > 0;
  return officePackage(
    {
      "word/document.xml": "wordprocessingml.document.main",
      "word/styles.xml": "wordprocessingml.styles",
      ...(hasComments && { "word/comments.xml": "wordprocessingml.comments" }),
    },
    {
      "word/document.xml": `${DECLARATION}<w:document ${WORD}><w:body>${body.join("")}<w:sectPr/></w:body></w:document>`,
      "word/_rels/document.xml.rels": relationships([
        ["styles", "styles.xml"],
        ...links,
        ...(hasComments ? [["comments", "comments.xml"]] : []),
      ]),
      "word/styles.xml": `${DECLARATION}<w:styles ${WORD}><w:style w:type="paragraph" w:styleId="Heading1"><w:name w:val="heading 1"/></w:style>${styles}</w:styles>`,
      ...(hasComments && { "word/comments.xml": `${DECLARATION}<w:comments ${WORD}>${listed.join("")}</w:comments>` }),
      ...parts,
    },
  );
}

const isFormula = (value) => String(value).startsWith("=");

/** A cell is a number, a text, or `=formula`. Each formula is saved with a stale result, 0. */
export function xlsx(rows) {
  const main = `xmlns="${OOXML}/spreadsheetml/2006/main" xmlns:r="${RELATIONSHIP}"`;
  const strings = new Map();
  const cell = (value, address) => {
    if (value === "") return "";
    if (isFormula(value)) return `<c r="${address}"><f>${value.slice(1)}</f><v>0</v></c>`;
    if (typeof value === "number") return `<c r="${address}"><v>${value}</v></c>`;
    if (!strings.has(value)) strings.set(value, strings.size);
    return `<c r="${address}" t="s"><v>${strings.get(value)}</v></c>`;
  };
  const data = rows.map(
    (row, at) =>
      `<row r="${at + 1}">${row.map((value, column) => cell(value, `${"ABCDEFGHIJ"[column]}${at + 1}`)).join("")}</row>`,
  );
  return officePackage(
    {
      "xl/workbook.xml": "spreadsheetml.sheet.main",
      "xl/worksheets/sheet1.xml": "spreadsheetml.worksheet",
      "xl/sharedStrings.xml": "spreadsheetml.sharedStrings",
    },
    {
      "xl/workbook.xml": `${DECLARATION}<workbook ${main}><sheets><sheet name="Prices" sheetId="1" r:id="rId1"/></sheets></workbook>`,
      "xl/_rels/workbook.xml.rels": relationships([
        ["worksheet", "worksheets/sheet1.xml"],
        ["sharedStrings", "sharedStrings.xml"],
      ]),
      "xl/worksheets/sheet1.xml": `${DECLARATION}<worksheet ${main}><sheetData>${data.join("")}</sheetData></worksheet>`,
      "xl/sharedStrings.xml": `${DECLARATION}<sst ${main}>${[...strings.keys()].map((text) => `<si><t>${text}</t></si>`).join("")}</sst>`,
    },
  );
}

/** A slide is its id and its text. As in PowerPoint, the parts are numbered by their order. */
export function pptx(slides) {
  const names = `xmlns:p="${OOXML}/presentationml/2006/main" xmlns:a="${OOXML}/drawingml/2006/main" xmlns:r="${RELATIONSHIP}"`;
  const slide = (text) =>
    `${DECLARATION}<p:sld ${names}><p:cSld><p:spTree><p:nvGrpSpPr><p:cNvPr id="1" name=""/><p:cNvGrpSpPr/><p:nvPr/></p:nvGrpSpPr><p:grpSpPr/><p:sp><p:nvSpPr><p:cNvPr id="2" name="Text"/><p:cNvSpPr txBox="1"/><p:nvPr/></p:nvSpPr><p:spPr><a:xfrm><a:off x="0" y="0"/><a:ext cx="7200000" cy="720000"/></a:xfrm><a:prstGeom prst="rect"/></p:spPr><p:txBody><a:bodyPr/><a:p><a:r><a:t>${text}</a:t></a:r></a:p></p:txBody></p:sp></p:spTree></p:cSld></p:sld>`;
  const file = (at) => `slides/slide${at + 1}.xml`;
  return officePackage(
    {
      "ppt/presentation.xml": "presentationml.presentation.main",
      ...Object.fromEntries(slides.map((_, at) => [`ppt/${file(at)}`, "presentationml.slide"])),
    },
    {
      "ppt/presentation.xml": `${DECLARATION}<p:presentation ${names}><p:sldIdLst>${slides.map(([id], at) => `<p:sldId id="${255 + id}" r:id="rId${at + 1}"/>`).join("")}</p:sldIdLst><p:sldSz cx="9144000" cy="6858000"/></p:presentation>`,
      "ppt/_rels/presentation.xml.rels": relationships(slides.map((_, at) => ["slide", file(at)])),
      ...Object.fromEntries(slides.map(([, text], at) => [`ppt/${file(at)}`, slide(text)])),
    },
  );
}

const OASIS = "urn:oasis:names:tc:opendocument:xmlns";

function openDocument(kind, body, styles = "") {
  const type = `application/vnd.oasis.opendocument.${kind}`;
  const names = `${["office", "text", "table", "style"].map((name) => `xmlns:${name}="${OASIS}:${name}:1.0"`).join(" ")} xmlns:draw="${OASIS}:drawing:1.0" xmlns:fo="${OASIS}:xsl-fo-compatible:1.0" xmlns:svg="${OASIS}:svg-compatible:1.0" xmlns:of="${OASIS}:of:1.2"`;
  return zip({
    mimetype: type,
    "content.xml": `${DECLARATION}<office:document-content ${names} office:version="1.2"><office:automatic-styles>${styles}</office:automatic-styles><office:body><office:${kind}>${body}</office:${kind}></office:body></office:document-content>`,
    "meta.xml": `${DECLARATION}<office:document-meta ${names} xmlns:meta="${OASIS}:meta:1.0" office:version="1.2"><office:meta><meta:generator>LibreOffice/7.4.7.2$Linux_X86_64 LibreOffice_project/40$Build-2</meta:generator></office:meta></office:document-meta>`,
    "META-INF/manifest.xml": `${DECLARATION}<manifest:manifest xmlns:manifest="${OASIS}:manifest:1.0" manifest:version="1.2"><manifest:file-entry manifest:full-path="/" manifest:version="1.2" manifest:media-type="${type}"/><manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/><manifest:file-entry manifest:full-path="meta.xml" manifest:media-type="text/xml"/></manifest:manifest>`,
  });
}

/** `looks` are the text properties of the automatic styles T1, T2 and so on. */
export function odt(paragraphs, looks = []) {
  const body = paragraphs.map((text) =>
    text.startsWith("# ") ? `<text:h text:outline-level="1">${text.slice(2)}</text:h>` : `<text:p>${text}</text:p>`,
  );
  const styles = looks.map(
    (look, at) =>
      `<style:style style:name="T${at + 1}" style:family="text"><style:text-properties ${look}/></style:style>`,
  );
  return openDocument("text", body.join(""), styles.join(""));
}

/** It takes the same rows as `xlsx`. */
export function ods(rows) {
  const number = (value, formula = "") =>
    `<table:table-cell${formula} office:value-type="float" office:value="${value}"><text:p>${value}</text:p></table:table-cell>`;
  const cell = (value) => {
    if (value === "") return "<table:table-cell/>";
    if (isFormula(value))
      return number(
        0,
        ` table:formula="of:${value.replace(/[A-J]\d+(:[A-J]\d+)?/g, (range) => `[.${range.replace(":", ":.")}]`)}"`,
      );
    return typeof value === "number"
      ? number(value)
      : `<table:table-cell office:value-type="string"><text:p>${value}</text:p></table:table-cell>`;
  };
  const data = rows.map((row) => `<table:table-row>${row.map(cell).join("")}</table:table-row>`);
  return openDocument(
    "spreadsheet",
    `<table:table table:name="Prices"><table:table-column table:number-columns-repeated="10"/>${data.join("")}</table:table>`,
  );
}

/** It takes the same slides as `pptx`. Impress names them by their order. */
export function odp(slides) {
  const pages = slides.map(
    ([, text], at) =>
      `<draw:page draw:name="page${at + 1}"><draw:frame svg:x="1cm" svg:y="1cm" svg:width="20cm" svg:height="2cm"><draw:text-box><text:p>${text}</text:p></draw:text-box></draw:frame></draw:page>`,
  );
  return openDocument("presentation", pages.join(""));
}
