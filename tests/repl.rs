//! `repl`, driven through a pipe.

mod common;

use common::{Copy, Ran, command, finish, lambdah, signal, wait_until};
use std::io::{BufRead, BufReader, Seek, Write};
use std::process::Stdio;

const EXAMPLE: &str = "figures/running-example.lh";

fn repl(arguments: &[&str], entries: impl AsRef<[u8]>) -> Ran {
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(entries.as_ref()).unwrap();
    input.rewind().unwrap();
    finish(command().arg("repl").args(arguments).stdin(input)).exits(0)
}

fn last_lines(ran: &Ran, count: usize) -> Vec<&str> {
    let lines: Vec<&str> = ran.stdout.lines().collect();
    lines[lines.len() - count..].to_vec()
}

#[test]
fn terms_are_run_until_quit() {
    let ran = repl(&[], "\u{FEFF}1 + 2\r\n\n// a comment\n2 * \\\n  4\n:quit\n5");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("3\n8\n", ""));
}

#[test]
fn a_script_can_be_in_utf16() {
    let script: Vec<u8> =
        "\u{FEFF}let x = 2\r\nx * x\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(repl(&[], script).stdout, "x : Int\n4\n");
}

#[test]
fn no_error_ends_it() {
    let entries =
        b":step\n1 +\n1 true\n:zap\n:\n:load\n:load no-such-file\n:mode Z\n:edition first\n:without x\n\
        :back two\n:pick 3\n:reload now\n:derive 1 +\n\xFF\0\n(fix x:Int. x)\n6 * 7\n";
    let ran = repl(&["--max-steps", "50"], entries);
    assert_eq!(last_lines(&ran, 1), ["42"]);
    assert_eq!(ran.stderr.lines().filter(|line| line.starts_with("error")).count(), 16, "{}", ran.stderr);
}

#[test]
fn the_program_follows_the_mode_and_the_edition() {
    let ran = repl(&[EXAMPLE], ":run\n:mode F\n:run\n:step 2\n:mode heedful\n:run\n:edition printed\n:run\n");
    let results: Vec<_> = ran.stdout.lines().filter(|line| line.chars().count() < 4).collect();
    assert_eq!(results, ["⇑l1", "-1", "⇑l3"]);
    ran.prints("heedful mode, printed edition").says("stuck after 1 step in heedful mode");
}

#[test]
fn a_correction_is_left_out_until_the_edition_is_set() {
    let ran = repl(&["-m", "F"], ":without check-none\n<Int => Int>^l 1\n:edition corrected\n:run\n");
    assert_eq!(last_lines(&ran.says("stuck"), 1), ["1"]);
}

#[test]
fn implication_can_be_switched() {
    let question = ":derive {x:Int | x > 0} ⊃ {x:Int | x ≥ 0}\n";
    repl(&[], question).says("not derivable");
    assert_eq!(repl(&[], format!(":implies arithmetic\n{question}")).prints("\nderivable").stderr, "");
}

#[test]
fn steps_can_be_taken_back() {
    let ran = repl(&[], "1 + 2 * 3\n:s\n:back\n:step 9\n:back\n:reset\n");
    let lines: Vec<_> = ran.stdout.lines().map(str::trim).collect();
    let first_step = ["(E_OpInner/E_Op)", "⟶_E  1 + 6"];
    let rest = ["(E_Op)", "⟶_E  7", "value after 2 steps in eidetic mode", "1 + 6", "1 + 2 * 3"];
    assert_eq!(lines, [&["7"][..], &first_step, &["1 + 2 * 3"], &first_step, &rest].concat());
}

#[test]
fn each_branch_can_be_picked() {
    let ending = |branch| {
        let ran =
            repl(&[EXAMPLE, "-m", "H"], format!(":step 5\n:pick {branch}\n:step 9\n")).prints("2 branches");
        last_lines(&ran, 1)[0].to_owned()
    };
    let mut endings = [ending(1), ending(2)];
    endings.sort();
    assert_eq!(endings, ["blame after 10 steps in heedful mode", "blame after 9 steps in heedful mode"]);
}

#[test]
fn a_term_given_to_a_command_leaves_the_current_one_alone() {
    let ran = repl(&[EXAMPLE], ":trace 1 + 1\n:type λx:Int. true\n:run 2 + 2\n:step 4\n:type\n");
    assert_eq!(last_lines(&ran, 1), ["{x:Int | x ≠ 0}"]);
    ran.prints("(E_Op)\n⟶_E  2\n\nvalue after 1 step").prints("\nInt → Bool\n4\n");
}

