//! The commands that read other files.

use super::{Token, TokenKind, Typesetter, name};
use crate::source::File;
use std::sync::Arc;

/// Files of every TeX installation that papers `\input`, and that define nothing of a calculus.
const INSTALLED: &[&str] = &["glyphtounicode", "xy", "xypic", "epsf", "amssym", "amssym.def", "pdfcolor"];

/// Packages that papers often carry a copy of. What their commands do is known, or does not matter.
const COMMON_PACKAGES: &str = "amsmath amssymb amsthm mathtools mathpartir natbib hyperref supertabular floatrow \
    enumitem listings xcolor color graphicx caption subcaption subfig stmaryrd ifthen etoolbox comment url tikz \
    cleveref booktabs multirow fancyhdr algorithm algorithmic microtype xspace import subfiles";

#[derive(Default)]
pub struct Loaded {
    packages: Vec<String>,
    /// For each file that was imported, the folder from which it reads others.
    folders: Vec<(Arc<File>, String)>,
    subfiles: Vec<Arc<File>>,
    /// What `\includeonly` names.
    only: Option<Vec<String>>,
    count: usize,
}

impl Typesetter<'_> {
    /// Carries out `command` if it reads a file, and says whether it does.
    pub(super) fn file_command(&mut self, command: &Token) -> bool {
        match command.text() {
            r"\input" | r"\@@input" | r"\inputott" => {
                self.input.optional();
                let name = self.file_name();
                if !INSTALLED.contains(&name.trim_end_matches(".tex")) {
                    self.require(command, &name);
                }
            }
            r"\include" => {
                let name = self.name_argument();
                if self.files.only.as_ref().is_none_or(|only| only.contains(&name)) {
                    self.require(command, &name);
                }
            }
            r"\includeonly" => self.files.only = Some(list(&self.name_argument())),
            r"\import" | r"\subimport" | r"\inputfrom" | r"\subinputfrom" | r"\includefrom"
            | r"\subincludefrom" => {
                self.input.skip("*");
                let outer = self.folders().next().filter(|_| command.text().starts_with(r"\sub"));
                let folder =
                    format!("{}{}/", outer.unwrap_or_default(), self.name_argument().trim_end_matches('/'));
                let folder =
                    folder.strip_prefix('/').filter(|it| it.is_empty()).unwrap_or(&folder).to_owned();
                let name = format!("{folder}{}", self.name_argument());
                if let Some(file) = self.require(command, &name) {
                    self.files.folders.push((file, folder));
                }
            }
            r"\subfile" | r"\subfileinclude" => self.subfile(command),
            r"\@input" => {
                let name = self.name_argument();
                self.find(command, &name, "tex").inspect(|file| _ = self.read(command, file, false));
            }
            r"\InputIfFileExists" | r"\IfFileExists" => {
                let name = self.name_argument();
                let [yes, no] = [(); 2].map(|_| self.input.argument().unwrap_or_default());
                let found = self.find(command, &name, "tex");
                if let Some(file) = found.as_ref().filter(|_| command.is(r"\InputIfFileExists")) {
                    self.read(command, file, false);
                }
                self.input.push(if found.is_some() { yes } else { no });
            }
            r"\usepackage" | r"\RequirePackage" => self.use_packages(command),
            r"\endinput" => self.input.lexer().into_iter().for_each(|lexer| lexer.end_with_line()),
            _ => return false,
        }
        true
    }

    /// The argument of `\input`: in braces, or up to a space.
    fn file_name(&mut self) -> String {
        if self.input.peek().is_some_and(|next| next.is("{")) {
            return self.name_argument().replace('"', "");
        }
        let mut parts: Vec<Token> = self.next_expanded().into_iter().collect();
        let is_quoted = |parts: &[Token]| parts.iter().filter(|part| part.is("\"")).count() == 1;
        while let Some(part) = self.input.next_if(|next| {
            (!next.spaced || is_quoted(&parts)) && next.kind != TokenKind::Command && next.nesting() == 0
        }) {
            parts.push(part);
        }
        name(&parts).replace('"', "")
    }

    /// The folders of the imports that are being read, innermost first.
    fn folders(&self) -> impl Iterator<Item = String> + use<> {
        let folder_of = |file| self.files.folders.iter().rfind(|(imported, _)| Arc::ptr_eq(imported, file));
        let folders: Vec<String> =
            self.input.open_files().filter_map(folder_of).map(|it| it.1.clone()).collect();
        folders.into_iter().rev()
    }

    fn find(&mut self, command: &Token, name: &str, extension: &str) -> Option<Arc<File>> {
        let names = [format!("{name}.{extension}"), name.to_owned()];
        let names = &names[..if extension == "tex" { 2 } else { 1 }];
        for folder in self.folders().chain([String::new()]) {
            for name in names {
                match self.bundle.file(&format!("{folder}{name}")) {
                    Ok(None) => {}
                    Ok(found) => return found,
                    Err(fault) => self.gap(fault.at(command.span.clone(), "")),
                }
            }
        }
        None
    }

    /// Starts to read the file `name`, without which the paper is not whole.
    fn require(&mut self, command: &Token, name: &str) -> Option<Arc<File>> {
        let file = self.find(command, name, "tex");
        if file.is_none() && !self.input.in_package() {
            self.gap(command.fault(format!("cannot find the file `{name}`")));
        }
        file.filter(|file| self.read(command, file, false))
    }

    /// Starts to read `file`, and says whether it could.
    fn read(&mut self, command: &Token, file: &Arc<File>, is_package: bool) -> bool {
        const MOST_FILES: usize = 2000;
        self.files.count += 1;
        // A file may read itself under a guard, but not for ever.
        let is_endless = self.input.open_files().filter(|open| Arc::ptr_eq(open, file)).count() > 1;
        self.fuel[2] = self.fuel[2].saturating_sub(file.text.len() / 8);
        if is_endless || self.files.count > MOST_FILES || self.fuel[2] == 0 {
            self.gap(command.fault(format!("{} is read again and again", file.name)));
            return false;
        }
        self.input.open(file, is_package);
        true
    }

    /// Reads the body of a document that can also be typeset alone.
    fn subfile(&mut self, command: &Token) {
        let name = self.name_argument();
        let Some(file) = self.require(command, &name) else { return };
        let folder = name.rfind('/').map_or("", |slash| &name[..=slash]);
        self.files.folders.push((file.clone(), folder.into()));
        if file.text.contains(r"\begin{document}") {
            let body = super::tokens(&File::new("", r"\begin{document}"));
            self.input.until(&body);
            self.files.subfiles.push(file);
        }
    }

    pub(super) fn in_subfile(&self) -> bool {
        let innermost = self.input.open_files().last();
        innermost.is_some_and(|file| self.files.subfiles.iter().any(|subfile| Arc::ptr_eq(subfile, file)))
    }

    /// Reads the packages that come with the paper. One that does not is taken to be installed.
    fn use_packages(&mut self, command: &Token) {
        self.input.optional();
        for package in list(&self.name_argument()).into_iter().rev() {
            if self.files.packages.contains(&package) {
                continue;
            }
            let is_common = COMMON_PACKAGES.split_whitespace().any(|common| common == package);
            match self.find(command, &package, "sty") {
                Some(file) if !is_common || file.text.contains(r"\ott") => {
                    _ = self.read(command, &file, true)
                }
                None if package.contains('/') => {
                    self.gap(command.fault(format!("cannot find the file `{package}.sty`")))
                }
                _ => {}
            }
            self.files.packages.push(package);
        }
    }
}

fn list(names: &str) -> Vec<String> {
    names.split(',').map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect()
}
