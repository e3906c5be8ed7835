//! Filling a new folder, whole or not at all.

use crate::cli::signals;
use crate::source::Diagnostic;
use anyhow::{Context, Result};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Writes `files`, each a name and its contents, into `folder`, which must be empty or not exist yet.
pub fn write_folder(folder: &Path, files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Result<()> {
    let is_empty = fs::read_dir(folder).is_ok_and(|mut inside| inside.next().is_none());
    if folder.symlink_metadata().is_ok() && !is_empty {
        let message = format!("{} exists, and is not an empty folder", folder.display());
        return Err(Diagnostic::new(message)
            .note("this command never overwrites anything; name a new folder")
            .into());
    }
    let mut made = Made::default();
    signals::postponed(|| made.fill(folder, files).inspect_err(|_| made.undo()))
        .with_context(|| format!("cannot write {}", folder.display()))
}

/// What has been created so far, so that a failure can leave nothing behind.
#[derive(Default)]
struct Made {
    /// Innermost first.
    folders: Vec<PathBuf>,
    files: Vec<PathBuf>,
}

impl Made {
    fn fill(&mut self, folder: &Path, files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> io::Result<()> {
        let missing = folder.ancestors().take_while(|path| path.symlink_metadata().is_err());
        self.folders = missing.map(Path::to_owned).collect();
        fs::create_dir_all(folder)?;
        for (name, bytes) in files {
            let path = folder.join(name);
            let mut file = fs::File::create_new(&path)?;
            self.files.push(path);
            file.write_all(bytes.as_ref())?;
        }
        Ok(())
    }

    /// The failure that led here is the one to report, so further ones are ignored.
    fn undo(&self) {
        self.files.iter().for_each(|file| drop(fs::remove_file(file)));
        self.folders.iter().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}
