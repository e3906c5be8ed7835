//! Damaged Ott source gives tables that load or a located error, and never a panic.

use super::Import;
use crate::source::File;
use crate::table::{Calculus, Edition};

const SOURCES: [&[&str]; 5] = [
    &[include_str!("../../tests/data/ott/stlc.ott"), include_str!("../../tests/data/ott/records.ott")],
    &[include_str!("../../tests/data/ott/draft.ott")],
    &[include_str!("../../tests/data/ott/numbers.ott")],
    &[include_str!("../../tests/data/ott/store.ott")],
    &[include_str!("../../tests/data/ott/big.ott")],
];

const INSERTS: &[&str] = &[
    "::",
    "::=",
    "|",
    "..",
    "...",
    "</",
    "//",
    "/>",
    "IN",
    "{{",
    "}}",
    "(+",
    "+)",
    ">>",
    "<<",
    "%",
    "'",
    "''",
    "\n",
    "\n\n",
    "----",
    "__",
    "[[",
    "]]",
    "M",
    "defn",
    "by",
    "formula",
    "judgement",
    "(",
    ")",
    ",",
    "\"",
    "\\",
    "#",
    "é",
    "λ",
    "…",
    "0",
    "n-1",
    "\"#",
];

/// `text` with a few words removed, repeated, swapped or put in.
fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    let mut words: Vec<String> = text.split_inclusive(char::is_whitespace).map(String::from).collect();
    let filled: Vec<usize> = (0..words.len()).filter(|&at| !words[at].trim().is_empty()).collect();
    for _ in 0..random.usize(1..4) {
        let [at, other] = [(); 2].map(|()| filled[random.usize(..filled.len())]);
        let space = words[at][words[at].trim_end().len()..].to_owned();
        words[at] = match random.u8(..5) {
            0 => space,
            1 => format!("{} {}", INSERTS[random.usize(..INSERTS.len())], words[at]),
            2 => format!("{}{}", INSERTS[random.usize(..INSERTS.len())], words[at]),
            3 => format!("{} {}", words[other].trim(), words[at]),
            _ => format!("{}{space}", words[other].trim()),
        };
    }
    words.concat()
}

/// `LAMBDAH_FUZZ=N` tries N sources in place of a few.
#[test]
fn damaged_source_gives_tables_or_a_located_error() {
    let cases = std::env::var("LAMBDAH_FUZZ").map_or(300, |cases| cases.parse().expect("a number"));
    let mut imported = 0;
    for seed in 0..cases {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = damaged(&SOURCES[random.usize(..SOURCES.len())].concat(), &mut random);
        let outcome =
            std::panic::catch_unwind(|| match Import::read(&[File::new("damaged.ott", &text)], &[]) {
                Ok(import) => Calculus::load(&import.tables, &Edition::default())
                    .map(|_| true)
                    .map_err(|fault| fault.to_string()),
                Err(fault) if fault.labels.first().is_some_and(|it| it.0.file.name == "damaged.ott") => {
                    Ok(fault.to_string().is_empty())
                }
                Err(fault) => Err(fault.to_string()),
            });
        match outcome {
            Ok(Ok(is_imported)) => imported += u64::from(is_imported),
            other => panic!("seed {seed}: {other:?}\n{text}"),
        }
    }
    assert!(cases / 10 < imported && imported < cases, "{imported} of {cases} were imported");
}
