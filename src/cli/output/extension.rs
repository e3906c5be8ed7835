//! The format that a file's extension names.

use super::target::spare_inputs;
use crate::source::Diagnostic;
use clap::ValueEnum;
use std::path::Path;

/// Extensions of text, each with the values of `--format` that write it. One that is not listed
/// here or below, such as `txt` or `out`, promises nothing about a file, and takes any format.
const TEXT: &[(&[&str], &[&str])] = &[
    (&["dot", "gv"], &["dot"]),
    (&["json"], &["json"]),
    (&["svg"], &["svg"]),
    (&["html", "htm"], &["html"]),
    (&["tex", "latex", "tikz"], &["latex", "tikz"]),
    (&["v", "coq"], &["coq"]),
    (&["lh", "ron", "ott", "rkt", "maude", "agda", "lean", "thy", "bib", "sty", "typ", "pgf"], &[]),
    (&["csv", "tsv", "xml", "xhtml", "yaml", "yml", "toml", "graphml", "gml", "gexf", "mmd"], &[]),
    (&["ps", "eps", "rtf"], &[]),
];

/// Extensions of what is not text. Only the format of the same name writes one.
const BINARY: &[&str] = &[
    "pdf", "png", "jpg", "jpeg", "gif", "bmp", "tif", "tiff", "webp", "avif", "heic", "ico", "svgz", "emf",
    "wmf", "dvi", "doc", "docx", "odt", "ppt", "pptx", "xls", "xlsx", "epub", "mp4", "zip", "tar", "gz",
    "tgz", "bz2", "xz", "zst", "7z", "vo",
];

/// The format to write to `path`: the one `asked` for, or else the one that its extension names.
/// `F` has the formats that the command can write, and an extension that names another is refused.
/// So is a `path` that has been read, which spares the user the wait for the result.
pub fn format<F: ValueEnum>(path: Option<&Path>, asked: Option<F>) -> Result<Option<F>, Diagnostic> {
    spare_inputs(path)?;
    let Some((path, extension)) = path.and_then(|path| Some((path, path.extension()?.to_str()?))) else {
        return Ok(asked);
    };
    let extension = &*extension.to_ascii_lowercase();
    let is_binary = BINARY.contains(&extension);
    let writers = match TEXT.iter().find(|(extensions, _)| extensions.contains(&extension)) {
        Some((_, writers)) => writers.to_vec(),
        None if is_binary => vec![extension],
        None => return Ok(asked),
    };
    let refusal = |why| Diagnostic::new(format!("will not write {}: {why}", path.display()));
    let Some(named) = writers.iter().find_map(|name| F::from_str(name, true).ok()) else {
        let formats: Vec<String> = F::value_variants().iter().map(name).collect();
        return Err(refusal(format!("`.{extension}` names a format that this command cannot write"))
            .note(format!("it writes: {}", formats.join(", "))));
    };
    match asked {
        Some(asked) if name(&asked) != name(&named) && (is_binary || BINARY.contains(&&*name(&asked))) => {
            Err(refusal(format!("`.{extension}` is not the extension of {}", name(&asked))))
        }
        _ => Ok(asked.or(Some(named))),
    }
}

fn name(format: &impl ValueEnum) -> String {
    format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
