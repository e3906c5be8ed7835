//! What the pictures of `graph` show, in DOT and SVG, and what Graphviz makes of them.

mod common;
mod programs;

use common::{Copy, Ran, command, finish, lambdah};
use programs::tower;
use std::process::Command;

const EXAMPLE: &str = "figures/running-example.lh";
const LOOP: &str = r"(fix f:Int -> Int. \n:Int. if n = 0 then 7 else f (n - 1)) 30";

fn dot(arguments: &[&str]) -> Ran {
    lambdah(&[&["graph"], arguments].concat()).exits(0)
}

fn svg(arguments: &[&str]) -> Ran {
    dot(&[arguments, &["--format", "svg"]].concat())
}

/// `markup` without its tags.
fn untagged(markup: &str) -> String {
    let parts = markup
        .split('<')
        .enumerate()
        .map(|(at, part)| if at == 0 { part } else { part.split_once('>').map_or("", |it| it.1) });
    parts.collect::<String>().replace("&#8202;", "")
}

/// The text of the shaded cells of node `id` in `dot`.
fn shaded(dot: &str, id: usize) -> Vec<String> {
    let line = dot.lines().find(|line| line.starts_with(&format!("  {id} ["))).unwrap();
    let cells = line.split("<TD BGCOLOR=").skip(1).map(|cell| cell.split_once('>').unwrap().1);
    cells.map(|cell| untagged(cell.split_once("</TD>").unwrap().0)).collect()
}

