import { openingText } from "./encoding.js";

/** Extensions that only XML files have. `.plist`, `.ts` and `.config` are not among them. */
export const XML_EXTENSIONS: readonly string[] = (
  "atom bpmn csproj dbk dita ditamap ditaval docbook drawio fodp fods fodt fsproj fxml gpx graphml jrxml kml mathml " +
  "musicxml nuspec odd opf pom resw resx rng rss storyboard svg tbx tei tmx vbproj vcxproj wsdl wxs xaml xhtml xib " +
  "xlf xliff xml xsd xsl xslt"
).split(" ");

/** Whether the file says that it is XML, by its extension or its declaration. */
export function claimsXml(path: string, opening: Buffer): boolean {
  const extension = /\.([^./]+)$/.exec(path)?.[1].toLowerCase() ?? "";
  return XML_EXTENSIONS.includes(extension) || /^\s*<\?xml\s/.test(openingText(opening));
}

/** False for what is not worth trying to parse. */
export function mayBeXml(path: string, opening: Buffer): boolean {
  return claimsXml(path, opening) || /^\s*(<|$)/.test(openingText(opening));
}
