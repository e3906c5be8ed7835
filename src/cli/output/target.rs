//! What an output path leads to, and whether that is one of the inputs.

use crate::source::{self, Diagnostic};
use same_file::Handle;
use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub enum Target {
    Stdout,
    Stderr,
    /// A device, a pipe, or a descriptor that the shell opened. It is added to, and never replaced.
    Stream(File),
    /// A regular file, or the place for a new one, at the end of any symbolic links.
    File(PathBuf),
}

impl Target {
    /// Where output to `path` goes. No path, or `-`, is standard output.
    pub fn of(path: Option<&Path>) -> io::Result<Target> {
        let Some(given) = named(path) else { return Ok(Target::Stdout) };
        let stream = || OpenOptions::new().append(true).open(given).map(Target::Stream);
        let mut path = given.to_owned();
        for _ in 0..MOST_LINKS {
            match (descriptor(&path), path.read_link()) {
                (Some(1), _) => return Ok(Target::Stdout),
                (Some(2), _) => return Ok(Target::Stderr),
                (Some(_), _) => return stream(),
                (None, Ok(next)) => path = folder_of(&path).join(next),
                (None, Err(_)) => {
                    return match regular(&path) {
                        None if path.exists() => stream(),
                        // Replacing the file would lose what else goes to it through the shell's descriptor.
                        Some(file) if Handle::stdout().is_ok_and(|it| it == file) => Ok(Target::Stdout),
                        Some(file) if Handle::stderr().is_ok_and(|it| it == file) => Ok(Target::Stderr),
                        _ => Ok(Target::File(path)),
                    };
                }
            }
        }
        Err(io::Error::other("its symbolic links go round in a circle"))
    }
}

/// Refuses an output that is, by whatever path, a file that has been read or is on standard input.
pub fn spare_inputs(path: Option<&Path>) -> Result<(), Diagnostic> {
    let output = named(path).map_or_else(|| Handle::stdout().ok().filter(is_regular), regular);
    let Some(output) = output else { return Ok(()) };
    let opened =
        source::opened_paths().into_iter().find(|input| regular(input).is_some_and(|it| it == output));
    let input = match opened {
        Some(input) => format!("the input {}", input.display()),
        None if Handle::stdin().is_ok_and(|it| it == output) => "the file on standard input".into(),
        None => return Ok(()),
    };
    let name = named(path).map_or("standard output".into(), |path| path.display().to_string());
    Err(Diagnostic::new(format!("will not write {name}: it is {input}"))
        .note("name another file for the output"))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| *path != Path::new("-"))
}

/// The identity of the regular file at `path`. Nothing else is opened, since a pipe would block.
fn regular(path: &Path) -> Option<Handle> {
    let open = || File::open(path).or_else(|_| OpenOptions::new().append(true).open(path));
    path.is_file().then(|| Handle::from_file(open().ok()?).ok())?
}

fn is_regular(handle: &Handle) -> bool {
    handle.as_file().metadata().is_ok_and(|found| found.is_file())
}

/// The number of this process's open descriptor that `path` stands for, as `/dev/fd/3` does.
fn descriptor(path: &Path) -> Option<u32> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = folder_of(path).canonicalize().ok()?;
    let is_folder = |name: &str| Path::new(name).canonicalize().is_ok_and(|known| known == folder);
    ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].into_iter().any(is_folder).then_some(number)
}
