//! The files of a paper as people have it: one file, a folder, or an archive, which is read in memory.

use crate::limits::Limit;
use crate::source::{Diagnostic, File};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An archive may unpack to this many times the size of the largest file.
const MOST_GROWTH: u64 = 8;
const MOST_ENTRIES: usize = 20_000;

pub struct Bundle {
    /// What the user called it.
    pub name: String,
    store: Store,
    most_bytes: u64,
    /// The files that may be the main one.
    pub sources: Vec<String>,
    /// The folder of the main file, from which TeX finds the others.
    base: RefCell<String>,
    opened: RefCell<BTreeMap<String, Arc<File>>>,
}

enum Store {
    /// A file that was named may read any other, as TeX would. Nothing outside a folder that was named is read.
    Disk { folder: PathBuf, is_confined: bool },
    /// By path; none for a file that is too large.
    Memory(BTreeMap<String, Option<Vec<u8>>>),
}

impl Bundle {
    pub fn open(path: &Path, most_bytes: u64) -> Result<Bundle, Diagnostic> {
        let name = path.display().to_string();
        if path.is_dir() {
            let mut sources = Vec::new();
            list(path, "", &mut sources, &mut 0);
            return Ok(Bundle::new(
                name,
                Store::Disk { folder: path.into(), is_confined: true },
                sources,
                most_bytes,
            ));
        }
        let file = std::fs::File::open(path).map_err(|cause| unreadable(&name, cause))?;
        Bundle::read(name, file, path.parent().unwrap_or(Path::new("")), most_bytes)
    }

    /// The paper that `reader` gives. If that is LaTeX, the files that it reads are in `folder`.
    pub fn read(
        name: String,
        reader: impl Read,
        folder: &Path,
        most_bytes: u64,
    ) -> Result<Bundle, Diagnostic> {
        let mut bytes = bounded(&name, reader, most_bytes, most_bytes)?;
        let (room, is_gzip) = (most_bytes.saturating_mul(MOST_GROWTH), bytes.starts_with(&[0x1F, 0x8B]));
        // A browser may compress again what arXiv has compressed.
        for _ in 0..2 {
            if bytes.starts_with(&[0x1F, 0x8B]) {
                bytes = bounded(&name, flate2::read::MultiGzDecoder::new(&bytes[..]), room, most_bytes)?;
            }
        }
        let entries = if bytes.starts_with(b"%PDF-") {
            return Err(Diagnostic::new(format!(
                "{name} is a PDF, and the audit needs the paper's LaTeX source"
            ))
            .note(
                "on arXiv, get it by the link \"TeX Source\"; on Overleaf, download the project as a zip",
            ));
        } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
            unzip(&name, &bytes, most_bytes)?
        } else if is_tar(&bytes) {
            untar(&name, &bytes, most_bytes)?
        } else {
            let file = File::read(name.clone(), &bytes[..], most_bytes)?;
            let disk = Store::Disk { folder: folder.into(), is_confined: false };
            let store = if is_gzip { Store::Memory(BTreeMap::new()) } else { disk };
            let own = Path::new(&name).file_name().unwrap_or_default().to_string_lossy().into_owned();
            let bundle = Bundle::new(name, store, vec![own.clone()], most_bytes);
            bundle.opened.borrow_mut().insert(own, file);
            return Ok(bundle);
        };
        let sources = entries.keys().filter(|path| is_source(path)).cloned().collect();
        Ok(Bundle::new(name, Store::Memory(entries), sources, most_bytes))
    }

    fn new(name: String, store: Store, mut sources: Vec<String>, most_bytes: u64) -> Bundle {
        sources.sort();
        Bundle { name, store, most_bytes, sources, base: RefCell::default(), opened: RefCell::default() }
    }

    /// The file at `path` from the top of the bundle, which becomes the one that others are found from.
    pub fn main(&self, path: &str) -> Result<Option<Arc<File>>, Diagnostic> {
        self.base.replace(path.rfind('/').map_or("", |slash| &path[..=slash]).into());
        self.at(&normal(path))
    }

    /// The file that TeX would find as `name`: from the main file's folder, or else from the top, as Overleaf does.
    pub fn file(&self, name: &str) -> Result<Option<Arc<File>>, Diagnostic> {
        let beside = format!("{}{name}", self.base.borrow());
        self.at(&normal(&beside))?.map_or_else(|| self.at(&normal(name)), |file| Ok(Some(file)))
    }

    fn at(&self, path: &str) -> Result<Option<Arc<File>>, Diagnostic> {
        if let Some(file) = self.opened.borrow().get(path) {
            return Ok(Some(file.clone()));
        }
        let file = match &self.store {
            Store::Memory(entries) => {
                let name = format!("{}/{path}", self.name);
                match entries.get(path) {
                    None => return Ok(None),
                    Some(None) => return Err(too_large(&name, self.most_bytes)),
                    Some(Some(bytes)) => File::decode(name, bytes)?,
                }
            }
            Store::Disk { folder, is_confined } => {
                let whole = folder.join(path);
                let is_inside = || Some(whole.canonicalize().ok()?.starts_with(folder.canonicalize().ok()?));
                if !whole.is_file() || *is_confined && is_inside() != Some(true) {
                    return Ok(None);
                }
                File::open(&whole, self.most_bytes)?
            }
        };
        self.opened.borrow_mut().insert(path.into(), file.clone());
        Ok(Some(file))
    }
}

