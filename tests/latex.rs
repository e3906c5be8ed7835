//! Rules, derivations, traces and graphs as LaTeX. The ignored tests compile each document.

mod common;

use common::{Copy, Ran, lambdah};
use std::cell::Cell;
use std::process::Command;

thread_local! {
    /// Whether `document` also runs pdflatex.
    static COMPILES: Cell<bool> = const { Cell::new(false) };
}

/// Makes each test twice: once as it stands, and once with every document that it reads compiled.
macro_rules! tests {
    ($(fn $name:ident() $body:block)*) => {
        $(#[test] fn $name() $body)*

        mod compiled {
            $(#[test]
            #[ignore = "needs pdflatex, with texlive-latex-extra and texlive-science"]
            fn $name() {
                super::COMPILES.set(true);
                super::$name();
            })*
        }
    };
}

/// The document that a command wrote, after checking that TeX can take it.
#[track_caller]
fn document(ran: Ran) -> String {
    checked(ran.exits(0).stdout)
}

#[track_caller]
fn checked(latex: String) -> String {
    let code: String = latex.lines().filter(|line| !line.trim_start().starts_with('%')).collect();
    assert!(code.is_ascii() && latex.ends_with("\\end{document}\n"), "{latex}");
    let bare = code.replace(r"\\", "").replace(r"\{", "").replace(r"\}", "");
    assert_eq!(bare.matches('{').count(), bare.matches('}').count());
    assert!(latex.lines().all(|line| line.len() < 5000), "TeX reads a line at a time, into a small buffer");
    if COMPILES.get() {
        compile(&latex);
    }
    latex
}

#[track_caller]
fn compile(latex: &str) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("page.tex"), latex).unwrap();
    let flags = ["-interaction=nonstopmode", "-halt-on-error", "-draftmode", "page.tex"];
    let output = Command::new("pdflatex").args(flags).current_dir(&folder).output().expect("pdflatex runs");
    let log = String::from_utf8_lossy(&output.stdout);
    let faults: Vec<&str> = ["\n!", "Overfull", "Missing character"]
        .iter()
        .filter_map(|it| Some(&log[log.find(it)?..]))
        .collect();
    assert!(output.status.success() && faults.is_empty(), "{faults:?}");
}

fn trace(arguments: &[&str]) -> String {
    document(lambdah(&[&["trace", "--format", "latex"], arguments].concat()))
}

fn tikz(arguments: &[&str]) -> String {
    document(lambdah(&[&["graph", "--format", "tikz"], arguments].concat()))
}

fn derivation(program: &str) -> String {
    document(lambdah(&["check", "--format", "latex", "-e", program]))
}

#[test]
fn the_extension_of_the_output_file_picks_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rules.tex");
    lambdah(&["rules", "E_Beta", "-o", path.to_str().unwrap()]).exits(0);
    assert!(std::fs::read_to_string(path).unwrap().starts_with(r"\documentclass"));
}

