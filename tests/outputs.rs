//! No output harms a file, and no closed pipe hides a failure.
#![cfg(unix)]

mod common;

use common::{Copy, Ran, command, finish, signal, wait_until};
use std::fs::{self, File, OpenOptions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use tempfile::TempDir;

const PROGRAM: &str = "1 + 1";
const ENDLESS: &str = r"(fix f:Int -> Int. \n:Int. f (n + 1)) 0";

/// Each command that writes a file, up to the file's name. All but the last two read `program`.
const WRITERS: [&[&str]; 8] = [
    &["graph", "program", "-o"],
    &["trace", "program", "-o"],
    &["compare", "program", "-o"],
    &["check", "program", "-o"],
    &["space", "program", "--plot"],
    &["derive", "val_E 1", "-o"],
    &["rules", "join", "-o"],
    &["laws", "--check", "join(nil, r) = r", "-o"],
];

/// A folder with the file `program` in it, where commands run.
struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        fs::write(folder.at("program"), PROGRAM).unwrap();
        folder
    }

    fn at(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.at(name)).unwrap()
    }

    fn appending_to(&self, name: &str) -> File {
        OpenOptions::new().append(true).open(self.at(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = command();
        command.current_dir(&self.0).args(arguments);
        command
    }

    fn count_into(&self, name: &str) -> Ran {
        finish(&mut self.command(&["graph", "program", "--count", "-o", name]))
    }
}

#[test]
fn an_output_that_is_an_input_is_refused_by_whatever_path() {
    let folder = Folder::new();
    symlink("program", folder.at("soft")).unwrap();
    symlink(".", folder.at("here")).unwrap();
    fs::hard_link(folder.at("program"), folder.at("hard")).unwrap();
    for name in ["./program", "here/program", "soft", "hard", folder.at("program").to_str().unwrap()] {
        folder.count_into(name).exits(2).says("it is the input program");
    }
    for writer in WRITERS.iter().filter(|writer| writer[1] == "program") {
        finish(folder.command(writer).arg("program")).exits(2).says("it is the input");
    }
    let stdin = File::open(folder.at("program")).unwrap();
    finish(folder.command(&["graph", "-", "-o", "program"]).stdin(stdin)).exits(2).says("standard input");
    for arguments in [&["run", "program"][..], &["graph", "program", "-o", "/dev/stdout"]] {
        finish(folder.command(arguments).stdout(folder.appending_to("program"))).exits(2);
    }
    assert_eq!(folder.read("program"), PROGRAM);
}

#[test]
fn a_table_is_an_input_too() {
    let (folder, tables) = (Folder::new(), Copy::of("stlc"));
    symlink(tables.path().join("syntax.ron"), folder.at("out")).unwrap();
    tables.lambdah(&["rules", "-o", folder.at("out").to_str().unwrap()]).exits(2).says("syntax.ron");
    assert!(folder.read("out").contains("Figure("));
}

#[test]
fn every_command_refuses_an_extension_of_a_format_that_it_cannot_write() {
    let folder = Folder::new();
    for writer in WRITERS {
        for name in ["out.jpg", "out.LH", "out.ron", "out.csv"] {
            finish(folder.command(writer).arg(name)).exits(2).says("cannot write").says(name);
        }
    }
    for arguments in [
        &["compare", "program", "-o", "out.svg"][..],
        &["trace", "program", "--format", "html", "-o", "out.png"],
        &["graph", "program", "--format", "dot", "-o", "out.png"],
        &["space", "program", "--plot", "out.pdf"],
    ] {
        finish(&mut folder.command(arguments)).exits(2).says("will not write");
    }
    assert_eq!(folder.names(), ["program"]);
}

#[test]
fn an_extension_chooses_the_format_and_a_plain_one_takes_any() {
    let folder = Folder::new();
    for writer in WRITERS.iter().filter(|writer| writer[0] != "space") {
        finish(folder.command(writer).arg("out.json")).exits(0);
        assert!(serde_json::from_str::<serde_json::Value>(&folder.read("out.json")).is_ok(), "{writer:?}");
    }
    finish(&mut folder.command(&["graph", "program", "-o", "out.txt"])).exits(0);
    assert!(folder.read("out.txt").starts_with("digraph"));
}

#[test]
fn a_log_that_the_shell_opened_is_added_to() {
    let folder = Folder::new();
    fs::write(folder.at("log"), "old\n").unwrap();
    let count = |name| folder.command(&["graph", "program", "--count", "-o", name]);
    for name in ["/dev/stdout", "/dev/fd/1", "log"] {
        finish(count(name).stdout(folder.appending_to("log"))).exits(0);
    }
    finish(count("/dev/stderr").stderr(folder.appending_to("log"))).exits(0);
    let script = r#""$0" graph program --count -o /dev/fd/3 3>> log"#;
    finish(Command::new("sh").current_dir(&folder.0).args(["-c", script, env!("CARGO_BIN_EXE_lambdah")]))
        .exits(0);
    assert_eq!(folder.read("log"), format!("old\n{}", "2 nodes, 1 edge\n".repeat(5)));
}

#[test]
fn a_symbolic_link_stays_one_even_if_it_dangles() {
    let folder = Folder::new();
    fs::create_dir(folder.at("inner")).unwrap();
    symlink("inner/second", folder.at("first")).unwrap();
    symlink("target", folder.at("inner/second")).unwrap();
    symlink("circle", folder.at("circle")).unwrap();
    folder.count_into("first").exits(0);
    folder.count_into("circle").exits(2).says("circle");
    assert_eq!(folder.read("inner/target"), "2 nodes, 1 edge\n");
    assert!(["first", "inner/second", "circle"].iter().all(|name| folder.at(name).is_symlink()));
}

#[test]
fn a_file_keeps_its_hard_links_whether_it_grows_or_shrinks() {
    let folder = Folder::new();
    fs::write(folder.at("one"), "").unwrap();
    fs::hard_link(folder.at("one"), folder.at("two")).unwrap();
    for old in ["old".to_owned(), "old".repeat(100)] {
        fs::write(folder.at("one"), old).unwrap();
        folder.count_into("one").exits(0);
        assert_eq!(folder.read("two"), "2 nodes, 1 edge\n");
    }
}

#[test]
fn a_file_keeps_its_owner_and_permissions() {
    let folder = Folder::new();
    fs::write(folder.at("out"), "old").unwrap();
    fs::set_permissions(folder.at("out"), fs::Permissions::from_mode(0o640)).unwrap();
    // Only root can give a file away; for others the owner to keep is their own.
    _ = std::os::unix::fs::chown(folder.at("out"), Some(12345), Some(54321));
    let attributes = |name| fs::metadata(folder.at(name)).map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
    let before = attributes("out");
    folder.count_into("out").exits(0);
    folder.count_into("new").exits(0);
    assert_eq!((attributes("out"), folder.read("out")), (before, folder.read("new")));
    assert_eq!(attributes("new"), attributes("program"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_leaves_the_old_file_and_no_draft() {
    let folder = Folder::new();
    fs::write(folder.at("out"), "precious").unwrap();
    for name in ["INT", "TERM", "KILL"] {
        let mut child = folder.command(&["trace", "-e", ENDLESS, "-o", "out"]).spawn().unwrap();
        let is_draft = |path: PathBuf| {
            path.read_link().is_ok_and(|target| target.starts_with(&folder.0))
                && path.metadata().is_ok_and(|found| found.len() > 1000)
        };
        let descriptors = || fs::read_dir(format!("/proc/{}/fd", child.id())).unwrap();
        wait_until(|| descriptors().flatten().any(|entry| is_draft(entry.path())));
        signal(&child, name);
        assert!(!child.wait().unwrap().success());
        assert_eq!(
            (folder.names(), folder.read("out")),
            (vec!["out".into(), "program".into()], "precious".into())
        );
    }
}

/// The exit status of a command whose standard output nobody reads.
fn unread(arguments: &[&str]) -> i32 {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    command().args(arguments).stdout(writer).stderr(Stdio::null()).status().unwrap().code().unwrap()
}

#[test]
fn a_closed_pipe_changes_no_verdict_and_finishes_no_job() {
    assert_eq!(unread(&["test", "--without-erratum", "check-none", "--cases", "30", "--fail-fast"]), 1);
    assert_eq!(unread(&["trace", "figures/running-example.lh", "--edition", "printed"]), 1);
    assert_eq!(unread(&["compare", "figures/running-example.lh", "--edition", "printed", "--json"]), 1);
    assert_eq!(unread(&["graph", "figures/running-example.lh", "--max-nodes", "2"]), 3);
    assert_eq!(unread(&["run", "-e", ENDLESS, "--max-steps", "9"]), 3);
    assert_eq!(unread(&["trace", "-e", ENDLESS]), 3);
    assert_eq!(unread(&["rules"]), 0);
}