fn unreadable(name: &str, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("cannot read {name}: {cause}"))
}

fn too_large(name: &str, most_bytes: u64) -> Diagnostic {
    Diagnostic::new(format!("{name} {}", Limit::FileSize(most_bytes))).past_limit()
}

/// All that `reader` gives, if that fits in `room`. `most_bytes` is the limit that a user can raise.
fn bounded(name: &str, reader: impl Read, room: u64, most_bytes: u64) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    reader.take(room.saturating_add(1)).read_to_end(&mut bytes).map_err(|cause| unreadable(name, cause))?;
    if bytes.len() as u64 > room { Err(too_large(name, most_bytes)) } else { Ok(bytes) }
}

/// Old tar files have no magic number, so this goes by the checksum of the first header.
fn is_tar(bytes: &[u8]) -> bool {
    let Some(block) = bytes.get(..512) else { return false };
    let sum = block
        .iter()
        .enumerate()
        .map(|(at, &byte)| if (148..156).contains(&at) { 32 } else { u32::from(byte) });
    tar::Header::from_byte_slice(block).cksum().is_ok_and(|stated| stated == sum.sum::<u32>())
}

type Entries = BTreeMap<String, Option<Vec<u8>>>;

/// Links are left out, since they could lead outside.
fn untar(name: &str, bytes: &[u8], most_bytes: u64) -> Result<Entries, Diagnostic> {
    let (mut archive, mut entries) = (tar::Archive::new(bytes), Entries::new());
    let mut room = most_bytes.saturating_mul(MOST_GROWTH);
    for entry in archive.entries().map_err(|cause| unreadable(name, cause))? {
        let entry = entry.map_err(|cause| unreadable(name, cause))?;
        if entry.header().entry_type().is_file() {
            let (path, size) = (String::from_utf8_lossy(&entry.path_bytes()).into_owned(), entry.size());
            keep(name, &mut entries, (&path, size), entry, &mut room, most_bytes)?;
        }
    }
    Ok(entries)
}

fn unzip(name: &str, bytes: &[u8], most_bytes: u64) -> Result<Entries, Diagnostic> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|cause| unreadable(name, cause))?;
    let (mut entries, mut room) = (Entries::new(), most_bytes.saturating_mul(MOST_GROWTH));
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|cause| unreadable(name, cause))?;
        if entry.is_file() {
            let (path, size) = (String::from_utf8_lossy(entry.name_raw()).replace('\\', "/"), entry.size());
            keep(name, &mut entries, (&path, size), entry, &mut room, most_bytes)?;
        }
    }
    Ok(entries)
}

/// Adds the entry of an archive that states this path and size, unless it is a picture or lies outside.
fn keep(
    name: &str,
    entries: &mut Entries,
    (path, size): (&str, u64),
    contents: impl Read,
    room: &mut u64,
    most_bytes: u64,
) -> Result<(), Diagnostic> {
    let path = normal(path);
    let is_picture = [".pdf", ".png", ".jpg", ".jpeg", ".eps"].iter().any(|end| path.ends_with(end));
    if entries.len() >= MOST_ENTRIES {
        return Err(Diagnostic::new(format!("{name} has more than {MOST_ENTRIES} files")).past_limit());
    } else if !is_picture && !path.starts_with("../") && !path.starts_with('/') {
        let bytes = (size <= most_bytes)
            .then(|| bounded(name, contents, most_bytes.min(*room), most_bytes))
            .transpose()?;
        if bytes.as_ref().is_some_and(|bytes| (bytes.len() as u64) < size) {
            return Err(unreadable(name, format!("it ends in the middle of {path}")));
        }
        *room -= bytes.as_ref().map_or(0, |bytes| bytes.len() as u64);
        entries.insert(path, bytes);
    }
    Ok(())
}

/// `path` without `.`, and without `..` except at its start.
fn normal(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split('/').filter(|part| !matches!(*part, "" | ".")) {
        if part != ".." || parts.pop_if(|last| *last != "..").is_none() {
            parts.push(part);
        }
    }
    format!("{}{}", if path.starts_with('/') { "/" } else { "" }, parts.join("/"))
}

fn is_source(path: &str) -> bool {
    let is_hidden = path.split('/').any(|part| part.starts_with('.') || part == "__MACOSX");
    !is_hidden && [".tex", ".ltx", ".latex"].iter().any(|end| path.to_ascii_lowercase().ends_with(end))
}

/// Adds the LaTeX files under `folder`, whose path from the top is `prefix`. `seen` counts all entries.
fn list(folder: &Path, prefix: &str, sources: &mut Vec<String>, seen: &mut usize) {
    const DEEPEST: usize = 6;
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = format!("{prefix}{}", entry.file_name().to_string_lossy());
        *seen += 1;
        if *seen > MOST_ENTRIES {
            return;
        } else if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            sources.extend(is_source(&path).then_some(path));
        } else if path.matches('/').count() < DEEPEST && !entry.file_name().to_string_lossy().starts_with('.')
        {
            list(&entry.path(), &format!("{path}/"), sources, seen);
        }
    }
}
