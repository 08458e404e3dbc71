import androidLayout from "./built-in/android-layout.json";
import androidManifest from "./built-in/android-manifest.json";
import androidResources from "./built-in/android-resources.json";
import autosar from "./built-in/autosar.json";
import dita from "./built-in/dita.json";
import docbook from "./built-in/docbook.json";
import drawio from "./built-in/drawio.json";
import interfaceBuilder from "./built-in/interface-builder.json";
import maven from "./built-in/maven.json";
import msbuild from "./built-in/msbuild.json";
import musescore from "./built-in/musescore.json";
import musicxml from "./built-in/musicxml.json";
import opendocument from "./built-in/opendocument.json";
import plist from "./built-in/plist.json";
import qtForms from "./built-in/qt-forms.json";
import qtTranslations from "./built-in/qt-translations.json";
import resx from "./built-in/resx.json";
import salesforce from "./built-in/salesforce.json";
import spreadsheetml from "./built-in/spreadsheetml.json";
import svg from "./built-in/svg.json";
import tables from "./built-in/tables.json";
import tei from "./built-in/tei.json";
import tiled from "./built-in/tiled.json";
import xaml from "./built-in/xaml.json";
import xliff from "./built-in/xliff.json";
import xmi from "./built-in/xmi.json";
import type { RuleSet } from "./rule-set.js";

/** A document gets every format that recognises it, in this order. A test checks each file against rules.schema.json. */
export const BUILT_IN_FORMATS = {
  maven,
  msbuild,
  resx,
  "android-resources": androidResources,
  "android-layout": androidLayout,
  "android-manifest": androidManifest,
  plist,
  "interface-builder": interfaceBuilder,
  xaml,
  xliff,
  "qt-translations": qtTranslations,
  "qt-forms": qtForms,
  salesforce,
  svg,
  drawio,
  tables,
  dita,
  docbook,
  tei,
  xmi,
  autosar,
  musicxml,
  musescore,
  tiled,
  spreadsheetml,
  opendocument,
} as Readonly<Record<string, RuleSet>>;
