//! The paper as people have it: archives, folders, and files that read others.

use super::common::{Copy, finish, root};
use super::*;
use std::fs;
use std::io::{Cursor, Write};

type Files = Vec<(String, String)>;

/// The paper as a main file that gets its macros by `command`, and those macros as the file `name`.
fn split(command: &str, name: &str) -> Files {
    let paper = fs::read_to_string(root().join("tests/data/tally/paper.tex")).unwrap();
    let [start, end] = [r"\newif", r"\begin{document}"].map(|text| paper.find(text).unwrap());
    let main = format!("{}{command}\n{}", &paper[..start], &paper[end..]);
    vec![("paper.tex".into(), main), (name.into(), paper[start..end].into())]
}

fn written(files: &Files) -> Copy {
    let copy = tally();
    for (name, text) in files {
        let path = copy.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    copy
}

pub fn tar(files: &Files) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, text) in files {
        let mut header = tar::Header::new_gnu();
        // The builder refuses the names that lead outside, which these tests need.
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_size(text.len() as u64);
        header.set_cksum();
        builder.append(&header, text.as_bytes()).unwrap();
    }
    builder.into_inner().unwrap()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(files: &Files) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// Audits a download with no extension, which lies beside the tables and their paper.
fn audit_download(bytes: &[u8], flags: &[&str]) -> Ran {
    let copy = tally();
    let path = copy.path().join("download");
    fs::write(&path, bytes).unwrap();
    copy.lambdah(&[&["audit", path.to_str().unwrap(), "--summary"], flags].concat())
}

#[test]
fn every_way_to_read_a_file_is_followed() {
    for (command, name) in [
        (r"\input{my rules}", "my rules.tex"),
        (r"\input parts/rules.tex", "parts/rules.tex"),
        (r"\def\dir{parts}\input{\dir/rules}", "parts/rules.tex"),
        (r"\import{parts/}{rules}", "parts/rules.tex"),
        (r"\subfile{rules}", "rules.tex"),
        (r"\InputIfFileExists{rules.ltx}{}{}\InputIfFileExists{absent}{}{}", "rules.ltx"),
        (r"\usepackage[quiet]{xcolor,rules}", "rules.sty"),
    ] {
        reports(&written(&split(command, name)), 0, &[]);
    }
    let mut nested = split(r"\subimport{parts}{all}", "parts/rules.tex");
    nested.push(("parts/all.tex".into(), "\\input{rules}\\endinput\n\\input{absent}".into()));
    reports(&written(&nested), 0, &[]);
}

#[test]
fn a_subfile_gives_only_its_body() {
    let copy = paper_with(USE, r"\subfile{part}");
    let part = format!(
        r"\documentclass[paper]{{subfiles}}\def\done#1{{}}\begin{{document}}{USE}\end{{document}} no"
    );
    fs::write(copy.path().join("part.tex"), part).unwrap();
    reports(&copy, 0, &[]);
    copy.lambdah(&["audit", copy.path().to_str().unwrap()]).exits(0);
}

#[test]
fn rules_may_have_another_prefix() {
    let renamed = split("", "unused").into_iter().map(|(_, text)| text).collect::<Vec<_>>();
    let paper = renamed[0].replace(r"\begin{document}", &format!(r"{}\begin{{document}}", renamed[1]));
    let paper = paper.replace(r"\ottdrule", r"\mydrule").replace(r"\ottpremise", r"\mypremise");
    reports(&written(&vec![("paper.tex".into(), paper)]), 0, &[]);
}

#[test]
fn a_file_that_is_not_found_is_named_and_nothing_is_called_absent() {
    let json = reports(&paper_with("A proof", r"\input{appendix}"), 3, &[]);
    assert_eq!(json["paper"]["not_read"][0]["reason"], "cannot find the file `appendix`");
    let copy = written(&split(r"\input{rules}", "misnamed.tex"));
    let ran = audit(&copy, &["--json"]).says("cannot find the file `rules`");
    assert_eq!((finding(&ran.json(), "D_Zero")["status"].as_str(), ran.status), (Some("unchecked"), 3));
    audit(&preamble_with(r"\input{paper}"), &[]).says("read again and again");
}