/// Tables whose rule, title and spelling of `λ` would all be markup if they were not escaped.
fn tables_with_markup() -> Copy {
    Copy::of("stlc")
        .edit("calculus.ron", "\"STLC\"", r#""<B>&\\G""#)
        .edit("reduction.ron", "\"E_Beta\"", r#""</text>&lt;\"\\N""#)
        .edit("syntax.ron", r#"ascii: "\\""#, r#"ascii: "<&\"\\""#)
        .edit("syntax.ron", r#"Form(notation: "nil"),"#, r#"Form(notation: "nil"), Form(notation: "<&\\>"),"#)
}

/// A program whose one term takes far more bytes than a string of DOT can hold.
fn long_program() -> String {
    format!(r"\x:Int. {}x", "x + 1234567890 + ".repeat(1500))
}

#[test]
fn labels_are_superscripts_indices_are_subscripts_and_annotations_are_over_their_arrows() {
    let drawn = dot(&[EXAMPLE, "-m", "H"]).prints("⟩<SUP><I>l</I>₃</SUP>").prints("⇑<I>l</I><SUB>3</SUB>");
    let drawn = drawn.prints(r#"<FONT POINT-SIZE="9">{{<I>x</I>:Int | <I>x</I> ≥ 0}}</FONT>"#);
    assert!(!drawn.stdout.contains('^') && !drawn.stdout.contains("⇒["));

    let picture = svg(&["-e", "<Int => Int>^l3 1", "-m", "H"]).stdout;
    let attribute = |before: &str, name: &str| -> f64 {
        let tag = picture.split_once(before).unwrap().0;
        tag.rsplit_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap().parse().unwrap()
    };
    assert!(attribute(">l</tspan>", "dy") < 0.0 && attribute(">3</tspan>", "dy") > 0.0);
    assert!(attribute(">∅</text>", "y") < attribute(">⇒</text>", "y"));
    assert!((attribute(">∅</text>", "x") - attribute(">⇒</text>", "x")).abs() < 8.0);
}

#[test]
fn any_calculus_gets_its_scripts_from_its_notation_and_spellings() {
    let drawn = dot(&["--rules", "tests/data/caret", "-e", "log_2(⟨1 ⇝[3] 2 ^ 4⟩)"]);
    drawn.prints("log<SUB>2</SUB>(⟨1 ⇝<SUB>3</SUB> 2 ^ 4⟩)").prints("⌋<SUP>(2)</SUP>");
}

#[test]
fn ascii_keeps_labels_plain() {
    let program = ["-e", "<Int => Int>^l3 1", "-m", "H", "--ascii"];
    let (dot, svg) = (dot(&program).prints(r#"1 [label="<Int =>[{}] Int>^l3 1\l"]"#), svg(&program));
    assert!(untagged(&svg.stdout).contains("&lt;Int =&gt;[{}] Int&gt;^l3 1"));
    assert!(dot.stdout.is_ascii() && svg.stdout.is_ascii());
}

#[test]
fn each_node_has_its_redexes_marked() {
    let drawn = dot(&["-e", "1 + 2 * 3"]).stdout;
    assert_eq!([0, 1, 2].map(|id| shaded(&drawn, id).concat()), ["2 ∗ 3", "1 + 6", ""]);
    let either = ["--rules", "tests/data/choices", "-e", "(1 + 2) + (3 + 4)"];
    assert_eq!(shaded(&dot(&either).stdout, 0), ["1 + 2", "3 + 4"]);
    let picture = svg(&either).stdout;
    let marks =
        picture.lines().filter(|it| it.contains("class=\"node")).map(|it| it.matches("\"redex\"").count());
    assert_eq!(marks.collect::<Vec<_>>(), [2, 1, 1, 1, 0]);
}

#[test]
fn the_redex_is_marked_inside_frames_sequences_and_configurations() {
    for (calculus, program) in
        [("blame", "1 + (2 + 3)"), ("records", "{a = 1, b = 2 + 3}"), ("ml", "(1, 2 + 3)")]
    {
        assert_eq!(shaded(&dot(&["--calculus", calculus, "-e", program]).stdout, 0), ["2 + 3"], "{calculus}");
    }
}

#[test]
fn the_redex_is_marked_in_a_term_large_enough_to_share_its_context() {
    let program = format!("(1 + 2 * 3){}", " + 1".repeat(300));
    let drawn = lambdah(&["graph", "-e", &program, "--max-nodes", "3"]).exits(3).stdout;
    assert_eq!([0, 1].map(|id| shaded(&drawn, id).concat()), ["2 ∗ 3", "1 + 6"]);
}

#[test]
fn edges_that_leave_a_node_by_one_rule_say_what_they_chose() {
    let heedful = dot(&[EXAMPLE, "-m", "H", "--ascii"]);
    heedful
        .prints(r#"5 -> 6 [label="  E_CheckSet\l  chose {x:Int | x mod 2 = 0}\l"]"#)
        .prints(r"chose {x:Int | x >= 0}\l");
    for (program, labels) in [
        ("pick(1, 2)", ["Pick chose 1", "Pick chose 2"]),
        ("any(1, 2)", ["Any gives 1", "Any gives 2"]),
        ("(1 + 2) + (3 + 4)", ["Left/Add at 1 + 2", "Right/Add at 3 + 4"]),
        ("(1 + 2) + (1 + 2)", ["Left/Add at occurrence 1 of 1 + 2", "Right/Add at occurrence 2 of 1 + 2"]),
    ] {
        let drawn =
            dot(&["--rules", "tests/data/choices", "-e", program, "--ascii"]).stdout.replace(r"\l ", "");
        assert!(labels.iter().all(|label| drawn.contains(&format!("\"  {label}\\l\""))), "{drawn}");
    }
}

#[test]
fn the_caption_gives_the_calculus_mode_and_edition() {
    for draw in [dot, svg] {
        draw(&[EXAMPLE, "-m", "H"]).prints("λh, heedful mode, corrected edition");
        draw(&[EXAMPLE, "--edition", "printed"]).prints("λh, eidetic mode, printed edition");
        draw(&[EXAMPLE, "--without-erratum", "cast-raise"]).prints("corrected edition without cast-raise");
        assert!(!draw(&["--calculus", "stlc", "-e", "1"]).prints("STLC").stdout.contains("mode"));
    }
}

#[test]
fn pictures_keep_abbreviations_under_a_legend_unless_they_are_expanded() {
    for draw in [dot, svg] {
        let text = untagged(&draw(&["figures/function-proxy.lh", "-m", "C"]).stdout);
        assert!(text.contains("⟨Nat → Nat ⇒ Int → Pos⟩") && text.contains("Nat = {x:Int | x ≥ 0}"));
        assert_eq!(text.matches("x:Int").count(), 2);
        assert!(!draw(&["figures/function-proxy.lh", "--expand"]).stdout.contains("Nat"));
    }
}

#[test]
fn a_large_picture_has_numbered_nodes_with_tooltips_unless_asked_otherwise() {
    dot(&["-e", LOOP])
        .prints(r#"  153 [label="153\l", tooltip="if true then 7 else"#)
        .prints(r#"[label="154: 7\l""#);
    svg(&["-e", LOOP]).prints(">153</text><title>if true then 7 else");
    for draw in [dot, svg] {
        assert!(!draw(&["-e", LOOP, "--nodes", "terms"]).stdout.contains("if true then 7 else (fix f:"));
        draw(&["-e", "1 + 2", "--nodes", "numbers"]).prints("1 + 2").prints("1: 3");
    }
}

#[test]
fn a_picture_of_hundreds_of_branches_stays_narrow() {
    let picture =
        svg(&["-e", &tower(7), "-m", "H"]).prints("<title>E_CheckSet chose {x:Int | x ≠ 3}</title>").stdout;
    let width: u32 = picture.split_once("width=\"").unwrap().1.split('"').next().unwrap().parse().unwrap();
    assert!(picture.matches("class=\"node").count() == 593 && width < 5000, "{width}");
}

#[test]
fn no_string_of_dot_is_longer_than_graphviz_reads() {
    for flags in [&[][..], &["--ascii"], &["--nodes", "numbers"]] {
        let drawn = dot(&[&["-e", &long_program(), "--unchecked"], flags].concat()).stdout;
        assert!(drawn.split('"').all(|string| string.len() <= 16_384));
        assert!(drawn.replace("\" + \"", "").matches("1234567890").count() >= 1500);
    }
}

#[test]
fn a_users_text_stays_text_in_dot_svg_and_json() {
    let tables = tables_with_markup();
    let graph = |flags: &[&str]| {
        tables.lambdah(&[&["graph", "-e", r"(λx:int. x) <&\>", "--unchecked"], flags].concat()).exits(0)
    };
    graph(&["--ascii"])
        .prints(r#"[label="  </text>&amp;lt;\"\\N\l"]"#)
        .prints(r#"[label="(<&amp;\"\\x:int. x) <&amp;\\>\l""#);
    graph(&[]).prints(r") &lt;&amp;\\&gt;</TD>").prints(r"<B>&amp;\\G\l");
    graph(&["--format", "svg", "--ascii"])
        .prints(r#">&lt;/text&gt;&amp;lt;"\N<"#)
        .prints(r#">(&lt;&amp;"\x:int. x) &lt;&amp;\&gt;<"#);
    graph(&["--format", "svg", "--nodes", "numbers"])
        .prints(r"&lt;&amp;\&gt;</title>")
        .prints(r">&lt;B&gt;&amp;\G<");
    assert_eq!(graph(&["--json"]).json()["edges"][0]["rules"][0], r#"</text>&lt;"\N"#);
}

#[test]
fn without_graphviz_a_pdf_or_png_is_refused_and_nothing_is_written() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["g.pdf", "g.png"] {
        let mut graph = command();
        graph.env("PATH", folder.path()).args(["graph", EXAMPLE, "-o"]).arg(folder.path().join(name));
        finish(&mut graph).exits(2).says("Graphviz").says("is not installed");
    }
    lambdah(&["graph", EXAMPLE, "-o", folder.path().join("g.jpg").to_str().unwrap()])
        .exits(2)
        .says("cannot write");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_a_pdf_and_a_png() {
    let folder = tempfile::tempdir().unwrap();
    for (name, start) in [("g.pdf", &b"%PDF"[..]), ("g.png", b"\x89PNG\r\n\x1a\n")] {
        let path = folder.path().join(name);
        assert_eq!(dot(&[EXAMPLE, "-m", "H", "-o", path.to_str().unwrap()]).stderr, "");
        assert!(std::fs::read(path).unwrap().starts_with(start));
    }
}

/// The text that Graphviz draws for the DOT that a command wrote, which it must take without a word.
#[track_caller]
fn drawn_by_graphviz(ran: Ran) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, ran.stdout).unwrap();
    let drawn = finish(Command::new("dot").arg("-Tsvg").arg(file.path())).exits(0);
    assert_eq!(drawn.stderr, "");
    untagged(&drawn.stdout).replace('\n', "")
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_takes_every_kind_of_picture() {
    for name in ["running-example", "function-proxy", "merge-negative", "flip"] {
        for flags in [
            &["--all-modes", "--compact"][..],
            &["-m", "E"],
            &["-m", "H", "--ascii"],
            &["--edition", "printed"],
        ] {
            assert!(
                drawn_by_graphviz(dot(&[&[&*format!("figures/{name}.lh")], flags].concat()))
                    .contains("edition")
            );
        }
    }
    for flags in [&[][..], &["--nodes", "numbers"]] {
        assert!(
            drawn_by_graphviz(dot(&[&["-e", &long_program(), "--unchecked"], flags].concat()))
                .contains("1234567890")
        );
    }
    let text =
        drawn_by_graphviz(tables_with_markup().lambdah(&["graph", "-e", r"(λx:int. x) <&\>", "--unchecked"]));
    for part in [r"&lt;&amp;\&gt;", r"&lt;/text&gt;&amp;lt;&quot;\N", r"&lt;B&gt;&amp;\G"] {
        assert!(text.contains(part), "no {part} in {text}");
    }
}
