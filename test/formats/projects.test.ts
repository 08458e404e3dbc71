import { describe, expect, it } from "vitest";
import { diffBytes } from "../../src/index.js";
import { mergesOf, putAfter } from "../support/merge-cases.js";

describe("maven", () => {
  const { clean, conflict } = mergesOf(
    "pom.xml",
    `<project xmlns="http://maven.apache.org/POM/4.0.0">
  <artifactId>shop</artifactId>
  <modules><module>core</module><module>web</module></modules>
  <dependencies><dependency><groupId>a</groupId><artifactId>money</artifactId></dependency></dependencies>
  <build><plugins><plugin><artifactId>compiler</artifactId></plugin></plugins></build>
</project>`,
  );
  const module = (place, name) => putAfter(`<module>${place}</module>`, `<module>${name}</module>`);
  const profile = (id) => `<profile><id>${id}</id></profile>`;
  const profiles = (...ids) => putAfter("</build>", `<profiles>${ids.map(profile).join("")}</profiles>`);
  const plugin = (group, version) =>
    putAfter("</plugin>", `<plugin>${group}<artifactId>jar</artifactId><version>${version}</version></plugin>`);
  const dependency = (rest) =>
    putAfter("</dependency>", `<dependency><groupId>a</groupId><artifactId>log</artifactId>${rest}</dependency>`);
  clean("keeps two new modules", module("web", "batch"), module("web", "cli"));
  clean("lists a module once", module("web", "batch"), module("core", "batch"), module("web", "batch"));
  clean("joins two first profiles", profiles("ci"), profiles("release"), profiles("ci", "release"));
  clean("tells a test jar from the jar", dependency(""), dependency("<type>test-jar</type>"));
  conflict("knows the default type", dependency(""), dependency("<type>jar</type>"), "both sides added it");
  conflict(
    "knows the default group",
    plugin("", 1),
    plugin("<groupId>org.apache.maven.plugins</groupId>", 2),
    "both sides added it",
  );
});

describe("msbuild", () => {
  const { clean, conflict } = mergesOf(
    "App.csproj",
    `<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup><NoWarn>$(NoWarn);CS1591</NoWarn></PropertyGroup>
  <ItemGroup><PackageReference Include="Json" Version="3"/></ItemGroup>
  <ItemGroup><Compile Include="A.cs"/></ItemGroup>
  <ItemGroup Condition="'$(OS)' == 'Unix'"><Compile Include="U.cs"/></ItemGroup>
</Project>`,
  );
  const reference = (place, id, version) => putAfter(place, `<PackageReference Include="${id}" Version="${version}"/>`);
  clean("joins two warnings", putAfter("CS1591", ";CS8618"), putAfter("CS1591", ";NU1701"));
  clean("allows a package again under a condition", reference('"3"/>', "Retry", 1), reference('"U.cs"/>', "Retry", 2));
  conflict(
    "ignores the case of ids",
    reference('"3"/>', "Retry", 1),
    reference('"3"/>', "retry", 2),
    "both sides added it",
  );
  conflict("finds a package in two groups", reference('"3"/>', "Retry", 1), reference('"A.cs"/>', "RETRY", 2), "twice");
});

describe("resx", () => {
  const entry = (name, value = name) => `<data name="${name}"><value>${value}</value></data>`;
  const entries = (names) => [...names].map((name) => entry(name)).join("");
  const icon = '<data name="icon" mimetype="base64"><value>AAAA BBBB CCCC DDDD</value></data>';
  const { clean, conflict } = mergesOf("Strings.resx", `<root>${entries("abcd")}${icon}</root>`);
  const order = (names) => [entries("abcd"), entries(names)];
  clean("takes one of two orders", order("dbca"), order("cadb"), order("dbca"));
  conflict(
    "ignores the case of names",
    putAfter("<root>", entry("Ok")),
    putAfter(icon, entry("OK", "Fine")),
    "both sides added it",
  );
  conflict("never blends binary data", ["AAAA", "EEEE"], ["DDDD", "FFFF"], "its parts belong together");
});