#[test]
fn an_archive_is_known_by_its_contents() {
    let mut files = split(r"\input{parts/rules}", "parts/rules.tex");
    files.push((
        "letter.tex".into(),
        r"\documentclass{letter}\begin{document}Dear editor\end{document}".into(),
    ));
    let inside: Files =
        files.iter().map(|(name, text)| (format!("./project/{name}"), text.clone())).collect();
    let single = fs::read(root().join("tests/data/tally/paper.tex")).unwrap();
    for bytes in [tar(&files), gzip(&tar(&inside)), gzip(&gzip(&tar(&files))), zip(&files), gzip(&single)] {
        audit_download(&bytes, &[]).exits(0).prints("12 of 12 same");
    }
    let copy = written(&files);
    copy.lambdah(&["audit", copy.path().to_str().unwrap()]).exits(0).prints("12 of 12 same");
    fs::write(copy.path().join("download"), gzip(&tar(&files))).unwrap();
    let mut piped = common::command();
    piped
        .args(["audit", "-", "--rules"])
        .arg(copy.path())
        .stdin(fs::File::open(copy.path().join("download")).unwrap());
    finish(&mut piped).exits(0).prints("12 of 12 same");
}

#[test]
fn among_several_papers_the_user_chooses() {
    let mut files = split(r"\input{rules}", "rules.tex");
    files.push(("old.tex".into(), files[0].1.replace(USE, "")));
    audit_download(&zip(&files), &[]).exits(2).says("old.tex, paper.tex").says("--main");
    audit_download(&zip(&files), &["--main", "paper.tex"]).exits(0);
    audit_download(&zip(&files), &["--main", "old.tex"]).exits(1);
    audit_download(&zip(&files), &["--main", "new.tex"]).exits(2).says("has no file new.tex");
    audit_download(&zip(&vec![("notes.txt".into(), String::new())]), &[]).exits(2).says("no LaTeX document");
}

#[test]
fn nothing_outside_an_archive_is_read() {
    let outside = written(&split("", "rules.tex"));
    let absolute = format!(r"\input{{{}/rules}}", outside.path().display());
    for (command, name) in [(r"\input{../rules}", "../rules.tex"), (absolute.as_str(), "other.tex")] {
        audit_download(&tar(&split(command, name)), &[]).exits(3).says("cannot find the file");
    }
}

#[test]
fn an_archive_that_is_damaged_or_too_large_is_refused() {
    let files = split(r"\input{rules}", "rules.tex");
    for bytes in [gzip(&tar(&files)), zip(&files), tar(&files)] {
        audit_download(&bytes[..bytes.len() / 2], &[]).exits(2).says("cannot read");
    }
    audit_download(&gzip(&vec![b' '; 9 << 20]), &["--max-file-size", "1"]).exits(3).says("--max-file-size");
    let large = vec![files[0].clone(), ("rules.tex".into(), " ".repeat(2 << 20))];
    audit_download(&zip(&large), &["--max-file-size", "1"]).exits(3).says("--max-file-size");
}

#[test]
fn a_pdf_gets_the_advice_to_fetch_the_source() {
    audit_download(b"%PDF-1.5\n\xff\x00", &[]).exits(2).says("is a PDF").says("LaTeX source");
}

#[test]
fn a_style_file_may_arrange_rules_but_not_hide_them() {
    let style = r"\ProvidesPackage{house}\RequirePackage{tikz}\newif\if@wide \DeclareOption{wide}{\@widetrue}
        \ifdim\textwidth>12cm \newlength{\gap}\fi \@ifundefined{glow}{\newcommand{\glow}[1]{\tikz{\node{$#1$};}}}{}
        \def\pair{\@ifnextchar[\@pair{\@pair[.5]}}
        \def\@pair[#1]#2#3{\begin{minipage}[t]{#1\linewidth}#2\end{minipage}\hskip .1\linewidth\parbox{5cm}{#3}}
        \def\lemma{\@ifnextchar[\@titled\@untitled}";
    let both = format!(r"\pair[.4]{{{USE}}}{{\ottusedrule{{\glow{{\ottdruleDXXUp{{}}}}}}}}");
    for (style, status, expected) in
        [(style.to_owned(), 0, &[][..]), (style.replace("{#3}", "{}"), 1, &["D_Up not typeset"])]
    {
        let copy = paper_with(&format!("{USE}\n\\ottusedrule{{\\ottdruleDXXUp{{}}}}"), &both);
        fs::write(copy.path().join("house.sty"), style).unwrap();
        assert_eq!(reports(&copy, status, expected)["lemmas"][0]["title"], "Progress");
    }
}
