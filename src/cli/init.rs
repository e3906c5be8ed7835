//! `init`.

use super::setup::Setup;
use super::{Status, output};
use crate::report;
use crate::table::Tables;
use anyhow::{Result, bail};
use clap::Args;
use std::path::PathBuf;

/// Copy a bundled calculus into a folder, for editing
#[derive(Args)]
#[command(after_help = "Examples:\n  lambdah init my-rules\n  lambdah init my-calculus --calculus stlc")]
pub struct Arguments {
    /// A folder that is empty or does not exist yet
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(setup: &Setup, Arguments { folder }: Arguments) -> Result<Status> {
    if !setup.rules.is_empty() {
        bail!("init copies a bundled calculus, so it takes --calculus and not --rules");
    }
    let (name, files) =
        (setup.calculus.as_deref().unwrap_or(Tables::DEFAULT), setup.loader()?.tables()?.bundled_files());
    output::write_folder(&folder, &files)?;

    let shown = folder.display().to_string();
    if setup.json {
        let names: Vec<_> = files.iter().map(|(name, _)| name.display().to_string()).collect();
        output::print(report::rules::copy_json(name, &shown, &names))?;
    } else {
        let argument = shell_word(&shown);
        output::print(format!(
            "Copied the {} tables of {name} to {shown}. Start with calculus.ron, which lists the figures.\n\
             Every command follows your edits, with no rebuild:\n\n  \
             lambdah rules --rules {argument}\n  \
             lambdah repl --rules {argument}\n  \
             lambdah test --rules {argument}",
            files.len()
        ))?;
    }
    Ok(Status::Done)
}

/// `text` as one argument in a shell.
fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|character| character.is_alphanumeric() || "/._-+".contains(character));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