describe("android-resources", () => {
  const { clean, conflict } = mergesOf(
    "strings.xml",
    `<resources>
  <string name="app">Trail</string>
  <plurals name="steps"><item quantity="other">%d steps</item></plurals>
</resources>`,
  );
  const item = (quantity, text) => putAfter('<plurals name="steps">', `<item quantity="${quantity}">${text}</item>`);
  const product = (name) => putAfter("Trail</string>", `<string name="no_card" product="${name}">No card</string>`);
  clean("keys plurals by quantity", item("one", "a step"), item("zero", "no steps"));
  clean("tells products apart", product("tablet"), product("default"));
  conflict("sees one quantity twice", item("one", "a step"), item("one", "%d step"), "both sides added it");
  conflict(
    "follows @string",
    ['"app"', '"title"'],
    putAfter("</plurals>", '<string name="head">@string/app</string>'),
    'refers to "app"',
  );
});

describe("android-layout", () => {
  const { clean, conflict } = mergesOf(
    "main.xml",
    `<Layout xmlns:android="a" xmlns:app="b" android:layout_width="1">
  <Text android:id="@+id/title" android:inputType="text"/>
  <Row><Text android:id="@+id/hint"/></Row>
</Layout>`,
  );
  clean("joins flags", putAfter('"text', "|textUri"), putAfter('"text', "|textMultiLine"));
  conflict(
    "follows @id",
    ["@+id/hint", "@+id/sub"],
    putAfter("</Row>", '<Button app:below="@id/hint"/>'),
    'refers to "hint"',
  );
  conflict(
    "finds one id in two places",
    putAfter("<Row>", '<Button android:id="@+id/ok"/>'),
    putAfter("</Row>", '<Image android:id="@+id/ok"/>'),
    "twice",
  );
});

describe("android-manifest", () => {
  const { clean, conflict } = mergesOf(
    "AndroidManifest.xml",
    `<manifest xmlns:android="a"><application>
  <activity android:name=".Main" android:configChanges="locale"><intent-filter><action android:name="VIEW"/></intent-filter></activity>
</application></manifest>`,
  );
  const scheme = (name) => putAfter('"VIEW"/>', `<data android:scheme="${name}"/>`);
  clean("keeps two schemes", scheme("geo"), scheme("https"));
  clean("joins handled changes", putAfter('"locale', "|uiMode"), putAfter('"locale', "|density"));
  conflict(
    "follows a parent activity",
    [".Main", ".Home"],
    putAfter("</activity>", '<activity android:name=".About" android:parentActivityName=".Main"/>'),
    "refers to",
  );
});

describe("salesforce", () => {
  const root = (name, body) => `<${name} xmlns="http://soap.sforce.com/2006/04/metadata">${body}</${name}>`;
  const grant = (field) =>
    `<fieldPermissions><editable>false</editable><field>${field}</field><readable>true</readable></fieldPermissions>`;
  const permissions = mergesOf(
    "Sales.permissionset-meta.xml",
    root("PermissionSet", `${grant("A.Tier")}<label>Sales</label>`),
  );
  permissions.clean(
    "keeps two permissions",
    putAfter(grant("A.Tier"), grant("B.Code")),
    putAfter(grant("A.Tier"), grant("C.Rank")),
  );
  permissions.conflict(
    "grants nothing on another field",
    ["A.Tier", "A.Salary"],
    ["false", "true"],
    "fieldPermissions",
  );
  const item = (field) => `<layoutItems><field>${field}</field></layoutItems>`;
  const section = (label) =>
    `<layoutSections><label>${label}</label><layoutColumns>${item(label)}</layoutColumns></layoutSections>`;
  const layout = mergesOf("A.layout-meta.xml", root("Layout", section("Name") + section("Iban")));
  layout.conflict(
    "shows a field once",
    putAfter(item("Name"), item("Tier")),
    putAfter(item("Iban"), item("Tier")),
    "twice",
  );
  const manifest = mergesOf("package.xml", root("Package", "<version>60.0</version>"));
  const types = (...members) => [
    "<version>",
    `<types>${members.map((name) => `<members>${name}</members>`).join("")}<name>ApexClass</name></types><version>`,
  ];
  manifest.clean("joins the members of one new type", types("Billing"), types("Quote"), types("Billing", "Quote"));
});

it("names an only goal by its tag, and one of several by its text", () => {
  const pom = (goals) =>
    Buffer.from(`<project xmlns="http://maven.apache.org/POM/4.0.0"><goals>${goals}</goals></project>`);
  const xpathOfNew = (before, after) => diffBytes(pom(before), pom(after), "pom.xml").changes[0].xpath;
  expect(xpathOfNew("", "<goal>a</goal>")).toBe("/project/goals/goal");
  expect(xpathOfNew("<goal>a</goal>", "<goal>a</goal><goal>b</goal>")).toBe("/project/goals/goal[.='b']");
});
