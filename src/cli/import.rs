//! `import`.

use super::setup::Setup;
use super::{Status, output};
use crate::api::Import;
use crate::report::import as report;
use anyhow::{Result, bail};
use clap::Args;
use std::path::{Path, PathBuf};

/// Write rule tables from Ott source
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lambdah import paper.ott -o tables\n  lambdah import syntax.ott typing.ott"
)]
pub struct Arguments {
    /// The source; several files are merged
    #[arg(value_name = "FILE.ott", required = true)]
    files: Vec<PathBuf>,
    /// A folder that is empty or does not exist yet [default: only report]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    if !setup.rules.is_empty() || setup.calculus.is_some() {
        bail!("import reads the files that it is given, so it takes neither --rules nor --calculus");
    }
    let import = Import::open_within(&arguments.files, &setup.limits())?;
    if let Some(folder) = &arguments.output {
        let files: Vec<_> =
            import.files().iter().map(|(name, text)| (Path::new(name), text.as_bytes())).collect();
        output::write_folder(folder, &files)?;
    }
    let folder = arguments.output.map(|folder| folder.display().to_string());
    if setup.json {
        output::print(report::json(&import.found, folder.as_deref()))?;
    } else {
        output::print(report::text(&import.found, folder.as_deref(), setup.width.max(40)))?;
    }
    Ok(import.verdict().into())
}