tests! {
    fn every_rule_is_typeset_with_the_spellings_of_the_tables() {
        let latex = document(lambdah(&["rules", "--format", "latex"]));
        let rules = lambdah(&["rules", "--json"]).json();
        assert_eq!(latex.matches(r"\inferrule").count(), rules["rules"].as_array().unwrap().len());
        for part in [r"right={E\_Beta}", r"\overset{a}{\Rightarrow}", r"e_{i-1}", r"\longrightarrow^{*}_{m}"] {
            assert!(latex.contains(part), "{part}");
        }
    }

    fn names_and_notation_from_the_tables_stay_text() {
        let copy = Copy::of("../tests/data/tally")
            .edit("rules.ron", "Tallies", r"100% \\input & $x$ ünï")
            .edit("rules.ron", "D_Zero", "D]#{,=~^")
            .edit("rules.ron", r#"Form(notation: "yes"),"#, r#"Form(notation: "yes"), Form(notation: "%&☃"),"#)
            .edit("rules.ron", "done zero", "done %&☃");
        let latex = document(copy.lambdah(&["rules", "--format", "latex"]));
        assert!(latex.contains(r"100\% {\textbackslash}input \& \$x\$") && latex.contains("U+2603"), "{latex}");
    }

    fn identifiers_in_a_derivation_stay_text() {
        let latex = derivation("λmy_var:Int. λé:Int. λ中:Int. λα1:Int. λx1':Int. ⟨Int ⇒ Int⟩^l_a' (my_var + é)");
        for part in [r"my\_var", r"\'{e}", "U+4E2D", r"\alpha", "x'_{1}", r"right={T\_Abs}"] {
            assert!(latex.contains(part), "{part}");
        }
    }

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

    fn a_long_annotation_is_written_in_line() {
        let checks: Vec<String> = (0..30).map(|bound| format!("{{x:Int | x > {bound}}}^l")).collect();
        let program = format!("⟨Int ⇒[{}, Int^l] Int⟩^• 50", checks.join(", "));
        assert!(!derivation(&program).contains(r"\overset"));
    }

    fn a_caret_with_no_script_after_it_stays_a_caret() {
        let latex = document(lambdah(&["rules", "--rules", "tests/data/caret", "--format", "latex"]));
        let latex = latex.replace(r"\text{{\textasciicircum}}", "CARET").replace(r"\text{\_}", "BAR");
        for part in [
            r"(e_{1}\ CARET\ e_{2})\ CARET\ e_{3}\longrightarrow e_{1}\ CARET\ (e_{2}*e_{3})",
            r"e_{1}\ BAR\ e_{2}\longrightarrow {CARET}e_{1}",
            r"e{}^{N_{1}}{CARET}N_{2}",
            r"({BAR},e)",
            r"\mathsf{log}_{N}(e)",
            r"\rfloor ^{(N)}",
            r"\rightsquigarrow_{N}",
        ] {
            assert!(latex.contains(part), "no {part} in {latex}");
        }
    }

    fn contexts_sequences_and_stores_are_typeset_as_they_are_written() {
        for (calculus, program, parts) in [
            ("ml", "!(ref 1)", [r"\mu\mid E[", r"\mu[l\mapsto v]"]),
            ("records", "{a = 1 + 2}.a", [r"l_{j-1}=v_{j-1}", r"\mathsf{is}\ \mathsf{a}\ "]),
            ("blame", "1 : Int =>^p * : * =>^q Bool", [r"F[M]\longrightarrowF[N]", r"\Rightarrow^{p}"]),
        ] {
            let rules = document(lambdah(&["rules", "--calculus", calculus, "--format", "latex"])).replace(' ', "");
            assert!(parts.iter().all(|part| rules.contains(&part.replace(' ', ""))) && !rules.contains("U+"), "{rules}");
            for (command, format) in [("check", "latex"), ("trace", "latex"), ("graph", "tikz")] {
                let latex = document(lambdah(&[command, "--calculus", calculus, "-e", program, "--format", format]));
                assert!(!latex.contains("U+"), "{latex}");
            }
        }
    }

    fn a_trace_has_its_terms_after_arrows_and_its_rules_at_the_right() {
        let latex = trace(&["figures/running-example.lh"]);
        assert_eq!(latex.matches(r"\longrightarrow_{{\mathsf{E}}} &").count(), 10, "{latex}");
        for part in [r"{r@{}}{(\textsc{E\_CastInner/E\_Coerce})}", r"\overset{", "blame after 10 steps in eidetic mode"] {
            assert!(latex.contains(part), "{part}");
        }
    }

    fn a_long_trace_is_cut_into_pages_and_keeps_its_abbreviations() {
        let latex = trace(&["figures/fact.lh", "-m", "F"]);
        assert!(latex.matches(r"\begin{array}").count() > 5);
        assert_eq!((latex.matches(r"\mid").count(), latex.matches(r"& \mathsf{Nat} = \{").count()), (1, 1));
        assert!(!trace(&["figures/function-proxy.lh", "--expand"]).contains("Nat"));
    }

    fn a_trace_that_does_not_end_in_a_result_is_still_a_document() {
        let cut = |flags: &[&str]| lambdah(&[&["trace", "figures/running-example.lh", "--format", "latex"], flags].concat());
        assert!(checked(cut(&["--max-steps", "2"]).exits(3).stdout).contains("-{}-max-steps"));
        assert!(checked(cut(&["--edition", "printed"]).exits(1).stdout).contains("printed edition: stuck"));
    }

    fn a_tikz_picture_has_every_node_and_edge_with_redexes_and_choices() {
        let latex = tikz(&["figures/running-example.lh", "-m", "H"]);
        assert_eq!([") at (", r"\draw[", r"\textrm{chose }"].map(|part| latex.matches(part).count()), [14, 14, 2]);
        assert!(latex.contains(r"\redex{{-1}\ge{0}}") && latex.contains("heedful mode, corrected edition"));
        assert!(tikz(&["figures/merge-positive.lh", "--all-modes", "--compact"]).contains(r"\textbf{eidetic}"));
        for program in ["1", "fix x:Int. x", r"(fix f:Int -> Int. \n:Int. f n) 0", "1 2"] {
            assert!(tikz(&["-e", program, "--unchecked"]).contains("(n0) at"));
        }
    }

    fn a_tikz_picture_too_tall_for_tex_is_scaled_down() {
        let latex = tikz(&["-e", r"(fix f:Int -> Int. \n:Int. if n = 0 then 7 else f (n - 1)) 40"]);
        assert!(latex.contains("(n204) at") && latex.contains("draw, scale=0."));
        lambdah(&["graph", "--format", "tikz", "-e", r"(fix f:Int -> Int. \n:Int. f (n + 1)) 0"]).exits(3).says("more than 1000 nodes");
    }

    fn the_marked_part_can_be_pasted_into_a_narrow_column() {
        for latex in [trace(&["figures/merge-positive.lh"]), tikz(&["figures/function-proxy.lh", "--compact", "--width", "40"])] {
            let (packages, rest) = latex.split_once("Paste from here. It needs ").unwrap().1.split_once(". ----\n").unwrap();
            let part = rest.split_once("% ---- Paste up to here").unwrap().0;
            checked(format!("\\documentclass[twocolumn]{{article}}\n{packages}\n\\begin{{document}}\n\\noindent\n{part}\n\\end{{document}}\n"));
        }
    }

    fn a_users_text_stays_text_in_traces_and_pictures_with_or_without_latin_modern() {
        let tables = Copy::of("stlc")
            .edit("calculus.ron", "\"STLC\"", r#""\\input{x} 100% |\"ą""#)
            .edit("reduction.ron", "E_Beta", r"}$#1&~^\\par;]\n%");
        for (command, format) in [("trace", "latex"), ("graph", "tikz")] {
            let latex = document(tables.lambdah(&[command, "-e", "(λmy_é:int. my_é) 1", "--format", format]));
            assert!(latex.contains(r"{\textbackslash}input\{x\} 100\%") && latex.contains(r"\}\$\#1\&"), "{latex}");
            assert_eq!(latex.matches("lmodern").count(), 2);
            checked(latex.replace(r"\IfFileExists{lmodern.sty}", r"\IfFileExists{absent.sty}"));
        }
    }
}