#[test]
fn an_ill_typed_term_runs_only_on_request() {
    assert_eq!(repl(&[], "if true then 1 else false\n:run\n").says("anyway").stdout, "1\n");
}

#[test]
fn a_calculus_without_modes_works() {
    let ran = repl(&["--calculus", "stlc"], ":mode\n:implies arithmetic\nhd nil\n:type cons 1\n");
    assert_eq!(ran.says("arithmetic").stdout, "STLC\nerror\nlist int → list int\n");
}

#[test]
fn reload_follows_edits_and_keeps_the_old_tables_if_the_new_have_a_fault() {
    let tables = Copy::of("stlc");
    let program = tables.path().join("my program");
    std::fs::write(&program, "hd (cons 1 nil)").unwrap();
    let mut child = command()
        .args(["repl", "--rules"])
        .arg(tables.path())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    // The last line is the answer. A marker after it shows that the REPL has caught up.
    let mut ask = move |entries: &str| {
        writeln!(input, "{entries}\n:run 999").unwrap();
        lines.by_ref().map(Result::unwrap).take_while(|line| line != "999").last().unwrap()
    };
    assert_eq!(ask(&format!(":load {}\n:run", program.display())), "1");
    std::fs::write(&program, "hd (cons 2 nil)").unwrap();
    assert_eq!(ask(":reload\n:run"), "2");
    let tables = tables.edit("reduction.ron", "hd (cons e1 e2) ⟶ e1", "hd (cons e1 e2) ⟶ e2");
    assert_eq!(ask(":reload\n:run"), "nil");
    let _tables = tables.edit("reduction.ron", "hd (cons e1 e2) ⟶ e2", "hd (cons e1 e2) ⟶ e3");
    assert_eq!(ask(":reload\n:run"), "nil");
    drop(ask);
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success() && String::from_utf8_lossy(&ended.stderr).contains("reduction.ron"));
}

#[test]
fn definitions_are_kept_across_entries_and_modes() {
    let entries = "type Pos = {x:Int | x > 0}\nlet inc = \\n:Pos. <Pos => Int>^a n + 1 // the next\n\
        inc (<Int => Pos>^b 4)\n:mode classic\n:run inc (<Int => Pos>^b 0)\n:type inc\n:derive Pos ==> Pos\n";
    let ran =
        repl(&[], entries).prints("Pos is defined\ninc : Pos → Int\n5\n").prints("⇑b\nPos → Int\nderivable");
    assert_eq!(ran.stderr, "");
}

#[test]
fn a_definition_sees_those_before_it_and_can_be_pasted_with_its_in() {
    let ran = repl(&[], "let x = 1 in\nlet x = x + 1 in let y = x * 10 in // so far\nlet x = 7\ny + x\n");
    assert_eq!((last_lines(&ran, 1), &*ran.stderr), (vec!["27"], ""));
    let ran = repl(&[], "type A = Int\ntype B = A -> A\ntype A = Bool\n:type λf:B. λa:A. f\n");
    assert_eq!(last_lines(&ran, 1), ["B → Bool → B"]);
}

#[test]
fn a_definition_runs_only_where_it_is_used() {
    let ran = repl(&[], "let bad = <Int => {x:Int | false}>^b 0\n(\\bad:Int. bad) 2\nbad\n:trace 1 + 1\n");
    ran.prints("\n2\n⇑b\n     1 + 1\n").prints("value after 1 step");
}

#[test]
fn a_faulty_definition_is_not_kept_and_a_kept_one_can_be_forgotten() {
    let entries =
        "let x = 1\nlet x = 1 true\ntype T = Nope\nlet y = 2\nx\n:forget y\n:definitions\n:forget\nx\n";
    let ran =
        repl(&[], entries).says("not a function").says("`Nope` is not defined").says("`x` is not bound");
    assert_eq!(ran.stdout, "x : Int\ny : Int\n1\nlet x = 1\n");
}

#[test]
fn an_open_bracket_goes_on_in_the_next_line_but_swallows_no_command() {
    let ran =
        repl(&[], "(1 + // (\n\n2)\n<Int =>\n{x:Int |\nx > 0}>^l 0\n:type (\ntrue)\n1 < 2\n(1 +\n:run 5\n(");
    assert_eq!(ran.stdout, "3\n⇑l\nBool\ntrue\n5\n");
    assert_eq!(ran.stderr.matches("ends too soon").count(), 2);
}

