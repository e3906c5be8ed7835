//! `init`.

use super::setup::Setup;
use super::{Status, output};
use crate::source::Diagnostic;
use crate::table::Tables;
use anyhow::{Context, Result, bail};
use clap::Args;
use serde_json::json;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Copy a bundled calculus into a folder, for editing
#[derive(Args)]
#[command(after_help = "Examples:\n  lambdah init my-rules\n  lambdah init my-calculus --calculus stlc")]
pub struct Arguments {
    /// A folder that is empty or does not exist yet
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(setup: &Setup, Arguments { folder }: Arguments) -> Result<Status> {
    if setup.rules.is_some() {
        bail!("init copies a bundled calculus, so it takes --calculus and not --rules");
    }
    let (name, files) =
        (setup.calculus.as_deref().unwrap_or(Tables::DEFAULT), setup.tables()?.bundled_files());
    let shown = folder.display().to_string();
    if folder.symlink_metadata().is_ok()
        && !fs::read_dir(&folder).is_ok_and(|mut inside| inside.next().is_none())
    {
        let message = format!("{shown} exists, and is not an empty folder");
        return Err(Diagnostic::new(message)
            .note("init never overwrites anything; name a new folder")
            .into());
    }
    let mut made = Made::default();
    made.copy(&files, &folder)
        .inspect_err(|_| made.undo())
        .with_context(|| format!("cannot write {shown}"))?;

    if setup.json {
        let names: Vec<_> = files.iter().map(|(name, _)| name.display().to_string()).collect();
        output::print(json!({"calculus": name, "folder": shown, "files": names}))?;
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

/// What a copy has created so far, so that a failed one can leave nothing behind.
#[derive(Default)]
struct Made {
    /// Innermost first.
    folders: Vec<PathBuf>,
    files: Vec<PathBuf>,
}

impl Made {
    fn copy(&mut self, files: &[(&Path, &[u8])], folder: &Path) -> io::Result<()> {
        let missing = folder.ancestors().take_while(|path| path.symlink_metadata().is_err());
        self.folders = missing.map(Path::to_owned).collect();
        fs::create_dir_all(folder)?;
        for (name, bytes) in files {
            let path = folder.join(name);
            let mut file = fs::File::create_new(&path)?;
            self.files.push(path);
            file.write_all(bytes)?;
        }
        Ok(())
    }

    /// The failure that led here is the one to report, so further ones are ignored.
    fn undo(&self) {
        self.files.iter().for_each(|file| drop(fs::remove_file(file)));
        self.folders.iter().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}

/// `text` as one argument in a shell.
fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|character| character.is_alphanumeric() || "/._-+".contains(character));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
