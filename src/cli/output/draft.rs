//! Replacing a file whole or not at all.
//!
//! The new contents go to a file with no name, so that nothing is left behind however the process
//! ends. Only a finished draft is put in place, and signals wait until that is over.

use super::target::folder_of;
use crate::cli::signals;
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

pub struct Draft {
    contents: File,
    path: PathBuf,
    /// The file that is at `path` now.
    old: Option<File>,
}

impl Draft {
    /// An empty draft of the file at `path`. It fails if that may not be written.
    pub fn of(path: PathBuf) -> io::Result<Draft> {
        let old = match OpenOptions::new().write(true).open(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => None,
            opened => Some(opened?),
        };
        let contents = match tempfile::tempfile_in(folder_of(&path)) {
            // A file can be writable in a folder that is not.
            Err(_) if old.is_some() => tempfile::tempfile()?,
            made => made?,
        };
        Ok(Draft { contents, path, old })
    }

    pub fn writer(&self) -> io::Result<File> {
        self.contents.try_clone()
    }

    /// Puts the draft in the file's place. Renaming is safe even from a power cut, so it is
    /// preferred, unless the file would lose something by it.
    pub fn publish(self) -> io::Result<()> {
        self.contents.sync_all()?;
        signals::postponed(|| match &self.old {
            Some(old) => self.rename().or_else(|_| self.overwrite(old)),
            None => self.rename(),
        })
    }

    fn rename(&self) -> io::Result<()> {
        if self.old.as_ref().map_or(Ok(false), has_other_names)? {
            return Err(io::Error::other("it has hard links"));
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".lambdah-");
        let folder = folder_of(&self.path);
        let named = match builder.make_in(folder, |name| link(&self.contents, name)) {
            Ok(linked) => linked,
            Err(_) => {
                let copy = builder.make_in(folder, |name| File::create_new(name))?;
                self.copy_to(copy.as_file(), 0, u64::MAX)?;
                copy
            }
        };
        if let Some(old) = &self.old {
            take_over_attributes(named.as_file(), old)?;
        }
        Ok(named.persist(&self.path).map(drop)?)
    }

    /// Copies the draft into `old`. What makes the file longer goes first, so that a full disk is
    /// met while the old contents can still be kept.
    fn overwrite(&self, old: &File) -> io::Result<()> {
        let old_length = old.metadata()?.len();
        if let Err(cause) = self.copy_to(old, old_length, u64::MAX) {
            old.set_len(old_length)?;
            return Err(cause);
        }
        self.copy_to(old, 0, old_length)?;
        old.set_len(self.contents.metadata()?.len())
    }

    /// Copies up to `most_bytes` of the draft, from `start` on, to the same place in `file`.
    fn copy_to(&self, mut file: &File, start: u64, most_bytes: u64) -> io::Result<()> {
        (&self.contents).seek(SeekFrom::Start(start))?;
        file.seek(SeekFrom::Start(start))?;
        io::copy(&mut (&self.contents).take(most_bytes), &mut file)?;
        file.sync_all()
    }
}

/// Gives the nameless `file` the name `name`, where the system can do that without a copy.
fn link(file: &File, name: &Path) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{AtFlags, CWD, linkat};
        let descriptor = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
        linkat(CWD, descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?;
        file.try_clone()
    }
    #[cfg(not(target_os = "linux"))]
    {
        let _ = (file, name);
        Err(ErrorKind::Unsupported.into())
    }
}

#[cfg(unix)]
fn has_other_names(file: &File) -> io::Result<bool> {
    Ok(std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) > 1)
}

/// Without a way to count them, a file is taken to have some.
#[cfg(not(unix))]
fn has_other_names(_: &File) -> io::Result<bool> {
    Ok(true)
}

/// Gives `new` the owner and permissions of `old`, or fails if it cannot be made its equal.
fn take_over_attributes(new: &File, old: &File) -> io::Result<()> {
    let metadata = old.metadata()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        fchown(new, Some(metadata.uid()), Some(metadata.gid()))?;
    }
    #[cfg(target_os = "linux")]
    if rustix::fs::flistxattr(old, &mut [0u8; 0]).is_ok_and(|length| length > 0) {
        return Err(io::Error::other("it has extended attributes, such as an access list"));
    }
    new.set_permissions(metadata.permissions())
}