#[test]
fn help_and_quit_need_no_colon_unless_they_are_defined() {
    assert!(!repl(&[], "help\nquit\n6 * 7\n").prints(":compare").stdout.contains("42"));
    assert_eq!(repl(&[], "let quit = 1\nquit\nexit\n2\n").stdout, "quit : Int\n1\n");
}

#[test]
fn compare_and_rules_print_what_their_commands_do() {
    let compared = lambdah(&["compare", EXAMPLE]).exits(0).stdout;
    repl(&[EXAMPLE], ":step 2\n:compare\n").prints(&compared);
    assert_eq!(repl(&[], ":compare 1\n").stdout, lambdah(&["compare", "-e", "1"]).stdout);
    assert_eq!(repl(&[], ":rules E_Beta join\n").stdout, lambdah(&["rules", "E_Beta", "join"]).stdout);
    repl(&[], ":rules E_Bta\n:rules --zap\n").says("did you mean `E_Beta`").says("--zap");
}

#[test]
fn graph_counts_or_writes_a_file_but_never_over_the_program() {
    let folder = tempfile::TempDir::new().unwrap();
    let [program, picture] = ["program", "my graph.dot"].map(|name| folder.path().join(name));
    std::fs::copy(common::root().join(EXAMPLE), &program).unwrap();
    let entries =
        format!(":graph\n:graph '{}'\n:graph -o '{}'\n:graph 1 + 1\n", picture.display(), program.display());
    let ran = repl(&[program.to_str().unwrap(), "-m", "H"], entries).says("it is the input");
    ran.prints(&lambdah(&["graph", EXAMPLE, "-m", "H", "--count"]).stdout).prints("2 nodes, 1 edge");
    assert_eq!(std::fs::read_to_string(picture).unwrap(), lambdah(&["graph", EXAMPLE, "-m", "H"]).stdout);
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_any_command_and_leaves_the_session_as_it_was() {
    let looping = "(fix f:Int -> Int. \\n:Int. f (n + 1)) 0";
    let looping_type = format!("{{x:Int | {looping} = 0}}");
    let commands = [
        ":run".to_owned(),
        ":trace".into(),
        ":step 1000000000".into(),
        ":compare".into(),
        ":graph".into(),
        format!(":type (\\y:{looping_type}. y) 1"),
        format!(":derive {looping} -->*_m true"),
    ];
    let folder = tempfile::TempDir::new().unwrap();
    std::fs::write(folder.path().join("loop.lh"), looping).unwrap();
    for entry in commands {
        let errors = tempfile::NamedTempFile::new().unwrap();
        let mut child = command()
            .args(["repl", "--max-steps", "1000000000"])
            .arg(folder.path().join("loop.lh"))
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(errors.reopen().unwrap())
            .spawn()
            .unwrap();
        let has_said = |text: &str| std::fs::read_to_string(errors.path()).unwrap().contains(text);
        write!(child.stdin.as_ref().unwrap(), "let kept = 1\n:ready\n{entry}\n").unwrap();
        wait_until(|| has_said(":ready"));
        // One that comes before the command has started is rightly forgotten.
        wait_until(|| {
            signal(&child, "INT");
            has_said("interrupted")
        });
        write!(child.stdin.take().unwrap(), ":forget kept\n:done\n").unwrap();
        assert!(child.wait().unwrap().success() && has_said(":done") && !has_said("kept"), "{entry}");
    }
}

#[test]
fn steps_keep_the_names_of_types_unless_they_are_to_be_expanded() {
    let entries = "type Pos = {x:Int | x > 0}\n<Int => Pos>^l 1\n:step\n:type\n:show\n";
    repl(&["-m", "C"], entries).prints("⟶_C  ⟨Pos, 1 > 0, 1⟩^l\nPos\nPos = {x:Int | x > 0}\n");
    repl(&["-m", "C", "--expand"], entries).prints("⟶_C  ⟨{x:Int | x > 0}, 1 > 0, 1⟩^l");
}

#[test]
fn a_judgment_can_name_types_that_were_typed_in_other_spellings() {
    let entries =
        "type Even = {x:Int | x % 2 == 0}\ntype Half = Even -> Int\n:derive |- Half || Int -> Even\n";
    repl(&[], entries).prints("⊢ {x:Int | x mod 2 = 0} → Int ∥ Int → {x:Int | x mod 2 = 0}");
}
