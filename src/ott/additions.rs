//! The user's own file beside an Ott file: overrides of what is inferred, and pieces of tables.

use super::infer::Fixity;
use super::model::{Mode, NameKind};
use crate::source::{Diagnostic, File, Span, Text};
use crate::table::read_ron;
use ron::value::RawValue;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Where the additions to the Ott file at `path` are.
pub fn additions_path(path: &Path) -> PathBuf {
    path.with_extension("additions.ron")
}

/// What the user says that a production is.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Choice {
    Constructor,
    /// A function or judgment that the additions define.
    Supplied,
    /// It has no meaning, so the rules that use it do not run.
    Unknown,
}

/// The file, field for field. docs/ott.md describes it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Additions")]
struct Written<'a> {
    step: Option<Text>,
    start: Option<Text>,
    evaluation: Option<Text>,
    value: Option<Text>,
    typing: Option<Text>,
    #[serde(borrow)]
    errors: Option<Vec<&'a RawValue>>,
    modes: BTreeMap<String, Vec<Mode>>,
    precedence: BTreeMap<String, Fixity>,
    binds: BTreeMap<String, Vec<(String, String)>>,
    kinds: BTreeMap<String, NameKind>,
    meanings: BTreeMap<String, Choice>,
    not_run: BTreeMap<String, String>,
    sorts: Vec<&'a RawValue>,
    extends: Vec<&'a RawValue>,
    spellings: Vec<&'a RawValue>,
    judgments: Vec<&'a RawValue>,
    rules: Vec<&'a RawValue>,
    functions: Vec<&'a RawValue>,
    properties: Vec<&'a RawValue>,
    errata: Vec<&'a RawValue>,
}

/// Entries that are keyed by a name of the Ott source.
pub type Overrides<T> = Vec<(Text, T)>;

#[derive(Default)]
pub struct Additions {
    pub step: Option<Text>,
    pub start: Option<Text>,
    pub evaluation: Option<Text>,
    pub value: Option<Text>,
    pub typing: Option<Text>,
    pub errors: Option<Vec<Text>>,
    pub modes: Overrides<Vec<Mode>>,
    pub precedence: Overrides<Fixity>,
    pub binds: Overrides<Vec<(String, String)>>,
    pub kinds: Overrides<NameKind>,
    pub meanings: Overrides<Choice>,
    pub not_run: Overrides<String>,
    /// The entries of each field of a figure, as RON.
    pub figure: BTreeMap<&'static str, Vec<Text>>,
    pub properties: Vec<Text>,
    pub errata: Vec<Text>,
}

impl Additions {
    /// What `files` say together. Of two roles, the later holds.
    pub fn read(files: &[Arc<File>]) -> Result<Additions, Diagnostic> {
        let mut all = Additions::default();
        for file in files {
            let written: Written = read_ron(file)?;
            let pieces =
                |values: Vec<&RawValue>| values.into_iter().map(|it| piece(file, it)).collect::<Vec<_>>();
            all.step = written.step.or(all.step);
            all.start = written.start.or(all.start);
            all.evaluation = written.evaluation.or(all.evaluation);
            all.value = written.value.or(all.value);
            all.typing = written.typing.or(all.typing);
            all.errors = written.errors.map(pieces).or(all.errors);
            all.modes.extend(placed(file, written.modes));
            all.precedence.extend(placed(file, written.precedence));
            all.binds.extend(placed(file, written.binds));
            all.kinds.extend(placed(file, written.kinds));
            all.meanings.extend(placed(file, written.meanings));
            all.not_run.extend(placed(file, written.not_run));
            all.properties.extend(pieces(written.properties));
            all.errata.extend(pieces(written.errata));
            for (field, values) in [
                ("sorts", written.sorts),
                ("extends", written.extends),
                ("spellings", written.spellings),
                ("judgments", written.judgments),
                ("rules", written.rules),
                ("functions", written.functions),
            ] {
                all.figure.entry(field).or_default().extend(pieces(values));
            }
        }
        all.figure.retain(|_, entries| !entries.is_empty());
        Ok(all)
    }

    /// The string that each entry of the figure's `field` has under `key`.
    pub fn strings(&self, field: &str, key: &str) -> Vec<String> {
        self.figure.get(field).into_iter().flatten().filter_map(|entry| string_in(entry, key)).collect()
    }
}

/// The string under `key` in `entry`, which is a RON structure.
pub fn string_in(entry: &str, key: &str) -> Option<String> {
    let ron::Value::Map(fields) = ron::from_str(entry).ok()? else { return None };
    fields.get(&ron::Value::String(key.into()))?.clone().into_rust().ok()
}

fn piece(file: &Arc<File>, value: &RawValue) -> Text {
    let text = value.trim().get_ron();
    let start = text.as_ptr().addr() - file.text.as_ptr().addr();
    Text { value: text.into(), span: Span::whole(file).part(start..start + text.len()) }
}

/// `entries`, with each key placed where `file` first has it.
fn placed<T>(file: &Arc<File>, entries: BTreeMap<String, T>) -> impl Iterator<Item = (Text, T)> {
    entries.into_iter().map(|(key, value)| {
        let start = file.text.find(&format!("\"{key}\"")).map_or(0, |quote| quote + 1);
        (Text { span: Span::whole(file).part(start..start + key.len()), value: key }, value)
    })
}
