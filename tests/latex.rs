//! Rules and derivations as LaTeX. Each document is also compiled, where pdflatex has the packages.

mod common;

use common::{Copy, Ran, lambdah};
use std::process::Command;

/// The document that a command wrote, after checking that TeX can take it.
#[track_caller]
fn document(ran: Ran) -> String {
    let latex = ran.exits(0).stdout;
    assert!(latex.is_ascii() && latex.ends_with("\\end{document}\n"), "{latex}");
    let bare = latex.replace(r"\\", "").replace(r"\{", "").replace(r"\}", "");
    assert_eq!(bare.matches('{').count(), bare.matches('}').count());
    assert!(latex.lines().all(|line| line.len() < 5000), "TeX reads a line at a time, into a small buffer");
    let has =
        |package: &&str| Command::new("kpsewhich").arg(package).output().is_ok_and(|it| it.status.success());
    if ["mathpartir.sty", "stmaryrd.sty", "lmodern.sty"].iter().all(has) {
        compile(&latex);
    }
    latex
}

#[track_caller]
fn compile(latex: &str) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("page.tex"), latex).unwrap();
    let flags = ["-interaction=nonstopmode", "-halt-on-error", "-draftmode", "page.tex"];
    let Ok(output) = Command::new("pdflatex").args(flags).current_dir(&folder).output() else { return };
    let log = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && !log.contains("Overfull"), "{log}");
}

fn derivation(program: &str) -> String {
    document(lambdah(&["check", "--format", "latex", "-e", program]))
}

#[test]
fn every_rule_is_typeset_with_the_spellings_of_the_tables() {
    let latex = document(lambdah(&["rules", "--format", "latex"]));
    let rules = lambdah(&["rules", "--json"]).json();
    assert_eq!(latex.matches(r"\inferrule").count(), rules["rules"].as_array().unwrap().len());
    for part in [r"right={E\_Beta}", r"\overset{a}{\Rightarrow}", r"e_{i-1}", r"\longrightarrow^{*}_{m}"] {
        assert!(latex.contains(part), "{part}");
    }
}

#[test]
fn names_and_notation_from_the_tables_stay_text() {
    let copy = Copy::of("../tests/data/tally")
        .edit("rules.ron", "Tallies", r"100% \\input & $x$ ünï")
        .edit("rules.ron", "D_Zero", "D]#{,=~^")
        .edit("rules.ron", r#"Form(notation: "yes"),"#, r#"Form(notation: "yes"), Form(notation: "%&☃"),"#)
        .edit("rules.ron", "done zero", "done %&☃");
    let latex = document(copy.lambdah(&["rules", "--format", "latex"]));
    assert!(latex.contains(r"100\% {\textbackslash}input \& \$x\$") && latex.contains("U+2603"), "{latex}");
}

#[test]
fn the_extension_of_the_output_file_picks_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rules.tex");
    lambdah(&["rules", "E_Beta", "-o", path.to_str().unwrap()]).exits(0);
    assert!(std::fs::read_to_string(path).unwrap().starts_with(r"\documentclass"));
}

#[test]
fn identifiers_in_a_derivation_stay_text() {
    let latex = derivation("λmy_var:Int. λé:Int. λ中:Int. λα1:Int. λx1':Int. ⟨Int ⇒ Int⟩^l_a' (my_var + é)");
    for part in [r"my\_var", r"\'{e}", "U+4E2D", r"\alpha", "x'_{1}", r"right={T\_Abs}"] {
        assert!(latex.contains(part), "{part}");
    }
}

#[test]
fn a_deep_and_wide_derivation_is_cut_into_parts_that_are_all_written() {
    let latex = derivation(&format!("{}{}{}", "(1 + ".repeat(25), "9".repeat(600), ")".repeat(25)));
    assert_eq!(latex.matches(r"right={T\_Op}").count(), 25);
    for (letter, definition) in [('D', " = {}"), ('J', "$ is")] {
        let name = |number: &usize| format!(r"\mathcal{{{letter}}}_{{{number}}}");
        let used: Vec<usize> = (1..).take_while(|number| latex.contains(&name(number))).collect();
        assert!(used.len() > 1);
        assert!(used.iter().all(|number| latex.matches(&(name(number) + definition)).count() == 1));
    }
}

#[test]
fn a_long_annotation_is_written_in_line() {
    let checks: Vec<String> = (0..30).map(|bound| format!("{{x:Int | x > {bound}}}^l")).collect();
    let program = format!("⟨Int ⇒[{}, Int^l] Int⟩^• 50", checks.join(", "));
    assert!(!derivation(&program).contains(r"\overset"));
}
