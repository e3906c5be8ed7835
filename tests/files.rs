//! Files as people save them, and output as terminals and pipes take it.

mod common;

use common::{Copy, Ran, command, finish, lambdah, root};
use std::io::{Read, Write};
use std::process::Stdio;
use tempfile::TempDir;

const PROGRAM: &str = "// café\n(λy1':Int.\n  ⟨Int ⇒ {x:Int | x ≥ 0}⟩^l y1') (3 - 1)\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// `text` in each encoding and with each kind of line end that keeps its meaning.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        marked.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace("  ", "\t").into(),
        text.trim_end().into(),
    ]
}

fn trace(contents: impl AsRef<[u8]>) -> Ran {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("my program (1).lh");
    std::fs::write(&path, contents).unwrap();
    finish(command().arg("trace").arg(path))
}

#[test]
fn a_program_means_the_same_however_it_is_saved() {
    let clean = trace(PROGRAM).exits(0).stdout;
    for form in saved_forms(PROGRAM) {
        assert_eq!(trace(form).exits(0).stdout, clean);
    }
}

#[test]
fn a_table_means_the_same_however_it_is_saved() {
    let clean = lambdah(&["rules"]).exits(0).stdout;
    let tables = Copy::of("lambda-h");
    for form in saved_forms(&std::fs::read_to_string(root().join("rules/lambda-h/core.ron")).unwrap()) {
        std::fs::write(tables.path().join("core.ron"), form).unwrap();
        assert_eq!(tables.lambdah(&["rules"]).exits(0).stdout, clean);
    }
}

#[test]
fn what_pasting_from_a_pdf_brings_is_read_as_it_looks() {
    let pasted = "(𝜆𝑦₁′:Int.\u{A0}⟨Int ⇒ {𝑥:Int ∣ 𝑥 ⩾ 0}⟩^l\u{2009}𝑦₁′)\u{200B} (3 − 1)";
    assert_eq!(trace(pasted).exits(0).stdout, trace(PROGRAM).stdout);
}

#[test]
fn a_legacy_code_page_is_harmless_in_a_comment_and_named_where_it_matters() {
    trace(b"// caf\xE9\n1 + 1").exits(0).prints("2");
    // λ in Windows-1253.
    trace(b"\xEBx:Int. x").exits(2).says("not UTF-8");
}

#[test]
fn what_is_no_program_text_is_refused_with_the_cause() {
    trace(b"\x7FELF\x02\x01\x01\0 and so on").exits(2).says("not a text file");
    trace(b"\xFF\xFE\0\x001\0\0\0").exits(2).says("UTF-32");
    trace("").exits(2).says("ends too soon");
    lambdah(&["run", "no such file.lh"]).exits(2).says("no such file.lh");
    lambdah(&["run", "figures"]).exits(2).says("figures");
}

#[test]
fn a_program_can_come_from_standard_input() {
    let mut child =
        command().args(["run", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(PROGRAM.as_bytes()).unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"2\n");
}

#[test]
fn a_trace_streams_and_a_closed_pipe_ends_it_quietly_as_unfinished() {
    let endless = ["trace", "-e", "(fix f:Int -> Int. \\n:Int. f n) 0"];
    let mut child = command().args(endless).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 1000]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(3), Vec::new()));
}

#[test]
fn a_command_that_fails_leaves_its_output_file_alone() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("graph.dot");
    std::fs::write(&path, "precious").unwrap();
    finish(command().args(["graph", "-e", "1 +", "-o"]).arg(&path)).exits(2);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "precious");
    finish(command().args(["graph", "-e", "1", "-o"]).arg(&path)).exits(0);
    assert!(std::fs::read_to_string(&path).unwrap().starts_with("digraph"));
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn colour_is_kept_from_pipes_and_by_no_color() {
    let is_coloured = |variables: &[&str]| {
        let ran =
            finish(command().args(["trace", "-e", "1 + 1"]).envs(variables.iter().map(|name| (name, "1"))));
        ran.stdout.contains('\x1B')
    };
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&[]) && !is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}
